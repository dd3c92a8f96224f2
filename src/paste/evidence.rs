//! How well some octets fit one reading.
//!
//! A reading earns about one point for every bit that chance would not have got right.

use crate::pdu::observer::{Faults, offset};
use crate::pdu::stack::{Layer, Reading, Stack};
use crate::pdu::tp::{self, Body};
use crate::pdu::{Address, cp, map, rp, smpp};
use crate::{Direction, Rule, Severity};

const LEFT_OVER: [Rule; 3] = [
    Rule::CP_TRAILING_OCTETS,
    Rule::RP_BAD_OPTIONAL_IE,
    Rule::TP_TRAILING_OCTETS,
];

/// A length that agrees with what follows it, or a layer that ends with its octets.
const EXACT: i32 = 8;
/// Enough evidence to read octets that were given as a PDU.
pub(super) const RECOGNISED: i32 = 10;
/// Enough to pick them out of other text.
pub(super) const CONVINCING: i32 = 22;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Fit {
    pub evidence: i32,
    pub penalty: i32,
    /// How much more evidence it takes to believe it: with several faults, or with many octets left
    /// over, any octets would fit.
    pub doubt: i32,
    pub has_error: bool,
    /// Octets are left over, or a layer could not be read to its end.
    pub is_loose: bool,
}

impl Fit {
    pub fn of(octets: &[u8], reading: Reading) -> Self {
        let (mut fit, mut faults) = (Self::default(), 0);
        let mut observer = Faults::new(|fault, _| {
            fit.has_error |= fault.severity == Severity::Error;
            if LEFT_OVER.contains(&fault.rule) {
                fit.is_loose = true;
                let tail = &octets[offset(octets, fault.at)..];
                let is_padding = tail.iter().all(|octet| Some(octet) == tail.last());
                let is_cut_report =
                    fault.rule == Rule::RP_BAD_OPTIONAL_IE && tail.starts_with(&[0x41]);
                fit.doubt += points(!is_padding && !is_cut_report, tail.len().min(18) as i32 / 3);
            }
            faults += i32::from(fault.severity > Severity::Note);
            fit.penalty += match fault.severity {
                Severity::Error => 6,
                Severity::Warning => 4,
                Severity::Note => 2,
            };
        });
        let evidence = match reading.layer {
            Layer::Map if map::looks_like(octets) => {
                map::explain(octets, 0, &mut observer);
                CONVINCING + EXACT
            }
            Layer::Smpp if smpp::looks_like(octets) => {
                smpp::split(octets).for_each(|pdu| _ = smpp::parse(pdu, None, &mut observer));
                2 * CONVINCING
            }
            Layer::Map | Layer::Smpp => {
                return Self {
                    has_error: true,
                    penalty: EXACT,
                    ..Self::default()
                };
            }
            // Nothing in these can be wrong, so they are tried only where something else shows them.
            Layer::Cbs | Layer::Ucs2 | Layer::Gsm7 => RECOGNISED,
            _ => {
                let stack = Stack::read(octets, reading, &mut observer);
                // A reserved bit of TP-PI makes any tail legal, which is no sign of a right reading.
                fit.is_loose |= matches!(stack.tp, Some(Ok(tpdu)) if !tpdu.trailing.is_empty());
                cp_evidence(&stack, octets)
                    + rp_evidence(&stack, octets)
                    + modem_evidence(&stack)
                    + tp_evidence(&stack)
            }
        };
        fit.doubt += 4 * (faults - 1).max(0);
        fit.evidence = evidence + points(!fit.has_error && !fit.is_loose, EXACT);
        fit
    }
}

fn points(earned: bool, points: i32) -> i32 {
    if earned { points } else { 0 }
}

fn cp_evidence(stack: &Stack<'_>, octets: &[u8]) -> i32 {
    let (Some(message), [first, rest @ ..]) = (stack.cp, octets) else {
        return 0;
    };
    if first & 0x0f != cp::DISCRIMINATOR {
        return 0;
    }
    let length_agrees =
        matches!(rest, [1, length, rpdu @ ..] if usize::from(*length) == rpdu.len());
    4 + points(message.message_type().is_some(), 10).max(points(octets.len() <= 3, 6))
        + points(length_agrees, EXACT)
}

