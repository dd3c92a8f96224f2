//! `explain`: rules, causes and fields as text, JSON and the pages of the manual.

mod codes;
mod fields;
mod find;
mod modem_errors;
mod rules;
mod smpp;
mod values;

use std::fmt::Write;

use serde_json::Value;

pub(crate) use self::fields::{all_fields, fields_page};
pub(crate) use self::find::find;
pub(crate) use self::rules::rules_page;
use super::look::{PAGE, STRONG};

/// One rule, cause or field.
pub(crate) struct Entry {
    /// Its cells in a list, of which the first is its name.
    row: Vec<String>,
    title: String,
    facts: Vec<(&'static str, String)>,
    example: Option<&'static str>,
    pub json: Value,
}

impl Entry {
    pub fn text(&self) -> String {
        let mut out = format!("{STRONG}{}{STRONG:#}\n\n", self.title);
        let facts = self.facts.iter().filter(|(_, text)| !text.is_empty());
        let width = facts
            .clone()
            .map(|(label, _)| label.len())
            .max()
            .unwrap_or_default();
        for (label, text) in facts {
            out += &hanging(&format!("{label:width$}  "), text);
        }
        if let Some(example) = self.example {
            out += "\nExample, for `smstrace check`:\n\n";
            out += &textwrap::indent(example, "  ");
        }
        out
    }
}

/// One line or paragraph for each entry, in columns.
pub(crate) fn list(entries: &[Entry]) -> String {
    let width = |column: usize| {
        entries
            .iter()
            .filter_map(|entry| entry.row.get(column))
            .map(String::len)
            .max()
    };
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let mut out = String::new();
    for (last, cells) in entries.iter().filter_map(|entry| entry.row.split_last()) {
        let mut lead = String::new();
        for (cell, width) in cells.iter().zip(&widths) {
            let _ = write!(lead, "{cell:width$}  ");
        }
        out += &hanging(&lead, last);
    }
    out
}

fn hanging(lead: &str, text: &str) -> String {
    let indent = " ".repeat(lead.len());
    let options = textwrap::Options::new(PAGE)
        .initial_indent(lead)
        .subsequent_indent(&indent);
    let options = options
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .break_words(false);
    textwrap::fill(text, options).trim_end().to_owned() + "\n"
}
