//! The parsers of the elements that several TPDUs share (TS 23.040 9.2.3).

use std::cell::Cell;

use nom::Parser;
use nom::combinator::{cond, consumed};

use crate::pdu::address::{Address, AddressFields};
use crate::pdu::combinator::{Parse, Parsed, inspect, number, octets, or_stop};
use crate::pdu::field::{Field, Value, View};
use crate::pdu::observer::{Fault, Observer, Shared};
use crate::pdu::tp::time::from_swapped;
use crate::pdu::tp::validity::enhanced_value;
use crate::pdu::tp::{Dcs, Timestamp, Validity, codes, field};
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

/// 9.2.3.11. `raw` holds the octets where no date and zone would give them back.
pub(super) fn timestamp<'a>(
    mut to: impl Shared<'a>,
    field: &'static Field,
    raw: &'static Field,
) -> impl Parse<'a, Timestamp> {
    octets(field, 7).map(move |at: &'a [u8]| {
        let time = Timestamp(at.try_into().unwrap_or_default());
        let valid = time.is_valid();
        if valid || to.view() == Some(View::Tree) {
            to.field(field, at, Value::Time(time));
        }
        if !valid || time.has_zone_minus_zero() {
            to.octets(raw, at);
        }
        if !valid {
            bad_time(to, time, Fault::new(Rule::TP_BAD_TIME, field, at));
        }
        time
    })
}

#[cold]
fn bad_time<'a>(mut to: impl Shared<'a>, time: Timestamp, fault: Fault<'a>) {
    let is_decimal = time.0[..6]
        .iter()
        .all(|&octet| from_swapped(octet).is_some());
    let (severity, what) = match (time.local(), is_decimal) {
        // The date and time can still be read, and a receiver has to put up with it.
        (Some(_), _) => (
            Severity::Note,
            "has a time zone with a digit that is not decimal",
        ),
        (None, true) => (fault.severity, "is no real date and time"),
        (None, false) => (fault.severity, "has a digit that is not decimal"),
    };
    let (label, octets) = (fault.field.label, Value::Octets(fault.at));
    let text = format_args!("{label} {octets} ({time}) {what}");
    to.fault(fault.with_severity(severity), text);
}

/// 9.2.3.12, in the format that TP-VPF gives.
pub(super) fn validity<'a>(to: impl Shared<'a>, format: u8) -> impl Parse<'a, Option<Validity>> {
    let period = move |input| match format {
        1 => octets(&field::VP_ENHANCED, 7)
            .map_opt(|octets: &[u8]| octets.try_into().ok().map(Validity::Enhanced))
            .parse(input),
        2 => number(to, &field::VP).map(Validity::Relative).parse(input),
        _ => timestamp(to, &field::VP_TIME, &field::VP_TIME_RAW)
            .map(Validity::Absolute)
            .parse(input),
    };
    let shown = inspect(period, move |at, validity: Validity| {
        if to.view().is_some() {
            show_validity(to, validity, at);
        }
    });
    cond(format != 0, shown)
}

fn show_validity<'a>(mut to: impl Shared<'a>, validity: Validity, octets: &'a [u8]) {
    let seconds = validity
        .seconds()
        .map(|seconds| Value::Number(seconds.into()));
    if let (Validity::Enhanced(_), [indicator, ..]) = (validity, octets) {
        to.open(&field::VP_ENHANCED, octets, Value::Octets(octets));
        let parts = [
            &field::VP_EXTENSION,
            &field::VP_SINGLE_SHOT,
            &field::VP_FORMAT,
        ];
        to.all_bits(&parts, indicator);
        to.field(
            &field::VP_PERIOD,
            enhanced_value(octets),
            seconds.clone().unwrap_or(Value::Word("none")),
        );
        to.close(&field::VP_ENHANCED);
    }
    if let Some(seconds) = seconds {
        to.field(&field::VP_SECONDS, octets, seconds);
    }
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
