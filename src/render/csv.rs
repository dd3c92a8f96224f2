//! CSV (RFC 4180) with one line for each row, and no cell that a spreadsheet would run.

use serde::Serialize;
use serde_json::Value;

use super::escape;

pub(super) struct Csv {
    columns: Vec<String>,
    builder: csv::WriterBuilder,
}

impl Csv {
    /// The columns are keys of the rows as they serialize.
    pub fn new(columns: Vec<String>) -> Self {
        let mut builder = csv::WriterBuilder::new();
        // A cell with the comment mark is quoted, and some spreadsheets split at semicolons.
        builder.comment(Some(b';')).buffer_capacity(512);
        Self { columns, builder }
    }

    pub fn heading(&self, out: &mut String) {
        self.line(self.columns.iter().cloned(), out);
    }

    pub fn row(&self, row: &impl Serialize, out: &mut String) {
        let row = serde_json::to_value(row).unwrap_or_default();
        self.line(self.columns.iter().map(|key| cell(&row[key])), out);
    }

    fn line(&self, cells: impl Iterator<Item = String>, out: &mut String) {
        let mut writer = self.builder.from_writer(Vec::new());
        // Writing to memory cannot fail.
        let _ = writer.write_record(cells);
        *out += &String::from_utf8_lossy(&writer.into_inner().unwrap_or_default());
    }
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => without_formulas(&escape::terminal(text)),
        Value::Array(items) => {
            // A remark is known by its name, and sentences need more than a space between them.
            let items: Vec<_> = items
                .iter()
                .map(|item| cell(item.get("name").unwrap_or(item)))
                .collect();
            let has_spaces = items.iter().any(|item| item.contains(' '));
            items.join(if has_spaces { " | " } else { " " })
        }
        Value::Object(counts) => {
            let counts = counts.iter().map(|(name, count)| format!("{name}={count}"));
            counts.collect::<Vec<_>>().join(" ")
        }
        _ => match value.as_f64().filter(|_| value.is_f64()) {
            Some(number) => number.to_string(),
            None => value.to_string(),
        },
    }
}

/// A spreadsheet runs a cell that starts with one of `=+-@`, unless an apostrophe comes first.
/// Some split at semicolons whatever the quotes, so a formula after one is disarmed too.
fn without_formulas(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for part in text.split_inclusive(';') {
        let start = part.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        if start.starts_with(['=', '+', '-', '@']) && text != "-" {
            safe.push('\'');
        }
        safe.push_str(part);
    }
    safe
}
