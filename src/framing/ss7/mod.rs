//! The envelopes of SS7: MTP, its adaptations to SCTP, and SCCP.

pub(crate) mod causes;
mod content;
mod label;
pub(crate) mod mtp;
mod parameters;
pub(crate) mod sccp;
pub(crate) mod sigtran;
mod sua;

pub(crate) use self::content::Content;
pub(crate) use self::label::Label;
