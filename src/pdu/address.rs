//! Addresses of the RP layer (TS 24.011 8.2.5.1) and of TPDUs (TS 23.040 9.1.2.5).

use std::fmt::{self, Write};
use std::ops::Range;
use std::slice;

use nom::Parser;

use super::alphabet::{self, Decoder, Tables};
use super::combinator::{Parse, octet, octets};
use super::field::{Field, Value, View, nth_word};
use super::observer::{Fault, Observer, Octets, Shared, Silent};
use crate::{Rule, Severity};

/// The characters for the half octets 0 to 14; 15 is the filler.
pub(crate) const DIGITS: &[u8; 15] = b"0123456789*#abc";
pub(crate) const FILLER: u8 = 0x0f;
pub(crate) const TON_INTERNATIONAL: u8 = 1;
pub(crate) const TON_ALPHANUMERIC: u8 = 5;
pub(crate) const MAX_DIGITS: usize = 20;

/// A number or an alphanumeric name.
///
/// It displays as the bare digits or the name; `{:#}` puts a `+` before an international number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address<'a> {
    /// The extension bit, the type of number and the numbering plan.
    pub type_octet: u8,
    /// How many half octets of `value` are in use.
    pub half_octets: usize,
    /// The digits, low half octet first, or the packed septets of a name.
    pub value: &'a [u8],
}

impl<'a> Address<'a> {
    /// From a type octet and its digits, as RP and MAP send them. `None` if there is no octet.
    pub(crate) fn from_octets(octets: &'a [u8]) -> Option<Self> {
        let (&type_octet, value) = octets.split_first()?;
        let filled = value.last().is_some_and(|last| last >> 4 == FILLER);
        let mut address = Self {
            type_octet,
            half_octets: value.len() * 2,
            value,
        };
        address.half_octets -= usize::from(filled && !address.is_alphanumeric());
        Some(address)
    }

    /// The type of number: 1 is international, 5 alphanumeric.
    pub fn ton(&self) -> u8 {
        self.type_octet >> 4 & 7
    }

    /// The numbering plan: 1 is E.164.
    pub fn npi(&self) -> u8 {
        self.type_octet & 0x0f
    }

    /// Whether it is a name rather than a number.
    pub fn is_alphanumeric(&self) -> bool {
        self.ton() == TON_ALPHANUMERIC
    }

    /// Whether both have the same digits or name, whatever their types and fillers.
    pub fn same_as(&self, other: &Address<'_>) -> bool {
        match (self.is_alphanumeric(), other.is_alphanumeric()) {
            (false, false) => self.digits().eq(other.digits()),
            (true, true) => self.septets().eq(other.septets()),
            _ => false,
        }
    }

    pub(crate) fn digits(&self) -> impl Iterator<Item = char> + use<'a> {
        digits(self.value, self.half_octets)
    }

    fn septets(&self) -> impl Iterator<Item = u8> + use<'a> {
        alphabet::unpack(self.value, self.septet_indexes())
    }

    fn septet_indexes(&self) -> Range<usize> {
        0..self.half_octets * 4 / 7
    }

    fn has_inner_filler(&self) -> bool {
        let Some((last, inner)) = self.value.split_last().filter(|_| !self.is_alphanumeric())
        else {
            return false;
        };
        last & 0x0f == FILLER
            || (inner.iter()).any(|octet| octet & 0x0f == FILLER || octet >> 4 == FILLER)
    }

    /// Whether building it again from its text gives other octets.
    fn is_odd(&self, form: Form) -> bool {
        if !self.is_alphanumeric() {
            let fillers = halves(self.value).map(|half| half == FILLER);
            return fillers
                .enumerate()
                .any(|(at, filler)| filler != (at >= self.half_octets));
        }
        let septets = Tables::default()
            .encode(&self.to_string())
            .unwrap_or_default();
        let mut packed = Vec::new();
        alphabet::pack(&septets, &mut packed);
        packed != self.value
            || (form == Form::Tp && self.half_octets != (septets.len() * 7).div_ceil(4))
    }

    pub(crate) fn emit(&self, form: Form, out: &mut Vec<u8>) {
        let length = match form {
            Form::Rp => self.value.len() + 1,
            Form::Tp => self.half_octets,
        };
        out.extend([u8::try_from(length).unwrap_or(u8::MAX), self.type_octet]);
        out.extend_from_slice(self.value);
    }
}

