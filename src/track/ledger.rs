//! What the trackers of all carriers share: ids, gaps, and the way out for records.

use super::{Blame, Finding, Record, Report, Settings, Stamp, Summary, Transfer};
use crate::bounded::Table;
use crate::event::{Conversation, PathId};
use crate::time::{Span, Time};
use crate::{Rule, Severity};

const MAX_PATHS_WITH_GAPS: usize = 65_536;
const GAP_MEMORY: Span = Span::seconds(3600);
/// One broken peer can repeat a fault without end; its transfer keeps this many findings.
const MAX_FINDINGS_KEPT: usize = 32;

/// A finding before it has a place.
pub(super) struct Claim {
    rule: Rule,
    severity: Severity,
    at: Stamp,
    blame: Option<Blame>,
    message: String,
    expected: Option<String>,
}

impl Claim {
    pub fn new(rule: Rule, at: Stamp, message: impl Into<String>) -> Self {
        Self {
            rule,
            severity: rule.severity(),
            at,
            blame: None,
            message: message.into(),
            expected: None,
        }
    }

    pub fn blame(self, blame: impl Into<Option<Blame>>) -> Self {
        Self {
            blame: blame.into(),
            ..self
        }
    }

    pub fn expected(self, expected: impl Into<String>) -> Self {
        Self {
            expected: Some(expected.into()),
            ..self
        }
    }

    pub fn severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }

    /// What rests on something that may have been missed is a warning at most.
    pub fn doubtful_if(self, doubtful: bool) -> Self {
        let limit = if doubtful {
            Severity::Warning
        } else {
            Severity::Error
        };
        Self {
            severity: self.severity.min(limit),
            ..self
        }
    }
}

pub(super) struct Ledger<'r> {
    pub settings: Settings,
    /// The latest time that the trace has reached. It never steps back.
    pub now: Time,
    pub summary: Summary,
    pub report: &'r mut dyn Report,
    /// Transfers that wait to be joined and reported.
    pub finished: Vec<Transfer>,
    last_id: u64,
    /// The frame at which each path last showed a gap.
    gaps: Table<PathId, u64>,
}

impl<'r> Ledger<'r> {
    pub fn new(settings: Settings, report: &'r mut dyn Report) -> Self {
        Self {
            settings,
            now: Time::MIN,
            summary: Summary::default(),
            report,
            finished: Vec::new(),
            last_id: 0,
            gaps: Table::new(MAX_PATHS_WITH_GAPS, GAP_MEMORY),
        }
    }

    pub fn next_id(&mut self) -> u64 {
        self.last_id += 1;
        self.last_id
    }

    /// Reports a finding on a transfer that is still open.
    pub fn raise(&mut self, transfer: &mut Transfer, claim: Claim) {
        let finding = self.place(claim, &transfer.conversation, Some(transfer.id));
        if transfer.findings.len() < MAX_FINDINGS_KEPT {
            self.report
                .record(Record::Finding(&finding, Some(transfer)));
            transfer.findings.push(finding);
        } else {
            self.report.record(Record::Finding(&finding, None));
        }
    }

    /// Reports a finding that belongs to no transfer, or to one that is already finished.
    pub fn raise_apart(
        &mut self,
        conversation: &Conversation,
        transfer: Option<u64>,
        claim: Claim,
    ) {
        let finding = self.place(claim, conversation, transfer);
        self.report.record(Record::Finding(&finding, None));
    }

    fn place(&self, claim: Claim, conversation: &Conversation, transfer: Option<u64>) -> Finding {
        let chosen = self
            .settings
            .severities
            .iter()
            .rfind(|(rule, _)| *rule == claim.rule);
        Finding {
            rule: claim.rule,
            severity: chosen.map_or(claim.severity, |&(_, severity)| severity),
            at: claim.at,
            transfer,
            carrier: conversation.carrier,
            imsi: conversation.imsi,
            blame: claim.blame,
            message: claim.message,
            expected: claim.expected,
        }
    }

    /// Nothing more can belong to this transfer.
    pub fn finish(&mut self, transfer: Transfer) {
        self.finished.push(transfer);
    }

    pub fn note_gap(&mut self, path: PathId) {
        self.summary.gaps += 1;
        self.gaps.insert(path, self.now, self.summary.frames);
    }

    /// Whether a message on this path may have been missed after that frame.
    pub fn gap_after(&mut self, path: PathId, frame: u64) -> bool {
        self.summary.gaps > 0
            && self
                .gaps
                .get(&path, self.now)
                .is_some_and(|gap| *gap > frame)
    }

    pub fn evicted(&mut self, table: &'static str, count: u64) {
        if count > 0 {
            *self.summary.evicted.entry(table).or_default() += count;
        }
    }
}
