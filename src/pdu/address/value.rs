//! An address as a value.

use std::fmt::{self, Write};
use std::ops::Range;

use crate::pdu::alphabet::{self, Decoder, Tables};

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

    pub(super) fn has_inner_filler(&self) -> bool {
        let Some((last, inner)) = self.value.split_last().filter(|_| !self.is_alphanumeric())
        else {
            return false;
        };
        last & 0x0f == FILLER
            || (inner.iter()).any(|octet| octet & 0x0f == FILLER || octet >> 4 == FILLER)
    }

    /// Whether building it again from its text gives other octets.
    pub(super) fn is_odd(&self, form: Form) -> bool {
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
        let mut digits = String::with_capacity(self.half_octets);
        self.digits().for_each(|digit| digits.push(digit));
        f.write_str(&digits)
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
