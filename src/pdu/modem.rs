//! A modem's PDU (TS 27.005 3.1): the service centre's address, then the TPDU.

use std::cell::RefCell;

use nom::Parser;
use nom::combinator::rest;

use super::address::{Address, AddressFields, Form, address_fields};
use super::combinator::run;
use super::observer::{Observer, Problem, strictly};
use crate::Rule;

pub(crate) static SERVICE_CENTRE: AddressFields = address_fields!(
    Rp,
    "smsc",
    "Service centre address",
    "TS 27.005 3.1",
    ["", "", ""]
);

/// What `AT+CMGS` takes, and `+CMT` and `+CMGL` give, in PDU mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message<'a> {
    /// `None` tells the modem to use the one that it has stored.
    pub service_centre: Option<Address<'a>>,
    /// The TPDU, whose length `AT+CMGS` takes.
    pub tpdu: &'a [u8],
}

impl<'a> Message<'a> {
    /// Splits the address from the TPDU.
    pub fn parse(octets: &'a [u8]) -> Result<Self, Problem> {
        strictly(octets, |observer| parse(octets, observer))
    }

    /// The octets as the values stand.
    pub fn to_vec(&self) -> Vec<u8> {
        let mut out = Vec::new();
        match self.service_centre {
            Some(address) => address.emit(Form::Rp, &mut out),
            None => out.push(0),
        }
        out.extend_from_slice(self.tpdu);
        out
    }
}

pub(crate) fn parse<'a>(octets: &'a [u8], observer: &mut impl Observer<'a>) -> Option<Message<'a>> {
    let to = &RefCell::new(observer);
    let address = SERVICE_CENTRE.element(to, Rule::TP_BAD_ADDRESS);
    let message = (address, rest).map(|(service_centre, tpdu)| Message {
        service_centre,
        tpdu,
    });
    run(to, Rule::TP_MALFORMED, message, octets).ok()
}