fn rp_evidence(stack: &Stack<'_>, outer: &[u8]) -> i32 {
    let Some(message) = stack.rp else {
        return 0;
    };
    let octets = stack.cp.and_then(|cp| cp.user_data).unwrap_or(outer);
    let [first, rest @ ..] = octets else {
        return 0;
    };
    let body = match (message.message_type(), rest) {
        (Some((rp::Type::Data, direction)), [_, addresses @ ..]) => {
            let empty_at = if direction == Direction::Up {
                0
            } else {
                addresses
                    .first()
                    .map_or(0, |&length| 1 + usize::from(length))
            };
            let reaches_end = message.user_data.is_some_and(|tpdu| {
                let before = octets
                    .len()
                    .checked_sub(tpdu.len() + 1)
                    .and_then(|at| octets.get(at));
                !tpdu.is_empty() && before.is_some_and(|&length| usize::from(length) == tpdu.len())
            });
            let is_cut_in_centre = matches!(
                (direction, addresses),
                (Direction::Up, [0, 2..=11, 0x81 | 0x91, ..])
                    | (Direction::Down, [2..=11, 0x81 | 0x91, ..])
            );
            points(addresses.get(empty_at) == Some(&0), 4)
                + message
                    .service_centre
                    .map_or(points(is_cut_in_centre, 6), |centre| {
                        address_evidence(&centre)
                            + points(matches!(centre.type_octet, 0x81 | 0x91), 3)
                    })
                + points(reaches_end, EXACT)
        }
        (Some((rp::Type::Error, _)), [_, 1 | 2, ..]) => 7,
        _ => 0,
    };
    let has_report =
        message.user_data.is_some() && !matches!(message.message_type(), Some((rp::Type::Data, _)));
    points(*first < 8, 5 + points((2..=4).contains(&octets.len()), 5))
        + body
        + points(has_report, 2 * EXACT)
}

fn modem_evidence(stack: &Stack<'_>) -> i32 {
    match stack.modem.map(|message| message.service_centre) {
        None => 0,
        Some(None) => 4,
        Some(Some(centre)) => address_evidence(&centre),
    }
}

fn tp_evidence(stack: &Stack<'_>) -> i32 {
    let tpdu = match &stack.tp {
        None => return 0,
        Some(Err(partial)) => {
            return partial
                .address
                .map_or(0, |address| address_evidence(&address));
        }
        Some(Ok(tpdu)) => tpdu,
    };
    let time = |time: tp::Timestamp| points(time.is_valid(), 12);
    // Zeros are common in any data, so they count only behind an address.
    let is_addressed = tpdu
        .address()
        .is_none_or(|address| address.type_octet >= 0x80);
    let pid = |pid: u8| points(is_addressed && pid == 0, 4);
    let dcs = |data: tp::UserData<'_>| {
        points(
            is_addressed && matches!(data.dcs.0, 0 | 4 | 8 | 0x10..=0x18 | 0xf0..=0xf7),
            4,
        )
    };
    let fields = match tpdu.body {
        Body::Deliver(deliver) => {
            pid(deliver.pid) + dcs(deliver.user_data) + time(deliver.timestamp)
        }
        Body::Submit(submit) => pid(submit.pid) + dcs(submit.user_data),
        Body::StatusReport(report) => time(report.timestamp) + time(report.discharge_time),
        Body::Command(command) => pid(command.pid) + points(command.command_type < 4, 3),
        Body::DeliverReport(report) | Body::SubmitReport(report) => {
            report.timestamp.map_or(0, time)
        }
    };
    let spare = points(tpdu.spare != 0, 2);
    fields
        + tpdu
            .address()
            .map_or(0, |address| address_evidence(&address))
        - spare
}

fn address_evidence(address: &Address<'_>) -> i32 {
    if !(1..=22).contains(&address.half_octets) {
        return 0;
    }
    let usual_type = matches!(address.type_octet, 0x91 | 0x81 | 0xa1 | 0x80 | 0xd0 | 0xd1);
    let is_decimal = address.digits().filter(char::is_ascii_digit).count() == address.half_octets;
    let is_name = || {
        address
            .to_string()
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || " .-_&'+".contains(c))
    };
    let digits = points(
        is_decimal || (usual_type && address.is_alphanumeric() && is_name()),
        address.half_octets.min(12) as i32 / 2,
    );
    // Any run of decimal digits looks like a number, so they count only after a type octet.
    points(address.type_octet >= 0x80, 2 + digits) + points(usual_type, 6)
}
