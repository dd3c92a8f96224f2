//! Fields, declared once. The tree, the JSON, `-e`, `explain` and the schema all read these.

use std::borrow::Cow;
use std::fmt;

use super::address::value::{Address, digits};
use super::tp::time::Timestamp;
use super::tp::user_data::UserData;

/// Puts a number into words.
pub(crate) type Meaning = fn(i64) -> Cow<'static, str>;

/// Declares the fields of one file, and `FIELDS`, which lists them for the registry.
macro_rules! fields {
    ($($name:ident = $field:expr;)*) => {
        $(pub(crate) static $name: $crate::pdu::field::Field = $field;)*
        pub(crate) static FIELDS: &[&$crate::pdu::field::Field] = &[$(&$name),*];
    };
}
pub(crate) use fields;

/// What a field is in JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Json {
    Number,
    String,
    /// A string of hex digits.
    Hex,
    /// Holds the fields that are reported between its `open` and `close`.
    Object,
    /// Holds repeated values or objects, which are written without their keys.
    List,
}

/// The two ways of showing a PDU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum View {
    /// For people: every octet in wire order, lengths and spare bits too.
    Tree,
    /// For programs: the values, with what explains them beside them.
    Keys,
}

#[derive(Debug)]
pub(crate) struct Field {
    /// Its name, such as `rp.cause`. In JSON it must be reported inside the objects that it names.
    pub path: &'static str,
    /// The last part of the path.
    pub key: &'static str,
    pub label: &'static str,
    pub json: Json,
    /// The name of Wireshark's display filter, or empty.
    pub wireshark: &'static str,
    pub clause: &'static str,
    /// Its bits within one octet, or 0 for whole octets.
    pub mask: u8,
    pub meaning: Option<Meaning>,
    /// The key that holds the meaning, such as `rp.cause_name`.
    pub explained_by: Option<&'static Field>,
    /// JSON leaves the field out while it has this value.
    pub usual: Option<i64>,
    /// The one view that shows it; `None` for both.
    pub only: Option<View>,
    /// It can identify a person or hold what they wrote.
    pub personal: bool,
}

impl Field {
    pub const fn new(json: Json, path: &'static str, label: &'static str) -> Self {
        let mut start = path.len();
        while start > 0 && path.as_bytes()[start - 1] != b'.' {
            start -= 1;
        }
        Self {
            path,
            key: path.split_at(start).1,
            label,
            json,
            wireshark: "",
            clause: "",
            mask: 0,
            meaning: None,
            explained_by: None,
            usual: None,
            only: None,
            personal: false,
        }
    }

    pub const fn number(path: &'static str, label: &'static str) -> Self {
        Self::new(Json::Number, path, label)
    }

    pub const fn string(path: &'static str, label: &'static str) -> Self {
        Self::new(Json::String, path, label)
    }

    pub const fn hex(path: &'static str, label: &'static str) -> Self {
        Self::new(Json::Hex, path, label)
    }

    pub const fn object(path: &'static str, label: &'static str) -> Self {
        Self::new(Json::Object, path, label)
    }

    pub const fn list(path: &'static str, label: &'static str) -> Self {
        Self::new(Json::List, path, label)
    }

    /// A row of the tree with no key of its own, such as a length. A problem in it is put down to
    /// `path`.
    pub const fn row(path: &'static str, label: &'static str) -> Self {
        Self::number(path, label).only(View::Tree)
    }

    pub const fn wireshark(mut self, filter: &'static str) -> Self {
        self.wireshark = filter;
        self
    }

    pub const fn clause(mut self, clause: &'static str) -> Self {
        self.clause = clause;
        self
    }

    pub const fn mask(mut self, mask: u8) -> Self {
        self.mask = mask;
        self
    }

    pub const fn meaning(mut self, meaning: Meaning) -> Self {
        self.meaning = Some(meaning);
        self
    }

    /// `field` is reported by itself whenever this one is.
    pub const fn explained_by(mut self, field: &'static Field) -> Self {
        self.explained_by = Some(field);
        self
    }

    pub const fn usual(mut self, value: i64) -> Self {
        self.usual = Some(value);
        self
    }

    pub const fn only(mut self, view: View) -> Self {
        self.only = Some(view);
        self
    }

    pub const fn personal(mut self) -> Self {
        self.personal = true;
        self
    }

    pub fn shows_in(&self, view: View) -> bool {
        self.only.is_none_or(|only| only == view)
    }

    /// This field's value within `octet`.
    pub fn extract(&self, octet: u8) -> u8 {
        match self.mask {
            0 => octet,
            mask => (octet & mask) >> mask.trailing_zeros(),
        }
    }

    /// Whether any of this field's bits is set in `octet`.
    pub fn is_set(&self, octet: u8) -> bool {
        octet & self.mask != 0
    }

    /// The greatest value that this field's bits hold.
    pub fn greatest(&self) -> u8 {
        self.extract(0xff)
    }

    /// `value` moved to this field's place within an octet.
    pub fn place(&self, value: u8) -> u8 {
        match self.mask {
            0 => value,
            mask => (value << mask.trailing_zeros()) & mask,
        }
    }
}

/// The value of a field. Nothing is put into words until it is shown.
#[derive(Clone, Debug)]
pub(crate) enum Value<'a> {
    /// A heading.
    None,
    Number(i64),
    /// A code that is known by its name, such as a message type.
    Named(i64, &'static str),
    Word(&'static str),
    /// Text that was put together. See `Observer::text`.
    String(String),
    Octets(&'a [u8]),
    /// Digits in half octets, without a type octet.
    Tbcd(&'a [u8]),
    Address(Address<'a>),
    Time(Timestamp),
    Text(UserData<'a>),
    /// What the number means.
    Meaning(Meaning, i64),
    /// Any other string, written from the octets by the function.
    Custom(&'a [u8], fn(&[u8], &mut fmt::Formatter<'_>) -> fmt::Result),
}

impl From<u8> for Value<'_> {
    fn from(number: u8) -> Self {
        Self::Number(number.into())
    }
}

/// As in JSON and `-e`, before any escaping.
impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::None => Ok(()),
            Self::Number(number) => number.fmt(f),
            Self::Named(_, word) | Self::Word(word) => f.write_str(word),
            Self::String(ref text) => f.write_str(text),
            Self::Octets(octets) => octets.iter().try_for_each(|octet| write!(f, "{octet:02x}")),
            Self::Tbcd(octets) => digits(octets, usize::MAX).try_for_each(|c| c.fmt(f)),
            Self::Address(address) => address.fmt(f),
            Self::Time(time) => time.fmt(f),
            Self::Text(data) => f.write_str(&data.text().unwrap_or_default()),
            Self::Meaning(meaning, number) => f.write_str(&meaning(number)),
            Self::Custom(octets, write) => write(octets, f),
        }
    }
}

/// The meaning of a field whose values count up from 0.
pub(crate) fn nth_word(words: &[&'static str], value: i64) -> Cow<'static, str> {
    let word = usize::try_from(value).ok().and_then(|at| words.get(at));
    Cow::Borrowed(word.copied().unwrap_or("reserved"))
}
