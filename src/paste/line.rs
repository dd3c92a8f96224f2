//! Finds the PDUs in one line after another.

use super::code::Code;
use super::collector::{Collector, Piece};
use super::detect::detect;
use super::detected::{Detected, Hints};
use super::found::{Found, Report};
use super::mask::Masked;
use super::text::tidy;
use super::{embedded, source, wrapper};
use crate::base::hex_dump::Dump;
use crate::base::hex_text::{self, Group};

#[derive(Debug)]
pub(super) struct LineReader {
    pub pdus: Collector,
    /// Reused for lines of plain hex.
    octets: Vec<u8>,
    dump: Option<Dump>,
    code: Code,
}

impl LineReader {
    pub fn new(hints: Hints) -> Self {
        Self {
            pdus: Collector::new(hints),
            octets: Vec::new(),
            dump: None,
            code: Code::default(),
        }
    }

    /// Takes a line of plain hex that is one flawless PDU, continues nothing, and `counts`.
    pub fn plain(
        &mut self,
        line: &str,
        counts: fn(&Detected) -> bool,
        report: &mut Report<'_>,
    ) -> bool {
        let is_plain = self.is_between_pdus() && hex_text::plain(line, &mut self.octets);
        let Some(detected) = is_plain
            .then(|| self.pdus.exact(&self.octets))
            .flatten()
            .filter(counts)
        else {
            return false;
        };
        self.pdus.line += 1;
        report(self.pdus.line, Found::Pdu(&self.octets, detected));
        true
    }

    pub fn is_between_pdus(&self) -> bool {
        self.pdus.is_empty() && self.dump.is_none() && !self.code.is_in_array()
    }

    pub fn read(&mut self, line: &str, report: &mut Report<'_>) {
        if self.plain(line, |_| true, report) {
            return;
        }
        self.pdus.line += 1;
        let line = tidy(line);
        if self.dump.as_mut().is_some_and(|dump| dump.take(&line)) {
            return;
        }
        self.end_dump(report);
        if !self.masked(&line, report) {
            self.scan(&line, report);
        }
    }

    /// Reads one line that continues nothing, and that nothing continues.
    pub fn read_alone(line: &str, hints: Hints, report: &mut Report<'_>) {
        let mut reader = Self::new(hints);
        reader.read(line, report);
        reader.flush(report);
    }

    /// Takes a line that has a PDU with masked digits.
    fn masked(&mut self, line: &str, report: &mut Report<'_>) -> bool {
        let masked = Masked::find(line).filter(|it| self.pdus.exact(&it.without_masks).is_none());
        let detected = masked
            .as_ref()
            .map(|it| detect(&it.octets, self.pdus.hints));
        let (Some(mut masked), Some(detected)) = (masked, detected.filter(Detected::is_convincing))
        else {
            return false;
        };
        self.flush(report);
        let notice = masked.show(&detected);
        report(self.pdus.line, Found::Pdu(&masked.octets, detected));
        report(self.pdus.line, Found::Notice(notice));
        true
    }

    /// Reports all that waits for further lines.
    pub fn flush(&mut self, report: &mut Report<'_>) {
        self.end_dump(report);
        self.code.end_array(&mut self.pdus, report);
        self.pdus.flush(report);
    }

    fn scan(&mut self, line: &str, report: &mut Report<'_>) {
        let code = source::without_casts(without_comment(line));
        if self.code.indexed(&mut self.pdus, &code, report)
            || self.code.continue_array(&mut self.pdus, &code, report)
        {
            return;
        }
        if line.trim().is_empty() {
            return self.pdus.flush(report);
        }
        // A line that is only a comment holds no PDU, even where one was commented out.
        if code.trim().is_empty() {
            return;
        }
        let groups = hex_text::whole_line(&code);
        let as_hex = groups
            .as_deref()
            .and_then(|groups| self.exact_score(&code, groups));
        if self.start_dump(line, as_hex, report) {
            return;
        }
        if as_hex.is_none()
            && (self.code.arrays(&mut self.pdus, &code, report)
                || Code::escapes(&mut self.pdus, line, report))
        {
            return;
        }
        if as_hex.is_none()
            && self.code.follows_base64(&self.pdus)
            && self.code.base64(&mut self.pdus, line, report)
        {
            return;
        }
        if let Some(groups) = groups {
            return self.hex_line(&code, &groups, report);
        }
        let line = ["\\r", "\\n", "\\t"]
            .iter()
            .fold(line.to_owned(), |line, escape| line.replace(escape, "  "));
        if embedded::runs(&mut self.pdus, &line, report)
            || self.code.base64(&mut self.pdus, &line, report)
        {
            return;
        }
        if !embedded::annotated(&mut self.pdus, &line, report) {
            embedded::leftovers(&mut self.pdus, &line, report);
        }
    }

