//! Lines of hex of one width, judged together before any is judged alone. A narrow line of a
//! wrapped PDU, or its first few lines, can be a whole PDU by chance.

use super::Scanner;
use crate::paste::at::Header;
use crate::paste::wrapped::{MAX_DIGITS, MAX_PIECES};
use crate::paste::{Report, hex, wrapper};

/// The lines that are held back.
#[derive(Debug, Default)]
pub(super) struct Block {
    lines: Vec<String>,
    digits: String,
}

impl Block {
    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }
}

fn digits_of(line: &str) -> String {
    line.replace(is_padding, "")
}

fn is_padding(character: char) -> bool {
    matches!(character, ' ' | '\t' | '\u{feff}')
}

impl Scanner {
    /// Says whether the line was taken. If not, all lines before it have been read.
    pub(super) fn hold(&mut self, line: &str, report: &mut Report<'_>) -> bool {
        let text = line.trim_matches(is_padding);
        if text.is_empty() || !text.chars().all(|c| c.is_ascii_hexdigit() || is_padding(c)) {
            self.end_block(report);
            return false;
        }
        let mut is_last = false;
        if let Some(first) = self.block.lines.first() {
            let first = first.trim_matches(is_padding);
            // Where spaced octets are wrapped, a space can fall at either end of a line.
            let slack = if first.contains(' ') { 2 } else { 0 };
            if text.len() > first.len() + slack
                || self.block.lines.len() == MAX_PIECES
                || self.block.digits.len() + text.len() > MAX_DIGITS
            {
                self.end_block(report);
            } else {
                is_last = text.len() + slack < first.len();
            }
        }
        if self.block.is_empty() && !self.starts_block(line) {
            return false;
        }
        self.block.digits += &digits_of(line);
        self.block.lines.push(line.to_owned());
        if is_last {
            self.end_block(report);
        }
        true
    }

    fn starts_block(&self, line: &str) -> bool {
        let digits = digits_of(line);
        self.is_between_pdus()
            && self.header != Some(Header::Text)
            && !(self.is_pdu(&digits) && self.is_convincing(&hex::octets(&digits)))
    }

    /// The input has run dry for now: what can be shown must not wait for more.
    pub fn pause(&mut self, report: &mut Report<'_>) {
        let last = self.block.lines.last();
        if last.is_some_and(|last| self.is_pdu(&digits_of(last)) || self.is_pdu(&self.block.digits))
        {
            self.end_block(report);
        }
    }

    pub(super) fn end_block(&mut self, report: &mut Report<'_>) {
        let Block { lines, digits } = std::mem::take(&mut self.block);
        let stands_alone = |line: &String| self.is_pdu(&digits_of(line));
        let is_one = match &lines[..] {
            [] | [_] => false,
            // A short PDU can be just as long as what a cut one before it lacks.
            [_, last] if stands_alone(last) => false,
            _ => self.is_pdu(&digits) && !lines.iter().all(stands_alone),
        };
        if is_one {
            self.read(&digits, report);
            self.line += lines.len() as u64 - 1;
        } else {
            lines.iter().for_each(|line| self.read(line, report));
        }
    }

    fn is_pdu(&self, digits: &str) -> bool {
        digits.len().is_multiple_of(2)
            && self
                .exact(&hex::octets(digits))
                .is_some_and(|pdu| pdu.wrapper != Some(wrapper::UNKNOWN))
    }
}
