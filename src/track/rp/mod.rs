//! The relay layer (TS 24.011 6): an RP request and its answer, and their transport over SIP.

pub(super) mod causes;
pub(super) mod duty;
pub(super) mod exchange;
pub(super) mod findings;
mod hops;
pub(super) mod interruption;
pub(super) mod legs;
pub(super) mod message;
pub(super) mod relay;
pub(super) mod relays;
mod sip;
pub(super) mod smma;
pub(super) mod smr;
