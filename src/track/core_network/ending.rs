//! How a dialogue and its transfers end: by a message, a timer or the end of the trace.

use super::dialogue::{Dialogue, Fate, Past, Pause, Turn};
use super::invocation::Invocation;
use super::{Network, reasons};
use crate::base::time::{Span, Time};
use crate::event::Envelope;
use crate::pdu::map::{Operation, codes};
use crate::track::recorder::{Claim, Recorder};
use crate::track::{Outcome, Step};
use crate::{Rule, Severity};

/// How long past its timer a request waits, so that a late answer is not called missing.
const GRACE: Span = Span::seconds(60);
/// How long after that a late answer is still recognised.
const AFTERMATH: Span = Span::seconds(600);
/// How long an answer waits for its request, in a file that is out of order.
const DISORDER: Span = Span::seconds(2);
/// How long a dialogue may stay open with nothing to answer.
const PAUSE: Span = Span::seconds(60);

impl Invocation {
    fn deadline(&self) -> Time {
        self.since
            + match (&self.request, &self.answer) {
                (None, Some(_)) => DISORDER,
                (Some(_), Some(_)) => PAUSE,
                _ if self.is_never_answered() => self.timer().lower,
                _ => self.timer().upper + GRACE,
            }
    }
}

impl Dialogue {
    /// `None` once there is nothing left to wait for.
    pub fn next_deadline(&self, now: Time) -> Option<Time> {
        let open = self.open.iter().map(|open| open.deadline()).min();
        if open.is_some() || self.is_closed {
            return open;
        }
        let given_up = self.past.iter().filter_map(|past| match past.fate {
            Fate::GivenUp { since, limit, .. } => Some(since + limit + AFTERMATH),
            _ => None,
        });
        (self.pause.map(|pause| pause.since + PAUSE)).or(given_up.max().filter(|&due| due >= now))
    }

    pub fn end_of_message(&mut self, turn: &mut Turn<'_>) {
        let sender = self.party(turn.message.from_initiator);
        let (label, failure) = match turn.message.envelope {
            Envelope::Begin | Envelope::Continue => return,
            Envelope::End => ("TC-END", None),
            Envelope::Abort { cause, .. } => ("TC-ABORT", Some(reasons::aborted(sender, cause))),
            Envelope::Returned { cause } => {
                ("returned by SCCP", Some(reasons::returned(sender, cause)))
            }
        };
        self.is_closed = true;
        let mut step = turn.step(label);
        if matches!(turn.message.envelope, Envelope::Returned { .. }) {
            step.direction = step.direction.map(|direction| direction.reverse());
        }
        if self.open.is_empty() {
            self.end_with_nothing_open(failure.as_deref(), turn);
        }
        for mut invocation in std::mem::take(&mut self.open) {
            if invocation.answer.is_some() && invocation.request.is_none() {
                self.open.push(invocation);
            } else if invocation.answer.is_some() {
                self.judge_inform(&mut invocation, failure.is_none(), turn);
                self.conclude(invocation, turn.network, turn.recorder);
            } else if let Some(failure) = &failure {
                self.break_off(invocation, step, failure, turn);
            } else {
                invocation.add_step(step, turn.event, turn.message);
                self.close_unanswered(invocation, turn);
            }
        }
    }

    fn end_with_nothing_open(&mut self, failure: Option<&str>, turn: &mut Turn<'_>) {
        let pause = self.pause.take();
        if let Some(failure) = failure {
            let claim = turn.claim(Rule::MAP_FAILED, failure);
            turn.recorder
                .raise_apart(&self.conversation, pause.map(|pause| pause.transfer), claim);
        } else if let Some(pause) = pause.filter(|pause| pause.expects_more && self.is_map()) {
            let closer = self.party(turn.message.from_initiator);
            let text = format!(
                "{closer} ended the dialogue although {} had announced more messages",
                pause.name
            );
            let claim = turn
                .claim(Rule::MAP_MORE_MESSAGES_CLOSED, text)
                .blame(closer.blame);
            turn.recorder
                .raise_apart(&self.conversation, Some(pause.transfer), claim);
        }
    }

    /// An abort or a returned message has ended an operation.
    fn break_off(
        &mut self,
        mut invocation: Box<Invocation>,
        step: Step,
        failure: &str,
        turn: &mut Turn<'_>,
    ) {
        invocation.add_step(step, turn.event, turn.message);
        if self.is_overdue(&invocation, turn.network, turn.recorder) {
            self.raise_no_answer(&mut invocation, turn.recorder);
        }
        let transfer = &mut invocation.transfer;
        (transfer.outcome, transfer.core.aborted) = (Outcome::Failed, true);
        transfer.reason = Some(failure.to_owned());
        let claim = turn.claim(Rule::MAP_FAILED, failure);
        let may_fall_back = matches!(
            turn.message.envelope,
            Envelope::Abort {
                invites_fallback: true,
                ..
            }
        ) && !turn.message.from_initiator
            && self.version.is_some_and(|version| version > 1);
        if may_fall_back {
            turn.network.released(&invocation, turn.recorder);
            turn.network
                .refusals
                .hold(self, invocation, claim, turn.recorder);
        } else {
            turn.recorder.raise(&mut invocation.transfer, claim);
            self.conclude(invocation, turn.network, turn.recorder);
        }
    }

