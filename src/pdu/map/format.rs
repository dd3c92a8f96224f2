//! How the contents of an element are coded, shown and checked.

use std::fmt;
use std::ops::RangeInclusive;

use super::ber;
use crate::base::time::{Span, Time};
use crate::pdu::address::{Address, FILLER};
use crate::pdu::field::Value;

/// From 1900, where MAP and Diameter count from, to 1970.
const SECONDS_TO_1970: i64 = 2_208_988_800;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    /// Not an element: the tag of the alternative that a choice has taken.
    Alternative,
    Null,
    Boolean,
    Integer(i32, i32),
    Octets(usize, usize),
    /// The contents of a constructed element, which are kept as they are.
    Opaque,
    Imsi,
    /// A type octet and digits, in this many octets at most.
    Address(usize),
    Time,
    Text,
    Oid,
    WaitingFlags,
}

impl Format {
    pub const ENUMERATED: Self = Self::Integer(i32::MIN, i32::MAX);

    pub const fn sizes(self) -> RangeInclusive<usize> {
        match self {
            Self::Null => 0..=0,
            Self::Alternative | Self::Boolean => 1..=1,
            Self::Integer(..) => 1..=4,
            Self::Octets(least, most) => least..=most,
            Self::Imsi => 3..=8,
            Self::Address(most) => 1..=most,
            Self::Time => 4..=4,
            Self::WaitingFlags => 2..=3,
            Self::Oid => 1..=usize::MAX,
            Self::Opaque | Self::Text => 0..=usize::MAX,
        }
    }

    /// The octet that the parts of a field lie in.
    pub fn octet_of_parts(self, contents: &[u8]) -> Option<&u8> {
        contents.get(usize::from(self == Self::WaitingFlags))
    }

    pub fn value(self, contents: &[u8]) -> Value<'_> {
        let value = match (self, contents) {
            (Self::Null, _) => Some(Value::Number(1)),
            (Self::Boolean, [truth]) => Some(Value::Number((*truth != 0).into())),
            (Self::Integer(..), _) => {
                ber::integer(contents).map(|number| Value::Number(number.into()))
            }
            (Self::Imsi, _) => Some(Value::Tbcd(contents)),
            // MAP has no alphanumeric addresses.
            (Self::Address(_), _) => {
                Address::from_octets(contents).map(|address| match address.is_alphanumeric() {
                    true => Value::Tbcd(address.value),
                    false => Value::Address(address),
                })
            }
            (Self::Time, [_, _, _, _]) => Some(Value::Custom(contents, write_time)),
            (Self::Text, _) => Some(Value::Custom(contents, |text, f| {
                f.write_str(&String::from_utf8_lossy(text))
            })),
            (Self::Oid, _) => Some(Value::Custom(contents, write_oid)),
            (Self::WaitingFlags, _) => Some(Value::None),
            _ => None,
        };
        value.unwrap_or(Value::Octets(contents))
    }

    /// The contents that are built from the value of these.
    pub fn usual(self, contents: &[u8]) -> Vec<u8> {
        let usual = match (self, contents) {
            (Self::Null, _) => Some(Vec::new()),
            (Self::Boolean, [truth]) => Some(vec![if *truth == 0 { 0 } else { 0xff }]),
            (Self::Integer(..), _) => ber::integer(contents).map(ber::integer_contents),
            (Self::Imsi, _) => Some(without_fillers(contents).collect()),
            (Self::Address(_), [kind, digits @ ..]) => Some(
                [kind | 0x80]
                    .into_iter()
                    .chain(without_fillers(digits))
                    .collect(),
            ),
            (Self::Text, _) => Some(String::from_utf8_lossy(contents).into_owned().into_bytes()),
            (Self::Oid, _) => oid_contents(&self.value(contents).to_string()),
            (Self::WaitingFlags, [_, flags, ..]) => Some(waiting_flags_contents(*flags).to_vec()),
            _ => None,
        };
        usual.unwrap_or_else(|| contents.to_vec())
    }
}

pub(crate) const fn waiting_flags_contents(flags: u8) -> [u8; 2] {
    [2, flags & 0xfc]
}

/// Packs half octets, the low one first.
pub(crate) fn tbcd(mut halves: impl Iterator<Item = u8>) -> impl Iterator<Item = u8> {
    std::iter::from_fn(move || Some(halves.next()? | halves.next().unwrap_or(FILLER) << 4))
}

fn without_fillers(octets: &[u8]) -> impl Iterator<Item = u8> {
    let halves = octets.iter().flat_map(|octet| [octet & 0x0f, octet >> 4]);
    tbcd(halves.filter(|&half| half != FILLER).fuse())
}

/// Seconds since 1900, which start again in 2036 (RFC 6733 4.3.1).
pub(crate) fn time_of(seconds: u32) -> Time {
    let era = if seconds >> 31 == 0 { 1 << 32 } else { 0 };
    Time(0) + Span::seconds(i64::from(seconds) + era - SECONDS_TO_1970)
}

/// `None` outside the years 1968 to 2104.
pub(crate) fn time_contents(seconds_since_1970: i64) -> Option<[u8; 4]> {
    let seconds = seconds_since_1970.checked_add(SECONDS_TO_1970)?;
    (1 << 31..3 << 31)
        .contains(&seconds)
        .then(|| (seconds as u32).to_be_bytes())
}

fn write_time(contents: &[u8], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let seconds = contents.try_into().map_or(0, u32::from_be_bytes);
    write!(f, "{}", time_of(seconds))
}

fn write_oid(contents: &[u8], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    for (index, arc) in contents.split_inclusive(|octet| *octet < 0x80).enumerate() {
        let arc = arc
            .iter()
            .fold(0_u64, |sum, octet| sum << 7 | u64::from(octet & 0x7f));
        let root = (arc / 40).min(2);
        match index {
            0 => write!(f, "{root}.{}", arc - 40 * root)?,
            _ => write!(f, ".{arc}")?,
        }
    }
    Ok(())
}

/// From the dotted form.
pub(crate) fn oid_contents(text: &str) -> Option<Vec<u8>> {
    let mut arcs = text.split('.').map(|arc| arc.parse::<u64>().ok());
    let root = arcs.next()?.filter(|&root| root <= 2)?;
    let first = arcs.next()??.checked_add(40 * root);
    let mut contents = Vec::new();
    for arc in [first].into_iter().chain(arcs) {
        let arc = arc?;
        let places = (0..=arc.checked_ilog2().unwrap_or(0) / 7).rev();
        contents.extend(
            places.map(|place| (arc >> (7 * place)) as u8 & 0x7f | u8::from(place > 0) << 7),
        );
    }
    Some(contents)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_go_on_past_2036() {
        assert_eq!(time_of(u32::MAX).to_string(), "2036-02-07T06:28:15Z");
        assert_eq!(time_of(0).to_string(), "2036-02-07T06:28:16Z");
        assert_eq!(time_contents(2_085_978_496), Some([0; 4]));
        assert_eq!(time_contents(5_000_000_000), None);
    }

    #[test]
    fn object_identifiers_have_arcs_of_several_octets() {
        let dialogue = [0x00, 0x11, 0x86, 0x05, 1, 1, 1];
        assert_eq!(Format::Oid.value(&dialogue).to_string(), "0.0.17.773.1.1.1");
        assert_eq!(oid_contents("0.0.17.773.1.1.1").unwrap(), dialogue);
        assert_eq!(oid_contents("0.4.x"), None);
    }
}
