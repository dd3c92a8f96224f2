//! What a program writes in front of the serial traffic in its log.
//!
//! No program is known by name. A line that plainly has a command or a response shows what such a
//! prefix looks like, and other lines with a prefix of that shape are traffic too.

use super::controls::ENDS;
use super::stamp;
use super::syntax::Start;
use crate::base::digest::digest;

/// Octets in the longest prefix.
const REACH: usize = 200;
const MAX_KNOWN: usize = 32;
/// What stands last in a prefix: an arrow, a colon, a bracket, a quote.
const MARKS: [char; 12] = [
    ':', '>', '<', '-', '=', '|', '[', ']', ')', '\'', '"', '\u{2192}',
];
#[rustfmt::skip]
const DIRECTION_WORDS: [&str; 19] = [
    "tx", "rx", "r", "w", "in", "out", "send", "sent", "write", "read", "recv", "received", "got",
    "response", "reply", "answer", "result", "modem", "command",
];
/// How the names of serial ports and of modems start. They end in a number.
const PORT_NAMES: [&str; 6] = ["tty", "com", "gsm", "modem", "dongle", "quectel"];

/// The words and signs of a text, each with the place at which it ends. What changes from line to
/// line, as numbers and the names of months do, is given as `0`.
pub(super) fn shape(text: &str) -> impl Iterator<Item = (&str, usize)> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let rest = text[end..].trim_start_matches(' ');
        let length = match rest.find(|c: char| !c.is_ascii_alphanumeric()) {
            Some(0) => rest.chars().next()?.len_utf8(),
            length => length.unwrap_or(rest.len()),
        };
        end = text.len() - rest.len() + length;
        let word = Some(&rest[..length]).filter(|word| !word.is_empty())?;
        let varies =
            word.contains(|c: char| c.is_ascii_digit()) || stamp::is_month_or_weekday(word);
        Some((if varies { "0" } else { word }, end))
    })
}

/// The same for all lines that one statement of a program writes, and so for one direction.
pub(super) fn source(prefix: &str) -> u64 {
    shape(prefix).fold(0, |source, (word, _)| digest((source, word)))
}

/// The shapes of the prefixes that have stood in front of traffic.
#[derive(Debug, Default)]
pub(super) struct KnownPrefixes(Vec<Vec<String>>);

impl KnownPrefixes {
    pub fn learn(&mut self, prefix: &str) {
        let words = || shape(prefix).map(|(word, _)| word);
        if !self.0.iter().any(|known| words().eq(known)) {
            if self.0.len() == MAX_KNOWN {
                self.0.remove(0);
            }
            self.0.push(words().map(str::to_owned).collect());
        }
    }

    /// The length of the longest known prefix that the line has.
    pub fn length_in(&self, line: &str) -> Option<usize> {
        let length = |known: &Vec<String>| {
            let mut words = shape(line);
            known.iter().try_fold(0, |_, wanted| {
                let (word, end) = words.next()?;
                (word == wanted).then_some(end)
            })
        };
        self.0.iter().filter_map(length).max()
    }
}

/// Where a command or a response starts in a line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Split {
    pub at: usize,
    pub start: Start,
    /// What is before it looks like a prefix, and not like a sentence.
    pub is_prefix: bool,
}

/// The first place at which traffic plainly starts.
pub(super) fn split(line: &str, awaits_prompt: bool) -> Option<Split> {
    let places = line.char_indices().take_while(|&(at, _)| at <= REACH);
    let places = places.filter(|&(_, c)| "Aa+^OE>".contains(c) || ENDS.contains(&c));
    places.into_iter().find_map(|(at, first)| {
        let (before, rest) = line.split_at(at);
        let prefix = before.trim_end();
        let last_word = prefix
            .trim_end_matches(':')
            .rsplit([' ', '[', ':'])
            .next()?;
        let names_direction = DIRECTION_WORDS
            .iter()
            .any(|it| it.eq_ignore_ascii_case(last_word));
        let is_stamp = prefix.len() < before.len()
            && prefix.ends_with(|c: char| c.is_ascii_digit())
            && stamp::find(before).is_some();
        let is_prefix = prefix.is_empty() || prefix.ends_with(MARKS) || names_direction || is_stamp;
        let start = match ENDS.contains(&first) {
            // A modem starts its lines with a line end, too.
            true if prefix.is_empty() || !is_prefix => return None,
            true => Start::of(rest.trim_start_matches(ENDS)).unwrap_or(Start::Word),
            false if before.ends_with(|c: char| c.is_alphanumeric()) => return None,
            false => Start::of(rest)?,
        };
        // `Checking the SIM: OK` is a program's own remark, and the `>` of an arrow is no prompt.
        let is_remark = !is_prefix || (prefix.ends_with(':') && !names_direction);
        let is_arrow =
            start == Start::Prompt && (!awaits_prompt || before.ends_with(['-', '=', '>']));
        let counts = start.is_distinctive() || ENDS.contains(&first) || !(is_remark || is_arrow);
        counts.then_some(Split {
            at,
            start,
            is_prefix,
        })
    })
}

/// The modem and its port that a prefix names, as in `[modem0/ttyUSB2]`. Each may be empty.
pub(super) fn modem_and_port(prefix: &str) -> [&str; 2] {
    let is_name = |word: &&str| {
        let lower = word.to_ascii_lowercase();
        let stem = lower.trim_end_matches(|c: char| c.is_ascii_digit());
        stem.len() < lower.len() && (stem.starts_with("tty") || PORT_NAMES.contains(&stem))
    };
    let mut names = prefix
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(is_name);
    let first = names.next().unwrap_or_default();
    // One modem has several ttys.
    let modem = if first.starts_with("tty") { "" } else { first };
    [modem, names.next_back().unwrap_or(first)]
}
