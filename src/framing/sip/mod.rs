//! The syntax of SIP (RFC 3261), as far as SMS needs it.

pub(crate) mod message;
pub(crate) mod uri;
