//! How times, durations and names are serialized.

use std::borrow::Cow;
use std::fmt;
use std::time::{Duration, SystemTime};

use arrayvec::ArrayString;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Serialize, Serializer};

use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::event::{self, Carrier};
use crate::track::{Blame, Kind, Outcome};
use crate::{Rule, Severity};

/// A time in a trace, to the nanosecond. An exchange script starts at 1970.
///
/// It displays and serializes as RFC 3339 in UTC, and converts to [`SystemTime`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct Timestamp(pub(crate) Time);

impl From<Timestamp> for SystemTime {
    fn from(Timestamp(time): Timestamp) -> Self {
        let distance = Duration::from_nanos(time.0.unsigned_abs());
        match time.0 < 0 {
            true => Self::UNIX_EPOCH - distance,
            false => Self::UNIX_EPOCH + distance,
        }
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Serialize for Time {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut text = ArrayString::<32>::new();
        jiff::fmt::temporal::DateTimePrinter::new()
            .print_timestamp(&self.timestamp(), jiff::fmt::StdFmtWrite(&mut text))
            .map_err(serde::ser::Error::custom)?;
        serializer.serialize_str(&text)
    }
}

impl Serialize for Digits {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.text())
    }
}

/// A node of the network. It displays and serializes as its role and its address: `MSC 192.0.2.1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node(pub(crate) event::Node);

impl Node {
    /// Such as `phone`, `MSC` or `SMSC`.
    pub fn role(&self) -> &'static str {
        self.0.role.name()
    }

    /// Its IP address, point code or global title, if the trace shows one.
    pub fn address(&self) -> Option<String> {
        self.0.address.map(|address| address.to_string())
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Serialize for Node {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

pub(super) fn digits(digits: Option<Digits>) -> Option<String> {
    digits.map(|digits| digits.text().as_str().to_owned())
}

/// Where the capture's clock stepped back, no time has passed.
pub(super) fn duration(span: Span) -> Duration {
    Duration::from_nanos(span.0.try_into().unwrap_or(0))
}

/// One division gives the float whose shortest decimal form is the exact count of nanoseconds.
/// `Duration::as_secs_f64` rounds twice, and would give 1.1179999999999999 for 1.118.
pub(crate) fn seconds<S: Serializer>(
    duration: &(impl Into<Option<Duration>> + Copy),
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let duration: Option<Duration> = (*duration).into();
    let seconds = duration.map(|duration| duration.as_nanos() as u64 as f64 / 1e9);
    seconds.serialize(serializer)
}

macro_rules! schema {
    ($type:ident, $schema:tt) => {
        impl JsonSchema for $type {
            fn schema_name() -> Cow<'static, str> {
                stringify!($type).into()
            }

            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                json_schema!($schema)
            }
        }
    };
}

macro_rules! serialize_by_name {
    ($($type:ident $schema:tt)*) => {$(
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str(self.name())
            }
        }
        schema!($type, $schema);
    )*};
}

schema!(Timestamp, { "type": "string", "format": "date-time" });
schema!(Node, { "type": "string" });
serialize_by_name! {
    Blame { "enum": Blame::ALL }
    Carrier { "enum": Carrier::ALL }
    Kind { "enum": Kind::ALL }
    Outcome { "enum": Outcome::ALL }
    Rule { "type": "string" }
    Severity { "enum": [Severity::Error, Severity::Warning, Severity::Note] }
}
