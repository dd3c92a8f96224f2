//! JSON Schemas for the lines that `check --json` and `decode --json` write.
//!
//! They allow keys that they do not name, since later releases add some.

use serde_json::{Map, Value, json};

use super::explain::all_fields;
use crate::Severity;
use crate::event::Carrier;
use crate::pdu::field::{Field, Json};
use crate::track::{Blame, Kind, Outcome};

const DIALECT: &str = "https://json-schema.org/draft/2020-12/schema";

/// The fields of `decode` that are null where nothing tells.
const NULLABLE: [&str; 4] = ["layer", "dir", "problems.rule", "problems.field"];

/// A key, its schema and its meaning. A `?` after the key says that it may be left out.
type Member = (&'static str, Value, &'static str);

fn record(name: &str, members: Vec<Member>) -> Value {
    let common = [
        ("record", json!({ "const": name }), "The kind of record"),
        ("file", of("string"), "The input"),
    ];
    let (mut properties, mut required) = (Map::new(), Vec::new());
    for (key, mut schema, meaning) in common.into_iter().chain(members) {
        schema["description"] = meaning.into();
        required.extend(Some(key).filter(|key| !key.ends_with('?')));
        properties.insert(key.trim_end_matches('?').to_owned(), schema);
    }
    json!({ "title": name, "type": "object", "properties": properties, "required": required })
}

fn of(json_type: &str) -> Value {
    json!({ "type": json_type })
}

fn or_null(json_type: &str) -> Value {
    json!({ "type": [json_type, "null"] })
}

fn one_of(names: impl IntoIterator<Item = &'static str>) -> Value {
    json!({ "enum": names.into_iter().collect::<Vec<_>>() })
}

pub(crate) fn records() -> Value {
    let integer = || of("integer");
    let time = || json!({ "type": "string", "format": "date-time" });
    let integers = || json!({ "type": "array", "items": integer() });
    let counts = || json!({ "type": "object", "additionalProperties": integer() });
    let carrier = || {
        (
            "carrier",
            one_of(Carrier::ALL.map(Carrier::name)),
            "The interface",
        )
    };
    let imsi = || ("imsi?", of("string"), "The subscriber, if known");
    let ending = || {
        [
            (
                "outcome",
                one_of(Outcome::ALL.map(Outcome::name)),
                "How it ended",
            ),
            ("reason?", of("string"), "Why, unless it is acked"),
            (
                "from",
                or_null("string"),
                "The sender: digits without +, or a name",
            ),
            ("to", or_null("string"), "The recipient"),
            ("text", or_null("string"), "The text"),
        ]
    };
    let mut transfer = vec![
        ("id", integer(), "Counts from 1 in each timeline"),
        (
            "kind",
            one_of(Kind::ALL.map(Kind::name)),
            "What was asked for",
        ),
        carrier(),
        imsi(),
        ("ti", or_null("integer"), "The TI value"),
        ("rp_ref", or_null("integer"), "The RP message reference"),
        (
            "frames",
            integers(),
            "The frames in which one of its SMS messages ends",
        ),
        ("rp_cause?", integer(), "The cause of its RP-ERROR"),
        ("cp_cause?", integer(), "The cause of its CP-ERROR"),
        ("map_error?", integer(), "The MAP error code"),
        ("diameter_result?", integer(), "The Diameter result code"),
        ("sip_status?", integer(), "The final SIP response"),
        (
            "retransmissions",
            integer(),
            "Repeated messages, in both directions",
        ),
        ("start", time(), "The time of its first message"),
        ("duration", of("number"), "Seconds to its last message"),
        (
            "answer_time?",
            of("number"),
            "Seconds from the request to the answer",
        ),
    ];
    transfer.extend(ending());
    let mut message = vec![
        ("transfers", integers(), "The ids of its transfers"),
        (
            "stopped_at?",
            integer(),
            "The transfer at which it stopped, unless it is acked",
        ),
        ("tp_status?", integer(), "TP-ST of its status report"),
    ];
    message.extend(ending());
    let parties = Blame::ALL
        .map(|blame| Some(blame.name()))
        .into_iter()
        .chain([None]);
    let finding = vec![
        ("rule", of("string"), "A name from `smstrace explain`"),
        (
            "severity",
            one_of([Severity::Error, Severity::Warning, Severity::Note].map(Severity::name)),
            "How sure it is",
        ),
        (
            "frame",
            integer(),
            "The offending message; for a deadline, the unanswered one",
        ),
        ("time", time(), "The time of that frame"),
        ("transfer?", integer(), "The id of its transfer"),
        carrier(),
        imsi(),
        (
            "blame",
            json!({ "enum": parties.collect::<Vec<_>>() }),
            "Who is at fault",
        ),
        ("clause", of("string"), "The specification and its clause"),
        ("message", of("string"), "What happened"),
        ("expected?", of("string"), "What the clause asks for"),
    ];
    let summary = vec![
        (
            "format",
            json!({ "const": 1 }),
            "The version of these records",
        ),
        ("frames", integer(), "Frames read"),
        ("start?", time(), "The time of the first frame"),
        ("end?", time(), "The time of the latest frame"),
        ("transfers", integer(), "Transfers selected"),
        ("messages", integer(), "Messages selected"),
        ("outcomes", counts(), "Transfers by outcome"),
        ("carriers", counts(), "Transfers by carrier"),
        ("severities", counts(), "Findings by severity"),
        ("rules", counts(), "Findings by rule"),
        (
            "gaps",
            integer(),
            "Places where the capture missed something",
        ),
        (
            "unreadable",
            counts(),
            "What may have held SMS and could not be read",
        ),
        ("evicted", counts(), "What a cap made the tracker drop"),
        ("holds", counts(), "The protocols in the trace"),
        (
            "error?",
            of("string"),
            "Why the input could not be read to its end",
        ),
    ];
    json!({
        "$schema": DIALECT,
        "title": "One line of smstrace check --json or list --json",
        "oneOf": [record("transfer", transfer), record("finding", finding), record("message", message), record("summary", summary)],
    })
}

pub(crate) fn pdus() -> Value {
    json!({
        "$schema": DIALECT,
        "title": "One line of smstrace decode --json",
        "type": "object",
        "properties": properties("", &all_fields()),
        "required": ["hex", "layer", "problems"],
    })
}

/// The schemas of the fields directly under `prefix`.
fn properties(prefix: &str, fields: &[&Field]) -> Map<String, Value> {
    let schema = |field: &Field| {
        let members = properties(&format!("{}.", field.path), fields);
        let mut schema = match field.json {
            Json::Number => of("integer"),
            Json::String if NULLABLE.contains(&field.path) => or_null("string"),
            Json::String => of("string"),
            Json::Hex => json!({ "type": "string", "pattern": "^([0-9a-f]{2})*$" }),
            Json::Object => json!({ "type": "object", "properties": members }),
            Json::List if members.is_empty() => of("array"),
            Json::List => {
                json!({ "type": "array", "items": { "type": "object", "properties": members } })
            }
        };
        schema["description"] = field.label.into();
        schema
    };
    let members = fields
        .iter()
        .filter(|field| field.path.strip_prefix(prefix) == Some(field.key));
    members
        .map(|field| (field.key.to_owned(), schema(field)))
        .collect()
}
