//! What SIP adds to an RPDU (TS 24.341).

use std::fmt;

use crate::base::digest::digest;

/// A digest of a Call-ID.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
// Without alignment, an optional one fits the padding of a step.
#[repr(Rust, packed)]
pub(crate) struct CallId(pub u64);

impl CallId {
    pub fn of(text: &[u8]) -> Self {
        Self(digest(text))
    }
}

impl fmt::LowerHex for CallId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        { self.0 }.fmt(f)
    }
}

/// The MESSAGE around an RPDU.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SipRequest<'a> {
    pub call_id: CallId,
    /// Empty without the header.
    pub in_reply_to: &'a [CallId],
}

/// A final response to a MESSAGE with an RPDU: once for each status, however many hops and
/// branches show it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SipResponse {
    pub call_id: CallId,
    pub status: u16,
}
