//! SCCP as several carriers share it: connections for `a` and `iu`, unitdata for `map`.

mod connection;
pub(super) mod write;

pub(super) use self::connection::Connection;
use crate::framing::ss7::sccp::Address;

/// What surrounds the user data of a connectionless message.
#[derive(Clone, Copy, Debug)]
pub(super) struct Unitdata {
    /// Where an address has no point code of its own and no global title, it has the label's.
    pub called: Address,
    pub calling: Address,
    /// Set when the network could not deliver the message and has sent it back (UDTS, XUDTS,
    /// LUDTS), so that `called` is its first sender. The cause in words.
    pub returned: Option<&'static str>,
}
