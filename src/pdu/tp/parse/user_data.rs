//! The parser of TP-UDL and TP-UD (TS 23.040).

use nom::Parser;
use nom::bytes::complete::take;
use nom::combinator::rest;

use super::header;
use crate::pdu::alphabet;
use crate::pdu::combinator::{Parse, inspect, number};
use crate::pdu::field::{Value, View};
use crate::pdu::observer::{Fault, Octets, Shared};
use crate::pdu::tp::header::field::LIST;
use crate::pdu::tp::{Alphabet, Dcs, UserData, field};
use crate::{Rule, Severity};

/// What size user data is held to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Limit {
    /// That of an SMS-SUBMIT or SMS-DELIVER.
    Message,
    None,
}

/// 9.2.3.16, 9.2.3.24. `first` is the TPDU's first octet. Data that is cut is read as far as it goes.
pub(super) fn user_data<'a>(
    to: impl Shared<'a>,
    first: u8,
    dcs: Dcs,
    limit: Limit,
) -> impl Parse<'a, UserData<'a>> {
    let data = number(to, &field::UDL).flat_map(move |length| {
        let empty = UserData {
            dcs,
            has_header: field::UDHI.is_set(first),
            length,
            octets: &[],
        };
        (take(empty.octets_needed()).or(rest)).map(move |octets| UserData { octets, ..empty })
    });
    inspect(data, move |at, data| {
        if to.view().is_some() {
            show(to, data);
        }
        judge(to, data, limit, at);
    })
}

/// `at` starts with TP-UDL.
fn judge<'a>(mut to: impl Shared<'a>, data: UserData<'a>, limit: Limit, at: &'a [u8]) {
    let (length, needed) = (data.length, data.octets_needed());
    let unit = match data.dcs.counts_septets() {
        true => "septets",
        false => "octets",
    };
    if data.octets.len() < needed {
        let (needed, left) = (Octets(needed), Octets(data.octets.len()));
        let text =
            format_args!("TP-UDL {length} ({unit}) needs {needed} of user data, with {left} left");
        return to.raise(Rule::TP_MALFORMED, &field::UDL, at, text);
    }
    if limit == Limit::Message && needed > UserData::MAX_OCTETS {
        let most = data.units_in(UserData::MAX_OCTETS);
        let text = format_args!("TP-UDL is {length} {unit}; the most is {most}");
        return to.raise(Rule::TP_MALFORMED, &field::UDL, at, text);
    }
    match (data.header(), data.octets.first()) {
        (Some(header), _) => header::judge(to, header),
        _ if !data.has_header => {}
        (None, None) => {
            let text = format_args!("TP-UDHI announces a header, but TP-UDL is 0");
            to.raise(Rule::TP_BAD_HEADER, &LIST, at, text);
        }
        (None, Some(&first)) => {
            let size = Octets(usize::from(first) + 1);
            let text = format_args!(
                "the header takes {size} with its length octet, more than TP-UDL {length} leaves"
            );
            to.raise(Rule::TP_BAD_HEADER, &LIST, data.octets, text);
        }
    }
    if data.dcs.alphabet() == Alphabet::Ucs2 && data.has_text() && data.payload().len() % 2 == 1 {
        let fault = Fault::new(Rule::TP_MALFORMED, &field::UDL, at);
        to.fault(
            fault.with_severity(Severity::Note),
            format_args!("{ODD_UCS2}"),
        );
    }
}

pub(super) const ODD_UCS2: &str =
    "the UCS-2 text has an odd number of octets; the last is no character";

pub(super) fn show<'a>(mut to: impl Shared<'a>, data: UserData<'a>) {
    let payload = data.payload();
    to.open(&field::USER_DATA, data.octets, Value::None);
    if let Some(header) = data.header() {
        header::show(to, header);
        let fill = alphabet::septets_in(header.size()) * 7 - header.size() * 8;
        if data.dcs.counts_septets() && fill > 0 {
            to.field(&field::FILL_BITS, &payload[..0], (fill as u8).into());
        }
    }
    if data.has_text() {
        to.field(&field::TEXT, payload, Value::Text(data));
    } else if to.view() == Some(View::Tree) {
        to.octets(&field::DATA, payload);
    }
    to.field(&field::UD, payload, Value::Octets(payload));
    to.close(&field::USER_DATA);
}
