//! `list` for people: a table that streams.

use std::fmt::Write;

use anstyle::Style;

use super::listing::{Cell, Subject};
use super::look::{self, Look, PLAIN, STRONG, pad, shorten, width};
use super::{Ending, View, words};
use crate::select::Item;

/// Rows are sorted and measured this many at a time. Columns only ever grow.
const BATCH: usize = 1000;
/// A longer cell does not widen its column.
const MAX_WIDTH: usize = 32;

/// The headings, and the columns that they show.
const fn layout(subject: Subject) -> &'static [(&'static str, &'static str)] {
    match subject {
        Subject::Transfers => &[
            ("ID", "id"),
            ("TIME", "start"),
            ("FRAME", "frames"),
            ("CARRIER", "carrier"),
            ("KIND", "kind"),
            ("IMSI", "imsi"),
            ("FROM", "from"),
            ("TO", "to"),
            ("OUTCOME", "outcome"),
            ("TEXT", "text"),
            ("REASON", "reason"),
        ],
        Subject::Messages => &[
            ("TRANSFERS", "transfers"),
            ("TIME", "start"),
            ("CARRIERS", "carriers"),
            ("FROM", "from"),
            ("TO", "to"),
            ("OUTCOME", "outcome"),
            ("STOPPED", "stopped_at"),
            ("TEXT", "text"),
            ("REASON", "reason"),
        ],
    }
}

pub(crate) struct Table {
    subject: Subject,
    look: Look,
    /// Cut long texts to their column, as suits a terminal but not a pipe.
    shortens: bool,
    names_files: bool,
    /// Where each heading's cell is in a row.
    sources: Vec<usize>,
    /// Empty until the headings are written.
    widths: Vec<usize>,
    rows: Vec<(u64, Vec<(String, Style)>)>,
    file: String,
}

impl Table {
    pub fn new(subject: Subject, look: Look, shortens: bool, names_files: bool) -> Self {
        let source = |&(_, key): &(_, &str)| subject.columns().iter().position(|&own| own == key);
        Self {
            subject,
            look,
            shortens,
            names_files,
            sources: layout(subject).iter().filter_map(source).collect(),
            widths: Vec::new(),
            rows: Vec::new(),
            file: String::new(),
        }
    }

    fn cell(&self, cell: &Cell, key: &str) -> (String, Style) {
        let text = match cell {
            Cell::Empty if key == "reason" => String::new(),
            Cell::Empty => "-".to_owned(),
            Cell::Number(number) => number.to_string(),
            Cell::Word(word) => word.replace(' ', ","),
            Cell::Text(text) if key == "text" && self.shortens => {
                shorten(&self.look.text(text), MAX_WIDTH).into_owned()
            }
            Cell::Text(text) => self.look.text(text).into_owned(),
            Cell::Numbers(numbers) if key == "frames" => words::join(numbers.first(), ""),
            Cell::Numbers(numbers) => ranges(numbers),
            Cell::Time(time) => words::time_of_day(*time),
            Cell::Span(span) => words::seconds(*span),
            Cell::Outcome(outcome) => {
                return (outcome.name().to_owned(), look::of_outcome(*outcome));
            }
        };
        (text, PLAIN)
    }

    fn line(&self, cells: &[(String, Style)], out: &mut String) {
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
        if let Some((id, cells)) = self.subject.row(item) {
            let shown = self.sources.iter().zip(layout(self.subject));
            let shown = shown.map(|(&source, (_, key))| self.cell(&cells[source], key));
            self.rows.push((id, shown.collect()));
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
            let headings = layout(self.subject).iter();
            let headings: Vec<_> = headings
                .map(|&(name, _)| (name.to_owned(), STRONG))
                .collect();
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

/// `1-3,7`.
pub(super) fn ranges(ids: &[u64]) -> String {
    let runs = ids
        .chunk_by(|&one, &next| one + 1 == next)
        .map(|run| match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => words::join(run, ""),
        });
    words::join(runs, ",")
}
