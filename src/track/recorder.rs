//! What the trackers of all carriers share: ids, gaps, and the way out for records.

use super::blame;
use super::clock::Clock;
use super::failures::Failures;
use super::output::Output;
use super::record::{Blame, Finding, Summary};
use super::relays::{self, Relays};
use super::settings::Settings;
use super::transfer::{Kind, Stamp, Transfer};
use super::trust::{Doubt, Trust};
use crate::base::budget::{Allowance, Budget};
use crate::base::terms::Outcome;
use crate::base::time::{Span, Time};
use crate::event::{Conversation, Evidence, Node, PathId};
use crate::{Rule, Severity};

/// One broken peer can repeat a fault without end; its transfer keeps this many findings.
const MAX_FINDINGS_KEPT: usize = 32;

/// The joining of legs waits for minutes, so it need not hear of every frame.
const JOINING_CLOCK_STEP: Span = Span::millis(250);

/// What an open transfer with its connection takes, or an open dialogue.
const OPEN_OCTETS: usize = 2000;

#[derive(Clone, Copy)]
pub(super) enum Side {
    Radio,
    Core,
}

/// A finding before it has a place.
pub(super) struct Claim {
    rule: Rule,
    severity: Severity,
    at: Stamp,
    blame: Option<Blame>,
    /// Where the side to blame does not tell which node it is.
    node: Option<Node>,
    message: String,
    expected: Option<String>,
}

impl Claim {
    #[cold]
    pub fn new(rule: Rule, at: Stamp, message: impl Into<String>) -> Self {
        Self {
            rule,
            severity: rule.severity(),
            at,
            blame: None,
            node: None,
            message: message.into(),
            expected: None,
        }
    }

    pub fn rule(&self) -> Rule {
        self.rule
    }

    pub fn frame(&self) -> u64 {
        self.at.frame
    }

    pub fn blame(self, blame: impl Into<Option<Blame>>) -> Self {
        Self {
            blame: blame.into(),
            ..self
        }
    }

    pub fn node(self, node: Option<Node>) -> Self {
        Self { node, ..self }
    }

    pub fn expected(self, expected: impl Into<String>) -> Self {
        Self {
            expected: Some(expected.into()),
            ..self
        }
    }

    pub fn extended(mut self, more: std::fmt::Arguments<'_>) -> Self {
        self.message += &more.to_string();
        self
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

/// The machines have one, and the joining of legs another, which follows its clock and its gaps.
pub(super) struct Recorder {
    pub settings: Settings,
    pub budget: Budget,
    /// The steady clock, which never steps back.
    pub now: Time,
    /// What it showed at the first frame.
    pub began: Time,
    pub frame: u64,
    clock: Clock,
    /// For what is open on the radio side, and in the core.
    open: [Allowance; 2],
    pub trust: Trust,
    pub failures: Failures,
    pub relays: Relays,
    pub summary: Summary,
    pub out: Vec<Output>,
    /// Transfers that the current message or deadline has finished.
    #[expect(
        clippy::vec_box,
        reason = "a transfer is large and changes hands often"
    )]
    finished: Vec<Box<Transfer>>,
    /// When the joining of legs is next told the time.
    tells_time_at: Time,
    last_id: u64,
}

impl Recorder {
    pub fn new(settings: Settings, budget: &Budget) -> Self {
        Self {
            trust: Trust::new(&settings),
            settings,
            budget: budget.clone(),
            now: Time::MIN,
            began: Time::MIN,
            frame: 0,
            clock: Clock::default(),
            open: ["open-transfers", "core-dialogues"]
                .map(|name| budget.allowance(name, Span::seconds(120)).urgent()),
            failures: Failures::new(budget),
            relays: Relays::new(budget),
            summary: Summary::default(),
            out: Vec::new(),
            finished: Vec::new(),
            tells_time_at: Time::MIN,
            last_id: 0,
        }
    }

    /// Follows the clock of another recorder.
    pub fn set_clock(&mut self, clock: Clock) {
        (self.clock, self.now) = (clock, clock.now());
    }

    pub fn note_clock_change(&mut self, frame: u64) {
        self.trust.note_gap_on_all_paths(frame, self.now);
    }

    /// A recent time stamp on the steady clock.
    pub fn steady(&self, stamp: Time) -> Time {
        self.clock.place(stamp)
    }

    /// Reports a finding on a transfer that is still open.
    #[cold]
    pub fn raise(&mut self, transfer: &mut Transfer, claim: Claim) {
        let finding = self.place(claim, &transfer.conversation, Some(transfer.id));
        let is_kept = transfer.findings.len() < MAX_FINDINGS_KEPT;
        let open = is_kept.then(|| Box::new(transfer.clone()));
        transfer.findings.extend(is_kept.then(|| finding.clone()));
        self.out.push(Output::Finding(Box::new(finding), open));
    }

    /// Reports a finding that belongs to no transfer, or to one that is already finished.
    #[cold]
    pub fn raise_apart(
        &mut self,
        conversation: &Conversation,
        transfer: Option<u64>,
        claim: Claim,
    ) {
        let finding = self.place(claim, conversation, transfer);
        self.out.push(Output::Finding(Box::new(finding), None));
    }

