//! Finds the PDUs in a text.
//!
//! Lines of hex of one width are held back and judged together first, because a narrow line of a
//! wrapped PDU, or its first few lines, can be a whole PDU by chance.

use std::collections::VecDeque;

use super::at::AtReader;
use super::collector::{MAX_DIGITS, MAX_PIECES};
use super::detected::{Detected, Hints};
use super::found::{Found, Report};
use super::line::LineReader;
use super::wrapper;
use crate::base::digest::digest;
use crate::base::hex_text;
use crate::logs::{Dialogue, Use};

/// How many PDUs back a program's remark may repeat one of its dialogue.
const MAX_RECENT: usize = 64;

#[derive(Debug)]
pub(crate) struct Scanner {
    line: u64,
    dialogue: Dialogue,
    at: AtReader,
    /// Digests of the last PDUs, each with whether the dialogue gave it.
    recent: VecDeque<(u64, bool)>,
    hex: HexLines,
}

impl Scanner {
    pub fn new(hints: Hints) -> Self {
        Self {
            line: 0,
            dialogue: Dialogue::default(),
            at: AtReader::new(hints),
            recent: VecDeque::new(),
            hex: HexLines {
                block: Block::default(),
                reader: LineReader::new(hints),
            },
        }
    }

    pub fn line(&mut self, line: &str, report: &mut Report<'_>) {
        self.line += 1;
        let is_plain = !self.dialogue.is_in_message() && self.hex.block.is_empty();
        if is_plain && self.hex.reader.plain(line, Detected::is_convincing, report) {
            return;
        }
        let used = self.dialogue.line(self.line, line);
        self.report_turns(report);
        let report = &mut unrepeated(&mut self.recent, false, report);
        if used == Use::Message {
            self.hex.flush(report);
            self.hex.reader.pdus.line = self.line;
        } else if !self.hex.hold(line, report) {
            self.hex.reader.read(line, report);
        }
    }

    /// For when a pipe has nothing more to give yet: shows what is held back, if that is whole.
    pub fn pause(&mut self, report: &mut Report<'_>) {
        self.hex.pause(report);
    }

    pub fn finish(mut self, report: &mut Report<'_>) {
        self.dialogue.finish();
        self.report_turns(report);
        self.hex
            .flush(&mut unrepeated(&mut self.recent, false, report));
    }

    fn report_turns(&mut self, report: &mut Report<'_>) {
        for turn in self.dialogue.turns() {
            self.at
                .turn(turn, &mut unrepeated(&mut self.recent, true, report));
        }
    }
}

/// Passes on all but a PDU that the dialogue and a line outside it both give.
fn unrepeated(
    recent: &mut VecDeque<(u64, bool)>,
    is_from_dialogue: bool,
    report: &mut Report<'_>,
) -> impl FnMut(u64, Found<'_>) {
    move |line, found| {
        if let Found::Pdu(octets, _) = &found {
            let digest = digest(octets);
            if recent.contains(&(digest, !is_from_dialogue)) {
                return;
            }
            recent.truncate(MAX_RECENT - 1);
            recent.push_front((digest, is_from_dialogue));
        }
        report(line, found);
    }
}

/// The lines that are no part of an AT dialogue's messages.
#[derive(Debug)]
struct HexLines {
    block: Block,
    reader: LineReader,
}

/// The lines that are held back.
#[derive(Debug, Default)]
struct Block {
    lines: Vec<String>,
    digits: String,
    /// The octets at the end of the line above, which a label may have kept out of the block.
    row_above: String,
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

impl HexLines {
    fn flush(&mut self, report: &mut Report<'_>) {
        self.end_block(report);
        self.reader.flush(report);
    }

    /// Says whether the line was taken. If not, all lines before it have been read.
    fn hold(&mut self, line: &str, report: &mut Report<'_>) -> bool {
        let text = line.trim_matches(is_padding);
        if text.is_empty() || !text.chars().all(|c| c.is_ascii_hexdigit() || is_padding(c)) {
            self.end_block(report);
            let is_octet = |word: &&str| word.len() == 2 && hex_text::octet(word).is_some();
            let row = text
                .rsplit(is_padding)
                .take_while(is_octet)
                .collect::<Vec<_>>();
            self.block.row_above = row.into_iter().rev().collect();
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
            && !(self.is_pdu(&digits) && self.reader.pdus.is_convincing(&hex_text::octets(&digits)))
    }

    fn pause(&mut self, report: &mut Report<'_>) {
        let last = self.block.lines.last();
        if last.is_some_and(|last| self.is_pdu(&digits_of(last)) || self.is_pdu(&self.block.digits))
        {
            self.end_block(report);
        }
    }

    fn end_block(&mut self, report: &mut Report<'_>) {
        let Block {
            lines,
            digits,
            row_above,
        } = std::mem::take(&mut self.block);
        let is_as_wide = lines
            .first()
            .is_some_and(|it| digits_of(it).len() == row_above.len());
        if is_as_wide && self.reader.pdus.is_empty() && !self.is_pdu(&digits) {
            let all = hex_text::octets(&(row_above + &digits));
            if let Some(pdu) = self.reader.pdus.exact(&all).filter(Detected::is_convincing) {
                report(self.reader.pdus.line, Found::Pdu(&all, pdu));
                self.reader.pdus.line += lines.len() as u64;
                return;
            }
        }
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
                .exact(&hex_text::octets(digits))
                .is_some_and(|pdu| pdu.wrapper != Some(wrapper::UNKNOWN))
    }
}
