//! Finds the PDUs in a text.
//!
//! Lines of hex of one width are held back and judged together first, because a narrow line of a
//! wrapped PDU, or its first few lines, can be a whole PDU by chance.

use super::at::Header;
use super::collector::{MAX_DIGITS, MAX_PIECES};
use super::detected::{Detected, Hints};
use super::found::Report;
use super::line::LineReader;
use super::{hex, wrapper};

#[derive(Debug)]
pub(crate) struct Scanner {
    block: Block,
    reader: LineReader,
}

/// The lines that are held back.
#[derive(Debug, Default)]
struct Block {
    lines: Vec<String>,
    digits: String,
}

impl Block {
    fn is_empty(&self) -> bool {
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
    pub fn new(hints: Hints) -> Self {
        Self {
            block: Block::default(),
            reader: LineReader::new(hints),
        }
    }

    pub fn line(&mut self, line: &str, report: &mut Report<'_>) {
        let is_read =
            self.block.is_empty() && self.reader.plain(line, Detected::is_convincing, report);
        if !is_read && !self.hold(line, report) {
            self.reader.read(line, report);
        }
    }

    pub fn finish(mut self, report: &mut Report<'_>) {
        self.end_block(report);
        self.reader.finish(report);
    }

    /// Says whether the line was taken. If not, all lines before it have been read.
    fn hold(&mut self, line: &str, report: &mut Report<'_>) -> bool {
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
        self.reader.is_between_pdus()
            && self.reader.header != Some(Header::Text)
            && !(self.is_pdu(&digits) && self.reader.pdus.is_convincing(&hex::octets(&digits)))
    }

    /// For when a pipe has nothing more to give yet: shows what is held back, if that is whole.
    pub fn pause(&mut self, report: &mut Report<'_>) {
        let last = self.block.lines.last();
        if last.is_some_and(|last| self.is_pdu(&digits_of(last)) || self.is_pdu(&self.block.digits))
        {
            self.end_block(report);
        }
    }

    fn end_block(&mut self, report: &mut Report<'_>) {
        let Block { lines, digits } = std::mem::take(&mut self.block);
        let stands_alone = |line: &String| self.is_pdu(&digits_of(line));
        let is_one = match &lines[..] {
            [] | [_] => false,
            // A short PDU can be just as long as what a cut one before it lacks.
            [_, last] if stands_alone(last) => false,
            _ => self.is_pdu(&digits) && !lines.iter().all(stands_alone),
        };
        if is_one {
            self.reader.read(&digits, report);
            self.reader.pdus.line += lines.len() as u64 - 1;
        } else {
            lines.iter().for_each(|line| self.reader.read(line, report));
        }
    }

    fn is_pdu(&self, digits: &str) -> bool {
        digits.len().is_multiple_of(2)
            && self
                .reader
                .pdus
                .exact(&hex::octets(digits))
                .is_some_and(|pdu| pdu.wrapper != Some(wrapper::UNKNOWN))
    }
}
