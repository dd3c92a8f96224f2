//! Which layer and direction some octets are: the reading that uses them all and makes most sense.
//!
//! Each reading earns about one point for every bit that chance would not have got right.

use std::ops::Range;

use super::wrapper;
use crate::pdu::observer::Faults;
use crate::pdu::stack::{Layer, Reading, Stack};
use crate::pdu::tp::{self, Body, Container};
use crate::pdu::{Address, cp, map, rp};
use crate::{Direction, Rule, Severity};

/// A length that agrees with what follows it, or a layer that ends with its octets.
const EXACT: i32 = 8;
/// Enough evidence to read octets that were given as a PDU.
const RECOGNISED: i32 = 10;
/// Enough to pick them out of other text.
const CONVINCING: i32 = 22;
/// Readings closer than this are equally good.
const TIE: i32 = 3;

/// What the user has laid down.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hints {
    pub layer: Option<Layer>,
    pub direction: Option<Direction>,
    pub container: Option<Container>,
}

#[derive(Clone, Debug)]
pub(crate) struct Detected {
    pub reading: Reading,
    /// Where the PDU lies in the octets.
    pub range: Range<usize>,
    /// What is around it, such as `EPS NAS`.
    pub wrapper: Option<&'static str>,
    /// Another reading that is as good.
    pub rival: Option<Reading>,
    fit: Fit,
}

#[derive(Clone, Copy, Debug, Default)]
struct Fit {
    evidence: i32,
    penalty: i32,
    has_error: bool,
    /// Octets are left over, or a layer could not be read to its end.
    is_loose: bool,
}

impl Detected {
    /// Reads the octets in one given way.
    pub(super) fn of(octets: &[u8], range: Range<usize>, reading: Reading) -> Self {
        let fit = Fit::of(&octets[range.clone()], reading);
        Self {
            reading,
            range,
            wrapper: None,
            rival: None,
            fit,
        }
    }

    pub(super) fn score(&self) -> i32 {
        self.fit.evidence - self.fit.penalty
    }

    /// Some layer makes sense of the start, at least.
    pub fn is_recognised(&self) -> bool {
        self.fit.evidence >= RECOGNISED && self.score() > -RECOGNISED
    }

    /// It is no accident, though it may be cut or broken.
    pub fn is_convincing(&self) -> bool {
        self.fit.evidence >= CONVINCING && self.score() > 0
    }

    /// Nothing is missing from it.
    pub(super) fn is_whole(&self) -> bool {
        !self.fit.has_error
    }

    /// Nothing is missing, and nothing is left over.
    pub(super) fn is_exact(&self) -> bool {
        !self.fit.has_error && !self.fit.is_loose
    }
}

pub(crate) fn detect(octets: &[u8], hints: Hints) -> Detected {
    let direct = detect_bare(octets, hints);
    if direct.is_exact() && direct.is_convincing() {
        return direct;
    }
    let unwrapped = wrapper::unwrap(octets, hints, !direct.is_convincing());
    unwrapped
        .filter(|inner| inner.score() > direct.score())
        .unwrap_or(direct)
}

fn detect_bare(octets: &[u8], hints: Hints) -> Detected {
    let mut best: Option<Detected> = None;
    let mut second: Option<Detected> = None;
    for reading in readings(octets, hints) {
        let tried = Detected::of(octets, 0..octets.len(), reading);
        // No other layer starts like a sound CP message that has an RPDU inside.
        if reading.layer == Layer::Cp && tried.is_exact() && tried.score() > CONVINCING {
            return tried;
        }
        let beats = |other: &Option<Detected>| {
            other
                .as_ref()
                .is_none_or(|other| tried.score() > other.score())
        };
        if beats(&best) {
            second = best.replace(tried);
        } else if beats(&second) {
            second = Some(tried);
        }
    }
    let fallback = || {
        Detected::of(
            octets,
            0..octets.len(),
            Reading::new(hints.layer.unwrap_or(Layer::Cp), hints.direction),
        )
    };
    let mut best = best.unwrap_or_else(fallback);
    let ties = |other: &Detected| other.is_exact() && other.score() + TIE > best.score();
    best.rival = second.filter(ties).map(|other| other.reading);
    best
}

/// The readings that the hints allow, the more common first.
fn readings(octets: &[u8], hints: Hints) -> impl Iterator<Item = Reading> {
    let layers = [Layer::Cp, Layer::Map, Layer::Rp, Layer::At, Layer::Tpdu].into_iter();
    let layers = layers.filter(move |&layer| match (hints.layer, hints.container) {
        (Some(given), _) => layer == given,
        (None, Some(_)) => layer == Layer::Tpdu,
        (None, None) => layer != Layer::Map || map::looks_like(octets),
    });
    layers.flat_map(move |layer| {
        let container = hints.container.unwrap_or(Container::RpData);
        let tpdu = match (layer, octets) {
            (Layer::At, [length, rest @ ..]) => rest.get(usize::from(*length)..),
            (Layer::Tpdu, _) => Some(octets),
            _ => None,
        };
        // Only TP-MTI 2 is a type in both directions.
        let directions = match (hints.direction, tpdu) {
            (None, Some([first, ..])) if first & 3 == 2 => {
                [Some(Some(Direction::Down)), Some(Some(Direction::Up))]
            }
            (given, _) => [Some(given), None],
        };
        directions
            .into_iter()
            .flatten()
            .map(move |direction| Reading {
                layer,
                direction,
                container,
            })
    })
}

impl Fit {
    fn of(octets: &[u8], reading: Reading) -> Self {
        let mut fit = Self::default();
        let mut observer = Faults::new(|fault, _| {
            fit.has_error |= fault.severity == Severity::Error;
            fit.is_loose |= [
                Rule::CP_TRAILING_OCTETS,
                Rule::RP_BAD_OPTIONAL_IE,
                Rule::TP_TRAILING_OCTETS,
            ]
            .contains(&fault.rule);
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
            Layer::Map => {
                return Self {
                    has_error: true,
                    penalty: EXACT,
                    ..Self::default()
                };
            }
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
                        address_evidence(&centre) + 3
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
    let pid = |pid: u8| points(pid == 0, 4);
    let dcs = |data: tp::UserData<'_>| {
        points(
            matches!(data.dcs.0, 0 | 4 | 8 | 0x10..=0x18 | 0xf0..=0xf7),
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
    let digits = points(
        is_decimal || (usual_type && address.is_alphanumeric()),
        address.half_octets.min(12) as i32 / 2,
    );
    // Any run of decimal digits looks like a number, so they count only after a type octet.
    points(address.type_octet >= 0x80, 2 + digits) + points(usual_type, 6)
}
