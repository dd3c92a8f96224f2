//! JSON Schemas for the lines that `check --json` and `decode --json` write.
//!
//! They allow keys that they do not name, since later releases add some.

use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, Schema};
use serde_json::{Map, Value, json};

use super::explain::all_fields;
use crate::base::time::Span;
use crate::pdu::field::{Field, Json};
use crate::record::Record;
use crate::stats::{Figures, Key};

const DIALECT: &str = "https://json-schema.org/draft/2020-12/schema";

/// The fields of `decode` that are null where nothing tells.
const NULLABLE: [&str; 4] = ["layer", "dir", "problems.rule", "problems.field"];

fn of<T: JsonSchema>() -> Schema {
    let mut settings = SchemaSettings::draft2020_12().for_serialize();
    settings.inline_subschemas = true;
    settings.into_generator().into_root_schema_for::<T>()
}

/// The keys of a record, in their order.
pub(super) fn keys<T: JsonSchema>() -> Vec<String> {
    let schema = of::<T>().to_value();
    let keys = schema["properties"]
        .as_object()
        .into_iter()
        .flat_map(Map::keys);
    keys.cloned().collect()
}

pub(crate) fn records() -> Value {
    let mut schema = of::<Record>().to_value();
    schema["title"] = "One line of smstrace check --json or list --json".into();
    schema
}

pub(crate) fn stats() -> Value {
    let mut schema = of::<Figures>().to_value();
    schema["title"] = "One line of smstrace stats --json".into();
    schema["properties"]["record"] = json!({ "const": "stats" });
    for key in Key::NAMED.into_iter().chain([Key::Span(Span::ZERO)]) {
        schema["properties"][key.name()] =
            json!({ "type": ["string", "null"], "description": "The row's value for this --by." });
    }
    schema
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
            Json::Number => json!({ "type": "integer" }),
            Json::String if NULLABLE.contains(&field.path) => json!({ "type": ["string", "null"] }),
            Json::String => json!({ "type": "string" }),
            Json::Hex => json!({ "type": "string", "pattern": "^([0-9a-f]{2})*$" }),
            Json::Object => json!({ "type": "object", "properties": members }),
            Json::List if members.is_empty() => json!({ "type": "array" }),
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
