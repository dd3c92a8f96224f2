//! The counts of a summary. They follow the selection.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;

use super::expectation::Expectation;
use super::repeats::{Fault, Repeats};
use crate::event::Carrier;
use crate::track::{Finding, Message, Outcome, Transfer};
use crate::{Rule, Severity};

/// The findings of one rule at one severity.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Raised {
    pub rule: Rule,
    pub severity: Severity,
    pub count: u64,
    /// One that several interfaces show counts once.
    pub faults: u64,
    pub first_frame: u64,
}

/// Counts by outcome.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Outcomes([u64; Outcome::ALL.len()]);

impl Outcomes {
    pub fn add(&mut self, outcome: Outcome, count: u64) {
        self.0[outcome as usize] += count;
    }

    pub fn iter(self) -> impl Iterator<Item = (Outcome, u64)> {
        Outcome::ALL.into_iter().zip(self.0)
    }

    pub fn of(self, outcome: Outcome) -> u64 {
        self.0[outcome as usize]
    }

    pub fn total(self) -> u64 {
        self.0.iter().sum()
    }
}

/// `5 acked, 1 failed`.
impl fmt::Display for Outcomes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let seen = self.iter().filter(|&(_, count)| count > 0);
        let seen: Vec<_> = seen.map(|(of, n)| format!("{n} {}", of.name())).collect();
        match seen.is_empty() {
            true => f.write_str("none"),
            false => f.write_str(&seen.join(", ")),
        }
    }
}

#[derive(Default)]
pub(crate) struct Tally {
    /// Selected or not.
    pub transfers_in_trace: u64,
    /// Transfers and messages that all filters select but those on outcome and rule.
    pub in_scope: u64,
    /// Deliveries that `--number` passed over because their recipient is not known.
    pub unknown_recipients: u64,
    pub attempts: u64,
    /// What the gates made of these counts, once the trace has ended.
    pub expectations: Vec<Expectation>,
    repeats: Repeats,
    pub transfers: Outcomes,
    pub messages: Outcomes,
    carriers: [u64; Carrier::ALL.len()],
    rules: BTreeMap<(&'static str, Severity), Raised>,
}

impl Tally {
    pub fn count_transfer(&mut self, transfer: &Transfer) {
        self.transfers.add(transfer.outcome, 1);
        self.carriers[transfer.conversation.carrier as usize] += 1;
    }

    pub fn count_message(&mut self, message: &Message) {
        self.messages.add(message.outcome, 1);
    }

    pub fn count_finding(&mut self, finding: &Finding, transfer: Option<&Transfer>) -> Fault {
        let fault = self.repeats.fault_of(finding, transfer);
        let key = (finding.rule.name(), finding.severity);
        let raised = self.rules.entry(key).or_insert(Raised {
            rule: finding.rule,
            severity: finding.severity,
            count: 0,
            faults: 0,
            first_frame: finding.at.frame,
        });
        raised.count += 1;
        raised.faults += u64::from(!fault.is_repeat);
        fault
    }

    /// The carriers that have a transfer, with their counts.
    pub fn carriers(&self) -> impl Iterator<Item = (Carrier, u64)> {
        let counts = Carrier::ALL.into_iter().zip(self.carriers);
        counts.filter(|&(_, count)| count > 0)
    }

    /// The gravest first, then the most frequent.
    pub fn rules(&self) -> Vec<Raised> {
        let mut rules: Vec<_> = self.rules.values().copied().collect();
        rules.sort_by_key(|raised| Reverse((raised.severity, raised.count)));
        rules
    }

    /// Adds the counts of another timeline.
    pub fn absorb(&mut self, other: &Self) {
        for outcome in Outcome::ALL {
            self.transfers.add(outcome, other.transfers.of(outcome));
            self.messages.add(outcome, other.messages.of(outcome));
        }
        for (own, count) in self.carriers.iter_mut().zip(other.carriers) {
            *own += count;
        }
        self.attempts += other.attempts;
        self.expectations.extend_from_slice(&other.expectations);
        for (&key, &raised) in &other.rules {
            (self.rules.entry(key))
                .and_modify(|own| {
                    own.count += raised.count;
                    own.faults += raised.faults;
                })
                .or_insert(raised);
        }
    }

    /// What is known not to have got through.
    pub fn losses(&self) -> u64 {
        self.messages.of(Outcome::Rejected) + self.messages.of(Outcome::Failed) + self.attempts
    }

    pub fn findings(&self, severity: Severity) -> u64 {
        let raised = self
            .rules
            .values()
            .filter(|raised| raised.severity == severity);
        raised.map(|raised| raised.count).sum()
    }

    pub fn worst(&self) -> Option<Severity> {
        self.rules.values().map(|raised| raised.severity).max()
    }
}
