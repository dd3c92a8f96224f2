//! Finds what went over the serial line in one line of a log.

use super::controls::{self, ENDS};
use super::dump::TextDump;
use super::prefix::{self, KnownPrefixes};
use super::stamp::{self, Clock};
use super::syntax::Start;
use crate::base::digest::digest;

/// Hex digits in the shortest SMS-SUBMIT.
pub(super) const LEAST_PDU: usize = 20;
/// Lines after which a quote or a bracket that was never closed is given up.
const MAX_QUOTED_LINES: u16 = 1000;

/// What the dialogue is waiting for. A message can say anything, also `OK`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Awaited {
    #[default]
    Nothing,
    Prompt,
    Message,
}

/// Where some traffic was logged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Origin {
    /// Differs between the two directions, in a log that marks them.
    pub source: u64,
    pub modem: u64,
    pub port: u64,
}

#[derive(Debug)]
pub(super) struct Traffic {
    pub text: String,
    pub origin: Origin,
    /// The log shows every line end, so a line without one goes on in the next.
    pub is_stream: bool,
    /// It was logged in one piece with the traffic before it.
    pub is_continued: bool,
}

#[derive(Debug, Default)]
pub(super) struct TrafficFinder {
    pub clock: Clock,
    known: KnownPrefixes,
    dump: TextDump,
    /// The last line that was no row of a dump.
    heading: String,
    /// The prefix of the last traffic.
    prefix: String,
    origin: Origin,
    /// The sources that spell out their line ends.
    streams: Vec<u64>,
    /// The sign that closes traffic which goes on in the next line, and the lines so far.
    open_quote: Option<(char, u16)>,
    follows_traffic: bool,
}

impl TrafficFinder {
    /// Whether the log is of the kind that repeats its traffic in remarks.
    pub fn has_dumps(&self) -> bool {
        self.dump.has_shown_dialogue()
    }

    pub fn find(&mut self, line: &str, awaited: Awaited) -> Option<Traffic> {
        let traffic = self.dumped(line).or_else(|| {
            line.clone_into(&mut self.heading);
            let line = (!self.has_dumps()).then(|| controls::restore(line))?;
            self.written(&line, awaited)
        });
        // A remark shows that time has passed, but a stray date must not start the clock.
        if traffic.is_none() && self.clock.is_set() && self.starts_like_last(line) {
            self.set_clock(line);
        }
        self.follows_traffic =
            traffic.is_some() || (self.follows_traffic && line.trim().is_empty());
        traffic
    }

    fn set_clock(&mut self, prefix: &str) {
        if let Some(stamp) = stamp::find(prefix) {
            self.clock.set(stamp);
        }
    }

    fn enter(&mut self, prefix: &str) {
        let [modem, port] = prefix::modem_and_port(prefix).map(digest);
        let source = prefix::source(prefix);
        self.origin = Origin {
            source,
            modem,
            port,
        };
        self.set_clock(prefix);
        prefix.clone_into(&mut self.prefix);
    }

    fn dumped(&mut self, line: &str) -> Option<Traffic> {
        let (prefix, text) = self.dump.row(line)?;
        self.enter(prefix);
        // The direction stands in front of each row, or in the line above the rows.
        self.origin.source = digest((self.origin.source, prefix::source(&self.heading)));
        Some(Traffic {
            text,
            origin: self.origin,
            is_stream: true,
            is_continued: false,
        })
    }

    fn written(&mut self, line: &str, awaited: Awaited) -> Option<Traffic> {
        let open_quote = self.open_quote.take();
        if let Some((closer, lines)) = open_quote.filter(|_| !self.starts_like_last(line)) {
            let closed = line.trim_end().strip_suffix(closer);
            if closed.is_none() && lines < MAX_QUOTED_LINES {
                self.open_quote = Some((closer, lines + 1));
            }
            // The line end in the file was one on the wire.
            return Some(Traffic {
                is_stream: true,
                is_continued: true,
                ..self.traffic(format!("\n{}", closed.unwrap_or(line)))
            });
        }
        let Some(at) = self.prefix_length(line, awaited) else {
            let is_rest =
                awaited != Awaited::Nothing && self.follows_traffic && !self.starts_like_last(line);
            // The statement that logs a PDU may never have logged a command.
            let mut words = line.split(|c: char| !c.is_alphanumeric());
            let is_pdu = |word: &&str| {
                word.len() >= LEAST_PDU && word.bytes().all(|c| c.is_ascii_hexdigit())
            };
            let text = match is_rest {
                true => Some(line),
                false => words.find(is_pdu).filter(|_| awaited != Awaited::Nothing),
            };
            return text.map(|text| self.traffic(text.to_owned()));
        };
        let (prefix, rest) = line.split_at(at);
        // Further spaces are traffic, and a read may start with one.
        let is_set_off = prefix.ends_with([' ', '\'', '"', '[']);
        let rest = rest
            .strip_prefix(' ')
            .filter(|_| !is_set_off)
            .unwrap_or(rest);
        let (text, closer) = unquoted(prefix, rest)?;
        self.enter(prefix);
        self.open_quote = closer.map(|closer| (closer, 0));
        let source = self.origin.source;
        let spells_ends = closer.is_some() || text.contains(['\r', '\n']);
        if spells_ends && !prefix.trim().is_empty() && !self.streams.contains(&source) {
            self.streams.truncate(15);
            self.streams.insert(0, source);
        }
        Some(Traffic {
            is_stream: self.streams.contains(&source),
            ..self.traffic(text)
        })
    }

