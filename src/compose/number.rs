//! Addresses from text.

use std::str::FromStr;

use super::error::{Error, ErrorKind};
use crate::pdu::Address;
use crate::pdu::address::{DIGITS, TON_ALPHANUMERIC};
use crate::pdu::alphabet::{self, Tables};
use crate::pdu::map::format::tbcd;

const INTERNATIONAL: u8 = 0x91;
const UNKNOWN: u8 = 0x81;
const ALPHANUMERIC: u8 = 0xd0;

/// An [`Address`] that owns its octets.
///
/// It parses from `+447700900123` (international), `07700 900123` or `*100#` (of unknown type),
/// and from any other text as an alphanumeric name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Number {
    type_octet: u8,
    half_octets: usize,
    value: Vec<u8>,
}

impl Number {
    /// The bare digits, or the name if the type octet says so.
    pub fn new(text: &str, type_octet: u8) -> Result<Self, Error> {
        let mut value = Vec::new();
        let half_octets = if type_octet >> 4 & 7 == TON_ALPHANUMERIC {
            let septets = Tables::default().encode(text).map_err(|lacking| {
                ErrorKind::Address.because(format!(
                    "{lacking:?} is not in the 7-bit alphabet, which a name must use"
                ))
            })?;
            alphabet::pack(&septets, &mut value);
            (septets.len() * 7).div_ceil(4)
        } else {
            let digits = text
                .chars()
                .map(half_octet)
                .collect::<Result<Vec<_>, _>>()?;
            value.extend(tbcd(digits.iter().copied()));
            digits.len()
        };
        // An RP address counts octets, its type included, so it can be twice as long as a TP one.
        if half_octets > 2 * usize::from(u8::MAX - 1) {
            return Err(
                ErrorKind::Address.because("an address holds at most 20 digits or 11 letters")
            );
        }
        Ok(Self {
            type_octet,
            half_octets,
            value,
        })
    }

    /// Like `parse`, with the type of number or the numbering plan laid down.
    pub(crate) fn typed(text: &str, ton: Option<u8>, npi: Option<u8>) -> Result<Self, Error> {
        let dialled = text.trim().strip_prefix('+').unwrap_or(text.trim());
        let is_layout = |c: char| c.is_whitespace() || "-()".contains(c);
        let digits: String = dialled.chars().filter(|&c| !is_layout(c)).collect();
        let implied = if text.trim().starts_with('+') {
            INTERNATIONAL
        } else if digits
            .chars()
            .all(|c| c.is_ascii_digit() || "*#".contains(c))
        {
            UNKNOWN
        } else {
            ALPHANUMERIC
        };
        let ton = ton.unwrap_or(implied >> 4 & 7);
        let is_name = ton == TON_ALPHANUMERIC;
        let type_octet = 0x80 | ton << 4 | npi.unwrap_or(u8::from(!is_name));
        Self::new(if is_name { text } else { &digits }, type_octet)
    }

    /// The address as a PDU holds it.
    pub fn address(&self) -> Address<'_> {
        Address {
            type_octet: self.type_octet,
            half_octets: self.half_octets,
            value: &self.value,
        }
    }
}

pub(super) fn half_octet(digit: char) -> Result<u8, Error> {
    let place = DIGITS
        .iter()
        .position(|&known| char::from(known) == digit.to_ascii_lowercase());
    let refusal = || {
        ErrorKind::Address.because(format!(
            "{digit:?} is no digit: a number takes 0 to 9, *, #, a, b and c"
        ))
    };
    place.map(|place| place as u8).ok_or_else(refusal)
}

impl From<Address<'_>> for Number {
    fn from(address: Address<'_>) -> Self {
        Self {
            type_octet: address.type_octet,
            half_octets: address.half_octets,
            value: address.value.to_vec(),
        }
    }
}

impl FromStr for Number {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::typed(text, None, None)
    }
}
