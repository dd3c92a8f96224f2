//! The counts of a summary. They follow the selection.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::event::Carrier;
use crate::track::{Finding, Message, Outcome, StepKind, Transfer};
use crate::{Rule, Severity};

/// Further causes are counted together as [`Cause::Other`].
const MAX_CAUSES: usize = 256;

/// Why a transfer was rejected or failed, in terms that group like with like.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Cause {
    Rp(u8),
    Cp(u8),
    /// With the cause inside a delivery failure, as for MAP.
    Diameter(u32, Option<u8>),
    Map(u8, Option<u8>),
    Sip(u16),
    NotDelivered,
    Released,
    Aborted,
    NoAnswer,
    Other,
}

impl Cause {
    /// `None` if it was acked, or the trace does not show its end.
    pub fn of(transfer: &Transfer) -> Option<Self> {
        if !matches!(transfer.outcome, Outcome::Rejected | Outcome::Failed) {
            return None;
        }
        let shows = |kind| transfer.steps.iter().any(|step| step.kind == kind);
        let inner = transfer.core.failure_cause;
        let coded = (transfer.rp_cause.map(Self::Rp))
            .or(transfer.cp_cause.map(Self::Cp))
            .or(transfer
                .diameter_result
                .map(|result| Self::Diameter(result, inner)))
            .or(transfer.map_error.map(|error| Self::Map(error, inner)))
            .or(transfer.sip_status.filter(|&s| s >= 300).map(Self::Sip));
        Some(coded.unwrap_or_else(|| {
            if transfer.outcome == Outcome::Rejected {
                Self::Other
            } else if shows(StepKind::NotDelivered) {
                Self::NotDelivered
            } else if shows(StepKind::Release) {
                Self::Released
            } else if transfer.core.aborted {
                Self::Aborted
            } else {
                Self::NoAnswer
            }
        }))
    }
}

/// The transfers that one cause ended, with the first of them as an example.
#[derive(Clone, Debug)]
pub(crate) struct Failures {
    pub count: u64,
    pub first: u64,
    pub reason: Option<String>,
}

/// The findings of one rule at one severity.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Raised {
    pub rule: Rule,
    pub severity: Severity,
    pub count: u64,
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

#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    /// Selected or not.
    pub transfers_in_trace: u64,
    /// Selected by all filters but those on outcome and rule.
    pub transfers_in_scope: u64,
    pub transfers: Outcomes,
    pub messages: Outcomes,
    causes: BTreeMap<Cause, Failures>,
    carriers: [u64; Carrier::ALL.len()],
    rules: BTreeMap<(&'static str, Severity), Raised>,
}

impl Tally {
    pub fn count_transfer(&mut self, transfer: &Transfer) {
        self.transfers.add(transfer.outcome, 1);
        self.carriers[transfer.conversation.carrier as usize] += 1;
        if let Some(mut cause) = Cause::of(transfer) {
            if self.causes.len() >= MAX_CAUSES && !self.causes.contains_key(&cause) {
                cause = Cause::Other;
            }
            let failures = self.causes.entry(cause).or_insert_with(|| Failures {
                count: 0,
                first: transfer.id,
                reason: transfer.reason.clone(),
            });
            failures.count += 1;
        }
    }

    pub fn count_message(&mut self, message: &Message) {
        self.messages.add(message.outcome, 1);
    }

    pub fn count_finding(&mut self, finding: &Finding) {
        let key = (finding.rule.name(), finding.severity);
        let raised = self.rules.entry(key).or_insert(Raised {
            rule: finding.rule,
            severity: finding.severity,
            count: 0,
            first_frame: finding.at.frame,
        });
        raised.count += 1;
    }

    /// The carriers that have a transfer, with their counts.
    pub fn carriers(&self) -> impl Iterator<Item = (Carrier, u64)> {
        let counts = Carrier::ALL.into_iter().zip(self.carriers);
        counts.filter(|&(_, count)| count > 0)
    }

    /// The most frequent first.
    pub fn causes(&self) -> Vec<(Cause, &Failures)> {
        let mut causes: Vec<_> = self.causes.iter().map(|(&cause, f)| (cause, f)).collect();
        causes.sort_by_key(|(_, failures)| Reverse(failures.count));
        causes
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
        for (&cause, failures) in &other.causes {
            (self.causes.entry(cause))
                .and_modify(|own| own.count += failures.count)
                .or_insert_with(|| failures.clone());
        }
        for (&key, &raised) in &other.rules {
            (self.rules.entry(key))
                .and_modify(|own| own.count += raised.count)
                .or_insert(raised);
        }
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
