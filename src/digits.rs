//! Identities made of decimal digits, small enough to copy and to use as keys.

use std::fmt;
use std::num::NonZeroU64;

/// An IMSI, an E.164 number or a global title: 1 to 15 decimal digits, leading zeros kept.
// One digit per half octet, below a leading 1 that marks where they start.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Digits(NonZeroU64);

impl Digits {
    pub const MAX_LEN: usize = 15;

    /// `None` unless there are 1 to 15 values, each below 10.
    pub fn from_values(values: impl IntoIterator<Item = u8>) -> Option<Self> {
        let mut packed = 1_u64;
        for (index, value) in values.into_iter().enumerate() {
            if value > 9 || index == Self::MAX_LEN {
                return None;
            }
            packed = packed << 4 | u64::from(value);
        }
        NonZeroU64::new(packed).filter(|_| packed != 1).map(Self)
    }

    /// Digits as text, with or without a leading `+`.
    pub fn from_ascii(text: &[u8]) -> Option<Self> {
        let text = text.strip_prefix(b"+").unwrap_or(text);
        Self::from_values(text.iter().map(|c| c.wrapping_sub(b'0')))
    }

    /// TBCD (TS 29.002 17.7.8): the low half octet first, up to the first filler.
    pub fn from_tbcd(octets: &[u8]) -> Option<Self> {
        let halves = octets.iter().flat_map(|octet| [octet & 0x0f, octet >> 4]);
        Self::from_values(halves.take_while(|&half| half != 0x0f))
    }

    pub fn values(self) -> impl ExactSizeIterator<Item = u8> + Clone {
        let packed = self.0.get();
        (0..packed.ilog2() / 4)
            .rev()
            .map(move |place| (packed >> (4 * place)) as u8 & 0x0f)
    }

    /// Whether the last eight digits are the same, as in two forms of one global title.
    pub fn ends_like(self, other: Self) -> bool {
        self.0.get() as u32 == other.0.get() as u32
    }

    /// Appends the digits as TBCD, with a filler after an odd count.
    pub fn emit_tbcd(self, out: &mut Vec<u8>) {
        let mut values = self.values();
        while let Some(low) = values.next() {
            out.push(values.next().unwrap_or(0x0f) << 4 | low);
        }
    }

    pub fn text(self) -> arrayvec::ArrayString<{ Self::MAX_LEN }> {
        let mut text = arrayvec::ArrayString::new();
        self.values()
            .for_each(|value| text.push(char::from(b'0' + value)));
        text
    }
}

impl fmt::Display for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text())
    }
}

impl fmt::Debug for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leading_zeros_and_odd_counts_survive() {
        let tbcd = [0x00, 0x01, 0x01, 0x00, 0x00, 0x00, 0x00, 0xf1];
        let imsi = Digits::from_tbcd(&tbcd).unwrap();
        assert_eq!(imsi.to_string(), "001010000000001");
        let mut emitted = Vec::new();
        imsi.emit_tbcd(&mut emitted);
        assert_eq!(emitted, tbcd);
    }

    #[test]
    fn other_text_is_no_identity() {
        for text in ["", "+", "12a", "1234567890123456"] {
            assert_eq!(Digits::from_ascii(text.as_bytes()), None, "{text}");
        }
    }
}
