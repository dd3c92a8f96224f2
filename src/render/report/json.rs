//! Records as JSON Lines.

use super::view::{Ending, Subject, Verdict, View};
use crate::record::{Record, Summary};
use crate::render::json;
use crate::select::Item;

#[derive(Default)]
pub(crate) struct JsonLines {
    /// The only kind of record to write, if not all.
    only: Option<Subject>,
    file: String,
    line: Vec<u8>,
}

impl JsonLines {
    pub fn only(subject: Subject) -> Self {
        Self {
            only: Some(subject),
            ..Self::default()
        }
    }

    fn write(&mut self, record: &Record, out: &mut String) {
        self.line.clear();
        json::line(record, &mut self.line);
        out.push_str(simdutf8::basic::from_utf8(&self.line).unwrap_or_default());
    }
}

impl View for JsonLines {
    fn start(&mut self, name: &str, _out: &mut String) {
        name.clone_into(&mut self.file);
    }

    fn item(&mut self, item: &Item<'_>, out: &mut String) {
        if self.only.is_none_or(|subject| subject.has(item))
            && let Some(record) = item.record(&self.file)
        {
            self.write(&record, out);
        }
    }

    fn end(&mut self, ending: &Ending<'_>, out: &mut String) {
        if self.only.is_none() && !ending.is_unread() {
            let damage = ending
                .trouble
                .filter(|_| ending.verdict == Verdict::Damaged);
            let summary = Summary {
                error: damage.map(str::to_owned),
                ..Summary::new(ending.summary, ending.tally, ending.name)
            };
            self.write(&Record::Summary(summary), out);
        }
    }
}
