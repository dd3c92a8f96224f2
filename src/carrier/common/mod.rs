//! What several interfaces use.

pub(super) mod context;
pub(crate) mod excerpt;
pub(super) mod exchanges;
pub(super) mod mobility;
pub(crate) mod outlet;
pub(crate) mod quote;
pub(super) mod ran;
pub(super) mod readers;
pub(super) mod session;
pub(super) mod ss7;
pub(super) mod writable;
