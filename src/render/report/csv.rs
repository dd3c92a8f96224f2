//! `list --csv`.

use super::view::{Subject, View};
use crate::record::{Message, Transfer};
use crate::render::{csv, schema};
use crate::select::Item;

/// Every key of the record. Those of the first release keep their places.
fn columns(subject: Subject) -> Vec<String> {
    let (first, mut columns) = match subject {
        Subject::Transfers => ("", schema::keys::<Transfer>()),
        Subject::Messages => (
            "file,transfers,carriers,from,to,text,outcome,stopped_at,reason,start,duration",
            schema::keys::<Message>(),
        ),
    };
    columns.sort_by_key(|key| {
        first
            .split(',')
            .position(|own| own == key)
            .unwrap_or(usize::MAX)
    });
    columns
}

pub(crate) struct Csv {
    subject: Subject,
    csv: csv::Csv,
    file: Option<String>,
}

impl Csv {
    pub fn new(subject: Subject) -> Self {
        Self {
            subject,
            csv: csv::Csv::new(columns(subject)),
            file: None,
        }
    }
}

impl View for Csv {
    fn start(&mut self, name: &str, out: &mut String) {
        if self.file.replace(name.to_owned()).is_none() {
            self.csv.heading(out);
        }
    }

    fn item(&mut self, item: &Item<'_>, out: &mut String) {
        if self.subject.has(item)
            && let Some(record) = item.record(self.file.as_deref().unwrap_or_default())
        {
            self.csv.row(&record, out);
        }
    }
}