    fn close_unanswered(&mut self, mut invocation: Box<Invocation>, turn: &mut Turn<'_>) {
        if invocation.is_never_answered() {
            return self.leave_incomplete(
                invocation,
                reasons::NEVER_ANSWERED,
                turn.network,
                turn.recorder,
            );
        }
        let frame = invocation.stamp().map_or(self.first_frame, |at| at.frame);
        let has_other_finding =
            (invocation.transfer.findings.iter()).any(|f| f.rule == Rule::MAP_UNMATCHED_ANSWER);
        if !self.has_heard_responder
            || !self.has_heard_initiator
            || !self.is_whole_since(frame, turn.recorder)
        {
            return self.leave_incomplete(invocation, reasons::UNSEEN, turn.network, turn.recorder);
        }
        let closer = self.party(turn.message.from_initiator);
        let text = match invocation.request {
            Some(request) => format!(
                "{closer} ended the dialogue while {} had no answer",
                request.name
            ),
            None => format!("{closer} ended the dialogue before any operation was sent"),
        };
        invocation.transfer.outcome = Outcome::Failed;
        invocation.transfer.core.aborted = true;
        invocation.transfer.reason = Some(text.clone());
        let claim = match invocation.request {
            Some(_) if !has_other_finding => (turn.claim(Rule::MAP_CLOSED_WITHOUT_ANSWER, text))
                .blame(closer.blame)
                .expected("a result or an error, in the TC-END or before it"),
            _ => turn.claim(Rule::MAP_FAILED, text),
        };
        turn.recorder.raise(&mut invocation.transfer, claim);
        self.conclude(invocation, turn.network, turn.recorder);
    }

    fn judge_inform(&self, routing: &mut Invocation, ends_well: bool, turn: &mut Turn<'_>) {
        let (Some(request), Some(answer)) = (routing.request, routing.answer) else {
            return;
        };
        let could_inform = self.is_map() && self.version.is_some_and(|version| version > 1);
        if routing.is_informed || !ends_well || !could_inform || !self.is_whole(turn.recorder) {
            return;
        }
        if answer.is_success {
            turn.network
                .waiting
                .all_clear(&routing.transfer, turn.recorder.now);
        } else if answer.error.is_some_and(codes::error::is_absent)
            && request.parameters.wants_alert()
        {
            let text = format!(
                "the HLR answered with {} and sent no informServiceCentre",
                answer.name
            );
            let claim = (Claim::new(Rule::MAP_INFORM_MISSING, answer.at, text))
                .blame(self.party(false).blame)
                .expected("informServiceCentre, which tells the centre whether it will be alerted");
            turn.recorder.raise(&mut routing.transfer, claim);
        }
    }

    /// Whether the trace would have shown an answer, and has gone on past the timer.
    fn is_overdue(
        &self,
        invocation: &Invocation,
        network: &mut Network,
        recorder: &mut Recorder,
    ) -> bool {
        let (now, back) = (recorder.now, self.link.reverse());
        let awaits_responder =
            invocation.awaits_answer() || invocation.is_opening() && !self.has_heard_responder;
        awaits_responder
            && now - invocation.since > invocation.timer().upper + recorder.settings.limits.slack
            && (self.conversation.two_way
                || self.has_heard_responder
                || network.links.is_heard(back, now))
            && !(self.is_map() && network.links.is_shared(back, now))
            && invocation
                .stamp()
                .is_some_and(|at| self.is_whole_since(at.frame, recorder))
    }

    fn raise_no_answer(&self, invocation: &mut Invocation, recorder: &mut Recorder) {
        let (Some(at), timer) = (invocation.stamp(), invocation.timer()) else {
            return;
        };
        let responder = self.party(!invocation.by_initiator);
        let text = format!(
            "{responder} did not answer {} within {}",
            invocation.name(),
            timer.upper
        );
        invocation.transfer.outcome = Outcome::Failed;
        invocation.transfer.reason = Some(text.clone());
        let claim = (Claim::new(Rule::MAP_NO_ANSWER, at, text).blame(responder.blame)).expected(
            format!("a result or an error before {} runs out", timer.name),
        );
        recorder.raise(&mut invocation.transfer, claim);
    }

