//! What SIP adds to an RPDU (TS 24.341).

use std::fmt;

use super::access::Refusal;
use super::node::Node;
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
    /// The Call-ID as it is written, for the records. Empty where it is made up.
    pub call_id_text: &'a [u8],
    /// Empty without the header.
    pub in_reply_to: &'a [CallId],
    /// Where it was first seen, if that is to or from a relay.
    pub hop: Option<&'a SipHop>,
}

/// A final response to a MESSAGE with an RPDU: once for each status, however many hops and
/// branches show it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SipResponse<'a> {
    pub call_id: CallId,
    pub status: u16,
    /// For a failure: the first node that is seen to send it, and its own words.
    pub refusal: Option<&'a Refusal>,
}

/// A MESSAGE or its final response on its way from one node to the next, where either is a relay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SipHop {
    pub call_id: CallId,
    pub from: Node,
    pub to: Node,
    /// `None` for the request.
    pub status: Option<u16>,
    /// The trace shows both sides of the relay that gets it, and so whatever that passes on.
    pub is_watched: bool,
}
