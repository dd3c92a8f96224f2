//! `decode --json`, written straight to a buffer.

use super::record::{self, Record};
use crate::pdu::field::{Field, Json, Value};
use crate::pdu::observer::Item;
use crate::render::escape;

/// Every value is followed by a comma, which the closing bracket takes back.
struct Writer<'o>(&'o mut Vec<u8>);

impl Writer<'_> {
    fn key(&mut self, field: &Field) -> &mut Self {
        self.0.push(b'"');
        self.0.extend_from_slice(field.key.as_bytes());
        self.0.extend_from_slice(b"\":");
        self
    }

    fn raw(&mut self, text: &str) {
        self.0.extend_from_slice(text.as_bytes());
        self.0.push(b',');
    }

    fn number(&mut self, number: impl itoa::Integer) {
        self.raw(itoa::Buffer::new().format(number));
    }

    fn string(&mut self, text: &str) {
        escape::json(text, |piece| self.0.extend_from_slice(piece.as_bytes()));
        self.0.push(b',');
    }

    /// A string of characters that need no escape.
    fn ascii(&mut self, text: impl IntoIterator<Item = u8>) {
        self.0.push(b'"');
        self.0.extend(text);
        self.0.extend_from_slice(b"\",");
    }

    fn hex(&mut self, octets: &[u8]) {
        let digit = |half: u8| half + if half < 10 { b'0' } else { b'a' - 10 };
        self.ascii(
            octets
                .iter()
                .flat_map(|octet| [digit(octet >> 4), digit(octet & 0x0f)]),
        );
    }

    fn optional(&mut self, field: &Field, text: Option<&str>) {
        if let Some(text) = text {
            self.key(field).string(text);
        }
    }

    fn open(&mut self, bracket: u8) {
        self.0.push(bracket);
    }

    fn close(&mut self, bracket: u8) {
        self.0.pop_if(|last| *last == b',');
        self.0.extend([bracket, b',']);
    }

    fn value(&mut self, value: Value<'_>) {
        match value {
            Value::None => self.raw("null"),
            Value::Number(number) => self.number(number),
            Value::Named(_, word) | Value::Word(word) => self.string(word),
            Value::Octets(octets) => self.hex(octets),
            Value::Address(address) if !address.is_alphanumeric() => {
                self.ascii(address.digits().map(|digit| digit as u8))
            }
            Value::Time(time) => self.ascii(time.ascii()),
            Value::Text(data) => self.string(&data.text().unwrap_or_default()),
            Value::Meaning(meaning, number) => self.string(&meaning(number)),
            _ => self.string(&value.to_string()),
        }
    }

    /// Writes the items at the start of `items` that lie at `depth`, and returns the rest.
    fn members<'i, 'a>(
        &mut self,
        mut items: &'i [Item<'a>],
        depth: usize,
        keyed: bool,
    ) -> &'i [Item<'a>] {
        while let [item, rest @ ..] = items
            && item.depth >= depth
        {
            items = rest;
            if matches!(item.value, Value::Number(number) if item.field.usual == Some(number)) {
                continue;
            }
            if keyed {
                self.key(item.field);
            }
            let [opening, closing] = match item.field.json {
                Json::Object => *b"{}",
                Json::List => *b"[]",
                _ => {
                    self.value(item.value);
                    continue;
                }
            };
            self.open(opening);
            items = self.members(items, depth + 1, item.field.json == Json::Object);
            self.close(closing);
        }
        items
    }

    fn end(&mut self) {
        self.close(b']');
        self.0.pop();
        self.0.extend_from_slice(b"}\n");
    }
}

pub(super) fn write(record: &Record<'_>, out: &mut Vec<u8>) {
    let (mut json, pdu) = (Writer(out), record.pdu);
    json.open(b'{');
    if let Some(origin) = pdu.origin {
        json.key(&record::FILE).string(origin.file);
        json.key(&record::FRAME).number(origin.frame);
        json.key(&record::TIME).string(&origin.time.to_string());
        json.key(&record::CARRIER).string(origin.carrier);
        json.optional(
            &record::IMSI,
            origin.imsi.map(|imsi| imsi.text()).as_deref(),
        );
    }
    json.key(&record::HEX).hex(pdu.octets);
    json.key(&record::LAYER).string(pdu.reading.layer.name());
    json.key(&record::DIRECTION).value(
        record
            .direction
            .map_or(Value::None, |direction| Value::Word(direction.name())),
    );
    json.optional(&record::CONTAINER, record.container());
    json.optional(&record::WRAPPER, pdu.wrapper);
    json.optional(&record::RIVAL, pdu.rival_flags().as_deref());
    json.members(&record.keys.items, 0, true);
    if let Some(joined) = &record.joined {
        json.key(&record::JOINED).open(b'{');
        json.key(&record::JOINED_PARTS).number(joined.parts);
        match &joined.text {
            Some(text) => json.key(&record::JOINED_TEXT).string(text),
            None => json.key(&record::JOINED_DATA).hex(&joined.data),
        }
        json.close(b'}');
    }
    json.key(&record::PROBLEMS).open(b'[');
    for problem in &record.keys.problems {
        json.open(b'{');
        json.key(&record::RULE).string(problem.rule.name());
        json.key(&record::SEVERITY).string(problem.severity.name());
        json.key(&record::FIELD).string(problem.field);
        json.key(&record::OFFSET).number(problem.offset);
        json.key(&record::MESSAGE).string(&problem.message);
        json.close(b'}');
    }
    json.end();
}

/// Keeps a line for octets that fit no layer, so that the output still lines up with the input.
pub(super) fn write_unknown(octets: &[u8], message: &str, out: &mut Vec<u8>) {
    let mut json = Writer(out);
    json.open(b'{');
    json.key(&record::HEX).hex(octets);
    json.key(&record::LAYER).value(Value::None);
    json.key(&record::DIRECTION).value(Value::None);
    json.key(&record::PROBLEMS).open(b'[');
    json.open(b'{');
    json.key(&record::RULE).value(Value::None);
    json.key(&record::SEVERITY)
        .string(crate::Severity::Error.name());
    json.key(&record::FIELD).string(record::HEX.path);
    json.key(&record::OFFSET).number(0);
    json.key(&record::MESSAGE).string(message);
    json.close(b'}');
    json.end();
}
