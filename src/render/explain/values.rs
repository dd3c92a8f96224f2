//! One value of any field.

use serde_json::json;

use super::Entry;
use crate::pdu::cause::name_of;
use crate::pdu::field::{Field, Json};
use crate::pdu::{cp, rp, tp};

/// The greatest number that is tried when a value is given by its name.
const SEARCHED: i64 = 0xffff;

/// `None` where a number means nothing but itself.
fn words(field: &Field, value: i64) -> Option<String> {
    let octet = value as u8;
    Some(match field.path {
        "cp.type" => cp::Type::from_code(octet)
            .map_or("unknown", cp::Type::name)
            .into(),
        "rp.type" => match rp::Type::from_mti(octet) {
            Some((kind, direction)) => format!("{} going {direction}", kind.name()),
            None => "reserved".into(),
        },
        "tp.type" => {
            let kinds = tp::Type::ALL.into_iter().filter(|kind| kind.mti() == octet);
            let kinds = kinds.map(|kind| format!("{} going {}", kind.name(), kind.direction()));
            let kinds = kinds.reduce(|one, other| format!("{one}, or {other}"));
            kinds.unwrap_or("reserved".into())
        }
        _ => field.meaning?(value).into_owned(),
    })
}

/// The value is a number, in hex with `0x`, or its words. The error says what the field takes.
pub(super) fn of_field(field: &Field, text: &str) -> Result<Entry, String> {
    let (path, text) = (field.path, text.trim().to_ascii_lowercase());
    if field.json != Json::Number && words(field, 0).is_none() {
        return Err(format!(
            "{path} holds no number; `smstrace explain {path}` describes it"
        ));
    }
    let is_wide = ["tp.ports", "tp.concat.ref", "tp.vp_seconds"]
        .iter()
        .any(|wide| path.starts_with(wide));
    let is_octet = ["cp.", "rp.", "tp.", "cbs.dcs", "ota.k"]
        .iter()
        .any(|layer| path.starts_with(layer));
    let greatest = match field.mask != 0 || (is_octet && !is_wide) {
        true => field.greatest().into(),
        false => i64::from(u32::MAX),
    };
    let number = match text.strip_prefix("0x") {
        Some(digits) => i64::from_str_radix(digits, 16),
        None => text.parse(),
    };
    let name = name_of(&text);
    let is_named = |&value: &i64| words(field, value).is_some_and(|words| name_of(&words) == name);
    let value = (number.ok()).or_else(|| (0..=greatest.min(SEARCHED)).find(is_named));
    let value = value
        .filter(|value| (0..=greatest).contains(value))
        .ok_or_else(|| {
            format!("a value of {path} is 0 to {greatest}, in hex with 0x, or its words")
        })?;
    let words = words(field, value).unwrap_or_else(|| "a number with no further meaning".into());
    Ok(Entry {
        row: vec![value.to_string(), words.clone()],
        title: format!("{} {value} ({value:#04x}): {words}", field.label),
        facts: vec![("Field", path.into()), ("Clause", field.clause.into())],
        example: None,
        json: json!({ "field": path, "value": value, "meaning": words, "clause": field.clause }),
    })
}
