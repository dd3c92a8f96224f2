//! The parsers of the elements that several TPDUs share (TS 23.040 9.2.3).

use std::cell::Cell;

use nom::Parser;
use nom::combinator::consumed;

use super::{Dcs, codes, field};
use crate::pdu::address::{Address, AddressFields};
use crate::pdu::combinator::{Parse, Parsed, inspect, number, or_stop};
use crate::pdu::field::{Field, Value, View};
use crate::pdu::observer::{Fault, Observer, Shared};
use crate::{Rule, Severity};

/// 9.1.2.5
pub(super) fn address<'a>(
    to: impl Shared<'a>,
    fields: &'static AddressFields,
) -> impl Parse<'a, Address<'a>> {
    or_stop(fields.element(to, Rule::TP_BAD_ADDRESS))
}

/// 9.2.3.9
pub(super) fn pid<'a>(to: impl Shared<'a>) -> impl Parse<'a, u8> {
    code(to, &field::PID, |pid| codes::pid_words(pid).is_none())
}

/// 9.2.3.10
pub(super) fn dcs<'a>(mut to: impl Shared<'a>) -> impl Parse<'a, Dcs> {
    consumed(code(to, &field::DCS, |dcs| Dcs(dcs).is_reserved())).map(move |(at, octet)| {
        let dcs = Dcs(octet);
        if to.view() == Some(View::Keys) {
            to.field(&field::ALPHABET, at, Value::Word(dcs.alphabet().name()));
            if let Some(class) = dcs.class() {
                to.field(&field::CLASS, at, class.into());
            }
        }
        dcs
    })
}

/// 9.2.3.15
pub(super) fn status<'a>(to: impl Shared<'a>) -> impl Parse<'a, u8> {
    code(to, &field::ST, codes::status_is_reserved)
}

/// An octet of which some values are reserved.
fn code<'a>(
    mut to: impl Shared<'a>,
    field: &'static Field,
    is_reserved: impl Fn(u8) -> bool,
) -> impl Parse<'a, u8> {
    inspect(number(to, field), move |at, value| {
        if is_reserved(value) {
            let text = format_args!("{} {value:#04x} is reserved", field.label);
            to.raise(Rule::TP_RESERVED_VALUE, field, at, text);
        }
    })
}

/// Whether these could be the octets with which a SIM fills a record.
pub(super) fn is_padding(octets: &[u8]) -> bool {
    octets.iter().all(|&octet| octet == 0xff)
}

/// The observer of a reading that is only tried. It notes whether there was an error.
#[derive(Clone, Copy)]
pub(super) struct Trial<'t>(&'t Cell<bool>);

impl<'a> Observer<'a> for Trial<'_> {
    fn fault(&mut self, fault: Fault<'a>, _: std::fmt::Arguments<'_>) {
        self.0
            .set(self.0.get() || fault.severity == Severity::Error);
    }
}

/// Whether `read` takes all of its input, without an error.
#[cold]
pub(super) fn fits<'a, T>(read: impl FnOnce(Trial<'_>) -> Parsed<'a, T>) -> bool {
    let broken = Cell::new(false);
    matches!(read(Trial(&broken)), Ok(([], _))) && !broken.get()
}
