//! The second stage of judging, from the machines' outputs to all records.

use super::answering::Answering;
use super::context::{Carriers, Context};
use super::directory::Directory;
use super::held_attempts::HeldAttempts;
use super::interworking;
use super::leg::{FinishedLeg, longest_leg};
use super::open_messages::OpenMessages;
use super::smpp::Applications;
use super::waiting_legs::WaitingLegs;
use crate::base::budget::{Budget, Stage};
use crate::base::time::Time;
use crate::track::output::{Output, Spent};
use crate::track::record::{Message, Record, Report};
use crate::track::recorder::Recorder;
use crate::track::settings::Settings;
use crate::track::transfer::{Kind, Outcome, Transfer};

/// Takes what the machines have decided, joins the legs, and reports all records.
pub(crate) struct Joiner {
    /// Follows the clock and the gaps of the machines' recorder.
    recorder: Recorder,
    carriers: Carriers,
    directory: Directory,
    attempts: HeldAttempts,
    closed: Vec<Message>,
    spent: Spent,
    waiting: Waiting,
}

struct Waiting {
    legs: WaitingLegs,
    messages: OpenMessages,
    answering: Answering,
    applications: Applications,
}

impl Joiner {
    pub fn new(settings: Settings) -> Self {
        let budget = &Budget::new(settings.memory, Stage::Joining);
        Self {
            carriers: Carriers::default(),
            attempts: HeldAttempts::new(budget),
            closed: Vec::new(),
            spent: Vec::new(),
            directory: Directory::new(&settings.subscribers, budget),
            waiting: Waiting {
                legs: WaitingLegs::new(budget, settings.memory),
                messages: OpenMessages::new(budget, settings.join_window),
                answering: Answering::default(),
                applications: Applications::new(budget, settings.join_window),
            },
            recorder: Recorder::new(settings, budget),
        }
    }

    /// Call it often: they are kept until then.
    pub fn take_spent(&mut self) -> Spent {
        self.spent.split_off(0)
    }

    /// The machines' last output makes it report all that still waits, then the summary.
    pub fn take(&mut self, output: Output, report: &mut dyn Report) {
        let cx = &mut Context {
            recorder: &mut self.recorder,
            carriers: self.carriers,
            directory: &mut self.directory,
            attempts: &mut self.attempts,
            report,
            closed: &mut self.closed,
            spent: &mut self.spent,
        };
        match output {
            Output::Begins(time) => cx.report.begins(time),
            Output::Now(clock) => cx.recorder.set_clock(clock),
            Output::ClockChange(frame) => cx.recorder.note_clock_change(frame),
            Output::FirstOn(carrier) => self.carriers.add(carrier),
            Output::Evidence(path, evidence, frame) => cx.recorder.weigh(path, evidence, frame),
            Output::OverloadedUntil(time) => cx.recorder.trust.overloaded_until = time,
            Output::Finding(finding, open) => cx.report(Record::Finding(&finding, open.as_deref())),
            Output::Finished(transfer) => self.waiting.add(transfer, cx),
            Output::Attempt(mut attempt) => {
                cx.directory.note_attempt(&attempt, cx.recorder.now);
                cx.directory
                    .complete(&mut attempt.conversation, cx.recorder.now);
                let unheld = match cx.carriers.has_any() {
                    true => cx.attempts.hold(attempt, cx.recorder.now),
                    false => Some(attempt),
                };
                if let Some(attempt) = unheld {
                    cx.report(Record::Attempt(&attempt));
                }
            }
            Output::SmppReceiver(session, is_bound) => {
                (self.waiting.applications).note_receiver(&session, is_bound, cx.recorder.now)
            }
            Output::Subscriber(conversation, news) => {
                cx.directory.note(*conversation, news, cx.recorder.now)
            }
            Output::Settled => self.waiting.advance(cx),
            Output::End(mut summary) => {
                self.waiting.finish(cx);
                summary.add_shortfall(cx.recorder.budget.shortfall());
                cx.report(Record::Summary(&summary));
            }
        }
        cx.report_findings();
    }
}

impl Waiting {
    fn add(&mut self, transfer: Box<Transfer>, cx: &mut Context) {
        if transfer.smpp.is_some() {
            self.legs.pass_over(&transfer);
            return self.applications.add_transfer(transfer, cx);
        }
        self.applications.note_attempt(&transfer, cx.recorder.now);
        let (mut leg, now) = (FinishedLeg::new(transfer, cx), cx.recorder.now);
        if leg.kind == Kind::Mt {
            leg.is_duplicate = cx
                .directory
                .note_delivery(&leg, cx.recorder.steady(leg.start), now);
        }
        if leg.outcome != Outcome::Acked {
            cx.attempts.claim_for(&leg, now);
        }
        if leg.is_core() {
            self.answering.note(&leg, now);
            interworking::judge_more_messages(&mut leg, cx.recorder);
        }
        // Otherwise it waits for any finding on the node between the radio and the core.
        if !cx.carriers.spans_both() {
            leg.report(cx);
        }
        self.legs.add(leg, cx.carriers);
        for id in self.legs.surplus() {
            while let Some(first) = self.legs.earliest_beside(id) {
                self.join(first, true, cx);
            }
        }
    }

    fn advance(&mut self, cx: &mut Context) {
        while let Some(id) = self.legs.due(cx) {
            self.join(id, false, cx);
        }
        self.messages.advance(cx);
        self.applications.advance(cx);
        // By then, the messages that waited for that subscriber have been closed.
        let limit = |own: &Recorder| own.now - own.settings.join_window - longest_leg(own);
        while let Some(attempt) = cx.attempts.release(|| limit(cx.recorder)) {
            cx.report(Record::Attempt(&attempt));
        }
    }

    fn finish(&mut self, cx: &mut Context) {
        while let Some(id) = self.legs.earliest() {
            self.join(id, false, cx);
        }
        self.messages.finish(cx);
        self.applications.finish(cx);
        while let Some(attempt) = cx.attempts.release(|| Time::MAX) {
            cx.report(Record::Attempt(&attempt));
        }
    }

    fn join(&mut self, id: u64, is_early: bool, cx: &mut Context) {
        if let Some(sent) = &mut self.legs.take(id, is_early, &self.answering, cx) {
            self.messages.add(sent, cx);
        }
    }
}
