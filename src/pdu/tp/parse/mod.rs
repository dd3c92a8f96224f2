//! Octets to TPDUs: the type, the messages and the command. The reports are in `report`.
//!
//! The clauses are those of TS 23.040. `first` is the first octet, whose flags say what follows.

pub(crate) mod bare;
mod elements;
pub(crate) mod header;
mod report;
mod user_data;

use std::cell::RefCell;
use std::slice;

use nom::Parser;
use nom::combinator::success;

use self::elements::{address, dcs, fits, is_padding, pid, timestamp, validity};
use self::report::{announces_more, report, status_report};
use self::user_data::{Limit, user_data};
use super::contents::{self, Extent, Format};
use super::{
    Body, Command, Container, Deliver, Header, Partial, Submit, Tpdu, Type, UserData, field,
};
use crate::pdu::combinator::{
    Parse, Parsed, hex, inspect, keep, layer, number, octet, or_stop, remainder,
};
use crate::pdu::field::{Field, Value, View};
use crate::pdu::observer::{Fault, Observer, Octets, Problem, Shared, strictly};
use crate::{Direction, Rule, Severity};

impl<'a> Tpdu<'a> {
    /// Reads a TPDU. The error is the first problem that is an error.
    pub fn parse(
        octets: &'a [u8],
        direction: Direction,
        within: Container,
    ) -> Result<Self, Problem> {
        strictly(octets, |observer| {
            parse(octets, direction, within, observer).ok()
        })
    }
}

/// A TPDU whose user data is cut or too long is still `Ok`, after its fault.
pub(crate) fn parse<'a>(
    octets: &'a [u8],
    direction: Direction,
    container: Container,
    observer: &mut impl Observer<'a>,
) -> Result<Tpdu<'a>, Partial<'a>> {
    let to = &RefCell::new(observer);
    let mut partial = Partial::default();
    let tpdu = |input| tpdu(to, direction, container, &mut partial, input);
    let read = layer(to, &field::LAYER, Rule::TP_MALFORMED, tpdu, octets);
    let tpdu = read.ok().flatten().ok_or(partial)?;
    if let Some(data) = tpdu.user_data()
        && !data.dcs.is_text()
        && (data.has_header || to.view().is_some())
    {
        inside(data, &mut { to });
    }
    Ok(tpdu)
}

/// Reports what 8-bit data holds. A later part of a long message has only its own text to show.
#[cold]
pub(crate) fn inside<'a>(data: UserData<'a>, observer: &mut dyn Observer<'a>) {
    if data.dcs.is_compressed() || data.has_header != data.header().is_some() {
        return;
    }
    let is_cut = data.octets.len() < data.octets_needed();
    let (format, extent) = match data.concatenation().map(|own| (own.part, own.total)) {
        None | Some((1, 1)) if !is_cut => (Format::of(data.header()), Extent::Whole),
        None | Some((1, _)) => (Format::of(data.header()), Extent::Start),
        Some(_) => (Format::Unmarked, Extent::Start),
    };
    contents::read(format, extent, data.payload(), observer);
}

/// 9.2.2. It gives `None` for a TPDU that could be read, but whose type may not be here.
fn tpdu<'a>(
    mut to: impl Shared<'a>,
    direction: Direction,
    container: Container,
    partial: &mut Partial<'a>,
    input: &'a [u8],
) -> Parsed<'a, Option<Tpdu<'a>>> {
    let (input, first) = octet(&field::TYPE).parse(input)?;
    let (kind, is_allowed) = message_type(to, first, direction, container, input);
    let (input, kind) = keep(&mut partial.message_type, or_stop(success(kind))).parse(input)?;
    let (input, body) = body(to, kind, *first, container, partial, input)?;
    let mut tpdu = Tpdu::from(body);
    tpdu.spare = first & !tpdu.first_octet();
    let spare = tpdu.spare & !field::UDHI.mask;
    to.field(&field::SPARE, slice::from_ref(first), spare.into());
    let (input, trailing) = trailing(to, &tpdu).parse(input)?;
    Ok((input, is_allowed.then_some(Tpdu { trailing, ..tpdu })))
}

