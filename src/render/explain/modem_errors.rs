//! The codes of a modem's errors.

use serde_json::json;

use super::Entry;
use crate::pdu::modem_error::ErrorTable;
use crate::rules::modem_causes;

pub(super) const MODEM_TABLES: [(&str, ErrorTable); 2] = [
    ("cms-error", ErrorTable::Cms),
    ("cme-error", ErrorTable::Cme),
];

pub(super) fn modem_error((name, table): (&str, ErrorTable), code: u16) -> Entry {
    let (clause, reasons) = match table {
        ErrorTable::Cms => ("TS 27.005 3.2.5", modem_causes::of_cms(code)),
        ErrorTable::Cme => ("TS 27.007 9.2", modem_causes::of_cme(code)),
    };
    let words = table.words(code);
    Entry {
        row: vec![format!("{code:3}"), words.to_owned()],
        title: table.describe(&code.to_string()),
        json: json!({ "table": name, "value": code, "meaning": words, "clause": clause, "reasons": reasons }),
        facts: vec![
            ("Clause", clause.to_owned()),
            ("Usual reasons", reasons.to_owned()),
        ],
        example: None,
    }
}
