//! What a layer 3 or NAS message of any generation means for SMS.

use super::identity::{Identity, Tmsi};
use crate::Direction;
use crate::framing::cause::{Causes, Notice, Subject};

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
    Initial(Option<Identity>, Purpose),
    /// SECURITY MODE COMPLETE of 5GS, which holds what a request could not say in the clear.
    Continued(Purpose),
    IdentityResponse(Identity),
    /// DETACH REQUEST of GPRS or EPS, or DEREGISTRATION REQUEST, from either side: no SMS can follow.
    Detach(Notice),
    /// The network gives the phone a new temporary identity.
    Allocation(Tmsi),
    /// The network accepts an attach, a registration or an update, or changes its terms.
    Accept {
        tmsi: Option<Tmsi>,
        /// `Err` says how SMS is left out. `None` leaves things as they were.
        sms: Option<Result<(), Notice>>,
    },
    /// CM SERVICE ACCEPT.
    ServiceAccept,
    /// A reject, a failure or a status, with its direction if it has only one.
    Refusal(Subject, Notice, Option<Direction>),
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

/// Why a phone opens a connection, as far as its request says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// To register, with "SMS only" or "SMS requested".
    AttachForSms,
    /// For a call or another service that is not SMS.
    NotSms,
    Unknown,
}

/// A message that refuses something: its type, what it refuses, its name, and who sends it.
pub(super) type RefusalRow = (u8, Subject, &'static str, Option<Direction>);

/// Reads a message of one of these types. Its cause comes first, but for an authentication reject.
pub(super) fn refusal(
    rows: &[RefusalRow],
    causes: &'static Causes,
    kind: u8,
    body: &[u8],
) -> Option<Message<'static>> {
    let &(_, subject, name, direction) = rows.iter().find(|row| row.0 == kind)?;
    let cause = match (subject, direction) {
        (Subject::Authentication, Some(Direction::Down)) => None,
        _ => Some(causes.of(*body.first()?)),
    };
    Some(Message::Refusal(
        subject,
        Notice::new(name, cause),
        direction,
    ))
}

/// The type and the body of the message that [`refusal`] reads as this.
pub(super) fn emit_refusal(
    rows: &[RefusalRow],
    subject: Subject,
    direction: Direction,
    cause: u8,
) -> Option<Vec<u8>> {
    let fits = |row: &&RefusalRow| row.1 == subject && row.3.is_none_or(|own| own == direction);
    let kind = rows.iter().find(fits)?.0;
    Some(match (subject, direction) {
        (Subject::Authentication, Direction::Down) => vec![kind],
        _ => vec![kind, cause],
    })
}

impl Message<'_> {
    /// The temporary identity that it gives the phone.
    pub fn allocation(self) -> Option<Tmsi> {
        match self {
            Self::Allocation(tmsi) => Some(tmsi),
            Self::Accept { tmsi, .. } => tmsi,
            _ => None,
        }
    }

    /// The identity by which the phone names itself in this message.
    pub fn identity(self) -> Option<Identity> {
        match self {
            Self::SmsServiceRequest(identity) | Self::Initial(identity, _) => identity,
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