    /// Stops waiting for whatever an operation still lacks.
    fn give_up(
        &mut self,
        mut invocation: Box<Invocation>,
        reason: &str,
        network: &mut Network,
        recorder: &mut Recorder,
    ) {
        if invocation.answer.is_some() {
            if invocation.request.is_none() {
                self.judge_missing_request(&mut invocation, network, recorder);
            }
            self.conclude(invocation, network, recorder);
        } else if invocation.is_never_answered() {
            self.leave_incomplete(invocation, reasons::NEVER_ANSWERED, network, recorder);
        } else if self.is_overdue(&invocation, network, recorder) {
            self.raise_no_answer(&mut invocation, recorder);
            let (transfer, since, limit) = (
                invocation.transfer.id,
                invocation.since,
                invocation.timer().upper,
            );
            let (invoke_id, by_initiator, name) = (
                invocation.invoke_id,
                invocation.by_initiator,
                invocation.name(),
            );
            self.remember(Past {
                invoke_id,
                by_initiator,
                name,
                fate: Fate::GivenUp {
                    transfer,
                    since,
                    limit,
                },
            });
            self.pause = None;
            self.conclude(invocation, network, recorder);
        } else {
            self.pause = None;
            self.leave_incomplete(invocation, reason, network, recorder);
        }
    }

    pub fn expire(&mut self, network: &mut Network, recorder: &mut Recorder) {
        let now = recorder.now;
        while let Some(place) = self.open.iter().position(|open| open.deadline() < now) {
            let invocation = self.open.remove(place);
            self.give_up(invocation, reasons::UNSEEN, network, recorder);
        }
        if self.open.is_empty()
            && let Some(pause) = self.pause.take_if(|pause| pause.since + PAUSE < now)
            && !self.is_closed
            && self.is_whole_since(pause.at.frame, recorder)
        {
            self.left_open(pause, recorder);
        }
    }

    fn left_open(&self, pause: Pause, recorder: &mut Recorder) {
        let claim = if pause.expects_more {
            let text = format!(
                "{} announced more messages, but none followed within {PAUSE}",
                pause.name
            );
            Claim::new(Rule::MAP_MORE_MESSAGES_CLOSED, pause.at, text).blame(self.party(true).blame)
        } else {
            let responder = self.party(false);
            let text = format!(
                "{responder} answered {} in a TC-CONTINUE, and nobody ended the dialogue within {PAUSE}",
                pause.name
            );
            (Claim::new(Rule::MAP_DIALOGUE_LEFT_OPEN, pause.at, text).blame(responder.blame))
                .expected("the last answer in a TC-END")
        };
        recorder.raise_apart(&self.conversation, Some(pause.transfer), claim);
    }

    /// The trace has ended, or there is no room for this dialogue.
    pub fn abandon(&mut self, network: &mut Network, recorder: &mut Recorder) {
        for invocation in std::mem::take(&mut self.open) {
            self.give_up(invocation, reasons::TRACE_ENDS, network, recorder);
        }
    }

    pub fn leave_incomplete(
        &mut self,
        mut invocation: Box<Invocation>,
        reason: &str,
        network: &mut Network,
        recorder: &mut Recorder,
    ) {
        invocation.transfer.reason = Some(reason.to_owned());
        self.conclude(invocation, network, recorder);
    }

    /// Every transfer but a refused one leaves through here.
    pub fn conclude(
        &mut self,
        invocation: Box<Invocation>,
        network: &mut Network,
        recorder: &mut Recorder,
    ) {
        if invocation.operation == Operation::Mt {
            self.judge_overlap(&invocation, recorder);
        }
        if invocation.answer.is_none() {
            network.released(&invocation, recorder);
        }
        recorder.finish(invocation.transfer);
    }

    fn judge_overlap(&mut self, first: &Invocation, recorder: &mut Recorder) {
        let (Some((at, second)), Some(request)) = (first.overtaken_by, first.request) else {
            return;
        };
        let severity = match first.answer {
            // The time stamps of a merged file count for more than the order of its frames.
            Some(answer) if answer.at.time < at.time => return,
            Some(_) => Severity::Error,
            None if self.has_heard_responder && self.is_whole_since(request.at.frame, recorder) => {
                Severity::Warning
            }
            None => return,
        };
        let sender = self.party(true);
        let text = format!(
            "{sender} sent the next {} before the one in frame {} was answered",
            request.name, request.at.frame
        );
        let claim = (Claim::new(Rule::MAP_MT_OVERLAP, at, text)
            .severity(severity)
            .blame(sender.blame))
        .expected("one message at a time in a dialogue");
        match self.open.iter_mut().find(|open| open.transfer.id == second) {
            Some(open) => recorder.raise(&mut open.transfer, claim),
            None => recorder.raise_apart(&first.transfer.conversation, Some(second), claim),
        }
    }
}
