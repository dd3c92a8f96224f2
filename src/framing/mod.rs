//! Stateless envelopes that several carriers share.

pub(crate) mod cause;
pub(crate) mod diameter;
pub(crate) mod gsmtap;
pub(crate) mod gsup;
pub(crate) mod ipa;
pub(crate) mod lapd;
pub(crate) mod llc;
pub(crate) mod multipart;
pub(crate) mod nas;
pub(crate) mod per;
pub(crate) mod rsl;
pub(crate) mod sip;
pub(crate) mod ss7;
