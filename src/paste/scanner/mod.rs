//! Finds the PDUs in lines of text.

mod block;
mod code;
mod log;

use self::block::Block;
use self::code::Array;
use super::at::{self, Header};
use super::detect::{Detected, Hints, detect};
use super::dump::Dump;
use super::hex::{self, Group};
use super::wrapped::{Piece, Wrapped};
use super::{Found, Report, source, tidy, wrapper};
use crate::pdu::modem;
use crate::pdu::stack::Layer;

/// Inside other text, fewer octets count as a PDU only after a label such as `RX:`.
const SHORT: usize = 6;

#[derive(Debug)]
pub(crate) struct Scanner {
    hints: Hints,
    line: u64,
    /// Reused for lines of plain hex.
    octets: Vec<u8>,
    block: Block,
    wrapped: Wrapped,
    dump: Option<Dump>,
    array: Option<Array>,
    /// The AT line that announced the next message.
    header: Option<Header>,
    /// The last line that was base64.
    base64_line: Option<u64>,
}

impl Scanner {
    pub fn new(hints: Hints) -> Self {
        Self {
            hints,
            line: 0,
            octets: Vec::new(),
            block: Block::default(),
            wrapped: Wrapped::default(),
            dump: None,
            array: None,
            header: None,
            base64_line: None,
        }
    }

    pub fn line(&mut self, line: &str, report: &mut Report<'_>) {
        let is_read = self.block.is_empty() && self.plain(line, Detected::is_convincing, report);
        if !is_read && !self.hold(line, report) {
            self.read(line, report);
        }
    }

    /// The quick way for a line that is one flawless PDU and continues nothing.
    fn plain(
        &mut self,
        line: &str,
        counts: fn(&Detected) -> bool,
        report: &mut Report<'_>,
    ) -> bool {
        let is_plain =
            self.is_between_pdus() && self.header.is_none() && hex::plain(line, &mut self.octets);
        let Some(detected) = is_plain
            .then(|| self.exact(&self.octets))
            .flatten()
            .filter(counts)
        else {
            return false;
        };
        self.line += 1;
        report(self.line, Found::Pdu(&self.octets, detected));
        true
    }

    fn is_between_pdus(&self) -> bool {
        self.wrapped.is_empty() && self.dump.is_none() && self.array.is_none()
    }

    fn read(&mut self, line: &str, report: &mut Report<'_>) {
        if self.plain(line, |_| true, report) {
            return;
        }
        self.line += 1;
        let line = tidy(line);
        if self.dump.as_mut().is_some_and(|dump| dump.take(&line)) {
            return;
        }
        self.end_dump(report);
        let mut announced = self.header.take();
        if announced == Some(Header::Text) {
            return;
        }
        let header = at::header(&line);
        announced = header.or(announced);
        self.scan(&line, &mut |number, found| {
            let mismatch = match (&found, announced.take()) {
                (Found::Pdu(octets, detected), Some(header)) => {
                    length_mismatch(header, octets, detected)
                }
                _ => None,
            };
            report(number, found);
            if let Some(mismatch) = mismatch {
                report(number, Found::Notice(mismatch));
            }
        });
        if header == Some(Header::Text) {
            report(self.line, Found::Notice(at::TEXT_MODE.into()));
        }
        self.header = announced.filter(|_| header.is_some() || line.trim().is_empty());
    }

    pub fn finish(mut self, report: &mut Report<'_>) {
        self.end_block(report);
        self.end_dump(report);
        self.end_array(report);
        self.wrapped.flush(self.hints, report);
    }

    fn scan(&mut self, line: &str, report: &mut Report<'_>) {
        let code = source::without_casts(without_comment(line));
        if self.continue_array(&code, report) {
            return;
        }
        if line.trim().is_empty() {
            return self.wrapped.flush(self.hints, report);
        }
        // A line that is only a comment holds no PDU, even where one was commented out.
        if code.trim().is_empty() {
            return;
        }
        let groups = hex::whole_line(&code);
        let as_hex = groups
            .as_deref()
            .and_then(|groups| self.exact_score(&code, groups));
        if self.start_dump(line, as_hex, report) {
            return;
        }
        if as_hex.is_none() && (self.arrays(&code, report) || self.escapes(line, report)) {
            return;
        }
        if as_hex.is_none() && self.follows_base64() && self.base64(line, report) {
            return;
        }
        if let Some(groups) = groups {
            return self.hex_line(&code, &groups, report);
        }
        let line = ["\\r", "\\n", "\\t"]
            .iter()
            .fold(line.to_owned(), |line, escape| line.replace(escape, "  "));
        if self.embedded(&line, report) || self.base64(&line, report) {
            return;
        }
        self.leftovers(&line, report);
    }