/// 9.2.3.1: the type as which `rest` is read, if any, and whether its receiver would take it.
fn message_type<'a>(
    mut to: impl Shared<'a>,
    first: &'a u8,
    direction: Direction,
    container: Container,
    rest: &'a [u8],
) -> (Option<Type>, bool) {
    let (at, mti) = (slice::from_ref(first), first & 3);
    let proper = Type::of(mti, direction, container);
    let tolerated = (mti, direction, container) == (3, Direction::Down, Container::RpData);
    let kind = (proper.or(tolerated.then_some(Type::Deliver)))
        .or_else(|| type_that_fits(*first, direction, container, rest));
    if to.view().is_some() {
        let name = kind.map_or("unknown", Type::name);
        to.field(&field::TYPE, at, Value::Named(mti.into(), name));
        to.all_bits(kind.map_or(&[], flags), first);
    }
    let fault = Fault::new(Rule::TP_WRONG_TYPE, &field::TYPE, at);
    if tolerated {
        let text = format_args!("TP-MTI 3 is reserved; a phone reads the TPDU as an SMS-DELIVER");
        to.fault(fault.with_severity(Severity::Warning), text);
    } else if proper.is_none() {
        let allowed = match (container, direction) {
            (Container::RpData, Direction::Up) => "1 (SMS-SUBMIT) or 2 (SMS-COMMAND)",
            (Container::RpData, Direction::Down) => "0 (SMS-DELIVER) or 2 (SMS-STATUS-REPORT)",
            (_, Direction::Up) => "0 (SMS-DELIVER-REPORT)",
            (_, Direction::Down) => "1 (SMS-SUBMIT-REPORT)",
        };
        let (lead, seems) = kind.map_or(("", ""), |kind| ("; the rest reads as an ", kind.name()));
        let rpdu = container.name();
        let text = format_args!(
            "TP-MTI is {mti}, but an {rpdu} going {direction} takes {allowed}{lead}{seems}"
        );
        to.fault(fault, text);
    }
    (kind, proper.is_some() || tolerated)
}

/// The fields that share the first octet with TP-MTI, from its low end.
fn flags(message_type: Type) -> &'static [&'static Field] {
    use field::*;
    static DELIVER: [&Field; 6] = [&MMS, &LP, &DELIVER_SPARE, &SRI, &UDHI, &RP];
    static SUBMIT: [&Field; 5] = [&RD, &VPF, &SRR, &UDHI, &RP];
    static STATUS_REPORT: [&Field; 5] = [&MMS, &LP, &SRQ, &UDHI, &STATUS_REPORT_SPARE];
    static COMMAND: [&Field; 3] = [&SRR, &UDHI, &COMMAND_SPARE];
    static REPORT: [&Field; 2] = [&UDHI, &REPORT_SPARE];
    match message_type {
        Type::Deliver => &DELIVER,
        Type::Submit => &SUBMIT,
        Type::StatusReport => &STATUS_REPORT,
        Type::Command => &COMMAND,
        Type::DeliverReport | Type::SubmitReport => &REPORT,
    }
}

/// What a TPDU of the wrong type seems to be: one for the other direction, or a right one with a
/// wrong TP-MTI.
fn type_that_fits(first: u8, direction: Direction, within: Container, rest: &[u8]) -> Option<Type> {
    let reversed = Type::of(first, direction.reverse(), within);
    let allowed = (0..3).filter_map(|mti| Type::of(mti, direction, within));
    (reversed.into_iter().chain(allowed))
        .find(|&kind| fits(|to| body(to, kind, first, within, &mut Partial::default(), rest)))
}

fn body<'a>(
    to: impl Shared<'a>,
    kind: Type,
    first: u8,
    container: Container,
    partial: &mut Partial<'a>,
    input: &'a [u8],
) -> Parsed<'a, Body<'a>> {
    match kind {
        Type::Deliver => deliver(to, first, partial, input),
        Type::Submit => submit(to, first, partial, input),
        Type::Command => command(to, first, partial, input),
        Type::StatusReport => status_report(to, first, partial, input),
        Type::DeliverReport | Type::SubmitReport => {
            report(to, kind, first, container, partial, input)
        }
    }
}

