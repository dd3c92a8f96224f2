//! The 7-bit alphabet with its national tables, and UCS-2 (TS 23.038 6).

mod language;
mod tables;

use std::ops::Range;

use wide::u8x16;

pub use self::language::Language;

pub(crate) const ESCAPE: u8 = 0x1b;

/// The septets with these indexes, as far as `packed` holds them whole.
pub(crate) fn unpack(packed: &[u8], indexes: Range<usize>) -> impl Iterator<Item = u8> {
    (indexes.start..indexes.end.min(packed.len() * 8 / 7)).map(|index| {
        let (at, shift) = (index * 7 / 8, index * 7 % 8);
        let pair = packed
            .get(at..at + 2)
            .map_or_else(|| [packed[at], 0], |pair| [pair[0], pair[1]]);
        (u16::from_le_bytes(pair) >> shift) as u8 & 0x7f
    })
}

/// The septets from this index on, and zeros past the end.
#[inline]
fn eight_septets(packed: &[u8], index: usize) -> [u8; 8] {
    let rest = packed.get(index * 7 / 8..).unwrap_or_default();
    let bits = match (rest.first_chunk(), packed.last_chunk()) {
        (Some(&octets), _) => u64::from_le_bytes(octets),
        (_, Some(&last)) => u64::from_le_bytes(last).unbounded_shr(64 - 8 * rest.len() as u32),
        _ => rest
            .iter()
            .rev()
            .fold(0, |bits, &octet| bits << 8 | u64::from(octet)),
    } >> (index * 7 % 8);
    let halves = bits & 0x0fff_ffff | bits << 4 & 0x0fff_ffff_0000_0000;
    let quarters = halves & 0x3fff_0000_3fff | halves << 2 & 0x3fff_0000_3fff_0000;
    (quarters & 0x007f_007f_007f_007f | quarters << 1 & 0x7f00_7f00_7f00_7f00).to_le_bytes()
}

/// How many of the first have the same code in the default table as in ASCII.
#[inline]
fn count_ascii(septets: [u8; 16]) -> usize {
    let septets = u8x16::from_array(septets);
    let within = |first, last| {
        septets
            .max(u8x16::splat(first))
            .min(u8x16::splat(last))
            .simd_eq(septets)
    };
    let is_ascii =
        within(b' ', b'#') | within(b'%', b'?') | within(b'A', b'Z') | within(b'a', b'z');
    is_ascii.to_bitmask().trailing_ones() as usize
}

/// Appends the septets to `out`, from the first septet boundary after what it holds.
pub(crate) fn pack(septets: &[u8], out: &mut Vec<u8>) {
    let first = septets_in(out.len());
    out.resize(((first + septets.len()) * 7).div_ceil(8), 0);
    for (index, &septet) in (first..).zip(septets) {
        let (at, shift) = (index * 7 / 8, index * 7 % 8);
        let [low, high] = (u16::from(septet) << shift).to_le_bytes();
        out[at] |= low;
        if high != 0 {
            out[at + 1] |= high;
        }
    }
}

/// How many septets these octets take up, fill bits included.
pub(crate) const fn septets_in(octets: usize) -> usize {
    (octets * 8).div_ceil(7)
}

/// The two tables that give septets their characters. `None` is the default one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tables {
    pub locking: Option<Language>,
    pub single: Option<Language>,
}

impl Tables {
    /// The error is the first character that the tables lack.
    pub fn encode(self, text: &str) -> Result<Vec<u8>, char> {
        let mut septets = Vec::with_capacity(text.len());
        for character in text.chars() {
            let code = |table: &[Option<char>]| table.iter().position(|&c| c == Some(character));
            match code(tables::locking(self.locking)) {
                Some(plain) => septets.push(plain as u8),
                None => septets.extend([
                    ESCAPE,
                    code(tables::single(self.single)).ok_or(character)? as u8,
                ]),
            }
        }
        Ok(septets)
    }
}