    fn place(&self, claim: Claim, conversation: &Conversation, transfer: Option<u64>) -> Finding {
        let chosen = self
            .settings
            .severities
            .iter()
            .rfind(|(rule, _)| *rule == claim.rule);
        let node = claim
            .node
            .or(claim.blame.map(|blame| blame::node_of(blame, conversation)));
        let is_waived = (self.settings.waivers.iter())
            .any(|(rule, name)| *rule == claim.rule && blame::is_about(name, node, conversation));
        Finding {
            in_file: None,
            rule: claim.rule,
            severity: match is_waived {
                true => Severity::Note,
                false => chosen.map_or(claim.severity, |&(_, severity)| severity),
            },
            node,
            at: claim.at,
            transfer,
            carrier: conversation.carrier,
            imsi: conversation.imsi,
            blame: claim.blame,
            message: claim.message,
            expected: claim.expected,
        }
    }

    pub fn weigh(&mut self, path: PathId, evidence: Evidence, frame: u64) {
        match evidence {
            Evidence::Gap => self.summary.gaps += 1,
            Evidence::GapFilled => self.summary.gaps = self.summary.gaps.saturating_sub(1),
            _ => {}
        }
        self.trust.take(path, evidence, frame, self.now);
    }

    /// `None` if every message of the conversation after that frame would be in the trace.
    pub fn doubt(&self, conversation: &Conversation, frame: u64) -> Option<Doubt> {
        self.trust.doubt(conversation, frame, self.now)
    }

    /// Whether a message on this path may have been missed, or mistimed, after that frame.
    pub fn gap_after(&self, path: PathId, frame: u64) -> bool {
        self.trust.gap_after(path, frame, self.now)
    }

    /// The same for the recent past.
    pub fn gap_within(&self, path: PathId, span: Span) -> bool {
        self.trust.gap_within(path, span, self.now)
    }

    pub fn evicted(&mut self, table: &'static str, count: u64) {
        if count > 0 {
            *self.summary.evicted.entry(table).or_default() += count;
        }
    }

    /// Returns whether it has told the joining of legs the time.
    #[inline]
    pub fn count_frame(&mut self, number: u64, time: Time) -> bool {
        let (now, has_changed) = self.clock.advance(time);
        (self.frame, self.now) = (self.frame.max(number), now);
        self.summary.frames += 1;
        match &mut self.summary.period {
            Some((_, latest)) => *latest = time.max(*latest),
            None => {
                (self.began, self.summary.period) = (now, Some((time, time)));
                self.out.push(Output::Begins(time));
            }
        }
        if now < self.tells_time_at && !has_changed {
            return false;
        }
        self.tells_time_at = now + JOINING_CLOCK_STEP;
        self.out.push(Output::Now(self.clock));
        if has_changed {
            self.note_clock_change(number);
            self.out.push(Output::ClockChange(number));
        }
        true
    }

    pub fn start(&mut self, kind: Kind, conversation: &Conversation, at: Time) -> Box<Transfer> {
        self.last_id += 1;
        Box::new(Transfer::new(self.last_id, kind, conversation, at))
    }

    /// Nothing more can belong to this transfer.
    pub fn finish(&mut self, mut transfer: Box<Transfer>) {
        // The hop behind a relay is a path of its own, which the transfer does not know.
        let silence = (!self.relays.is_empty())
            .then(|| self.relays.explain(&mut transfer, &self.clock))
            .flatten()
            .filter(|_| self.trust.is_whole() && transfer.conversation.two_way);
        if transfer.outcome != Outcome::Acked
            && transfer.obstacle.is_none()
            && let Some((_, latest)) = self.summary.period
        {
            self.failures.explain(
                &mut transfer,
                &|it, frame| self.doubt(it, frame).is_none(),
                latest,
            );
        }
        // What a node has said explains more than a relay's silence.
        if let Some(silence) = silence.filter(|_| transfer.obstacle.is_none()) {
            relays::stop(&mut transfer, silence);
        }
        self.finished.push(transfer);
        self.tells_time_at = Time::MIN;
    }

    /// Passes on the finished transfers. They wait for this so that they follow all findings of the
    /// message or the deadline that finished them.
    #[inline]
    pub fn flush(&mut self) {
        if !self.finished.is_empty() {
            self.out
                .extend(self.finished.drain(..).map(Output::Finished));
        }
    }

    /// Whether this side, with so many transfers or dialogues open, must give some up.
    #[inline]
    pub fn is_over_budget(&mut self, side: Side, open: usize) -> bool {
        !self.open[side as usize].allows(open * OPEN_OCTETS)
    }

    /// Open transfers were given up. Their later messages will fit nothing, and in such a flood the
    /// carriers lose track too, so the next moments count as a gap.
    pub fn evict_open(&mut self, side: Side, count: u64) {
        if count > 0 {
            // The next frame may come after those moments, and pass the deadlines of all that is open.
            self.trust.note_gap_on_all_paths(self.frame + 1, self.now);
            let limits = &self.settings.limits;
            self.trust.overloaded_until =
                self.now + limits.mt_answer + limits.tc1_max + limits.tc1_max;
            self.out
                .push(Output::OverloadedUntil(self.trust.overloaded_until));
            self.open[side as usize].lose(count, OPEN_OCTETS, self.now);
        }
    }
}
