//! `list` for people: a table that streams.

use std::fmt::Write;

use anstyle::Style;

use super::view::{Ending, Subject, View};
use super::words;
use crate::record::{Outcome, Record};
use crate::render::look::{self, Look, PLAIN, STRONG, pad, shorten, width};
use crate::select::Item;

/// Rows are sorted and measured this many at a time. Columns only ever grow.
const BATCH: usize = 1000;
/// A longer cell does not widen its column.
const MAX_WIDTH: usize = 32;

const fn headings(subject: Subject) -> &'static str {
    match subject {
        Subject::Transfers => "ID TIME FRAME CARRIER KIND IMSI FROM TO OUTCOME TEXT REASON",
        Subject::Messages => "TRANSFERS TIME CARRIERS FROM TO OUTCOME STOPPED TEXT REASON",
    }
}

type Cell = (String, Style);

pub(crate) struct Table {
    subject: Subject,
    look: Look,
    /// Cut long texts to their column, as suits a terminal but not a pipe.
    shortens: bool,
    names_files: bool,
    /// Empty until the headings are written.
    widths: Vec<usize>,
    rows: Vec<(u64, Vec<Cell>)>,
    file: String,
}

impl Table {
    pub fn new(subject: Subject, look: Look, shortens: bool, names_files: bool) -> Self {
        Self {
            subject,
            look,
            shortens,
            names_files,
            widths: Vec::new(),
            rows: Vec::new(),
            file: String::new(),
        }
    }

    /// The id to sort by, and a cell for each heading.
    fn row(&self, record: Record) -> Option<(u64, Vec<Cell>)> {
        let plain = |text: &str| (self.look.text(text).into_owned(), PLAIN);
        let known = |text: Option<String>| plain(text.as_deref().unwrap_or("-"));
        let outcome = |outcome: Outcome| (outcome.name().to_owned(), look::of_outcome(outcome));
        let text = |contents, text| match known(contents_and_text(contents, text)) {
            (text, style) if self.shortens => (shorten(&text, MAX_WIDTH).into_owned(), style),
            whole => whole,
        };
        Some(match record {
            Record::Transfer(transfer) => (
                transfer.id,
                vec![
                    plain(&transfer.id.to_string()),
                    plain(&words::time_of_day(transfer.start.0)),
                    plain(&words::join(transfer.frames.first(), "")),
                    plain(transfer.carrier.name()),
                    plain(transfer.kind.name()),
                    known(transfer.imsi),
                    known(transfer.from),
                    known(transfer.to),
                    outcome(transfer.outcome),
                    text(transfer.contents, transfer.text),
                    plain(&transfer.reason.unwrap_or_default()),
                ],
            ),
            Record::Message(message) => (
                *message.transfers.first()?,
                vec![
                    plain(&words::ranges(&message.transfers)),
                    plain(&words::time_of_day(message.start.0)),
                    plain(&words::join(message.carriers.iter().map(|c| c.name()), ",")),
                    known(message.from),
                    known(message.to),
                    outcome(message.outcome),
                    known(message.stopped_at.map(|id| id.to_string())),
                    text(message.contents, message.text),
                    plain(&message.reason.unwrap_or_default()),
                ],
            ),
            _ => return None,
        })
    }

    fn line(&self, cells: &[Cell], out: &mut String) {
        let mut line = String::new();
        let mut end = 0;
        for ((text, style), column) in cells.iter().zip(&self.widths) {
            end += column + 2;
            line = pad(&(line + &self.look.paint(*style, text) + "  "), end);
        }
        let _ = writeln!(out, "{}", line.trim_end());
    }
}

impl View for Table {
    fn start(&mut self, name: &str, _out: &mut String) {
        name.clone_into(&mut self.file);
    }

    fn item(&mut self, item: &Item<'_>, out: &mut String) {
        if self.subject.has(item)
            && let Some(row) = item.record("").and_then(|record| self.row(record))
        {
            self.rows.push(row);
            if self.rows.len() == BATCH {
                self.release(out);
            }
        }
    }

    fn release(&mut self, out: &mut String) {
        if self.rows.is_empty() {
            return;
        }
        let mut rows = std::mem::take(&mut self.rows);
        rows.sort_by_key(|&(id, _)| id);
        if self.widths.is_empty() {
            if self.names_files {
                let _ = writeln!(out, "==> {} <==", self.look.text(&self.file));
            }
            let headings = headings(self.subject).split(' ');
            let headings: Vec<_> = headings.map(|name| (name.to_owned(), STRONG)).collect();
            self.widths = vec![0; headings.len()];
            rows.insert(0, (0, headings));
        }
        for (_, cells) in &rows {
            for (column, (text, _)) in self.widths.iter_mut().zip(cells) {
                *column = width(text).min(MAX_WIDTH).max(*column);
            }
        }
        for (_, cells) in &rows {
            self.line(cells, out);
        }
    }

    fn end(&mut self, _ending: &Ending<'_>, out: &mut String) {
        self.release(out);
        self.widths.clear();
    }
}

/// Such as `[flash] Hello`.
pub(super) fn contents_and_text(contents: Option<String>, text: Option<String>) -> Option<String> {
    match (contents, text) {
        (Some(contents), Some(text)) => Some(format!("[{contents}] {text}")),
        (Some(contents), None) => Some(format!("[{contents}]")),
        (None, text) => text,
    }
}
