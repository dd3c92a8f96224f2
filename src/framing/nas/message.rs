//! What a layer 3 or NAS message of any generation means for SMS.

use super::identity::{Identity, Tmsi};
use crate::Direction;

/// The protocol discriminator of SMS (TS 24.007 11.2.3.1.1).
pub(super) const SMS: u8 = 0x09;

/// MCC 001 and MNC 01, the network for tests.
pub(crate) const TEST_PLMN: [u8; 3] = [0x00, 0xf1, 0x10];

/// What a message means to someone who follows SMS.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Message<'a> {
    /// A CP message. A bare one, as in GSM and UMTS, has no direction of its own.
    Sms {
        cp: &'a [u8],
        direction: Option<Direction>,
    },
    /// CM SERVICE REQUEST with the service type "short message".
    SmsServiceRequest(Option<Identity>),
    /// Any other message with which a phone can open a connection, such as PAGING RESPONSE or an
    /// attach request.
    Initial(Option<Identity>),
    IdentityResponse(Identity),
    /// DETACH REQUEST of GPRS or EPS, or DEREGISTRATION REQUEST, from either side: no SMS can follow.
    Detach,
    /// The network gives the phone a new temporary identity.
    Allocation(Tmsi),
    /// RR CIPHERING MODE COMMAND, or SECURITY MODE COMMAND in EPS and 5GS.
    SecurityMode {
        ciphering: bool,
    },
    /// Its header says that it is ciphered, and it does not read as a plain message.
    Ciphered,
    /// A message that carries SMS, with a container that runs past its end.
    Cut,
    Other,
}

impl Message<'_> {
    /// The identity by which the phone names itself in this message.
    pub fn identity(self) -> Option<Identity> {
        match self {
            Self::SmsServiceRequest(identity) | Self::Initial(identity) => identity,
            Self::IdentityResponse(identity) => Some(identity),
            _ => None,
        }
    }
}

/// Whether these octets are exactly one well-formed CP message, which ciphertext next to never is.
pub(crate) fn is_exact_cp(octets: &[u8]) -> bool {
    match *octets {
        [first, ..] if first & 0x0f != SMS => false,
        [_, 0x01, length, rp_type, _, ..] => usize::from(length) + 3 == octets.len() && rp_type < 7,
        [_, 0x04] => true,
        [_, 0x10, cause] => cause < 0x80,
        _ => false,
    }
}

/// Whether this is a CP-DATA from the side that chose its transaction identifier.
pub(crate) fn opens_transaction(cp: &[u8]) -> bool {
    matches!(*cp, [0x00..0x80, 0x01, ..])
}
