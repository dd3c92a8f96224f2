//! How a delivery attempt ended, and whether a report to the HLR says the same (TS 29.002 23.5).

use super::invocation::Answer;
use super::reasons;
use crate::event::Domain;
use crate::pdu::map::{Key, Parameters, codes};

/// The values of sm-DeliveryOutcome.
pub(super) const MEMORY_EXCEEDED: u8 = 0;
pub(super) const ABSENT: u8 = 1;
pub(super) const SUCCESS: u8 = 2;
/// An attempt that failed in a way that is not reported.
const OTHER_FAILURE: u8 = 3;

#[derive(Clone, Copy, Default)]
pub(super) struct Attempts {
    /// One bit for each outcome seen. All are set once an attempt has ended unseen.
    pub outcomes: u8,
    pub diagnostic: Option<u8>,
}

pub(super) fn outcome_of(answer: &Answer) -> u8 {
    match answer.error {
        _ if answer.is_success => SUCCESS,
        Some(error)
            if codes::error::is_absent(error) || error == codes::error::UNIDENTIFIED_SUBSCRIBER =>
        {
            ABSENT
        }
        _ if answer.parameters.failure_cause == Some(MEMORY_EXCEEDED) => MEMORY_EXCEEDED,
        _ => OTHER_FAILURE,
    }
}

/// The outcomes of a report for the MSC and the SGSN, each with its diagnostic.
pub(super) fn reported(
    report: &Parameters,
) -> impl Iterator<Item = (Option<Domain>, u8, Option<u8>)> {
    let is_for_others = [
        Key::OutcomeForIpSmGw,
        Key::OutcomeForSmsf,
        Key::OutcomeForSmsfNon3gpp,
    ]
    .iter()
    .any(|&key| report.has(key));
    let domain = match report.has(Key::OutcomeForGprs) {
        true => Some(Domain::Packet),
        false => report.has(Key::GprsSupport).then_some(Domain::Circuit),
    };
    // Version 1 reports nothing but absence.
    let first =
        (!is_for_others).then(|| (domain, report.outcome.unwrap_or(ABSENT), report.diagnostic));
    let second = (report.additional_outcome)
        .map(|outcome| (Some(Domain::Packet), outcome, report.additional_diagnostic));
    first
        .into_iter()
        .chain(second)
        .filter(|(_, outcome, _)| *outcome <= SUCCESS)
}

/// What a report says that the attempts through the MSC, the SGSN and an unknown node do not.
pub(super) fn contradiction(
    [msc, sgsn, unplaced]: [Attempts; 3],
    has_two_nodes: bool,
    report: &Parameters,
) -> Option<String> {
    let is_single = reported(report).count() == 1;
    let node = |domain| {
        if domain == Domain::Packet {
            "the SGSN"
        } else {
            "the MSC"
        }
    };
    reported(report)
        .filter(|_| report.is_sound)
        .find_map(|(domain, outcome, diagnostic)| {
            let name = codes::name_in(codes::OUTCOMES, outcome.into())?;
            let (own, other) = match domain {
                Some(Domain::Circuit) => (msc, sgsn),
                Some(Domain::Packet) => (sgsn, msc),
                // The attempt through a second node may be on a link that is not captured.
                None if has_two_nodes && (msc.outcomes == 0 || sgsn.outcomes == 0) => return None,
                None if msc.outcomes & 1 << outcome != 0 || sgsn.outcomes == 0 => (msc, sgsn),
                None => (sgsn, msc),
            };
            let fits = |attempts: Attempts| attempts.outcomes & 1 << outcome != 0;
            if fits(unplaced) {
                None
            } else if fits(own) {
                let (seen, told) = own
                    .diagnostic
                    .zip(diagnostic)
                    .filter(|(seen, told)| outcome == ABSENT && seen != told)?;
                Some(format!(
                    "the report gives {}, but the serving node gave {}",
                    reasons::absence(told),
                    reasons::absence(seen)
                ))
            } else if own.outcomes != 0 {
                let seen = codes::name_in(codes::OUTCOMES, own.outcomes.trailing_zeros() as i32)
                    .unwrap_or("another error");
                Some(format!(
                    "the report says {name}, but the attempt ended with {seen}"
                ))
            } else {
                let domain = domain.filter(|_| is_single && fits(other))?;
                Some(format!(
                    "the report says {name} for {}, but that attempt went through the other node",
                    node(domain)
                ))
            }
        })
}
