//! PDUs in source code: arrays, strings with escapes, and base64.

use super::collector::{Collector, Piece, SHORT};
use super::detect::detect;
use super::found::{Found, Report};
use super::text::is_binary;
use super::{source, wrapper};
use crate::pdu::observer::offset;

const MAX_ARRAY: usize = 65_536;

/// A list of numbers that may go on in the next line.
#[derive(Debug)]
struct Array {
    line: u64,
    octets: Vec<u8>,
    /// Written with `0x`, so meant as octets whatever they hold.
    is_hex: bool,
}

/// What the lines of code so far have left open.
#[derive(Debug, Default)]
pub(super) struct Code {
    array: Option<Array>,
    /// The last line that was base64.
    base64_line: Option<u64>,
}

impl Code {
    pub fn is_in_array(&self) -> bool {
        self.array.is_some()
    }

    pub fn follows_base64(&self, pdus: &Collector) -> bool {
        !pdus.is_empty() && self.base64_line == Some(pdus.line - 1)
    }

    /// Octets that are given one by one with their places: `pdu[0] = 0x07;`.
    pub fn indexed(&mut self, pdus: &mut Collector, code: &str, report: &mut Report<'_>) -> bool {
        let mut is_taken = false;
        for (index, octet) in source::indexed_numbers(code) {
            if index == 0 {
                self.end_array(pdus, report);
                self.array = Some(Array {
                    line: pdus.line,
                    octets: Vec::new(),
                    is_hex: false,
                });
            }
            if let Some(array) = self
                .array
                .as_mut()
                .filter(|it| it.octets.len() == index && index < MAX_ARRAY)
            {
                array.octets.push(octet);
                is_taken = true;
            }
        }
        is_taken
    }

    /// Takes the line, up to any closing bracket, if it goes on with the open array.
    pub fn continue_array(
        &mut self,
        pdus: &mut Collector,
        code: &str,
        report: &mut Report<'_>,
    ) -> bool {
        let Some(array) = &mut self.array else {
            return false;
        };
        let list = code.split([']', '}', ')']).next().unwrap_or_default();
        let numbers = source::numbers(list)
            .filter(|_| list.contains("0x") || !array.is_hex || list.trim().is_empty());
        let is_taken = numbers.is_some();
        array.is_hex |= is_taken && list.contains("0x");
        array.octets.extend(numbers.unwrap_or_default());
        if !is_taken || list.len() < code.len() || array.octets.len() > MAX_ARRAY {
            self.end_array(pdus, report);
        }
        is_taken
    }

    pub fn end_array(&mut self, pdus: &mut Collector, report: &mut Report<'_>) {
        let Some(array) = self.array.take().filter(|array| array.octets.len() > 1) else {
            return;
        };
        if array.is_hex || pdus.is_convincing(&array.octets) || pdus.exact(&array.octets).is_some()
        {
            pdus.flush(report);
            report(array.line, Found::certain(&array.octets, pdus.hints));
        }
    }

    /// Lists of numbers in brackets, or a whole line of decimal ones.
    pub fn arrays(&mut self, pdus: &mut Collector, code: &str, report: &mut Report<'_>) -> bool {
        let mut found = false;
        let bracketed = code.split(['[', '{', '(']).skip(1);
        let bare = code
            .trim_end_matches(['>', '.', ' '])
            .rsplit([':', '=', '<', '>'])
            .next()
            .filter(|list| !list.contains("0x"));
        for text in bracketed.chain(bare) {
            let list = text.split([']', '}', ')']).next().unwrap_or_default();
            let Some(octets) = source::numbers(list) else {
                continue;
            };
            let is_hex = list.contains("0x") && list.contains(',');
            let start = offset(code.as_bytes(), text.as_bytes());
            let opened = code[..start].ends_with(['[', '{', '(']);
            let reaches_end = code[start + list.len()..].trim().is_empty();
            let stays_open = reaches_end && (opened || list.trim_end().ends_with(','));
            let is_all = code.trim().len() <= list.len() + 4;
            let is_pdu = octets.len() > 1
                && (is_hex
                    || (pdus.is_convincing(&octets) && octets.len() >= SHORT)
                    || (is_all && pdus.exact(&octets).is_some()));
            if is_pdu || (stays_open && opened) {
                found |= is_pdu;
                self.array = Some(Array {
                    line: pdus.line,
                    octets,
                    is_hex,
                });
                if stays_open {
                    break;
                }
                self.end_array(pdus, report);
            }
        }
        found
    }

    /// Strings with escapes, which may be joined over several lines.
    pub fn escapes(pdus: &mut Collector, line: &str, report: &mut Report<'_>) -> bool {
        if !line.contains('\\') {
            return false;
        }
        let (quoted, others) = source::escaped_strings(line);
        let is_literal = line
            .trim_start()
            .trim_start_matches('b')
            .starts_with(['"', '\'', '\\']);
        let is_pdu = |octets: &&Vec<u8>| {
            is_binary(octets) && (pdus.is_convincing(octets) || pdus.exact(octets).is_some())
        };
        let is_direct =
            |octets: &&Vec<u8>| detect(octets, pdus.hints).wrapper != Some(wrapper::UNKNOWN);
        let mut strings: Vec<_> = quoted.iter().filter(is_pdu).filter(is_direct).collect();
        let is_exact = |octets: &&Vec<u8>| pdus.exact(octets).is_some();
        if let Some(better) = others
            .iter()
            .filter(is_pdu)
            .find(is_exact)
            .filter(|_| !strings.iter().any(is_exact))
        {
            strings = vec![better];
        } else if strings.is_empty() {
            let certain = quoted
                .iter()
                .chain(&others)
                .next()
                .filter(|octets| is_literal && (is_binary(octets) || line.contains("\\x")));
            strings.extend(others.iter().chain(&quoted).find(is_pdu).or(certain));
        }
        for octets in &strings {
            pdus.push(Piece::new(pdus.line, octets), report);
        }
        !strings.is_empty()
    }

    pub fn base64(&mut self, pdus: &mut Collector, line: &str, report: &mut Report<'_>) -> bool {
        let mut found = false;
        for (word, octets) in source::base64_words(line) {
            let is_alone = word == line.trim().trim_matches(['"', '\'', '`', '=']);
            let is_padded = line.contains(&format!("{word}="));
            let counts = match octets.len() {
                SHORT.. => pdus.is_convincing(&octets),
                _ => {
                    is_alone
                        && (is_padded || word.contains(|c: char| !c.is_ascii_hexdigit()))
                        && pdus.exact(&octets).is_some()
                }
            };
            let may_continue = is_alone && self.follows_base64(pdus);
            if counts || may_continue {
                self.base64_line = Some(pdus.line);
                pdus.push(
                    Piece {
                        is_fragment: !counts,
                        ..Piece::new(pdus.line, &octets)
                    },
                    report,
                );
                found = true;
            }
        }
        found
    }
}
