//! The 7-bit alphabet with its national tables, and UCS-2 (TS 23.038 6).

mod charset;
mod language;
mod tables;

use std::ops::Range;

pub(crate) use self::charset::{Charset, Coded};
pub use self::language::Language;

pub(crate) const ESCAPE: u8 = 0x1b;

/// The septets with these indexes, as far as `packed` holds them whole.
pub(crate) fn unpack(packed: &[u8], indexes: Range<usize>) -> impl Iterator<Item = u8> {
    let count = (indexes.end.min(packed.len() * 8 / 7)).saturating_sub(indexes.start);
    let (at, shift) = (indexes.start * 7 / 8, indexes.start * 7 % 8);
    let mut octets = packed.get(at..).unwrap_or_default().iter().copied();
    // The bits that were read and not yet given out, and how many they are.
    let (mut bits, mut held) = (u32::from(octets.next().unwrap_or(0)) >> shift, 8 - shift);
    (0..count).map(move |_| {
        if held < 7 {
            bits |= u32::from(octets.next().unwrap_or(0)) << held;
            held += 8;
        }
        let septet = bits as u8 & 0x7f;
        (bits, held) = (bits >> 7, held - 7);
        septet
    })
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
    text: String,
    escaped: bool,
    odd_octet: Option<u8>,
    high_surrogate: Option<u16>,
}

impl Decoder {
    /// Those with these indexes, as far as `packed` holds them whole.
    pub fn septets(&mut self, packed: &[u8], indexes: Range<usize>, tables: Tables) {
        self.unpacked(unpack(packed, indexes), tables);
    }

    pub fn unpacked(&mut self, septets: impl Iterator<Item = u8>, tables: Tables) {
        self.end_ucs2();
        let (locking, single) = (
            tables::locking(tables.locking),
            tables::single(tables.single),
        );
        // In locals, which the loop can keep in registers.
        let (mut text, mut escaped) = (std::mem::take(&mut self.text), self.escaped);
        text.reserve(septets.size_hint().0);
        for septet in septets {
            // TS 23.038 6.2.1.1: an unknown shifted code shows the plain one; a gap shows a space.
            let code = usize::from(septet & 0x7f);
            if std::mem::take(&mut escaped) {
                text.push(single[code].or(locking[code]).unwrap_or(' '));
            } else if septet == ESCAPE {
                escaped = true;
            } else {
                text.push(locking[code].unwrap_or(' '));
            }
        }
        (self.text, self.escaped) = (text, escaped);
    }

    pub fn ucs2(&mut self, octets: &[u8]) {
        self.end_septets();
        self.text.reserve(octets.len() * 3 / 2);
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
                Some(character) if self.high_surrogate.is_none() => self.text.push(character),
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
            self.text
                .push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
        }
    }

    fn end_septets(&mut self) {
        if std::mem::take(&mut self.escaped) {
            self.text.push(' ');
        }
    }

    fn end_ucs2(&mut self) {
        self.odd_octet = None;
        if self.high_surrogate.take().is_some() {
            self.text.push(char::REPLACEMENT_CHARACTER);
        }
    }

    pub fn finish(mut self) -> String {
        self.end_septets();
        self.end_ucs2();
        self.text
    }
}