/// 9.2.2.1
fn deliver<'a>(
    to: impl Shared<'a>,
    first: u8,
    partial: &mut Partial<'a>,
    input: &'a [u8],
) -> Parsed<'a, Body<'a>> {
    let (input, (originator, pid, dcs, timestamp)) = (
        keep(&mut partial.address, address(to, &field::OA)),
        pid(to),
        dcs(to),
        timestamp(to, &field::SCTS, &field::SCTS_RAW),
    )
        .parse(input)?;
    let (input, user_data) = user_data(to, first, dcs, Limit::Message).parse(input)?;
    let deliver = Deliver {
        more_messages: !field::MMS.is_set(first),
        loop_prevention: field::LP.is_set(first),
        status_report: field::SRI.is_set(first),
        reply_path: field::RP.is_set(first),
        originator,
        pid,
        timestamp,
        user_data,
    };
    Ok((input, Body::Deliver(deliver)))
}

/// 9.2.2.2
fn submit<'a>(
    to: impl Shared<'a>,
    first: u8,
    partial: &mut Partial<'a>,
    input: &'a [u8],
) -> Parsed<'a, Body<'a>> {
    let (input, (reference, destination, pid, dcs, validity)) = (
        keep(&mut partial.reference, number(to, &field::MR)),
        keep(&mut partial.address, address(to, &field::DA)),
        pid(to),
        dcs(to),
        validity(to, field::VPF.extract(first)),
    )
        .parse(input)?;
    let (input, user_data) = user_data(to, first, dcs, Limit::Message).parse(input)?;
    let submit = Submit {
        reject_duplicates: field::RD.is_set(first),
        status_report: field::SRR.is_set(first),
        reply_path: field::RP.is_set(first),
        reference,
        destination,
        pid,
        validity,
        user_data,
    };
    Ok((input, Body::Submit(submit)))
}

/// 9.2.2.4
fn command<'a>(
    to: impl Shared<'a>,
    first: u8,
    partial: &mut Partial<'a>,
    input: &'a [u8],
) -> Parsed<'a, Body<'a>> {
    let has_header = field::UDHI.is_set(first);
    let (input, (reference, pid, command_type, message_number, destination, data)) = (
        keep(&mut partial.reference, number(to, &field::MR)),
        pid(to),
        number(to, &field::CT),
        number(to, &field::MN),
        keep(&mut partial.address, address(to, &field::DA)),
        command_data(to, has_header),
    )
        .parse(input)?;
    let command = Command {
        status_report: field::SRR.is_set(first),
        has_header,
        reference,
        pid,
        command_type,
        message_number,
        destination,
        data,
    };
    Ok((input, Body::Command(command)))
}

/// 9.2.3.20, 9.2.3.21
fn command_data<'a>(to: impl Shared<'a>, has_header: bool) -> impl Parse<'a, &'a [u8]> {
    let data = number(to, &field::CDL).flat_map(move |size| hex(to, &field::CD, size.into()));
    inspect(data, move |_, data| {
        if has_header
            && to.view() == Some(View::Tree)
            && let Some(header) = Header::at_start_of(data)
        {
            header::show(to, header);
        }
    })
}

fn trailing<'a>(mut to: impl Shared<'a>, tpdu: &Tpdu<'a>) -> impl Parse<'a, &'a [u8]> {
    inspect(remainder(to, &field::TRAILING), move |at, _| {
        if at.is_empty() || announces_more(&tpdu.body) {
            return;
        }
        let hint = match is_padding(at) {
            true => ": all 0xff, as a SIM pads its records",
            false => "",
        };
        let (size, name) = (Octets(at.len()), tpdu.message_type().name());
        let text = format_args!("{size} after the end of the {name}{hint}");
        to.raise(Rule::TP_TRAILING_OCTETS, &field::TRAILING, at, text);
    })
}
