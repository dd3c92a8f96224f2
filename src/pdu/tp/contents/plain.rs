//! 8-bit data that is plain text, such as a vCard.

use crate::pdu::field::{Field, Value, fields};
use crate::pdu::observer::Shared;

/// Fewer octets are too often printable by chance.
const SHORTEST: usize = 4;

/// How a kind of text starts, and its name.
const KINDS: [(&str, &str); 5] = [
    ("BEGIN:VCARD", "vCard"),
    ("BEGIN:VCALENDAR", "vCalendar"),
    ("BEGIN:IMELODY", "iMelody"),
    ("//VVM", "visual voicemail"),
    ("<?xml", "XML"),
];

fields! {
    LAYER = Field::object("data", "Text in 8-bit data").personal();
    KIND = Field::string("data.kind", "Kind of text").personal();
    TEXT = Field::string("data.text", "Text").personal();
}

/// Reports the data if it is printable UTF-8, or starts as a known kind of text does.
pub(super) fn show<'a>(mut to: impl Shared<'a>, data: &'a [u8]) {
    let starts_with = |start: &str| {
        let own = data.get(..start.len());
        own.is_some_and(|own| own.eq_ignore_ascii_case(start.as_bytes()))
    };
    let kind = KINDS.iter().find(|(start, _)| starts_with(start));
    let is_printable = |c: char| !c.is_control() || matches!(c, '\t' | '\n' | '\r');
    let is_text = || str::from_utf8(data).is_ok_and(|text| text.chars().all(is_printable));
    if kind.is_some() || (data.len() >= SHORTEST && is_text()) {
        to.open(&LAYER, data, Value::None);
        if let Some((start, name)) = kind {
            to.field(&KIND, &data[..start.len()], Value::Word(name));
        }
        to.text(&TEXT, data, || String::from_utf8_lossy(data).into_owned());
        to.close(&LAYER);
    }
}
