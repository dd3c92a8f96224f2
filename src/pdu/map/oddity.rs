//! What the values of a message leave open about its octets. With these, it is rebuilt exactly.

use super::ber::LengthForm;
use crate::pdu::field::{Field, Value, View};
use crate::pdu::observer::Observer;

/// Something unusual about the element with this name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Oddity<Name, Octets> {
    pub of: Name,
    pub what: Odd<Octets>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Odd<Octets> {
    Length(LengthForm),
    /// It is there although it holds no value, or in place of the form that the version has.
    Present,
    /// It is not there, although it goes without saying.
    Absent,
    /// Counts only while it still gives the element's value.
    Contents(Octets),
    /// Unknown elements in front of it.
    Before(Octets),
    /// Unknown elements at the end of its contents.
    AtEnd(Octets),
}

pub(crate) struct OddityFields {
    pub list: Field,
    pub entry: Field,
    pub of: Field,
    pub form: Field,
    pub length_octets: Field,
    pub contents: Field,
    pub before: Field,
    pub at_end: Field,
}

const fn text(path: &'static str, label: &'static str) -> Field {
    Field::string(path, label).only(View::Keys)
}

const fn raw(path: &'static str, label: &'static str) -> Field {
    Field::hex(path, label).only(View::Keys).personal()
}

macro_rules! oddity_fields {
    ($path:literal) => {
        OddityFields {
            list: Field::list($path, "Unknown elements and unusual BER, if any").only(View::Keys),
            entry: Field::object($path, "One oddity").only(View::Keys),
            of: text(concat!($path, ".of"), "The element that it concerns"),
            form: text(concat!($path, ".form"), "indefinite, present or absent"),
            length_octets: Field::number(concat!($path, ".length_octets"), "Size of a long length")
                .only(View::Keys),
            contents: raw(concat!($path, ".contents"), "Its contents, oddly coded"),
            before: raw(
                concat!($path, ".unknown_before"),
                "Unknown elements before it",
            ),
            at_end: raw(
                concat!($path, ".unknown_at_end"),
                "Unknown elements at its end",
            ),
        }
    };
}

pub(crate) static TCAP_ODDITIES: OddityFields = oddity_fields!("tcap.encoding");
pub(crate) static MAP_ODDITIES: OddityFields = oddity_fields!("map.encoding");

impl OddityFields {
    pub fn keys(&'static self) -> [&'static Field; 7] {
        [
            &self.list,
            &self.of,
            &self.form,
            &self.length_octets,
            &self.contents,
            &self.before,
            &self.at_end,
        ]
    }

    pub(super) fn show<'a>(
        &'static self,
        oddities: &[Oddity<&'static str, &'a [u8]>],
        at: &'a [u8],
        to: &mut dyn Observer<'a>,
    ) {
        to.open(&self.list, at, Value::None);
        for oddity in oddities {
            let (field, value) = match oddity.what {
                Odd::Length(LengthForm::Long(count)) => (&self.length_octets, count.into()),
                Odd::Length(_) => (&self.form, Value::Word("indefinite")),
                Odd::Present => (&self.form, Value::Word("present")),
                Odd::Absent => (&self.form, Value::Word("absent")),
                Odd::Contents(octets) => (&self.contents, Value::Octets(octets)),
                Odd::Before(octets) => (&self.before, Value::Octets(octets)),
                Odd::AtEnd(octets) => (&self.at_end, Value::Octets(octets)),
            };
            to.open(&self.entry, at, Value::None);
            to.field(&self.of, at, Value::Word(oddity.of));
            to.field(field, at, value);
            to.close(&self.entry);
        }
        to.close(&self.list);
    }
}
