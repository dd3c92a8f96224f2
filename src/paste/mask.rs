//! Digits that somebody has masked with `X` or `*` before posting a PDU.

use std::ops::Range;

use super::detected::Detected;
use crate::base::hex_text::{self, MASKS};
use crate::pdu::alphabet;
use crate::pdu::field::{Value, View};
use crate::pdu::observer::{FieldList, offset};
use crate::pdu::stack::Stack;
use crate::pdu::tp::{Alphabet, UserData};

/// Fewer hex digits around a mask are no PDU.
const LEAST_DIGITS: usize = 16;

/// Hex with masks in it.
#[derive(Debug)]
pub(super) struct Masked {
    /// A masked digit is `A`, which a number shows as `*`.
    pub octets: Vec<u8>,
    /// The same without the masked digits, since `**` also makes text bold.
    pub without_masks: Vec<u8>,
    /// For each half octet.
    is_masked: Vec<bool>,
}

impl Masked {
    /// The longest stretch of the line that is hex with masks, in one word or as spaced octets.
    pub fn find(line: &str) -> Option<Self> {
        if !["XX", "xx", "**", "??"]
            .iter()
            .any(|mask| line.contains(mask))
        {
            return None;
        }
        let is_digit = |c: char| c.is_ascii_hexdigit() || MASKS.contains(&c);
        let words: Vec<_> = line
            .split(|c: char| !c.is_alphanumeric() && !is_digit(c))
            .collect();
        let is_octet = |word: &&str| word.len() == 2 && word.chars().all(is_digit);
        let spaced = words
            .split(|word| !word.is_empty() && !is_octet(word))
            .map(<[_]>::concat);
        let single = words.iter().filter(|word| word.chars().all(is_digit));
        let written = spaced
            .chain(single.map(|&word| word.to_owned()))
            .max_by_key(String::len)?;
        let seen = written.replace(MASKS, "");
        let is_whole = written.len() % 2 == 0 && seen.len() < written.len();
        (is_whole && seen.len() >= LEAST_DIGITS).then(|| Self {
            octets: hex_text::octets(&hex_text::unmasked(&written)),
            without_masks: hex_text::octets(&seen),
            is_masked: written.chars().map(|c| MASKS.contains(&c)).collect(),
        })
    }

    /// Makes the masked characters of the text read `*`, and says what the masks hide.
    pub fn show(&mut self, detected: &Detected) -> String {
        let octets = self.octets.clone();
        let mut list = FieldList::new(&octets, View::Keys);
        Stack::read(&octets[detected.range.clone()], detected.reading, &mut list);
        let mut is_shown = vec![false; octets.len()];
        for item in &list.items {
            let hidden = match item.value {
                Value::Address(address) if !address.is_alphanumeric() => address.value,
                Value::Text(data) => {
                    self.show_in_text(data, offset(&octets, data.octets));
                    data.payload()
                }
                _ => continue,
            };
            is_shown[offset(&octets, hidden)..][..hidden.len()].fill(true);
        }
        let count = self.is_masked.iter().filter(|&&it| it).count();
        let is_hidden = |&at: &usize| !is_shown[at] && self.touches(8 * at..8 * at + 8);
        match (0..octets.len()).find(is_hidden) {
            None => format!("{count} digits are masked, and show as *"),
            Some(at) => format!(
                "{count} digits are masked, and are read as A: do not trust the field at offset {}",
                at.saturating_sub(detected.range.start)
            ),
        }
    }

    /// Bits count from the lowest of the first octet, which its second digit has.
    fn touches(&self, mut bits: Range<usize>) -> bool {
        bits.any(|bit| self.is_masked.get((bit / 4) ^ 1) == Some(&true))
    }

    fn show_in_text(&mut self, data: UserData<'_>, start: usize) {
        let header = data.octets.len() - data.payload().len();
        let (first, width, star) = match data.dcs.alphabet() {
            Alphabet::Gsm7 => (7 * alphabet::septets_in(header), 7, u16::from(b'*')),
            Alphabet::Ucs2 => (8 * header, 16, u16::from(b'*') << 8),
            Alphabet::EightBit => (8 * header, 8, u16::from(b'*')),
        };
        let end = 8 * (start + data.octets.len());
        for character in (8 * start + first..)
            .step_by(width)
            .take_while(|at| at + width <= end)
        {
            if self.touches(character..character + width) {
                for (place, bit) in (character..character + width).enumerate() {
                    let octet = &mut self.octets[bit / 8];
                    *octet = *octet & !(1 << (bit % 8)) | ((star >> place & 1) as u8) << (bit % 8);
                }
            }
        }
    }
}