    fn follows_base64(&self) -> bool {
        !self.wrapped.is_empty() && self.base64_line == Some(self.line - 1)
    }

    fn push(&mut self, piece: Piece, report: &mut Report<'_>) {
        self.wrapped.push(piece, self.hints, report);
    }

    fn exact(&self, octets: &[u8]) -> Option<Detected> {
        Some(detect(octets, self.hints))
            .filter(|detected| detected.is_exact() && detected.is_recognised())
    }

    fn is_convincing(&self, octets: &[u8]) -> bool {
        detect(octets, self.hints).is_convincing()
    }

    /// The score of these groups as one flawless PDU.
    fn exact_score(&self, line: &str, groups: &[Group<'_>]) -> Option<i32> {
        // In a list, numbers of one digit are decimal.
        let is_list = line.contains([',', '[', '{']) && !line.contains("0x");
        let digits = hex::padded(groups)
            .filter(|_| !is_list)
            .unwrap_or_else(|| hex::joined(groups));
        let pdu = self.exact(&hex::octets(&digits)).filter(|pdu| {
            pdu.wrapper != Some(wrapper::UNKNOWN) && digits.len().is_multiple_of(2)
        })?;
        Some(pdu.score())
    }

    /// A PDU can start with zeros that look like an offset. `as_hex` is its score if so.
    fn start_dump(&mut self, line: &str, as_hex: Option<i32>, report: &mut Report<'_>) -> bool {
        let is_better = |dump: &Dump| {
            as_hex.is_none_or(|score| detect(dump.octets(), self.hints).score() > score)
        };
        let may_start = self.wrapped.is_empty() || line.contains("  ") || line.contains(": ");
        self.dump = Dump::start(line, self.line).filter(|dump| may_start && is_better(dump));
        if self.dump.is_some() {
            self.wrapped.flush(self.hints, report);
        }
        self.dump.is_some()
    }

    fn end_dump(&mut self, report: &mut Report<'_>) {
        if let Some(dump) = self.dump.take() {
            report(dump.line, Found::certain(&dump.finish(), self.hints));
        }
    }

    /// A line of nothing but hex.
    fn hex_line(&mut self, line: &str, groups: &[Group<'_>], report: &mut Report<'_>) {
        let mut digits = hex::joined(groups);
        if digits.len() % 2 == 1 || self.exact(&hex::octets(&digits)).is_none() {
            let is_meant =
                |padded: &String| line.contains("0x") || self.exact(&hex::octets(padded)).is_some();
            match hex::padded(groups).filter(is_meant) {
                Some(padded) => digits = padded,
                // Several PDUs, or one after a number or a time.
                None if groups.len() > 1 && self.pick(line, groups, true, report) => return,
                None => {}
            }
        }
        // Two uneven groups would shift all that lies between them by half an octet.
        let is_uneven = groups
            .iter()
            .filter(|group| group.digits.len() % 2 == 1)
            .count()
            > 1;
        let octets = hex::octets(&digits);
        if is_uneven
            && digits == hex::joined(groups)
            && self.exact(&octets).is_none()
            && !self.is_convincing(&octets)
        {
            return self.leftovers(line, report);
        }
        if self.exact(&octets).is_none() && groups.len() == 1 && self.base64(line, report) {
            return;
        }
        let complaint = hex::odd_digit(line, groups);
        self.push(
            Piece {
                line: self.line,
                digits,
                complaint,
                is_weak: false,
            },
            report,
        );
    }
}

/// The classic mistake with `AT+CMGS` is a length that counts the service centre's address.
fn length_mismatch(header: Header, octets: &[u8], detected: &Detected) -> Option<String> {
    let (Header::Pdu { name, length }, Layer::At) = (header, detected.reading.layer) else {
        return None;
    };
    let actual = modem::Message::parse(octets).ok()?.tpdu.len();
    (actual != length).then(|| format!("{name} gives the length {length}, but the TPDU after the service centre's address has {actual} octets"))
}

fn without_comment(line: &str) -> &str {
    let starts = ["#", "//"].into_iter().filter_map(|mark| line.find(mark));
    &line[..starts.min().unwrap_or(line.len())]
}
