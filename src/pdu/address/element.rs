//! The fields of an address, and its parser.

use std::slice;

use nom::Parser;

use super::value::{Address, Form, MAX_DIGITS};
use crate::pdu::combinator::{Parse, octet, octets};
use crate::pdu::field::{Field, Value, View, nth_word};
use crate::pdu::observer::{Fault, Observer, Octets, Shared, Silent};
use crate::{Rule, Severity};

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
pub(crate) use address_fields;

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
    pub(crate) fn element<'a>(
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
