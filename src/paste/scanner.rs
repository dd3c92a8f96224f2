//! Finds the PDUs in lines of text.

use super::at::{self, Header};
use super::detect::{Detected, Hints, detect};
use super::dump::Dump;
use super::hex::{self, Group};
use super::wrapped::{Piece, Wrapped};
use super::{Found, Report, source, tidy};
use crate::pdu::modem;
use crate::pdu::stack::Layer;

/// Inside other text, fewer octets count as a PDU only after a label such as `RX:`.
const SHORT: usize = 6;
/// Hex of this many digits inside other text is not passed over in silence.
const LONG_DIGITS: usize = 28;
/// How many words of hex may stand in front of a PDU in a log line: a time, a length.
const MAX_LEADING: usize = 12;
const MAX_ARRAY: usize = 65_536;
const LABELS: [&str; 22] = [
    "pdu", "rpdu", "tpdu", "hex", "rx", "tx", "cp", "rp", "ack", "error", "smma", "l3", "raw",
    "octets", "bytes", "payload", "data", "msg", "up", "down", "ul", "dl",
];

/// A list of numbers that may go on in the next line.
#[derive(Debug)]
struct Array {
    line: u64,
    octets: Vec<u8>,
    /// Written with `0x`, so meant as octets whatever they hold.
    is_hex: bool,
}

#[derive(Debug)]
pub(crate) struct Scanner {
    hints: Hints,
    line: u64,
    /// Reused for lines of plain hex.
    octets: Vec<u8>,
    wrapped: Wrapped,
    dump: Option<Dump>,
    array: Option<Array>,
    /// The AT line that announced the next message.
    header: Option<Header>,
}

impl Scanner {
    pub fn new(hints: Hints) -> Self {
        Self {
            hints,
            line: 0,
            octets: Vec::new(),
            wrapped: Wrapped::default(),
            dump: None,
            array: None,
            header: None,
        }
    }

