//! What protects an EPS or a 5GS message, and the messages that set the protection up.

use std::ops::Range;

use super::elements::{lv, optional};
use super::message::is_exact_cp;
use super::{eps, fivegs};

const EPS_AUTHENTICATION_REQUEST: u8 = 0x52;
const FIVEGS_AUTHENTICATION_REQUEST: u8 = 0x56;
const SECURITY_MODE_COMMAND: u8 = 0x5d;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Generation {
    Eps,
    FiveGs,
}

/// A message with a security header (TS 24.301 9.1, TS 24.501 9.1.1).
pub(crate) struct Protected<'a> {
    pub generation: Generation,
    header_type: u8,
    pub mac: u32,
    /// The lowest octet of the NAS COUNT.
    pub sequence: u8,
    /// What the MAC covers: the sequence number and the message as it was sent.
    pub signed: &'a [u8],
    pub message: &'a [u8],
}

impl<'a> Protected<'a> {
    #[inline]
    pub fn parse(octets: &'a [u8]) -> Option<Self> {
        let (generation, header_type, rest) = match *octets {
            [fivegs::MOBILITY, header, ref rest @ ..] => (Generation::FiveGs, header & 0x0f, rest),
            [first, ref rest @ ..] if first & 0x0f == eps::MOBILITY => {
                (Generation::Eps, first >> 4, rest)
            }
            _ => return None,
        };
        let (&mac, signed) = rest
            .split_first_chunk()
            .filter(|_| matches!(header_type, 1..=5))?;
        let (&sequence, message) = signed.split_first()?;
        Some(Self {
            generation,
            header_type,
            mac: u32::from_be_bytes(mac),
            sequence,
            signed,
            message,
        })
    }

    /// Null ciphering has the same header.
    pub fn is_wholly_ciphered(&self) -> bool {
        matches!(self.header_type, 2 | 4)
    }

    /// Of a message that opens a connection, only the value of one container is ciphered
    /// (TS 24.301 4.4.5, TS 24.501 4.4.6).
    pub fn ciphered_part(&self) -> Option<Range<usize>> {
        let part = match (self.generation, self.header_type) {
            (_, 2 | 4) => self.message,
            (Generation::Eps, 5) => eps::ciphered_container(self.message)?,
            (Generation::FiveGs, 1) => fivegs::ciphered_container(self.message)?,
            _ => return None,
        };
        let start = part.as_ptr().addr() - self.message.as_ptr().addr();
        Some(start..start + part.len())
    }
}

/// Whether a message or a container starts as no ciphertext does, or hardly one in 1,000.
pub(crate) fn is_surely_plain(generation: Generation, part: &[u8]) -> bool {
    match (generation, part) {
        (Generation::Eps, [eps::MOBILITY, 0x41..=0x69, ..]) => true,
        (Generation::FiveGs, [fivegs::MOBILITY, 0, 0x41..=0x6f, ..]) => true,
        (Generation::FiveGs, [fivegs::SMALL_DATA_SMS, cp @ ..]) | (_, cp) => is_exact_cp(cp),
    }
}

/// Whether a message under a security header has been deciphered in place.
pub(crate) fn is_logged_plain(octets: &[u8]) -> bool {
    Protected::parse(octets).is_some_and(|it| is_surely_plain(it.generation, it.message))
}

/// Also takes what starts as an ESM message, as one ciphertext in 100 does.
pub(crate) fn may_be_plain(generation: Generation, part: &[u8]) -> bool {
    is_surely_plain(generation, part) || generation == Generation::Eps && eps::starts_as_esm(part)
}

/// The values of an AUTHENTICATION REQUEST.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Challenge {
    pub rand: [u8; 16],
    pub autn: [u8; 16],
    /// Only in 5GS.
    pub abba: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum SecurityStep {
    Authentication(Challenge),
    /// The numbers of the algorithms that it selects, where 0 is none.
    Command {
        ciphering: u8,
        integrity: u8,
    },
}

impl SecurityStep {
    /// Reads a message that has no security header, or no longer has one.
    #[inline]
    pub fn parse(plain: &[u8]) -> Option<(Generation, Self)> {
        let command = |algorithms: u8| Self::Command {
            ciphering: algorithms >> 4,
            integrity: algorithms & 0x0f,
        };
        Some(match *plain {
            [eps::MOBILITY, SECURITY_MODE_COMMAND, algorithms, ..] => {
                (Generation::Eps, command(algorithms & 0x77))
            }
            [fivegs::MOBILITY, 0, SECURITY_MODE_COMMAND, algorithms, ..] => {
                (Generation::FiveGs, command(algorithms))
            }
            [
                eps::MOBILITY,
                EPS_AUTHENTICATION_REQUEST,
                _key_set,
                ref body @ ..,
            ] => (Generation::Eps, Self::Authentication(eps_challenge(body)?)),
            [
                fivegs::MOBILITY,
                0,
                FIVEGS_AUTHENTICATION_REQUEST,
                _key_set,
                ref body @ ..,
            ] => (
                Generation::FiveGs,
                Self::Authentication(fivegs_challenge(body)?),
            ),
            _ => return None,
        })
    }
}

/// TS 24.301 8.2.7.
fn eps_challenge(body: &[u8]) -> Option<Challenge> {
    let (&rand, rest) = body.split_first_chunk()?;
    Some(Challenge {
        rand,
        autn: lv(rest)?.0.try_into().ok()?,
        abba: Vec::new(),
    })
}

/// TS 24.501 8.2.1.
fn fivegs_challenge(body: &[u8]) -> Option<Challenge> {
    const RAND: u8 = 0x21;
    const AUTN: u8 = 0x20;
    let (abba, elements) = lv(body)?;
    let find = |id| {
        optional(elements, id, &[(RAND, 16)], fivegs::FIRST_LONG)?
            .try_into()
            .ok()
    };
    Some(Challenge {
        rand: find(RAND)?,
        autn: find(AUTN)?,
        abba: abba.to_vec(),
    })
}