impl fmt::Display for Address<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_alphanumeric() {
            let mut decoder = Decoder::default();
            decoder.septets(self.value, self.septet_indexes(), Tables::default());
            return f.write_str(&decoder.finish());
        }
        if f.alternate() && self.ton() == TON_INTERNATIONAL && self.half_octets > 0 {
            f.write_char('+')?;
        }
        self.digits().try_for_each(|digit| f.write_char(digit))
    }
}

fn halves(octets: &[u8]) -> impl Iterator<Item = u8> {
    (0..2 * octets.len()).map(|at| octets[at / 2] >> (at % 2 * 4) & 0x0f)
}

/// The digits among the first `count` half octets, fillers left out.
pub(crate) fn digits(octets: &[u8], count: usize) -> impl Iterator<Item = char> {
    let halves = halves(octets).take(count);
    halves.filter_map(|half| Some(char::from(DIGITS.get(usize::from(half))? & 0x7f)))
}

/// What the length octet of an address counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// Octets, the type octet included.
    Rp,
    /// The half octets in use.
    Tp,
}

/// The fields of one address.
pub(crate) struct AddressFields {
    pub form: Form,
    pub address: Field,
    pub length: Field,
    pub extension: Field,
    pub ton: Field,
    pub npi: Field,
    pub digits: Field,
    pub raw: Field,
}

/// Declares the fields of the address with this path.
macro_rules! address_fields {
    ($form:ident, $path:literal, $label:literal, $clause:literal,
     [$address:literal, $ton:literal, $npi:literal]) => {{
        use $crate::pdu::address::{AddressFields, Form, npi_words, ton_words};
        use $crate::pdu::field::{Field, View};
        AddressFields {
            form: Form::$form,
            address: Field::string($path, $label)
                .wireshark($address)
                .clause($clause)
                .personal(),
            length: Field::row($path, concat!("Length of ", $label)),
            extension: Field::number(concat!($path, "_ext"), "Extension bit")
                .mask(0x80)
                .usual(1)
                .clause($clause),
            ton: Field::number(concat!($path, "_ton"), "Type of number")
                .mask(0x70)
                .meaning(ton_words)
                .wireshark($ton)
                .clause($clause),
            npi: Field::number(concat!($path, "_npi"), "Numbering plan")
                .mask(0x0f)
                .meaning(npi_words)
                .wireshark($npi)
                .clause($clause),
            digits: Field::row($path, "Address value").personal(),
            raw: Field::hex(
                concat!($path, "_raw"),
                "The whole address element, if oddly filled",
            )
            .only(View::Keys)
            .clause($clause)
            .personal(),
        }
    }};
}
pub(super) use address_fields;

pub(crate) fn ton_words(ton: i64) -> std::borrow::Cow<'static, str> {
    let words = [
        "unknown",
        "international",
        "national",
        "network specific",
        "subscriber number",
        "alphanumeric",
        "abbreviated",
    ];
    nth_word(&words, ton)
}

pub(crate) fn npi_words(npi: i64) -> std::borrow::Cow<'static, str> {
    let words = match npi {
        0 => "unknown",
        1 => "telephone, E.164",
        3 => "data, X.121",
        4 => "telex",
        5 | 6 => "specific to the service centre",
        8 => "national",
        9 => "private",
        10 => "ERMES",
        _ => "reserved",
    };
    words.into()
}

