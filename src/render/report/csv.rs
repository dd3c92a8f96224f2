//! `list --csv`.

use super::view::{Subject, View};
use crate::record::Record;
use crate::render::csv;
use crate::select::Item;

const fn columns(subject: Subject) -> &'static str {
    match subject {
        Subject::Transfers => {
            "file,id,kind,carrier,imsi,ti,rp_ref,frames,outcome,rp_cause,cp_cause,map_error,\
             diameter_result,sip_status,reason,from,to,text,retransmissions,start,duration"
        }
        Subject::Messages => {
            "file,transfers,carriers,from,to,text,outcome,stopped_at,reason,start,duration"
        }
    }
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
            csv: csv::Csv::new(columns(subject).split(',').map(str::to_owned).collect()),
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
            let mut row = serde_json::json!(record);
            if let Record::Message(message) = &record {
                row["carriers"] = serde_json::json!(message.carriers);
                row["start"] = serde_json::json!(message.start);
                row["duration"] = (message.duration.as_nanos() as f64 / 1e9).into();
            }
            self.csv.row(&row, out);
        }
    }
}
