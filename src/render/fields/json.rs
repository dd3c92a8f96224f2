//! `decode --json`.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::record::{self, Joined, Origin, Record};
use crate::pdu::field::{Field, Json, Value};
use crate::pdu::observer::Item;
use crate::render::json;
use crate::{Rule, Severity};

/// One line. Its keys are described by the fields in `record.rs`.
#[derive(Default, Serialize)]
struct Line<'a> {
    #[serde(flatten)]
    origin: Option<Origin<'a>>,
    #[serde(serialize_with = "as_octets")]
    hex: &'a [u8],
    layer: Option<&'static str>,
    dir: Option<&'static str>,
    #[serde(rename = "in", skip_serializing_if = "Option::is_none")]
    container: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    wrapper: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    also: Option<String>,
    #[serde(flatten)]
    fields: Object<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    joined: Option<&'a Joined>,
    problems: Vec<Problem<'a>>,
}

fn as_octets<S: Serializer>(octets: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bytes(octets)
}

#[derive(Serialize)]
struct Problem<'a> {
    rule: Option<Rule>,
    severity: Severity,
    field: &'a str,
    offset: usize,
    message: &'a str,
}

/// A field, and the items that lie inside it.
struct Member<'a>(&'a Item<'a>, &'a [Item<'a>]);

/// The outermost of these items, but for those that have their usual value.
fn members<'a>(mut items: &'a [Item<'a>]) -> impl Iterator<Item = Member<'a>> {
    let all = std::iter::from_fn(move || {
        let (item, rest) = items.split_first()?;
        let inside;
        (inside, items) = rest.split_at(match item.field.json {
            Json::Object | Json::List => rest.iter().take_while(|i| i.depth > item.depth).count(),
            _ => 0,
        });
        Some(Member(item, inside))
    });
    all.filter(
        |Member(item, _)| !matches!(item.value, Value::Number(n) if item.field.usual == Some(n)),
    )
}

#[derive(Default)]
struct Object<'a>(&'a [Item<'a>]);

impl Serialize for Object<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_map(None)?;
        for member in members(self.0) {
            object.serialize_entry(member.0.field.key, &member)?;
        }
        object.end()
    }
}

impl Serialize for Member<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(item, inside) = *self;
        match (item.field.json, &item.value) {
            (Json::Object, _) => Object(inside).serialize(serializer),
            (Json::List, _) => serializer.collect_seq(members(inside)),
            (_, Value::None) => serializer.serialize_none(),
            (_, Value::Number(number)) => serializer.serialize_i64(*number),
            (_, Value::Named(_, word) | Value::Word(word)) => serializer.serialize_str(word),
            (_, Value::String(text)) => serializer.serialize_str(text),
            (_, Value::Octets(octets)) => serializer.serialize_bytes(octets),
            (_, Value::Meaning(meaning, number)) => serializer.serialize_str(&meaning(*number)),
            (_, value) => serializer.collect_str(&value),
        }
    }
}

fn line<'a>(record: &'a Record<'_>, fields: Object<'a>) -> Line<'a> {
    let pdu = record.pdu;
    let problems = record.keys.problems.iter().map(|problem| Problem {
        rule: Some(problem.rule),
        severity: problem.severity,
        field: problem.field,
        offset: problem.offset,
        message: &problem.message,
    });
    Line {
        origin: pdu.origin,
        hex: pdu.octets,
        layer: Some(pdu.reading.layer.name()),
        dir: record.direction.map(|direction| direction.name()),
        container: record.container(),
        wrapper: pdu.wrapper,
        also: pdu.rival_flags(),
        fields,
        joined: record.joined,
        problems: problems.collect(),
    }
}

pub(super) fn write(record: &Record<'_>, out: &mut Vec<u8>) {
    json::line(&line(record, Object(&record.keys.items)), out);
}

/// The values of any key, as text.
pub(super) fn texts(record: &Record<'_>, field: &Field) -> Vec<String> {
    if !record::FIELDS.iter().any(|own| own.path == field.path) {
        let values = record.keys.values(field.path);
        return values.map(|value| value.to_string()).collect();
    }
    if field.path == "hex" {
        return vec![hex::encode(record.pdu.octets)];
    }
    let line = serde_json::to_value(line(record, Object::default())).unwrap_or_default();
    let values: Vec<_> = match field.path.split_once('.').unwrap_or((field.path, "rule")) {
        ("problems", key) => (0..record.keys.problems.len())
            .map(|at| &line["problems"][at][key])
            .collect(),
        ("joined", key) => vec![&line["joined"][key]],
        (key, _) => vec![&line[key]],
    };
    let known = values.into_iter().filter(|value| !value.is_null());
    known
        .map(|value| value.as_str().map_or_else(|| value.to_string(), Into::into))
        .collect()
}

/// Keeps a line for octets that fit no layer, so that the output still lines up with the input.
pub(super) fn write_unknown(octets: &[u8], message: &str, out: &mut Vec<u8>) {
    let line = Line {
        hex: octets,
        problems: vec![Problem {
            rule: None,
            severity: Severity::Error,
            field: "hex",
            offset: 0,
            message,
        }],
        ..Line::default()
    };
    json::line(&line, out);
}
