//! The entries that a topic and a value name.

use super::codes::CodeTable;
use super::modem_errors::{MODEM_TABLES, modem_error};
use super::{Entry, all_fields, values};
use crate::Rule;
use crate::base::spelling::nearest;
use crate::pdu::cause::name_of;
use crate::pdu::smpp;
use crate::render::escape;

/// `topic` is in lower case. The error says what would have been understood.
pub(crate) fn find(topic: &str, value: Option<&str>) -> Result<Vec<Entry>, String> {
    let (name, fields) = (name_of(topic), all_fields());
    let named = fields.iter().filter(|field| {
        field.path == topic || field.wireshark.eq_ignore_ascii_case(topic) && !topic.is_empty()
    });
    if let Some(value) = value {
        let of_field = || Some(values::of_field(named.clone().next()?, value));
        let entry = value_in_table(&name, value)
            .or_else(of_field)
            .ok_or_else(|| {
                let tables = Vec::from_iter(table_names()).join(", ");
                format!("only a field, or one of these, takes a value: {tables}")
            });
        return Ok(vec![entry??]);
    }
    let named: Vec<Entry> = named.map(|&field| field.into()).collect();
    match name.as_str() {
        _ if !named.is_empty() => Ok(named),
        "rules" => Ok(Rule::all().map(Entry::from).collect()),
        "fields" => Ok(fields.into_iter().map(Entry::from).collect()),
        _ => (whole_table(&name).or_else(|| Some(vec![Rule::named(&name)?.into()])))
            .ok_or_else(|| unknown(topic)),
    }
}

fn table_names() -> impl Iterator<Item = &'static str> {
    (CodeTable::ALL.map(CodeTable::name).into_iter())
        .chain([smpp::Status::TABLE])
        .chain(MODEM_TABLES.map(|table| table.0))
}

fn whole_table(name: &str) -> Option<Vec<Entry>> {
    if name == smpp::Status::TABLE {
        return Some(smpp::codes::STATUSES.iter().map(|&it| it.into()).collect());
    }
    if let Some(table) = MODEM_TABLES.into_iter().find(|table| table.0 == name) {
        return Some((table.1.rows().map(|row| modem_error(table, row.0))).collect());
    }
    let table = CodeTable::named(name)?;
    Some((table.codes().iter().map(|code| table.entry(code.value))).collect())
}

/// `None` if no table has this name.
fn value_in_table(name: &str, value: &str) -> Option<Result<Entry, String>> {
    if name == smpp::Status::TABLE {
        let status = value.parse::<smpp::Status>();
        return Some(status.map(Entry::from).map_err(|error| error.to_string()));
    }
    if let Some(table) = MODEM_TABLES.into_iter().find(|table| table.0 == name) {
        let code = (table.1.code(value.trim())).filter(|_| !value.starts_with("0x"));
        return Some(code.map(|code| modem_error(table, code)).ok_or_else(|| {
            format!(
                "a value of {name} is a decimal number, or a name from `smstrace explain {name}`"
            )
        }));
    }
    let table = CodeTable::named(name)?;
    Some(table.code(value).map(|code| table.entry(code)).ok_or_else(|| {
        let largest = table.largest();
        format!("a value of {name} is 0 to {largest}, in hex with 0x, or a name from `smstrace explain {name}`")
    }))
}

fn unknown(topic: &str) -> String {
    let shown = escape::terminal(topic);
    let takes_it = |name: &&str| matches!(value_in_table(name, topic), Some(Ok(_)));
    let tables = Vec::from_iter(table_names().filter(takes_it)).join(", ");
    if !tables.is_empty() {
        return format!("'{shown}' is a value: put its table in front ({tables})");
    }
    let names = (Rule::all().map(Rule::name).chain(table_names()))
        .chain(all_fields().into_iter().map(|field| field.path));
    let nearest = nearest(topic, names).unwrap_or_default();
    format!("'{shown}' is no rule, table or field; the nearest is '{nearest}'")
}