impl AddressFields {
    pub fn keys(&'static self) -> [&'static Field; 5] {
        [
            &self.address,
            &self.ton,
            &self.npi,
            &self.extension,
            &self.raw,
        ]
    }

    /// The address in one whole element.
    pub fn parse<'a>(&'static self, element: &'a [u8]) -> Option<Address<'a>> {
        let mut address = self.element(Silent, Rule::TP_BAD_ADDRESS);
        address.parse(element).ok()?.1
    }

    /// The length, the type octet and the value. It raises `rule` for what is wrong inside them,
    /// and gives `None` for an RP address of length 0.
    pub(super) fn element<'a>(
        &'static self,
        mut to: impl Shared<'a>,
        rule: Rule,
    ) -> impl Parse<'a, Option<Address<'a>>> {
        move |input: &'a [u8]| {
            let (rest, length) = octet(&self.length).parse(input)?;
            let size = match self.form {
                Form::Rp => usize::from(*length),
                Form::Tp => 1 + usize::from(*length).div_ceil(2),
            };
            // With no address to head it, the length is a row of its own.
            if size == 0 || size > rest.len() {
                to.bits(&self.length, length);
            }
            let mut contents = octets(&self.address, size).map(Address::from_octets);
            let (rest, mut address) = contents.parse(rest)?;
            if let Some(address) = &mut address {
                if self.form == Form::Tp {
                    address.half_octets = (*length).into();
                }
                if to.view().is_some() {
                    self.show(*address, &input[..=size], &mut to);
                }
                self.judge(*address, &input[..=size], rule, &mut to);
            }
            Ok((rest, address))
        }
    }

    fn show<'a>(
        &'static self,
        address: Address<'a>,
        element: &'a [u8],
        to: &mut impl Observer<'a>,
    ) {
        let [length, type_octet, value @ ..] = element else {
            return;
        };
        to.open(&self.address, element, Value::Address(address));
        to.bits(&self.length, length);
        to.all_bits(&[&self.extension, &self.ton, &self.npi], type_octet);
        to.field(&self.digits, value, Value::Address(address));
        if to.view() == Some(View::Keys) && address.is_odd(self.form) {
            to.octets(&self.raw, element);
        }
        to.close(&self.address);
    }

    fn judge<'a>(
        &'static self,
        address: Address<'a>,
        element: &'a [u8],
        rule: Rule,
        observer: &mut impl Observer<'a>,
    ) {
        let [length, type_octet, value @ ..] = element else {
            return;
        };
        let (field, label) = (&self.address, self.address.label);
        match self.form {
            Form::Tp if address.half_octets > MAX_DIGITS => observer.raise(
                Rule::TP_MALFORMED,
                field,
                element,
                format_args!("{label} has a length of {length} digits; the most is {MAX_DIGITS}"),
            ),
            Form::Rp if value.len() > MAX_DIGITS / 2 => observer.raise(
                rule,
                field,
                element,
                format_args!(
                    "{label} has a length of {}; the most is 11",
                    Octets(value.len() + 1)
                ),
            ),
            _ => {}
        }
        if type_octet & 0x80 == 0 {
            observer.raise(
                rule,
                field,
                slice::from_ref(type_octet),
                format_args!(
                    "the type octet of {label} is {type_octet:#04x}; its bit 8 must be set"
                ),
            );
        }
        if let (1, Some(last @ ..0xf0), false) = (
            address.half_octets % 2,
            value.last(),
            address.is_alphanumeric(),
        ) {
            observer.fault(
                Fault::new(rule, field, slice::from_ref(last)).with_severity(Severity::Note),
                format_args!("{label} has the odd length {length} but does not end in the filler 0xf; its last half octet is no digit"),
            );
        }
        if address.has_inner_filler() {
            observer.raise(
                rule,
                field,
                value,
                format_args!("{label} has the filler 0xf before its last half octet"),
            );
        }
    }
}
