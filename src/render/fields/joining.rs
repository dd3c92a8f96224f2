//! Puts together the parts of a message, or the pages of a broadcast, that are decoded in one run.

use std::collections::BTreeMap;

use super::record::{Joined, Pdu};
use crate::base::bounded::Table;
use crate::base::time::{Span, Time};
use crate::compose::Part;
use crate::pdu::field::Value;
use crate::pdu::observer::FieldList;
use crate::pdu::tp::contents::Format;
use crate::pdu::tp::{self, Alphabet, Dcs, Header, UserData, header};

/// Messages that may wait for parts at one time.
const MAX_WAITING: usize = 1024;

/// The keys whose values are the same in every part of one message.
const SHARED: [&str; 12] = [
    "tp.type",
    "tp.oa",
    "tp.da",
    "tp.concat.ref",
    "tp.concat.total",
    "cbs.serial",
    "cbs.id",
    "cbs.pages",
    "smpp.source",
    "smpp.destination",
    "smpp.sar.ref",
    "smpp.sar.total",
];

pub(super) struct Joiner {
    /// By the shared values, the subscriber and the carrier; then by the number of the part.
    waiting: Table<String, BTreeMap<u8, (Part, Format)>>,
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

    /// The whole message, if this PDU holds its last missing part.
    pub fn add(&mut self, pdu: &Pdu<'_>, keys: &FieldList<'_>) -> Option<Joined> {
        let value = |path| keys.values(path).next();
        let number = |paths: [&'static str; 3]| match paths.into_iter().find_map(value)? {
            Value::Number(number) => u8::try_from(*number).ok(),
            _ => None,
        };
        let total = number(["tp.concat.total", "cbs.pages", "smpp.sar.total"])?;
        let number = number(["tp.concat.part", "cbs.page", "smpp.sar.part"])?;
        if total < 2 || !(1..=total).contains(&number) || keys.has_error() {
            return None;
        }
        let headless = |alphabet, octets: &[u8]| {
            let dcs = Dcs::new(alphabet, None);
            Part::from(UserData {
                dcs,
                octets,
                ..UserData::default()
            })
        };
        let part = match [
            "tp.text",
            "tp.ud",
            "cbs.text",
            "cbs.data",
            "smpp.text",
            "smpp.ud",
        ]
        .into_iter()
        .find_map(value)?
        {
            Value::Text(data) => Part::from(*data),
            Value::Octets(octets) => headless(Alphabet::EightBit, octets),
            page => {
                let text = page.to_string();
                let octets: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
                headless(Alphabet::Ucs2, &octets)
            }
        };
        let header =
            (keys.items.iter()).find(|item| std::ptr::eq(item.field, &header::field::LIST));
        let format = Format::of(header.and_then(|item| Header::at_start_of(item.octets)));
        let shared = SHARED.map(|path| value(path).map(Value::to_string));
        let leg = pdu.origin.map(|origin| (origin.imsi, origin.carrier));
        let key = format!("{shared:?}{leg:?}");
        self.seen = self.seen + Span(1);
        let parts = (self.waiting).get_or_insert_with(key.clone(), self.seen, BTreeMap::new);
        parts.insert(number, (part, format));
        if parts.len() < total.into() {
            return None;
        }
        let parts = self.waiting.remove(&key, self.seen)?;
        let each = parts.values().map(|(part, _)| part.user_data());
        let text = tp::join_text(each.clone());
        let data = each.flat_map(|data| data.payload()).copied();
        Some(Joined {
            parts: total,
            format: parts.get(&1)?.1,
            ud: text.is_none().then(|| data.collect()),
            text,
        })
    }
}
