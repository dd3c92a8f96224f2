//! Telephone numbers in AVPs.

use crate::base::digits::Digits;

/// A number should be bare TBCD (TS 29.338 6.3.3.2), but some nodes send text or MAP's type octet.
pub(super) fn e164(octets: &[u8]) -> Option<Digits> {
    match octets {
        [_, _, _, _, _, _, _, _, _, ..]
            if octets.iter().all(|c| matches!(c, b'0'..=b'9' | b'+')) =>
        {
            Digits::from_ascii(octets)
        }
        // The only numbers that start with 19 are North America's, of eleven digits.
        [0x91, _, _, _, _, 0xf0..=0xff] => Digits::from_tbcd(octets),
        [0x91, digits @ ..] | digits => Digits::from_tbcd(digits),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_read_in_each_form_that_nodes_send() {
        let text = |octets: &[u8]| e164(octets).unwrap().to_string();
        assert_eq!(text(&[0x44, 0x77, 0x00, 0x09, 0x10, 0x32]), "447700900123");
        assert_eq!(
            text(&[0x91, 0x44, 0x77, 0x00, 0x09, 0x10, 0x32]),
            "447700900123"
        );
        assert_eq!(text(b"447700900123"), "447700900123");
        assert_eq!(text(&[0x91, 0x71, 0x55, 0x05, 0x01, 0xf0]), "19175550100");
    }
}