    fn traffic(&self, text: String) -> Traffic {
        Traffic {
            text,
            origin: self.origin,
            is_stream: false,
            is_continued: false,
        }
    }

    /// Where the traffic starts, if the line has some.
    fn prefix_length(&mut self, line: &str, awaited: Awaited) -> Option<usize> {
        // A modem starts with a line end, which leaves an opening bracket last in its line.
        if line.ends_with("] [") || line.ends_with(": [") {
            self.known.learn(line);
        }
        let known = self.known.length_in(line);
        let rest = line[known.unwrap_or(0)..].trim_start_matches(' ');
        if awaited != Awaited::Nothing && rest.starts_with('>') {
            return known.or(Some(0));
        }
        let split = prefix::split(line, awaited == Awaited::Prompt).filter(|split| match known {
            None => true,
            Some(known) if split.at < known || line[known..split.at].contains(ENDS) => false,
            // Behind a prefix, a line end is the end of what came before it.
            Some(1..) if line[split.at..].starts_with(ENDS) => false,
            Some(known) if self.streams.contains(&prefix::source(&line[..known])) => false,
            Some(_) if awaited == Awaited::Message => {
                split.start == Start::SendResult && split.is_prefix
            }
            // What starts with a command or a line end has no further prefix.
            Some(_) => Start::of(rest).is_none() && !rest.starts_with(ENDS),
        });
        let Some(split) = split else {
            // Where only some lines have a prefix, the others may be rows of another log.
            return known.filter(|&at| at > 0 || !self.starts_like_last(line));
        };
        if split.is_prefix {
            self.known.learn(&line[..split.at]);
        }
        Some(split.at)
    }

    /// Whether the line starts as the program's own lines do, so that it continues none.
    fn starts_like_last(&self, line: &str) -> bool {
        let first = |text| prefix::shape(text).map(|(word, _)| word).next();
        match stamp::find(&self.prefix) {
            Some(_) => stamp::find(line).is_some() && Start::of(line).is_none(),
            None => first(&self.prefix).is_some_and(|word| Some(word) == first(line)),
        }
    }
}

/// The traffic without the quote or the bracket that its prefix opened, and the sign that will
/// close it if this line does not. `None` for a command that a sentence only mentions.
fn unquoted(prefix: &str, text: &str) -> Option<(String, Option<char>)> {
    let closer = match prefix.chars().next_back() {
        Some('[') => ']',
        Some(quote @ ('\'' | '"')) => quote,
        _ => return Some((text.to_owned(), None)),
    };
    let opening = prefix[..prefix.len() - 1].trim_end_matches('b');
    if closer != ']' && opening.ends_with('[') {
        // A list of lines, as Python writes it.
        let items = text
            .trim_end()
            .trim_end_matches(']')
            .trim_end_matches(closer);
        let lines = items
            .replace("', b'", "\n")
            .replace("', '", "\n")
            .replace("\", \"", "\n");
        return Some((lines + "\n", None));
    }
    if let Some(inner) = text.trim_end().strip_suffix(closer) {
        let is_sentence = inner.contains("' ") && inner.contains(" '") && !inner.contains(ENDS);
        return (!is_sentence).then(|| (inner.to_owned(), None));
    }
    match text.rsplit_once(closer) {
        None => Some((text.to_owned(), Some(closer))),
        Some((inner, _)) => inner
            .contains(ENDS)
            .then(|| (inner.to_owned() + "\n", None)),
    }
}
