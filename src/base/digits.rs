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
    #[inline]
    pub fn from_plain_ascii(text: &[u8]) -> Option<Self> {
        let (Some(&head), Some(&tail), ..=Self::MAX_LEN) =
            (text.first_chunk(), text.last_chunk(), text.len())
        else {
            return Self::from_values(text.iter().map(|c| c.wrapping_sub(b'0')));
        };
        // Where the two overlap, they have the same digits.
        let head = 1 << 32 | eight_digits(head)?;
        NonZeroU64::new(head << (4 * (text.len() - 8)) | eight_digits(tail)?).map(Self)
    }

    /// TBCD (TS 29.002 17.7.8): the low half octet first, up to the first filler.
    pub fn from_tbcd(octets: &[u8]) -> Option<Self> {
        Self::from_halves(halves(octets))
    }

    /// The same after a digit that stands apart, as in a mobile identity (TS 24.008 10.5.1.4).
    pub fn from_tbcd_after(first: u8, octets: &[u8]) -> Option<Self> {
        Self::from_halves(u64::from(first) << 60 | halves(octets) >> 4)
    }

    /// Reads all sixteen at once.
    fn from_halves(halves: u64) -> Option<Self> {
        const ONES: u64 = 0x1111_1111_1111_1111;
        let above_nine = halves >> 3 & (halves >> 2 | halves >> 1) & ONES;
        let count = above_nine.leading_zeros() / 4;
        let with_filler = halves.checked_shr(60_u32.checked_sub(4 * count)?)?;
        if count == 0 || with_filler & 0x0f != 0x0f {
            return None;
        }
        NonZeroU64::new(1 << (4 * count) | with_filler >> 4).map(Self)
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
        let count = self.0.ilog2() / 4;
        let packed = self.0.get() << (64 - 4 * count);
        let all = [packed >> 32, packed & 0xffff_ffff].map(|eight| {
            let fours = (eight << 16 | eight) & 0x0000_ffff_0000_ffff;
            let pairs = (fours << 8 | fours) & 0x00ff_00ff_00ff_00ff;
            ((pairs << 4 | pairs) & 0x0f0f_0f0f_0f0f_0f0f | 0x3030_3030_3030_3030).to_be_bytes()
        });
        let all = all.as_flattened().try_into().ok();
        let mut text = all
            .and_then(|all| ArrayString::from_byte_string(all).ok())
            .unwrap_or_default();
        text.truncate(count as usize);
        text
    }
}

/// One in each half octet.
#[inline]
fn eight_digits(text: [u8; 8]) -> Option<u64> {
    const ONES: u64 = 0x0101_0101_0101_0101;
    let values = u64::from_be_bytes(text) ^ (ONES * u64::from(b'0'));
    let pairs = (values >> 4 | values) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs >> 8 | pairs) & 0x0000_ffff_0000_ffff;
    let is_decimal = (values | values.wrapping_add(ONES * 6)) & (ONES * 0xf0) == 0;
    is_decimal.then_some((fours >> 16 | fours) & 0xffff_ffff)
}

/// The first sixteen half octets of TBCD from the highest bits down, with fillers behind them.
#[inline]
fn halves(octets: &[u8]) -> u64 {
    const LOW: u64 = 0x0f0f_0f0f_0f0f_0f0f;
    let start = match (
        octets.first_chunk(),
        octets.first_chunk(),
        octets.last_chunk(),
    ) {
        (Some(&eight), ..) => u64::from_le_bytes(eight),
        (_, Some(&first), Some(&last)) => {
            let [first, last] = [first, last].map(|four| u64::from(u32::from_le_bytes(four)));
            first | (last | u64::MAX << 32) << (8 * (octets.len() - 4))
        }
        _ => (octets.iter().rev()).fold(u64::MAX, |start, &octet| start << 8 | u64::from(octet)),
    };
    ((start & LOW) << 4 | start >> 4 & LOW).swap_bytes()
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
    fn text_reads_the_same_as_its_values_whichever_octet_changes() {
        for len in 1..=17 {
            for (at, octet) in (0..len).flat_map(|at| (0..=255).map(move |octet| (at, octet))) {
                let mut text = b"09876543210123456"[..len].to_vec();
                text[at] = octet;
                let values = text.iter().map(|c| c.wrapping_sub(b'0'));
                assert_eq!(Digits::from_plain_ascii(&text), Digits::from_values(values));
            }
        }
    }

    #[test]
    fn other_text_is_no_identity() {
        for text in ["", "+", "12a", "1234567890123456"] {
            assert_eq!(Digits::from_ascii(text.as_bytes()), None, "{text}");
        }
    }
}