    /// The score of these groups as one flawless PDU.
    fn exact_score(&self, line: &str, groups: &[Group<'_>]) -> Option<i32> {
        // In a list, numbers of one digit are decimal.
        let is_list = line.contains([',', '[', '{']) && !line.contains("0x");
        let digits = hex_text::padded(groups)
            .filter(|_| !is_list)
            .unwrap_or_else(|| hex_text::joined(groups));
        let pdu = self.pdus.exact(&hex_text::octets(&digits)).filter(|pdu| {
            pdu.wrapper != Some(wrapper::UNKNOWN) && digits.len().is_multiple_of(2)
        })?;
        Some(pdu.score())
    }

    /// A PDU can start with zeros that look like an offset. `as_hex` is its score if so.
    fn start_dump(&mut self, line: &str, as_hex: Option<i32>, report: &mut Report<'_>) -> bool {
        let is_better = |dump: &Dump| {
            as_hex.is_none_or(|score| detect(dump.octets(), self.pdus.hints).score() > score)
        };
        let may_start = self.pdus.is_empty() || line.contains("  ") || line.contains(": ");
        self.dump = Dump::start(line, self.pdus.line).filter(|dump| may_start && is_better(dump));
        if self.dump.is_some() {
            self.pdus.flush(report);
        }
        self.dump.is_some()
    }

    fn end_dump(&mut self, report: &mut Report<'_>) {
        if let Some(dump) = self.dump.take() {
            report(dump.line, Found::certain(&dump.finish(), self.pdus.hints));
        }
    }

    /// A line of nothing but hex.
    fn hex_line(&mut self, line: &str, groups: &[Group<'_>], report: &mut Report<'_>) {
        let mut digits = hex_text::joined(groups);
        if digits.len() % 2 == 1 || self.pdus.exact(&hex_text::octets(&digits)).is_none() {
            let is_meant = |padded: &String| {
                line.contains("0x") || self.pdus.exact(&hex_text::octets(padded)).is_some()
            };
            match hex_text::padded(groups).filter(is_meant) {
                Some(padded) => digits = padded,
                // Several PDUs, or one after a number or a time.
                None if groups.len() > 1
                    && embedded::pick(&mut self.pdus, line, groups, true, report) =>
                {
                    return;
                }
                None => {}
            }
        }
        // Two uneven groups would shift all that lies between them by half an octet.
        let is_uneven = groups
            .iter()
            .filter(|group| group.digits.len() % 2 == 1)
            .count()
            > 1;
        let octets = hex_text::octets(&digits);
        if is_uneven
            && digits == hex_text::joined(groups)
            && self.pdus.exact(&octets).is_none()
            && !self.pdus.is_convincing(&octets)
        {
            return embedded::leftovers(&mut self.pdus, line, report);
        }
        if self.pdus.exact(&octets).is_none()
            && groups.len() == 1
            && self.code.base64(&mut self.pdus, line, report)
        {
            return;
        }
        // `0x002f` by itself is a number, such as the length of what follows.
        let is_number = matches!(groups, [only] if (3..=8).contains(&only.digits.len()));
        if is_number
            && line.contains("0x")
            && self.pdus.is_empty()
            && self.pdus.hints.layer.is_none()
            && self.pdus.exact(&octets).is_none()
        {
            return report(
                self.pdus.line,
                Found::Notice(format!("the number 0x{digits} is no PDU")),
            );
        }
        let complaint = hex_text::odd_digit(line, groups);
        self.pdus.push(
            Piece {
                line: self.pdus.line,
                digits,
                complaint,
                is_fragment: false,
            },
            report,
        );
    }
}

fn without_comment(line: &str) -> &str {
    let starts = ["#", "//"].into_iter().filter_map(|mark| line.find(mark));
    &line[..starts.min().unwrap_or(line.len())]
}
