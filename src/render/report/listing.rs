//! The columns of `list`, and their form as CSV.

use super::{View, words};
use crate::base::time::{Span, Time};
use crate::render::escape;
use crate::select::{Item, Shown};
use crate::track::{Message, Outcome, Transfer};

/// What a row stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Transfers,
    Messages,
}

/// A value that each format writes in its own way.
pub(super) enum Cell {
    Empty,
    Number(u64),
    /// Text of the program's own, or digits.
    Word(String),
    /// Text that the trace had a hand in.
    Text(String),
    Numbers(Vec<u64>),
    Time(Time),
    Span(Span),
    Outcome(Outcome),
}

fn number(number: Option<impl Into<u64>>) -> Cell {
    number.map_or(Cell::Empty, |number| Cell::Number(number.into()))
}

fn word(word: Option<impl ToString>) -> Cell {
    word.map_or(Cell::Empty, |word| Cell::Word(word.to_string()))
}

fn text(text: &Option<String>) -> Cell {
    text.clone().map_or(Cell::Empty, Cell::Text)
}

impl Subject {
    /// Named after the keys of the JSON records.
    #[rustfmt::skip]
    pub(super) const fn columns(self) -> &'static [&'static str] {
        match self {
            Self::Transfers => &[
                "id", "kind", "carrier", "imsi", "ti", "rp_ref", "frames", "outcome", "rp_cause",
                "cp_cause", "map_error", "diameter_result", "sip_status", "reason", "from", "to",
                "text", "retransmissions", "start", "duration",
            ],
            Self::Messages => &[
                "transfers", "carriers", "from", "to", "text", "outcome", "stopped_at", "reason",
                "start", "duration",
            ],
        }
    }

    /// The id to sort by and a cell for each column, if the item makes a row.
    pub(super) fn row(self, item: &Item<'_>) -> Option<(u64, Vec<Cell>)> {
        match (self, item) {
            (Self::Transfers, Item::Transfer(t)) if t.is_selected => Some((t.id, transfer(t))),
            (Self::Messages, Item::Message(m)) if m.is_selected => {
                Some((m.legs.first()?.id, message(m)))
            }
            _ => None,
        }
    }
}

fn transfer(transfer: &Shown<'_, Transfer>) -> Vec<Cell> {
    let content = transfer.content();
    vec![
        Cell::Number(transfer.id),
        word(Some(transfer.kind.name())),
        word(Some(transfer.conversation.carrier.name())),
        word(transfer.conversation.imsi),
        number(transfer.ti),
        number(transfer.rp_ref),
        Cell::Numbers(transfer.frames().collect()),
        Cell::Outcome(transfer.outcome),
        number(transfer.rp_cause),
        number(transfer.cp_cause),
        number(transfer.map_error),
        number(transfer.diameter_result),
        number(transfer.sip_status),
        text(&transfer.reason),
        text(&content.from),
        text(&content.to),
        text(&content.text),
        Cell::Number(transfer.retransmissions.into()),
        Cell::Time(transfer.start),
        Cell::Span(transfer.duration()),
    ]
}

fn message(message: &Shown<'_, Message>) -> Vec<Cell> {
    let (content, legs) = (message.content(), &message.legs);
    let start = legs.iter().map(|leg| leg.start).min().unwrap_or_default();
    let end = legs.iter().map(|leg| leg.end).max().unwrap_or_default();
    let mut carriers = Vec::new();
    for leg in legs {
        if !carriers.contains(&leg.carrier.name()) {
            carriers.push(leg.carrier.name());
        }
    }
    vec![
        Cell::Numbers(legs.iter().map(|leg| leg.id).collect()),
        Cell::Word(carriers.join(" ")),
        text(&content.from),
        text(&content.to),
        text(&content.text),
        Cell::Outcome(message.outcome),
        number(message.stopped_at),
        text(&message.reason),
        Cell::Time(start),
        Cell::Span(end - start),
    ]
}

/// RFC 4180 with one line for each row.
pub(crate) struct Csv {
    subject: Subject,
    file: Option<String>,
}

impl Csv {
    pub fn new(subject: Subject) -> Self {
        Self {
            subject,
            file: None,
        }
    }
}

impl View for Csv {
    fn start(&mut self, name: &str, out: &mut String) {
        if self.file.replace(field(name)).is_none() {
            *out += &format!("file,{}\n", self.subject.columns().join(","));
        }
    }

    fn item(&mut self, item: &Item<'_>, out: &mut String) {
        let Some((_, cells)) = self.subject.row(item) else {
            return;
        };
        out.extend(self.file.as_deref());
        for cell in cells {
            out.push(',');
            *out += &match cell {
                Cell::Empty => String::new(),
                Cell::Number(number) => number.to_string(),
                Cell::Word(word) => word,
                Cell::Text(text) => field(&text),
                Cell::Numbers(numbers) => words::join(numbers, " "),
                Cell::Time(time) => time.to_string(),
                Cell::Span(span) => span.as_seconds_f64().to_string(),
                Cell::Outcome(outcome) => outcome.name().to_owned(),
            };
        }
        out.push('\n');
    }
}

/// A spreadsheet runs a cell that starts with one of `=+-@`, unless an apostrophe comes first.
/// Some split at semicolons whatever the quotes, so a formula after one is disarmed too.
fn field(text: &str) -> String {
    let disarm = |part: &str| {
        let start = part.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        let is_formula = start.starts_with(['=', '+', '-', '@']) && text != "-";
        format!("{}{part}", if is_formula { "'" } else { "" })
    };
    let text = words::join(escape::terminal(text).split(';').map(disarm), ";");
    if text.contains([',', ';', '"']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}
