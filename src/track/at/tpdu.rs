//! The TPDU of a transfer, by which messages are joined.
//!
//! Text mode shows only the fields, so the TPDU that has them is built. It is never shown as octets
//! that were seen.

use crate::Direction;
use crate::compose::{Content, Number, Part};
use crate::event::{AtData, AtMessage};
use crate::pdu::observer::Silent;
use crate::pdu::tp::{
    self, Body, Container, Deliver, StatusReport, Submit, Timestamp, Tpdu, UserData,
};
use crate::track::tpdu_summary::TpduSummary;
use crate::track::transfer::Transfer;

/// For a time that the modem did not give.
const NO_TIME: Timestamp = Timestamp([0; 7]);

pub(super) fn keep_tpdu(transfer: &mut Transfer, octets: &[u8], direction: Direction) {
    let tpdu = tp::parse(octets, direction, Container::RpData, &mut Silent);
    transfer.tpdu_summary = tpdu.ok().and_then(|tpdu| TpduSummary::of(&tpdu));
    transfer.tpdu = transfer.keep(octets);
}

fn user_data(data: Option<&AtData>) -> Option<Part> {
    match data? {
        AtData::Pdu(_) => None,
        // A modem that joins or splits long messages shows more than TP-UDL can count.
        AtData::Text(text) => Content::text(text).whole().ok().or_else(|| {
            let ends = text
                .char_indices()
                .take(usize::from(u8::MAX))
                .map(|(end, _)| end);
            let ends: Vec<usize> = ends.collect();
            let mut starts = ends.iter().rev().map(|&end| format!("{}...", &text[..end]));
            starts.find_map(|start| Content::text(&start).whole().ok())
        }),
        &AtData::Octets {
            dcs,
            has_header,
            ref octets,
        } => Some(UserData::whole(dcs, has_header, octets).into()),
    }
}

fn number(text: &str) -> Option<Number> {
    // A masked digit is no letter of a name.
    let masked = text.replace(['x', 'X'], "*");
    let is_number = masked
        .chars()
        .all(|c| c.is_ascii_digit() || "+* ".contains(c));
    let parsed = if is_number {
        masked.parse()
    } else {
        text.parse()
    };
    parsed.or("".parse()).ok()
}

pub(super) fn submit(
    recipient: &str,
    data: Option<&AtData>,
    status_report: bool,
) -> Option<Vec<u8>> {
    let (number, part) = (number(recipient)?, user_data(data));
    let user_data = part.as_ref().map(Part::user_data).unwrap_or_default();
    let submit = Submit {
        status_report,
        ..Submit::new(0, number.address(), user_data)
    };
    Some(Tpdu::from(Body::Submit(submit)).to_vec())
}

/// An SMS-DELIVER or an SMS-STATUS-REPORT.
pub(super) fn received(message: &AtMessage) -> Option<Vec<u8>> {
    let (number, part) = (
        number(message.party.as_ref()?)?,
        user_data(message.data.as_ref()),
    );
    let time = message.timestamp.unwrap_or(NO_TIME);
    let body = match message.report {
        Some(report) => Body::StatusReport(StatusReport {
            discharge_time: report.discharge_time.unwrap_or(time),
            ..StatusReport::new(report.reference, number.address(), time, report.status)
        }),
        None => {
            let user_data = part.as_ref().map(Part::user_data).unwrap_or_default();
            Body::Deliver(Deliver::new(number.address(), time, user_data))
        }
    };
    Some(Tpdu::from(body).to_vec())
}
