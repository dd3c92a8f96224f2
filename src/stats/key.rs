//! What the figures can be grouped by.

use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::event::{Carrier, Node};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Key {
    Kind,
    Carrier,
    Cause,
    Node,
    Smsc,
    Imsi,
    File,
    /// Periods of this length, counted from 1970.
    Span(Span),
}

impl Key {
    #[rustfmt::skip]
    pub const NAMED: [Self; 7] = [
        Self::Kind, Self::Carrier, Self::Cause, Self::Node, Self::Smsc, Self::Imsi, Self::File,
    ];

    /// After `--by`, and in the output.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Kind => "kind",
            Self::Carrier => "carrier",
            Self::Cause => "cause",
            Self::Node => "node",
            Self::Smsc => "smsc",
            Self::Imsi => "imsi",
            Self::File => "file",
            Self::Span(_) => "start",
        }
    }
}

/// What a row has for one key.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    Unknown,
    /// Stands for all groups that came when the table was full.
    Others,
    Name(&'static str),
    Text(String),
    Carrier(Carrier),
    Node(Node),
    Digits(Digits),
    Time(Time),
}

impl Value {
    pub fn text(&self) -> Option<String> {
        Some(match self {
            Self::Unknown => return None,
            Self::Others => "(others)".to_owned(),
            Self::Name(name) => (*name).to_owned(),
            Self::Text(text) => text.clone(),
            Self::Carrier(carrier) => carrier.name().to_owned(),
            Self::Node(node) => node.to_string(),
            Self::Digits(digits) => digits.to_string(),
            Self::Time(time) => time.to_string(),
        })
    }
}
