//! Layer 3 and NAS messages: the CP message or the identity inside.
//!
//! [`parse`] reads a message of any generation; each generation's module also emits its own.

pub(crate) mod eps;
pub(crate) mod fivegs;
pub(crate) mod gsm;
mod identity;
pub(crate) mod rr;

pub(crate) use self::identity::{Identity, Tmsi};
use crate::Direction;

/// The protocol discriminator of SMS (TS 24.007 11.2.3.1.1).
const SMS: u8 = 0x09;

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

/// Reads a message of any generation, with or without a security header.
pub(crate) fn parse(octets: &[u8]) -> Message<'_> {
    match octets.first() {
        Some(&fivegs::MOBILITY) => fivegs::parse(octets),
        Some(first) if first & 0x0f == eps::MOBILITY => eps::parse(octets),
        _ => gsm::parse(octets),
    }
}

/// Whether an EPS or 5GS message comes with a MAC and a sequence number.
pub(crate) fn has_security_header(octets: &[u8]) -> bool {
    match *octets {
        [fivegs::MOBILITY, header, ..] => header & 0x0f != 0,
        [first, ..] => first & 0x0f == eps::MOBILITY && first != eps::MOBILITY,
        [] => false,
    }
}

/// Whether the header of an EPS or 5GS message says "ciphered". Null ciphering says so too, so
/// what [`parse`] finds under such a header was judged by its content alone.
pub(crate) fn claims_ciphering(octets: &[u8]) -> bool {
    match *octets {
        [fivegs::MOBILITY, header, ..] => matches!(header & 0x0f, 2 | 4),
        [first, ..] => matches!(first, 0x27 | 0x47 | 0x57),
        [] => false,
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

/// The value of an element with a length octet, and what follows it.
pub(crate) fn lv(octets: &[u8]) -> Option<(&[u8], &[u8])> {
    let (&length, rest) = octets.split_first()?;
    rest.split_at_checked(length.into())
}

/// The value of an element with two length octets, and what follows it.
fn lv_e(octets: &[u8]) -> Option<(&[u8], &[u8])> {
    let (&length, rest) = octets.split_first_chunk()?;
    rest.split_at_checked(u16::from_be_bytes(length).into())
}

/// Finds an element in the optional part of a message (TS 24.007 11.2.4). `fixed` lists the
/// elements without a length octet, each with the size of its value. Identifiers from `first_long`
/// to 0x7f have two length octets.
fn optional<'a>(
    mut elements: &'a [u8],
    wanted: u8,
    fixed: &[(u8, usize)],
    first_long: u8,
) -> Option<&'a [u8]> {
    loop {
        let (&id, rest) = elements.split_first()?;
        let (value, rest) = match fixed.iter().find(|&&(fixed_id, _)| fixed_id == id) {
            Some(&(_, size)) => rest.split_at_checked(size)?,
            None if id >= 0x80 => (&[][..], rest),
            None if id >= first_long => lv_e(rest)?,
            None => lv(rest)?,
        };
        if id == wanted {
            return Some(value);
        }
        elements = rest;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Octets from hex with spaces.
    pub(super) fn octets(text: &str) -> Vec<u8> {
        hex::decode(text.replace(' ', "")).unwrap()
    }

    pub(super) fn imsi(text: &str) -> Identity {
        Identity::Imsi(crate::base::digits::Digits::from_ascii(text.as_bytes()).unwrap())
    }

    #[test]
    fn ciphertext_is_never_sms_or_an_identity() {
        let mut random = fastrand::Rng::with_seed(1);
        let headers: [&[u8]; 2] = [&[0x27, 1, 2, 3, 4, 5], &[0x7e, 0x02, 1, 2, 3, 4, 5]];
        let mut message = Vec::new();
        for round in 0..200_000 {
            message.clear();
            message.extend(headers[round % 2]);
            message.extend((0..random.usize(2..12)).map(|_| random.u8(..)));
            let read = parse(&message);
            assert!(!matches!(read, Message::Sms { .. } | Message::Cut));
            assert_eq!(read.identity(), None);
        }
    }
}
