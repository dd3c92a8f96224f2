//! The tree of a PDU as rows of plain text.

use super::summary::shown;
use crate::pdu::field::Value;
use crate::pdu::observer::{FieldList, Item, offset};

/// One line of the tree.
#[derive(Clone, Debug)]
pub(crate) struct Row<'a> {
    pub depth: usize,
    /// Where `octets` start in the PDU.
    pub offset: usize,
    pub octets: &'a [u8],
    /// Whether the next rows are its parts.
    pub has_parts: bool,
    /// Such as `.... ..01`, for a field that is part of an octet; otherwise empty.
    pub bits: String,
    pub label: &'static str,
    /// With its meaning, and safe for a terminal. Empty for a heading.
    pub value: String,
}

/// The rows of a list that was filled for the tree view.
pub(crate) fn rows<'a>(list: &FieldList<'a>) -> Vec<Row<'a>> {
    let items = list.items.iter().enumerate();
    let rows = items.map(|(index, item)| Row {
        depth: item.depth,
        offset: offset(list.whole, item.octets),
        octets: item.octets,
        has_parts: list
            .items
            .get(index + 1)
            .is_some_and(|next| next.depth > item.depth),
        bits: bits(item),
        label: item.field.label,
        value: value(item),
    });
    rows.collect()
}

fn bits(item: &Item<'_>) -> String {
    let (mask @ 1.., [octet]) = (item.field.mask, item.octets) else {
        return String::new();
    };
    let mut bits: String = (0..8)
        .rev()
        .map(|bit| match (mask >> bit & 1, octet >> bit & 1) {
            (0, _) => '.',
            (_, 0) => '0',
            _ => '1',
        })
        .collect();
    bits.insert(4, ' ');
    bits
}

fn value(item: &Item<'_>) -> String {
    match (&item.value, item.field.meaning) {
        (&Value::Number(number), Some(meaning)) => format!("{} ({number})", meaning(number)),
        (Value::Named(number, name), _) => format!("{name} ({number})"),
        (text, _) if item.field.label == "Text" => format!("\"{}\"", shown(text)),
        (value, _) => shown(value),
    }
}
