//! Puts together the parts of a message that are decoded in one run.

use std::collections::BTreeMap;

use super::record::{Joined, Record};
use crate::base::bounded::Table;
use crate::base::time::{Span, Time};
use crate::compose::Part;
use crate::pdu::field::Value;
use crate::pdu::tp::{self, Dcs, UserData, header};

/// Messages that may wait for parts at one time.
const MAX_WAITING: usize = 1024;

/// The type, the other party, the subscriber and the carrier; then the reference and the total.
type Key = (String, i64, u8);

pub(super) struct Joiner {
    waiting: Table<Key, BTreeMap<u8, Part>>,
    /// Counts the parts, and stands in for the time by which the table evicts.
    seen: Time,
}

impl Joiner {
    pub fn new() -> Self {
        Self {
            waiting: Table::new(MAX_WAITING, Span(i64::MAX)),
            seen: Time(0),
        }
    }

    /// The whole message, if this record holds its last missing part.
    pub fn add(&mut self, record: &Record<'_>) -> Option<Joined> {
        record
            .keys
            .items
            .iter()
            .rfind(|item| std::ptr::eq(item.field, &header::field::CONCAT))?;
        let number = |path| match record.value(path)? {
            Value::Number(number) => Some(number),
            _ => None,
        };
        let (total, part) = (
            number("tp.concat.total")? as u8,
            number("tp.concat.part")? as u8,
        );
        if total < 2 || !(1..=total).contains(&part) || record.keys.has_error() {
            return None;
        }
        let data = match (record.value("tp.text"), record.value("tp.ud")?) {
            (Some(Value::Text(data)), _) => data,
            (_, Value::Octets(octets)) => UserData {
                dcs: Dcs::new(tp::Alphabet::EightBit, None),
                octets,
                ..UserData::default()
            },
            _ => return None,
        };
        let party = ["tp.type", "tp.oa", "tp.da"]
            .map(|path| record.value(path).map(|value| value.to_string()));
        let leg = record
            .pdu
            .origin
            .map(|origin| (origin.imsi, origin.carrier));
        let key = (format!("{party:?}{leg:?}"), number("tp.concat.ref")?, total);
        self.seen = self.seen + Span(1);
        let parts = self
            .waiting
            .get_or_insert_with(key.clone(), self.seen, BTreeMap::new);
        parts.insert(part, data.into());
        if parts.len() < total.into() {
            return None;
        }
        let parts = self.waiting.remove(&key, self.seen)?;
        let data = parts.values().map(Part::user_data);
        let text = tp::join_text(data.clone());
        let ud = data.map(|data| hex::encode(data.payload()));
        Some(Joined {
            parts: total,
            ud: text.is_none().then(|| ud.collect()),
            text,
        })
    }
}
