//! The fields of `decode --json` and `decode -e`.

use std::fmt::Write;

use serde_json::json;

use super::Entry;
use crate::pdu::field::{Field, Json};

/// Each name once, in the order of the layers.
pub(crate) fn all_fields() -> Vec<&'static Field> {
    let mut fields: Vec<&Field> = Vec::new();
    for field in crate::render::fields::all() {
        if field.key != "[]" && fields.iter().all(|known| known.path != field.path) {
            fields.push(field);
        }
    }
    fields
}

const fn type_name(field: &Field) -> &'static str {
    match field.json {
        Json::Number => "number",
        Json::String => "string",
        Json::Hex => "hex",
        Json::Object => "object",
        Json::List => "list",
    }
}

fn meaning(field: &Field) -> String {
    match field.usual {
        Some(usual) => format!("{}, unless it is {usual}", field.label),
        None => field.label.to_owned(),
    }
}

impl From<&Field> for Entry {
    fn from(field: &Field) -> Self {
        let bits = (field.mask != 0).then(|| format!("{:#04x} of its octet", field.mask));
        let in_words = field.explained_by.map_or("", |words| words.path);
        Self {
            row: vec![
                field.path.to_owned(),
                type_name(field).to_owned(),
                meaning(field),
            ],
            title: format!("{}: {}", field.path, meaning(field)),
            facts: vec![
                ("Type", type_name(field).to_owned()),
                ("Clause", field.clause.to_owned()),
                ("Bits", bits.unwrap_or_default()),
                ("In words", in_words.to_owned()),
                ("Wireshark", field.wireshark.to_owned()),
            ],
            example: None,
            json: json!({
                "field": field.path,
                "type": type_name(field),
                "meaning": meaning(field),
                "clause": Some(field.clause).filter(|clause| !clause.is_empty()),
                "wireshark": Some(field.wireshark).filter(|filter| !filter.is_empty()),
            }),
        }
    }
}

/// `docs/fields.md`.
pub(crate) fn fields_page() -> String {
    let mut out = String::from(
        "# Fields

The keys of `decode --json`, which are also the names for `decode -e` and the input of `encode json`. A field's name is
its path. `smstrace explain fields --markdown` writes this page, and `smstrace explain` takes a field by either name.
",
    );
    let sections = [
        ("cp", "CP"),
        ("rp", "RP"),
        ("tp", "TPDU"),
        ("wap", "WAP Push"),
        ("mms", "MMS"),
        ("ota", "A SIM's secured packets"),
        ("data", "Text in 8-bit data"),
        ("cbs", "Cell broadcast"),
        ("tcap", "TCAP"),
        ("map", "MAP"),
        ("smpp", "SMPP"),
    ];
    let layer_of = |field: &Field| {
        let mut layers = sections.iter().map(|section| section.0);
        layers.find(|&layer| field.path.split('.').next() == Some(layer))
    };
    let fields = all_fields();
    for (layer, heading) in [("", "Around the layers")].into_iter().chain(sections) {
        let _ = write!(
            out,
            "\n## {heading}\n\n| Field | Type | Meaning | Wireshark | Clause |\n|---|---|---|---|---|\n"
        );
        for field in fields
            .iter()
            .filter(|field| layer_of(field).unwrap_or("") == layer)
        {
            let filter = if field.wireshark.is_empty() {
                String::new()
            } else {
                format!("`{}`", field.wireshark)
            };
            let _ = writeln!(
                out,
                "| `{}` | {} | {} | {filter} | {} |",
                field.path,
                type_name(field),
                meaning(field),
                field.clause
            );
        }
    }
    out
}
