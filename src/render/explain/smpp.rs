//! SMPP's command_status.

use serde_json::json;

use super::Entry;
use crate::pdu::smpp::Status;

const CLAUSE: &str = "SMPP 3.4 5.1.3; SMPP 5.0 4.7.6";

impl From<Status> for Entry {
    fn from(status: Status) -> Self {
        let value = status.value;
        let lasting = match value {
            0 => "",
            _ if status.name.is_empty() => "Only the peer's own manual can tell.",
            _ if status.is_temporary() => "Temporary: the same request may be taken later.",
            _ => "Permanent in practice; the specification does not say.",
        };
        Self {
            row: vec![
                format!("{value:3}"),
                format!("{value:#05x}"),
                status.to_string(),
            ],
            title: format!("command_status {value} ({value:#x}): {status}"),
            json: json!({
                "table": Status::TABLE,
                "value": value,
                "name": Some(status.name).filter(|name| !name.is_empty()),
                "meaning": status.words,
                "clause": CLAUSE,
                "lasting": lasting,
            }),
            facts: vec![
                ("Clause", CLAUSE.to_owned()),
                ("Lasting", lasting.to_owned()),
            ],
            example: None,
        }
    }
}