    pub fn line(&mut self, line: &str, report: &mut Report<'_>) {
        self.line += 1;
        let is_idle = self.wrapped.is_empty()
            && self.dump.is_none()
            && self.array.is_none()
            && self.header.is_none();
        if is_idle && hex::plain(line, &mut self.octets) {
            let detected = detect(&self.octets, self.hints);
            if detected.is_exact() && detected.is_recognised() {
                return report(self.line, Found::Pdu(&self.octets, detected));
            }
        }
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
        let groups = hex::whole_line(&code);
        let is_pdu = |groups: &[Group<'_>]| {
            self.exact(&hex::octets(&hex::joined(groups)))
                .is_some_and(|pdu| pdu.wrapper.is_none())
        };
        if !groups.as_deref().is_some_and(is_pdu)
            && (self.start_dump(line, report) || self.arrays(&code, report))
        {
            return;
        }
        if let Some(groups) = groups {
            return self.hex_line(&code, &groups, report);
        }
        // A line that is only a comment holds no PDU, even where one was commented out.
        if code.trim().is_empty() && !line.contains("# ") {
            return;
        }
        if self.escapes(line, report) {
            return;
        }
        let line = ["\\r", "\\n", "\\t"]
            .iter()
            .fold(line.to_owned(), |line, escape| line.replace(escape, "  "));
        if code.trim().is_empty() || self.embedded(&line, report) || self.base64(&line, report) {
            return;
        }
        self.leftovers(&line, report);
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

    fn start_dump(&mut self, line: &str, report: &mut Report<'_>) -> bool {
        self.dump =
            Dump::start(line, self.line).filter(|_| self.wrapped.is_empty() || line.contains("  "));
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

    /// Takes the line, up to any closing bracket, if it goes on with the open array.
    fn continue_array(&mut self, code: &str, report: &mut Report<'_>) -> bool {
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
            self.end_array(report);
        }
        is_taken
    }

    fn end_array(&mut self, report: &mut Report<'_>) {
        let Some(array) = self.array.take().filter(|array| array.octets.len() > 1) else {
            return;
        };
        if array.is_hex || self.is_convincing(&array.octets) || self.exact(&array.octets).is_some()
        {
            self.wrapped.flush(self.hints, report);
            report(array.line, Found::certain(&array.octets, self.hints));
        }
    }

    /// Lists of numbers in brackets, or a whole line of decimal ones.
    fn arrays(&mut self, code: &str, report: &mut Report<'_>) -> bool {
        let mut found = false;
        let bracketed = code.split(['[', '{', '(']).skip(1);
        let bare = code
            .rsplit([':', '='])
            .next()
            .filter(|list| !list.contains("0x"));
        for text in bracketed.chain(bare) {
            let list = text.split([']', '}', ')']).next().unwrap_or_default();
            let Some(octets) = source::numbers(list) else {
                continue;
            };
            let is_hex = list.contains("0x") && list.contains(',');
            let is_last = text.as_bytes().as_ptr_range().end == code.as_bytes().as_ptr_range().end;
            let opened = code[..code.len() - text.len()].ends_with(['[', '{', '(']);
            let stays_open =
                is_last && list.len() == text.len() && (opened || list.trim_end().ends_with(','));
            let is_all = code.trim().len() <= list.len() + 3;
            let is_pdu = octets.len() > 1
                && (is_hex
                    || (self.is_convincing(&octets) && octets.len() >= SHORT)
                    || (is_all && self.exact(&octets).is_some()));
            if is_pdu || (stays_open && opened) {
                found |= is_pdu;
                self.array = Some(Array {
                    line: self.line,
                    octets,
                    is_hex,
                });
                if stays_open {
                    break;
                }
                self.end_array(report);
            }
        }
        found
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
        let if_odd = hex::odd_digit(line, groups);
        self.push(
            Piece {
                line: self.line,
                digits,
                if_odd,
                is_weak: false,
            },
            report,
        );
    }

    /// Runs of hex inside other text.
    fn embedded(&mut self, line: &str, report: &mut Report<'_>) -> bool {
        let runs = hex::runs(line);
        let picked = runs
            .iter()
            .filter(|run| self.pick(line, run, false, report));
        picked.count() > 0
    }

    /// Takes the PDUs out of one run. `exact_only` leaves a run without a flawless one to the caller.
    fn pick(
        &mut self,
        line: &str,
        run: &[Group<'_>],
        exact_only: bool,
        report: &mut Report<'_>,
    ) -> bool {
        let long = run.iter().filter(|group| group.digits.len() >= 2 * SHORT);
        let singles: Vec<_> = long
            .map(std::slice::from_ref)
            .filter(|single| self.rank(line, single).is_some())
            .collect();
        let starts = 0..run.len().min(MAX_LEADING);
        let stretches = starts.flat_map(|start| {
            (0..3).filter_map(move |dropped| run.get(start..run.len().checked_sub(dropped)?))
        });
        let ranked = stretches.filter_map(|stretch| Some((self.rank(line, stretch)?, stretch)));
        let best = ranked.rev().max_by_key(|&(rank, _)| rank);
        let is_exact = |stretch: &[Group<'_>]| {
            self.rank(line, stretch)
                .is_some_and(|(is_exact, _)| is_exact)
        };
        let chosen = match best {
            _ if singles.len() > 1 && singles.iter().any(|single| is_exact(single)) => singles,
            Some(((true, _), stretch))
                if !exact_only
                    || stretch.last().map(|last| last.place.end)
                        == run.last().map(|last| last.place.end) =>
            {
                vec![stretch]
            }
            _ if exact_only => Vec::new(),
            Some((_, stretch)) => vec![stretch],
            None => singles,
        };
        for stretch in &chosen {
            let if_odd = hex::odd_digit(line, stretch);
            self.push(
                Piece {
                    line: self.line,
                    digits: hex::joined(stretch),
                    if_odd,
                    is_weak: false,
                },
                report,
            );
        }
        !chosen.is_empty()
    }

    /// How good a PDU these groups are, if they are one at all: whether exact, then their score.
    fn rank(&self, line: &str, groups: &[Group<'_>]) -> Option<(bool, i32)> {
        let ([first, ..], [inner @ .., last]) = (groups, groups) else {
            return None;
        };
        let digits = hex::joined(groups);
        if inner.iter().any(|group| group.digits.len() % 2 == 1) || digits.len() < 4 {
            return None;
        }
        let detected = detect(&hex::octets(&digits), self.hints);
        let is_exact = detected.is_exact() && digits.len() % 2 == 0;
        let counts = if digits.len() >= 2 * SHORT {
            detected.is_convincing()
                && (detected.wrapper != Some("other octets")
                    || groups.len() == 1
                    || inner.iter().all(|group| group.digits.len() == 2))
        } else {
            let (before, text, after) = (
                &line[..first.place.start],
                &line[first.place.start..last.place.end],
                &line[last.place.end..],
            );
            let label = hex::words(before)
                .last()
                .map(|word| before[word].to_ascii_lowercase());
            let is_labelled = label.is_some_and(|label| LABELS.contains(&label.as_str()));
            let is_spaced_cp =
                groups.len() > 1 && detected.reading.layer == Layer::Cp && before.ends_with(": ");
            let is_alone = hex::ends_line(after) || after.starts_with(['"', '\'', '<', ']']);
            is_exact
                && detected.is_recognised()
                && is_alone
                && !text.contains([':', '-', '.'])
                && (is_labelled || is_spaced_cp)
        };
        counts.then_some((is_exact, detected.score()))
    }

    /// Strings with escapes, which may be joined over several lines.
    fn escapes(&mut self, line: &str, report: &mut Report<'_>) -> bool {
        if !line.contains('\\') {
            return false;
        }
        let strings = source::escaped_strings(line);
        let is_literal = line
            .trim_start()
            .trim_start_matches('b')
            .starts_with(['"', '\'', '\\']);
        let is_pdu = |octets: &&Vec<u8>| {
            self.is_convincing(octets) || (super::is_binary(octets) && self.exact(octets).is_some())
        };
        let mut pdus: Vec<_> = strings.iter().filter(is_pdu).collect();
        // The later strings are second readings of the same text.
        if let Some(first) = pdus.first().copied() {
            pdus.retain(|other| {
                std::ptr::eq(*other, first) || (*other != first && self.exact(other).is_some())
            });
        }
        let certain = strings
            .first()
            .filter(|octets| is_literal && super::is_binary(octets) && pdus.is_empty());
        pdus.extend(certain);
        for octets in &pdus {
            self.push(Piece::new(self.line, octets), report);
        }
        !pdus.is_empty()
    }

    fn base64(&mut self, line: &str, report: &mut Report<'_>) -> bool {
        let mut found = false;
        for (word, octets) in source::base64_words(line) {
            let is_alone = word == line.trim().trim_matches(['"', '\'', '`', '=']);
            let is_padded = line.contains(&format!("{word}="));
            let counts = match octets.len() {
                SHORT.. => self.is_convincing(&octets),
                _ => {
                    is_alone
                        && (is_padded || word.contains(|c: char| !c.is_ascii_hexdigit()))
                        && self.exact(&octets).is_some()
                }
            };
            let may_continue = is_alone
                && !self.wrapped.is_empty()
                && word.contains(|c: char| !c.is_ascii_hexdigit());
            if counts || (may_continue && hex::stray_character(line).is_none()) {
                self.push(
                    Piece {
                        is_weak: !counts,
                        ..Piece::new(self.line, &octets)
                    },
                    report,
                );
                found = true;
            }
        }
        found
    }

    /// A line with no PDU of its own may end the one before, or be a spoilt one.
    fn leftovers(&mut self, line: &str, report: &mut Report<'_>) {
        let runs = hex::runs(line);
        if let Some((place, message)) = hex::stray_character(line) {
            let start = line[place.clone()]
                .replace(|c: char| !c.is_alphanumeric(), "")
                .replace(|c: char| !c.is_ascii_hexdigit(), "0");
            if (hex::ends_line(&line[..place.start]) && hex::ends_line(&line[place.end..]))
                || self.is_convincing(&hex::octets(&start))
            {
                self.wrapped.flush(self.hints, report);
                return report(self.line, Found::Unreadable(message));
            }
        }
        let ends_line = |run: &&Vec<Group<'_>>| {
            run.last()
                .is_some_and(|last| hex::ends_line(&line[last.place.end..]))
        };
        let opens_line = |run: &&Vec<Group<'_>>| {
            hex::ends_line(&line[..run[0].place.start])
                && line[run[0].place.end..].starts_with(['<', '"', '\''])
        };
        let rest = runs
            .first()
            .filter(opens_line)
            .or(runs.last().filter(ends_line));
        if let Some(run) = rest.filter(|_| !self.wrapped.is_empty()) {
            let width = run.last().map_or(0, |last| last.digits.len());
            let alike = run
                .iter()
                .rev()
                .take_while(|group| group.digits.len() == width)
                .count();
            let digits = hex::joined(&run[run.len() - alike..]);
            return self.push(
                Piece {
                    line: self.line,
                    digits,
                    if_odd: String::new(),
                    is_weak: true,
                },
                report,
            );
        }
        self.wrapped.flush(self.hints, report);
        let looks_like_pdu = |run: &&Vec<Group<'_>>| {
            let octets = run.iter().filter(|group| group.digits.len() == 2).count();
            2 * octets >= LONG_DIGITS || run.iter().any(|group| group.digits.len() >= LONG_DIGITS)
        };
        if let Some(run) = runs.iter().find(looks_like_pdu) {
            let column = hex::column(line, run[0].place.start);
            report(
                self.line,
                Found::Notice(format!(
                    "the hex at column {column} reads as no PDU, and is skipped"
                )),
            );
        }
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
