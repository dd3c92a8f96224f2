//! Octets to the three TPDUs whose last fields TP-PI announces (TS 23.040).

use std::slice;

use nom::Parser;
use nom::bytes::complete::take_while;
use nom::combinator::{cond, recognize};

use super::elements::{address, dcs, fits, is_padding, pid, status, timestamp};
use super::user_data::{Limit, user_data};
use crate::Rule;
use crate::pdu::combinator::{Parse, Parsed, inspect, keep, number, octet};
use crate::pdu::observer::Shared;
use crate::pdu::tp::field::{self, PI_DCS, PI_MORE, PI_PID, PI_RESERVED, PI_UDL};
use crate::pdu::tp::{Body, Container, Parameters, Partial, Report, StatusReport, Type};

/// 9.2.2.3
pub(super) fn status_report<'a>(
    to: impl Shared<'a>,
    first: u8,
    partial: &mut Partial<'a>,
    input: &'a [u8],
) -> Parsed<'a, Body<'a>> {
    let (input, (reference, recipient, timestamp, discharge_time, status)) = (
        keep(&mut partial.reference, number(to, &field::MR)),
        keep(&mut partial.address, address(to, &field::RA)),
        timestamp(to, &field::SCTS, &field::SCTS_RAW),
        timestamp(to, &field::DT, &field::DT_RAW),
        status(to),
    )
        .parse(input)?;
    let optional = indicator(to).flat_map(|indicator| parameters(to, first, indicator));
    let (input, parameters) = cond(!is_padding(input), optional).parse(input)?;
    let report = StatusReport {
        more_messages: !field::MMS.is_set(first),
        loop_prevention: field::LP.is_set(first),
        for_command: field::SRQ.is_set(first),
        reference,
        recipient,
        timestamp,
        discharge_time,
        status,
        parameters,
    };
    Ok((input, Body::StatusReport(report)))
}

/// Nothing in a report says whether it has TP-FCS, so one in the form of the other container is
/// told by which layout fits.
pub(super) fn report<'a>(
    mut to: impl Shared<'a>,
    kind: Type,
    first: u8,
    container: Container,
    partial: &mut Partial<'a>,
    input: &'a [u8],
) -> Parsed<'a, Body<'a>> {
    let in_error = container == Container::RpError;
    let fits = |has_cause| fits(|to| report_form(to, kind, first, has_cause, &mut None, input));
    let other_form = match input.first() {
        Some(0..0x80) if in_error => fits(false) && !fits(true),
        Some(0x80..0x88) if !in_error => fits(true) && !fits(false),
        Some(0x88..) if !in_error => fits(true),
        _ => false,
    };
    if other_form {
        let has = if in_error { "no" } else { "a" };
        let text = format_args!("the report in an {} has {has} TP-FCS", container.name());
        to.raise(Rule::TP_REPORT_FORM, &field::FCS, input, text);
    }
    let (has_cause, cause) = (in_error != other_form, &mut partial.failure_cause);
    report_form(to, kind, first, has_cause, cause, input)
}

/// 9.2.2.1a, 9.2.2.2a
fn report_form<'a>(
    mut to: impl Shared<'a>,
    kind: Type,
    first: u8,
    has_cause: bool,
    partial: &mut Option<u8>,
    input: &'a [u8],
) -> Parsed<'a, Body<'a>> {
    let for_submit = kind == Type::SubmitReport;
    let (input, failure_cause) = cond(has_cause, keep(partial, failure_cause(to))).parse(input)?;
    // Phase 2 ended the SMS-SUBMIT-REPORT after TP-FCS.
    let has_ended = for_submit && has_cause && input.is_empty();
    let (input, indicator) = cond(!has_ended, indicator(to)).parse(input)?;
    let scts = timestamp(to, &field::SCTS, &field::SCTS_RAW);
    let (input, (timestamp, parameters)) = (
        cond(for_submit && !input.is_empty(), scts),
        cond(
            !has_ended,
            parameters(to, first, indicator.unwrap_or_default()),
        ),
    )
        .parse(input)?;
    if for_submit && timestamp.is_none() {
        let text = format_args!("the SMS-SUBMIT-REPORT has no TP-SCTS");
        to.raise(Rule::TP_REPORT_FORM, &field::SCTS, input, text);
    }
    let report = Report {
        failure_cause,
        timestamp,
        parameters,
    };
    Ok(match for_submit {
        true => (input, Body::SubmitReport(report)),
        false => (input, Body::DeliverReport(report)),
    })
}

/// 9.2.3.22
fn failure_cause<'a>(mut to: impl Shared<'a>) -> impl Parse<'a, u8> {
    inspect(number(to, &field::FCS), move |at, cause| {
        if cause < 0x80 {
            let text = format_args!("TP-FCS {cause:#04x} is reserved; the causes start at 0x80");
            to.raise(Rule::TP_REPORT_FORM, &field::FCS, at, text);
        }
    })
}

/// 9.2.3.27: the first octet of TP-PI, and the further ones.
fn indicator<'a>(mut to: impl Shared<'a>) -> impl Parse<'a, (u8, &'a [u8])> {
    let first = octet(&field::PI).map(move |bits| {
        to.open(&field::PI, slice::from_ref(bits), (*bits).into());
        to.all_bits(&[&PI_MORE, &PI_RESERVED, &PI_UDL, &PI_DCS, &PI_PID], bits);
        to.close(&field::PI);
        *bits
    });
    let whole = first.flat_map(|bits| {
        let extended = take_while(|octet| PI_MORE.is_set(octet));
        let further = recognize((extended, octet(&field::PI_EXTENSION)));
        cond(PI_MORE.is_set(bits), further).map(move |further| (bits, further.unwrap_or_default()))
    });
    inspect(whole, move |at, (bits, further)| {
        to.octets(&field::PI_EXTENSION, further);
        if has_reserved_bits(bits, further) {
            let text = format_args!("TP-PI has reserved bits set; what they announce is ignored");
            to.raise(Rule::TP_RESERVED_VALUE, &field::PI, at, text);
        }
    })
}

/// The elements that TP-PI announces.
fn parameters<'a>(
    to: impl Shared<'a>,
    first: u8,
    (bits, extension): (u8, &'a [u8]),
) -> impl Parse<'a, Parameters<'a>> {
    let pid = cond(PI_PID.is_set(bits), pid(to));
    let dcs = cond(PI_DCS.is_set(bits), dcs(to));
    (pid, dcs).flat_map(move |(pid, dcs)| {
        let user_data = user_data(to, first, dcs.unwrap_or_default(), Limit::None);
        cond(PI_UDL.is_set(bits), user_data).map(move |user_data| Parameters {
            reserved: bits & PI_RESERVED.mask,
            extension,
            pid,
            dcs,
            user_data,
        })
    })
}

fn has_reserved_bits(first: u8, extension: &[u8]) -> bool {
    PI_RESERVED.is_set(first) || extension.iter().any(|octet| octet & 0x7f != 0)
}

/// Whether a reserved bit of TP-PI accounts for octets after the user data.
pub(super) fn announces_more(body: &Body<'_>) -> bool {
    let parameters = match body {
        Body::StatusReport(report) => report.parameters,
        Body::DeliverReport(report) | Body::SubmitReport(report) => report.parameters,
        _ => None,
    };
    parameters
        .is_some_and(|parameters| has_reserved_bits(parameters.reserved, parameters.extension))
}
