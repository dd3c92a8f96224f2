//! The `summary` record.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Serialize;

use super::deciphering::{self, Deciphered, Undeciphered};
use super::expectation::Expectation;
use super::tally::Tally;
use super::values::Timestamp;
use crate::{Severity, track};

/// Goes up only when a key changes its meaning or goes away.
const FORMAT: u32 = 1;

/// The counts of a whole trace. Those of transfers, messages and findings follow the selection.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Summary {
    /// The name of the trace.
    pub file: String,
    /// The version of these records.
    #[schemars(extend("const" = FORMAT))]
    pub format: u32,
    /// How many frames were read.
    pub frames: u64,
    /// The time of the first frame.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<Timestamp>,
    /// The time of the latest frame.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end: Option<Timestamp>,
    /// How many transfers there were.
    pub transfers: u64,
    /// How many messages there were.
    pub messages: u64,
    /// Transfers, by the name of their outcome.
    pub outcomes: BTreeMap<&'static str, u64>,
    /// Transfers, by the name of their carrier.
    pub carriers: BTreeMap<&'static str, u64>,
    /// Findings, by the name of their severity.
    pub severities: BTreeMap<&'static str, u64>,
    /// Findings, by the name of their rule.
    pub rules: BTreeMap<&'static str, u64>,
    /// In how many places the capture lost something.
    pub gaps: u64,
    /// The capture looks filtered, or was declared to be, so nobody is blamed for what it lacks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub filtered: Option<bool>,
    /// By about how many seconds the clocks of two directions differ, where the transport shows it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clock_skew: Option<f64>,
    /// What may have held SMS and could not be read, such as ciphered NAS messages.
    pub unreadable: BTreeMap<&'static str, u64>,
    /// What was deciphered, and with keys from where.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub deciphered: Vec<Deciphered>,
    /// What stayed ciphered, and whose key is missing or wrong.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub undeciphered: Vec<Undeciphered>,
    /// What was dropped for lack of room, by table.
    pub evicted: BTreeMap<&'static str, u64>,
    /// The protocols that were recognised.
    pub holds: BTreeMap<&'static str, u64>,
    /// Why the trace could not be read to its end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// If memory ran out: about how many octets of `--memory` would do.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub memory_needed: Option<u64>,
    /// Messages, by the name of their outcome.
    pub messages_by_outcome: BTreeMap<&'static str, u64>,
    /// How many SMS never reached their first message.
    pub attempts: u64,
    /// Deliveries that `--number` passed over because their recipient is not known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unknown_recipients: Option<u64>,
    /// What was expected of the trace.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub expectations: Vec<Expectation>,
}

impl Summary {
    pub(crate) fn new(summary: &track::Summary, tally: &Tally, file: &str) -> Self {
        let severities = [Severity::Error, Severity::Warning, Severity::Note];
        Self {
            file: file.to_owned(),
            format: FORMAT,
            frames: summary.frames,
            start: summary.period.map(|(start, _)| Timestamp(start)),
            end: summary.period.map(|(_, end)| Timestamp(end)),
            transfers: tally.transfers.total(),
            messages: tally.messages.total(),
            outcomes: sums(tally.transfers.iter().map(|(of, n)| (of.name(), n))),
            carriers: sums(tally.carriers().map(|(carrier, n)| (carrier.name(), n))),
            severities: sums(severities.map(|of| (of.name(), tally.findings(of)))),
            rules: sums(tally.rules().iter().map(|of| (of.rule.name(), of.count))),
            gaps: summary.gaps,
            filtered: summary.is_filtered.then_some(true),
            clock_skew: summary.clock_skew.map(|skew| skew.as_seconds_f64()),
            unreadable: sums(summary.unreadable.iter().map(|(of, &n)| (of.name, n))),
            deciphered: deciphering::deciphered(&summary.deciphering),
            undeciphered: deciphering::undeciphered(&summary.deciphering),
            evicted: summary.evicted.clone(),
            holds: summary.holds.clone(),
            error: None,
            memory_needed: summary.memory_needed.map(|octets| octets as u64),
            messages_by_outcome: sums(tally.messages.iter().map(|(of, n)| (of.name(), n))),
            attempts: tally.attempts,
            unknown_recipients: Some(tally.unknown_recipients).filter(|&count| count > 0),
            expectations: tally.expectations.clone(),
        }
    }
}

fn sums(counts: impl IntoIterator<Item = (&'static str, u64)>) -> BTreeMap<&'static str, u64> {
    let mut sums = BTreeMap::new();
    for (name, count) in counts {
        *sums.entry(name).or_default() += count;
    }
    sums
}
