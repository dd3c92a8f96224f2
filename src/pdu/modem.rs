//! A modem's PDU (TS 27.005 3.1): the service centre's address, then the TPDU.

use super::address::{Address, AddressFields, Form, address_fields};
use super::observer::{Observer, Problem};
use super::reader::Reader;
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
        super::strictly(octets, |observer| parse(octets, observer))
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
    let mut reader = Reader::new(octets, observer, Rule::TP_MALFORMED);
    let service_centre = SERVICE_CENTRE.read(&mut reader, Rule::TP_BAD_ADDRESS);
    let tpdu = reader.rest;
    if service_centre.is_none() {
        observer.octets(&super::UNREAD, tpdu);
    }
    Some(Message {
        service_centre: service_centre?,
        tpdu,
    })
}
