//! `decode --json`.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::record::Record;
use crate::pdu::field::{Json, Value};
use crate::pdu::observer::Item;
use crate::record::Timestamp;
use crate::render::json;
use crate::{Rule, Severity};

/// One line. Its keys are described by the fields in `record.rs`.
#[derive(Default, Serialize)]
struct Line<'a> {
    #[serde(flatten)]
    origin: Option<Place<'a>>,
    hex: Hex<'a>,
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
    joined: Option<Joined<'a>>,
    problems: Vec<Problem<'a>>,
}

#[derive(Serialize)]
struct Place<'a> {
    file: &'a str,
    frame: u64,
    time: Timestamp,
    carrier: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    imsi: Option<String>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Joined<'a> {
    Text { parts: u8, text: &'a str },
    Data { parts: u8, ud: Hex<'a> },
}

#[derive(Serialize)]
struct Problem<'a> {
    rule: Option<Rule>,
    severity: Severity,
    field: &'a str,
    offset: usize,
    message: &'a str,
}

#[derive(Default)]
struct Hex<'a>(&'a [u8]);

impl Serialize for Hex<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(self.0)
    }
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
        match (item.field.json, item.value) {
            (Json::Object, _) => Object(inside).serialize(serializer),
            (Json::List, _) => serializer.collect_seq(members(inside)),
            (_, Value::None) => serializer.serialize_none(),
            (_, Value::Number(number)) => serializer.serialize_i64(number),
            (_, Value::Named(_, word) | Value::Word(word)) => serializer.serialize_str(word),
            (_, Value::Octets(octets)) => serializer.serialize_bytes(octets),
            (_, Value::Meaning(meaning, number)) => serializer.serialize_str(&meaning(number)),
            (_, value) => serializer.collect_str(&value),
        }
    }
}

pub(super) fn write(record: &Record<'_>, out: &mut Vec<u8>) {
    let pdu = record.pdu;
    let problems = record.keys.problems.iter().map(|problem| Problem {
        rule: Some(problem.rule),
        severity: problem.severity,
        field: problem.field,
        offset: problem.offset,
        message: &problem.message,
    });
    let line = Line {
        origin: pdu.origin.map(|origin| Place {
            file: origin.file,
            frame: origin.frame,
            time: Timestamp(origin.time),
            carrier: origin.carrier,
            imsi: origin.imsi.map(|imsi| imsi.to_string()),
        }),
        hex: Hex(pdu.octets),
        layer: Some(pdu.reading.layer.name()),
        dir: record.direction.map(|direction| direction.name()),
        container: record.container(),
        wrapper: pdu.wrapper,
        also: pdu.rival_flags(),
        fields: Object(&record.keys.items),
        joined: record.joined.as_ref().map(|joined| {
            let (parts, ud) = (joined.parts, Hex(&joined.data));
            match &joined.text {
                Some(text) => Joined::Text { parts, text },
                None => Joined::Data { parts, ud },
            }
        }),
        problems: problems.collect(),
    };
    json::line(&line, out);
}

/// Keeps a line for octets that fit no layer, so that the output still lines up with the input.
pub(super) fn write_unknown(octets: &[u8], message: &str, out: &mut Vec<u8>) {
    let line = Line {
        hex: Hex(octets),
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
