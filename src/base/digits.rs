//! Identities made of decimal digits, small enough to copy and to use as keys.

use std::fmt;
use std::num::NonZeroU64;

use arrayvec::ArrayString;

/// An IMSI, an E.164 number or a global title: 1 to 15 decimal digits, leading zeros kept.
// One digit per half octet, below a leading 1 that marks where they start.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
// Its lesser alignment saves a quarter of each node of a conversation.
#[repr(Rust, packed(4))]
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
        Self::from_plain_ascii(text.strip_prefix(b"+").unwrap_or(text))
    }

    /// Digits as text, and nothing else.
    pub fn from_plain_ascii(text: &[u8]) -> Option<Self> {
        Self::from_values(text.iter().map(|c| c.wrapping_sub(b'0')))
    }

    /// TBCD (TS 29.002 17.7.8): the low half octet first, up to the first filler.
    pub fn from_tbcd(octets: &[u8]) -> Option<Self> {
        Self::append_tbcd(1, octets)
    }

    /// The same after a digit that stands apart, as in a mobile identity (TS 24.008 10.5.1.4).
    pub fn from_tbcd_after(first: u8, octets: &[u8]) -> Option<Self> {
        Self::append_tbcd(Self::from_values([first])?.0.get(), octets)
    }

    fn append_tbcd(mut packed: u64, octets: &[u8]) -> Option<Self> {
        for &octet in octets {
            let (digits, bits) = match (octet & 0x0f, octet >> 4) {
                (0..=9, 0..=9) => (octet.rotate_left(4), 8),
                (low @ 0..=9, 0x0f) => (low, 4),
                (0x0f, _) => break,
                _ => return None,
            };
            if packed >> (64 - bits) != 0 {
                return None;
            }
            packed = packed << bits | u64::from(digits);
            if bits == 4 {
                break;
            }
        }
        NonZeroU64::new(packed).filter(|_| packed != 1).map(Self)
    }

    /// Different for any two.
    pub fn packed(self) -> u64 {
        self.0.get()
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

    /// The last `count` digits, one in each half octet, with 0xF where there is none.
    pub fn last(self, count: u32) -> u64 {
        let packed = self.0.get();
        (packed | u64::MAX << packed.ilog2()) & ((1 << (4 * count)) - 1)
    }

    /// Appends the digits as TBCD, with a filler after an odd count.
    pub fn emit_tbcd(self, out: &mut Vec<u8>) {
        let mut values = self.values();
        while let Some(low) = values.next() {
            out.push(values.next().unwrap_or(0x0f) << 4 | low);
        }
    }

    pub fn text(self) -> ArrayString<16> {
        let mut text = ArrayString::new();
        self.values()
            .for_each(|value| text.push((b'0' | value).into()));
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
    fn tbcd_is_read_up_to_its_first_filler() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let mut half = || {
                if random.u8(..12) == 0 {
                    random.u8(10..16) | (random.u8(..2) * 15)
                } else {
                    random.u8(..10)
                }
            };
            let halves: [u8; 20] = std::array::from_fn(|_| half());
            let halves = &halves[..2 * random.usize(..=10)];
            let octets: Vec<u8> = halves
                .chunks(2)
                .map(|pair| pair[1] << 4 | pair[0])
                .collect();
            let digits = halves.iter().copied().take_while(|&half| half != 0x0f);
            assert_eq!(
                Digits::from_tbcd(&octets),
                Digits::from_values(digits.clone())
            );
            assert_eq!(
                Digits::from_tbcd_after(2, &octets),
                Digits::from_values([2].into_iter().chain(digits))
            );
        }
    }

    #[test]
    fn other_text_is_no_identity() {
        for text in ["", "+", "12a", "1234567890123456"] {
            assert_eq!(Digits::from_ascii(text.as_bytes()), None, "{text}");
        }
    }
}