/// Gathers text from pieces, any of which may end in the middle of a character.
#[derive(Default)]
pub(crate) struct Decoder {
    /// UTF-8.
    text: Vec<u8>,
    escaped: bool,
    odd_octet: Option<u8>,
    high_surrogate: Option<u16>,
}

impl Decoder {
    /// Those with these indexes, as far as `packed` holds them whole.
    pub fn septets(&mut self, packed: &[u8], indexes: Range<usize>, tables: Tables) {
        self.end_ucs2();
        let (mut next, end) = (indexes.start, indexes.end.min(packed.len() * 8 / 7));
        self.text.reserve(end.saturating_sub(next) + 16);
        while next < end {
            // Most text is ASCII, which needs no table.
            let mut septets = [0; 16];
            septets[..8].copy_from_slice(&eight_septets(packed, next));
            septets[8..].copy_from_slice(&eight_septets(packed, next + 8));
            let count = if self.escaped || tables.locking.is_some() {
                0
            } else {
                count_ascii(septets).min(end - next)
            };
            let len = self.text.len();
            self.text.extend_from_slice(&septets);
            self.text.truncate(len + count);
            next += count;
            if next < end
                && let Some(&septet) = septets.get(count)
            {
                self.septet(septet, tables);
                next += 1;
            }
        }
    }

    /// TS 23.038 6.2.1.1: an unknown shifted code shows the plain one; a gap shows a space.
    fn septet(&mut self, septet: u8, tables: Tables) {
        let code = usize::from(septet);
        let plain = tables::locking(tables.locking)[code];
        if std::mem::take(&mut self.escaped) {
            self.push(tables::single(tables.single)[code].or(plain).unwrap_or(' '));
        } else if septet == ESCAPE {
            self.escaped = true;
        } else {
            self.push(plain.unwrap_or(' '));
        }
    }

    #[inline]
    fn push(&mut self, character: char) {
        let (mut utf8, len) = ([0; 4], self.text.len());
        let count = character.encode_utf8(&mut utf8).len();
        // A copy of fixed size is no call.
        self.text.extend_from_slice(&utf8);
        self.text.truncate(len + count);
    }

    pub fn ucs2(&mut self, octets: &[u8]) {
        self.end_septets();
        self.text.reserve(octets.len() * 3 / 2 + 4);
        let mut rest = octets;
        if let Some((&low, tail)) = octets.split_first()
            && let Some(high) = self.odd_octet.take()
        {
            self.code_unit(u16::from_be_bytes([high, low]));
            rest = tail;
        }
        let (pairs, odd) = rest.as_chunks();
        for unit in pairs.iter().map(|&pair| u16::from_be_bytes(pair)) {
            match char::from_u32(unit.into()) {
                Some(character) if self.high_surrogate.is_none() => self.push(character),
                _ => self.code_unit(unit),
            }
        }
        self.odd_octet = odd.first().copied().or(self.odd_octet);
    }

    /// Forgets half a code unit, which was padding.
    pub fn drop_odd_octet(&mut self) {
        self.odd_octet = None;
    }

    fn code_unit(&mut self, unit: u16) {
        let is_high = (0xd800..0xdc00).contains(&unit);
        let waiting = std::mem::replace(&mut self.high_surrogate, is_high.then_some(unit));
        let units = waiting.into_iter().chain((!is_high).then_some(unit));
        for character in char::decode_utf16(units) {
            self.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
        }
    }

    fn end_septets(&mut self) {
        if std::mem::take(&mut self.escaped) {
            self.push(' ');
        }
    }

    fn end_ucs2(&mut self) {
        self.odd_octet = None;
        if self.high_surrogate.take().is_some() {
            self.push(char::REPLACEMENT_CHARACTER);
        }
    }

    pub fn finish(mut self) -> String {
        self.end_septets();
        self.end_ucs2();
        String::from_utf8(self.text).unwrap_or_default()
    }
}
