//! What `smstrace decode` does: tell which PDU some octets are, and read as much as there is.
//!
//! ```
//! use smstrace::decode::{Decoder, Layer, Value};
//!
//! // An SMS-SUBMIT for a modem, cut off in its text.
//! let octets = hex::decode("0001070c91447700091032000005c8329b")?;
//! let pdu = Decoder::new().octets(&octets).expect("a PDU");
//! assert_eq!(pdu.layer, Layer::At);
//! assert_eq!(pdu.value("tp.da"), Some(&Value::Text("447700900123".into())));
//! assert_eq!(pdu.problems[0].rule.name(), "tp-malformed");
//! # Ok::<(), hex::FromHexError>(())
//! ```

use std::fmt;

use super::detected::{Detected, Hints};
use super::found::Found;
use super::scanner::Scanner;
use crate::pdu::field::{self, Json, View};
use crate::pdu::observer::{FieldList, Item, offset};
pub use crate::pdu::stack::Layer;
use crate::pdu::stack::Stack;
use crate::pdu::tp::Container;
use crate::pdu::{Problem, map};
use crate::{Direction, Severity};

/// Detects whatever it is not told.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Decoder {
    hints: Hints,
}

impl Decoder {
    /// One that detects both layer and direction.
    pub fn new() -> Self {
        Self::default()
    }

    /// The outermost layer. Any octets are then read as that, however little sense they make.
    pub fn layer(mut self, layer: Layer) -> Self {
        self.hints.layer = Some(layer);
        self
    }

    /// Which way the PDU went.
    pub fn direction(mut self, direction: Direction) -> Self {
        self.hints.direction = Some(direction);
        self
    }

    /// The octets are a bare TPDU from this message, without which a report cannot be read.
    pub fn within(mut self, container: Container) -> Self {
        self.hints.container = Some(container);
        self.layer(Layer::Tpdu)
    }

    /// The PDU that the octets are or hold. `None` if nothing shows that they are one.
    pub fn octets(&self, octets: &[u8]) -> Option<Decoded> {
        Decoded::of(Found::certain(octets, self.hints))
    }

    /// The PDUs in a text: hex, an AT dialogue, a log, a hex dump or source code.
    pub fn text(&self, text: &str) -> Vec<Decoded> {
        let (mut scanner, mut pdus) = (Scanner::new(self.hints), Vec::new());
        let mut report = |_, found: Found<'_>| pdus.extend(Decoded::of(found));
        for line in text.lines().flat_map(|line| line.split('\r')) {
            scanner.line(line, &mut report);
        }
        scanner.finish(&mut report);
        pdus
    }
}

/// A PDU, as far as it could be read. For typed values, give its `octets` to the parser of its
/// layer in [`crate::pdu`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decoded {
    /// The PDU, without what was around it.
    pub octets: Vec<u8>,
    /// Its outermost layer.
    pub layer: Layer,
    /// `None` where nothing tells.
    pub direction: Option<Direction>,
    /// What it was taken out of, such as `EPS NAS`.
    pub wrapper: Option<&'static str>,
    /// Another layer or direction reads as well.
    pub is_ambiguous: bool,
    /// The values of all layers in the order of their octets, up to a fault that ends the reading.
    pub fields: Vec<Field>,
    /// Every rule that it breaks.
    pub problems: Vec<Problem>,
}

/// One value of a PDU.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// As in `decode --json`, such as `tp.text`.
    pub name: &'static str,
    /// In octets from the start of the PDU.
    pub offset: usize,
    /// What it holds.
    pub value: Value,
}

/// What a field holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// A number, a code or a flag.
    Number(i64),
    /// A text, an address, a time or the name of a code.
    Text(String),
    /// Octets that are not interpreted.
    Octets(Vec<u8>),
}

impl Decoded {
    /// The value of the first field with this name.
    pub fn value(&self, name: &str) -> Option<&Value> {
        let field = self.fields.iter().find(|field| field.name == name)?;
        Some(&field.value)
    }

    /// Whether one of its problems is an error.
    pub fn has_error(&self) -> bool {
        let mut problems = self.problems.iter();
        problems.any(|problem| problem.severity == Severity::Error)
    }

    fn of(found: Found<'_>) -> Option<Self> {
        match found {
            Found::Pdu(octets, detected) => Some(Self::read(octets, &detected)),
            _ => None,
        }
    }

    fn read(all: &[u8], detected: &Detected) -> Self {
        let (octets, reading) = (&all[detected.range.clone()], detected.reading);
        let mut list = FieldList::new(octets, View::Keys);
        let direction = match reading.layer {
            Layer::Map => (0..map::record_count(octets)).fold(None, |direction, component| {
                direction.or(map::explain(octets, component, &mut list))
            }),
            _ => Stack::read(octets, reading, &mut list).direction,
        };
        let fields = list.items.iter().filter_map(|item| Field::of(octets, item));
        Self {
            octets: octets.to_vec(),
            layer: reading.layer,
            direction,
            wrapper: detected.wrapper,
            is_ambiguous: detected.rival.is_some(),
            fields: fields.collect(),
            problems: list.problems,
        }
    }
}

impl Field {
    fn of(pdu: &[u8], item: &Item<'_>) -> Option<Self> {
        let value = match (item.field.json, &item.value) {
            (Json::Object | Json::List, _) | (_, field::Value::None) => return None,
            (_, field::Value::Number(number)) => Value::Number(*number),
            (_, field::Value::Octets(octets)) => Value::Octets(octets.to_vec()),
            (_, other) => Value::Text(other.to_string()),
        };
        Some(Self {
            name: item.field.path,
            offset: offset(pdu, item.octets),
            value,
        })
    }
}

/// Octets are written as hex. Text is not escaped.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => f.pad(text),
            Self::Octets(octets) => f.pad(&hex::encode(octets)),
        }
    }
}
