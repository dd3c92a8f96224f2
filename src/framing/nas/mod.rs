//! Layer 3 and NAS messages: the CP message or the identity inside.
//!
//! [`parse`] reads a message of any generation; each generation's module also emits its own.

pub(crate) mod causes;
mod elements;
pub(crate) mod eps;
pub(crate) mod fivegs;
pub(crate) mod gsm;
mod identity;
mod message;
pub(crate) mod rr;
pub(crate) mod security;

pub(crate) use self::elements::lv;
pub(crate) use self::identity::{Identity, Tmsi};
pub(crate) use self::message::{Message, Purpose, TEST_PLMN, is_exact_cp, opens_transaction};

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
            // Three octets that are a whole refusal with a known cause cannot be told from one.
            let is_bare_refusal = message.len() == headers[0].len() + 3 && round % 2 == 0;
            let is_invented = match read {
                Message::Sms { .. } | Message::Cut => true,
                Message::Refusal(..) => !is_bare_refusal,
                _ => false,
            };
            assert!(!is_invented, "{}", hex::encode(&message));
            assert_eq!(read.identity(), None);
        }
    }
}
