//! The relay layer of one transfer: it feeds the SMR machine, and records what that decides.

use super::causes::{self, request_name};
use super::duty::{Force, Stimulus};
use super::findings::{self, RpFindings, party};
use super::interruption::Interruption;
use super::message::{Defect, Flaw, RpKind, Rpdu};
use super::smr::{self, Input, State, Timing, Violation};
use crate::base::time::Time;
use crate::event::{Conversation, Domain};
use crate::pdu::cause::is_temporary_for_smma;
use crate::track::context::Context;
use crate::track::record::{Blame, Finding};
use crate::track::recorder::Claim;
use crate::track::rp::smma::Ending;
use crate::track::state::RpState;
use crate::track::subscriber::Subscriber;
use crate::track::timers::{Action, Moment, Timer, Timers};
use crate::track::transfer::{Kept, Kind, Outcome, Stamp, Step, Transfer};
use crate::track::trust::Doubt;
use crate::{Direction, Rule, Severity};

/// An RPDU within the octets of a step, and where its transfer keeps those.
#[derive(Clone, Copy)]
pub(in crate::track) struct Carried<'a> {
    pub rpdu: &'a Rpdu<'a>,
    pub from: Direction,
    pub when: Moment,
    pub whole: &'a [u8],
    pub kept: Kept,
}

pub(in crate::track) struct Exchange {
    /// The record, to which the layer below adds its part.
    pub transfer: Box<Transfer>,
    /// With those of the layer below.
    pub timers: Timers,
    state: State,
    timing: Timing,
    subscriber: Subscriber,
    /// Of the request and of the answer, to know their repeats.
    digests: [Option<u64>; 2],
    request_repeats: u32,
    last_heard: Time,
    /// The first fault of the phone and of the network that the other side may react to.
    faults: [Option<(Rule, u64)>; 2],
    /// A finding against that side which the next messages can still explain away.
    held: Option<Box<(Direction, Claim)>>,
    interruption: Option<Box<Interruption>>,
    /// There are signs that the capture missed a message, so silence proves nothing.
    pub missed_something: bool,
    /// An RP-SMMA has failed, and the phone is to repeat it in a new transfer.
    awaits_tram: bool,
}

impl Exchange {
    /// `ti` is `None` on a carrier without CP.
    pub fn new(
        conversation: &Conversation,
        opener: Direction,
        ti: Option<u8>,
        when: Moment,
        cx: &mut Context,
    ) -> Self {
        let kind = match opener {
            Direction::Up => Kind::Mo,
            Direction::Down => Kind::Mt,
        };
        let mut exchange = Self {
            state: State::Idle,
            timing: Timing {
                kind,
                began: when,
                sent: None,
                received: when.clock,
                phone_must_abort: ti.is_some() && conversation.domain == Some(Domain::Circuit),
            },
            timers: Timers::default(),
            transfer: cx.recorder.start(kind, conversation, when.at.time),
            subscriber: Subscriber::of(conversation),
            digests: [None; 2],
            request_repeats: 0,
            last_heard: when.clock,
            faults: [None; 2],
            held: None,
            interruption: None,
            missed_something: false,
            awaits_tram: false,
        };
        exchange.transfer.ti = ti;
        exchange.feed(Input::Request, when, cx);
        exchange
    }

    /// The direction of the request.
    pub fn opener(&self) -> Direction {
        match self.timing.kind {
            Kind::Mt => Direction::Down,
            _ => Direction::Up,
        }
    }

    pub fn responder(&self) -> Direction {
        self.opener().reverse()
    }

    /// The first message that was seen.
    pub fn began(&self) -> Moment {
        self.timing.began
    }

    /// The first transmission of the request, if it was seen.
    pub fn asked(&self) -> Option<Moment> {
        self.timing.sent
    }

    /// The latest time at which the responder can have received the request.
    pub fn received(&self) -> Time {
        self.timing.received
    }

    pub fn last_heard(&self) -> Time {
        self.last_heard
    }

    pub fn request_repeats(&self) -> u32 {
        self.request_repeats
    }

    pub fn is_waiting(&self) -> bool {
        self.state == State::WaitForRpAck
    }

    pub fn answered(&self) -> Option<Moment> {
        match self.state {
            State::Answered { at, .. } => Some(at),
            _ => None,
        }
    }

    /// Whether TR1* ran out before any answer came.
    pub fn has_expired(&self) -> bool {
        match self.state {
            State::Answered { after_tr1, .. } => after_tr1,
            state => matches!(state, State::Expired(_)),
        }
    }

    pub fn is_request(&self, digest: u64) -> bool {
        self.digests[0] == Some(digest)
    }

    pub fn is_answer(&self, digest: u64) -> bool {
        self.digests[1] == Some(digest)
    }

    /// The state of one SMR entity, under its name in 6.2.
    pub fn state_of(&self, side: Direction) -> RpState {
        match (self.is_waiting(), side == self.opener()) {
            (true, true) => RpState::WaitForRpAck,
            (true, false) => RpState::WaitToSendRpAck,
            (false, true) if self.awaits_tram => RpState::WaitForRetransTimer,
            (false, _) => RpState::Idle,
        }
    }

    /// When a timer expires next or, with none running, when the transfer can be forgotten.
    #[inline]
    pub fn due(&self, cx: &Context) -> Time {
        self.timers.next_due().unwrap_or_else(|| match self.state {
            State::Expired(at) => self.last_heard.max(at) + cx.linger(),
            _ => self.last_heard + cx.linger(),
        })
    }

    /// Whether a message that is not in the trace was not there to be seen.
    pub fn sees_all(&self, cx: &mut Context) -> bool {
        !self.missed_something && cx.sees_all(&self.transfer.conversation, self.began().at.frame)
    }

    /// Whether silence is a finding of its own, and not the effect of a fault already reported.
    pub fn can_blame_silence(&self, cx: &mut Context) -> bool {
        self.faults == [None; 2] && self.sees_all(cx)
    }

    pub fn has_gap_after(&self, since: Moment, cx: &mut Context) -> bool {
        let path = self.transfer.conversation.path;
        cx.recorder.gap_after(path, since.at.frame)
    }

    /// The rule and the frame of that side's first fault.
    pub fn fault_of(&self, side: Direction) -> Option<(Rule, u64)> {
        self.faults[side.index()]
    }

    /// A fault accounts for what the other side does about it.
    pub fn note_fault(&mut self, side: Direction, rule: Rule, frame: u64) {
        self.faults[side.index()].get_or_insert((rule, frame));
    }

    pub fn has_raised(&self, rule: Rule) -> bool {
        let mut findings = self.transfer.findings.iter();
        findings.any(|finding| finding.rule == rule)
    }

    pub fn raise(&mut self, claim: Claim, cx: &mut Context) {
        cx.recorder.raise(&mut self.transfer, claim);
    }

    /// Raises a fault that rests on the earlier messages of the transfer.
    pub fn raise_fault(&mut self, side: Direction, claim: Claim, cx: &mut Context) {
        self.note_fault(side, claim.rule(), claim.frame());
        let after_gap = self.has_gap_after(self.began(), cx);
        self.raise(claim.doubtful_if(after_gap), cx);
    }

    /// Raises a finding against that side after `crossing`, unless it is dropped by then.
    pub fn hold(&mut self, side: Direction, claim: Claim, cx: &mut Context) {
        self.raise_held(cx);
        self.held = Some(Box::new((side, claim)));
        let due = cx.recorder.now + cx.limits.crossing;
        self.timers.apply(Timer::HeldFinding, Action::Start(due));
    }

    pub fn held(&self) -> Option<(Direction, Rule)> {
        let (side, claim) = self.held.as_deref()?;
        Some((*side, claim.rule()))
    }

    pub fn take_held(&mut self) -> Option<Claim> {
        self.timers.apply(Timer::HeldFinding, Action::Stop);
        self.held.take().map(|held| held.1)
    }

    pub fn raise_held(&mut self, cx: &mut Context) {
        if let Some(claim) = self.take_held() {
            self.raise(claim, cx);
        }
    }

    pub fn interruption(&self) -> Option<&Interruption> {
        self.interruption.as_deref()
    }

    pub fn interrupt(&mut self, interruption: Interruption) {
        self.transfer.add_step(interruption.step(), &[]);
        // A release says little after the lower layer has said why.
        let first = self.interruption.get_or_insert(Box::new(interruption));
        first.can_be_outlived &= interruption.can_be_outlived;
    }

    /// The transfer has gone on, which ends an interruption that allows it.
    pub fn outlive_interruption(&mut self) {
        self.interruption.take_if(|first| first.can_be_outlived);
    }

    /// Records a message, and raises its flaws unless it is a repeat.
    #[inline(always)]
    pub fn add_message(
        &mut self,
        step: Step,
        octets: &[u8],
        flaws: &[Flaw],
        cx: &mut Context,
    ) -> Kept {
        self.last_heard = cx.recorder.now;
        let (at, from, is_repeat) = (step.at, step.direction, step.is_repeat);
        let kept = self.transfer.add_step(step, octets);
        if !is_repeat {
            flaws
                .iter()
                .for_each(|flaw| self.raise_flaw(flaw, from, at, cx));
        }
        kept
    }

    #[cold]
    fn raise_flaw(&mut self, flaw: &Flaw, from: Option<Direction>, at: Stamp, cx: &mut Context) {
        let is_known = |finding: &Finding| {
            finding.rule == flaw.rule && finding.blame == from.map(Blame::sender)
        };
        if flaw.rule == Rule::CP_WRONG_SAPI && self.transfer.findings.iter().any(is_known) {
            return;
        }
        if let Some(from) = from.filter(|_| flaw.severity == Severity::Error) {
            self.note_fault(from, flaw.rule, at.frame);
        }
        self.raise(findings::flaw(flaw, from, at), cx);
    }

    /// The first transmission of the request, of which nothing may be readable.
    pub fn hear_request(
        &mut self,
        request: Option<Carried>,
        digest: u64,
        when: Moment,
        cx: &mut Context,
    ) {
        // The finding on an answer that came first is void.
        self.take_held();
        (self.timing.sent, self.timing.received) = (Some(when), when.clock);
        self.digests[0] = Some(digest);
        let transfer = &mut self.transfer;
        transfer.request = Some(when.at);
        if let Some(request @ Carried { rpdu, .. }) = request {
            if rpdu.kind == RpKind::Smma && request.from == Direction::Up {
                (transfer.kind, self.timing.kind) = (Kind::Smma, Kind::Smma);
            }
            transfer.rp_ref = rpdu.reference;
            transfer.service_centre = rpdu.service_centre;
            transfer.tpdu = transfer.keep_part(request.kept, request.whole, rpdu.tpdu);
            transfer.tpdu_summary = rpdu.tpdu_summary;
            if !matches!(self.state, State::Answered { .. }) {
                cx.histories.request(self.subscriber, transfer, cx.recorder);
            }
        }
        self.feed(Input::Request, when, cx);
    }

    /// The request again. `is_needed` says that no earlier copy is known to have arrived.
    pub fn count_repeat(&mut self, is_needed: bool, when: Moment) {
        self.request_repeats = self.request_repeats.saturating_add(1);
        if is_needed {
            self.timing.received = when.clock;
        }
    }

    /// The request in a new SIP MESSAGE, or a success after SIP had refused it.
    pub fn restart(&mut self, when: Moment, cx: &mut Context) {
        (self.transfer.outcome, self.transfer.reason) = (Outcome::Incomplete, None);
        self.feed(Input::Request, when, cx);
    }

    /// Any RPDU after the request that is no repeat. With `is_sure` false, an answer may be to a
    /// later request that the capture missed. Returns what its receiver must do if it is misplaced.
    pub fn hear(&mut self, carried: Carried, is_sure: bool, cx: &mut Context) -> Option<Stimulus> {
        let (rpdu, from, when) = (carried.rpdu, carried.from, carried.when);
        let reference = self.transfer.rp_ref;
        let input = match (rpdu.kind, from == self.opener()) {
            (RpKind::Ack | RpKind::Error, false) => match reference.zip(rpdu.reference) {
                Some((asked, given)) if asked != given => Input::AnswerWithOtherReference,
                _ => Input::Answer,
            },
            (RpKind::Error, true) => Input::ErrorFromOpener,
            (RpKind::Data | RpKind::Smma, true) => return None,
            _ => Input::MessageOfOtherRole,
        };
        let (say, is_known) = (self.findings(from, when.at), self.asked().is_some());
        let was_waiting = self.is_waiting();
        let (claim, stimulus) = match self.step(input, when, cx) {
            Some(Violation::ReferenceMismatch) => {
                let claim = say.reference_mismatch(reference.unwrap_or_default(), rpdu);
                let force = if is_sure {
                    Force::Certain
                } else {
                    Force::Doubtful
                };
                let stimulus = Stimulus::of_unknown_reference(rpdu).at_most(force);
                (
                    claim.doubtful_if(!is_sure || self.has_expired()),
                    Some(stimulus),
                )
            }
            Some(Violation::SecondAnswer { first }) => {
                let was_sent_once = is_known && self.request_repeats == 0;
                let claim = say.second_answer(rpdu, first.at.frame);
                (claim.doubtful_if(!is_sure || !was_sent_once), None)
            }
            Some(Violation::UnsolicitedError) => {
                let is_explained = self.fault_of(self.responder()).is_some();
                if !is_known || is_explained || !self.sees_all(cx) {
                    return None;
                }
                (say.unsolicited_error(rpdu), None)
            }
            Some(Violation::UnexpectedMessage) => {
                let claim = say.unexpected_message(rpdu, self.transfer.ti.unwrap_or_default());
                (
                    claim.doubtful_if(!is_known),
                    Some(Stimulus::of_wrong_state(rpdu)),
                )
            }
            lateness => {
                if let Some(violation) = lateness {
                    self.judge_timing(violation, input, when, cx);
                }
                let ending = self.accept(carried, cx);
                self.awaits_tram |= self.record(ending, cx) && was_waiting;
                return None;
            }
        };
        self.raise_fault(from, claim, cx);
        stimulus
    }

    /// Gives the transfer the outcome of its answer.
    fn accept(&mut self, answer: Carried, cx: &mut Context) -> Ending {
        let Carried { rpdu, when, .. } = answer;
        self.digests[1] = Some(rpdu.digest);
        let transfer = &mut self.transfer;
        (transfer.answer, transfer.rp_ref) = (Some(when.at), rpdu.reference);
        transfer.report = transfer.keep_part(answer.kept, answer.whole, rpdu.tpdu);
        if rpdu.kind == RpKind::Ack {
            (transfer.outcome, transfer.reason) = (Outcome::Acked, None);
            return Ending::Other;
        }
        (transfer.outcome, transfer.rp_cause) = (Outcome::Rejected, rpdu.cause);
        transfer.reason = Some(causes::rejection(
            transfer.kind,
            rpdu.cause,
            rpdu.failure_cause,
        ));
        if rpdu.defect != Some(Defect::BadElement) && !rpdu.has_unlisted_cause {
            // An answer alone does not show whether it is to RP-DATA or to RP-SMMA, and 9.3 calls
            // for cause 81 whatever the table of the transfer says.
            let is_reaction = rpdu.cause == Some(81) && self.fault_of(self.opener()).is_some();
            let cause = rpdu
                .cause
                .filter(|_| self.asked().is_some() && !is_reaction);
            let say = self.findings(answer.from, when.at);
            let unlisted = cause.and_then(|cause| say.cause_not_listed(cause));
            self.raise(unlisted.unwrap_or_else(|| say.error(rpdu)), cx);
        }
        if rpdu.cause.is_some_and(is_temporary_for_smma) {
            Ending::TemporaryFailure
        } else {
            Ending::PermanentFailure
        }
    }

    /// Ends the wait without an answer. With a reason the transfer has failed; without, the answer
    /// may have come unseen.
    pub fn abort(&mut self, ending: Ending, reason: Option<String>, cx: &mut Context) {
        self.abort_by(
            Input::Abort,
            self.moment(cx.recorder.now),
            ending,
            reason,
            cx,
        );
    }

    pub fn abort_by(
        &mut self,
        input: Input,
        when: Moment,
        ending: Ending,
        reason: Option<String>,
        cx: &mut Context,
    ) {
        let was_waiting = self.is_waiting();
        self.feed(input, when, cx);
        self.settle(was_waiting, ending, reason, cx);
    }

    /// The opener waits no longer. `how_long` ends the sentence that says so.
    pub fn give_up(&mut self, how_long: &str, cx: &mut Context) {
        let now = self.moment(cx.recorder.now);
        if self.step(Input::GiveUp, now, cx) == Some(Violation::AnswerOverdue) {
            self.answer_overdue(how_long, cx);
        }
    }

    /// Takes the expiry of a timer of the relay layer.
    pub fn expire(&mut self, timer: Timer, due: Time, cx: &mut Context) {
        match timer {
            Timer::HeldFinding => self.raise_held(cx),
            Timer::PhoneAbort => self.feed(Input::PhoneAbortExpired, self.moment(due), cx),
            Timer::Tr1 => self.feed(Input::Tr1Expired, self.moment(due), cx),
            _ => {}
        }
    }

    /// What no message shows is placed at the request.
    fn moment(&self, clock: Time) -> Moment {
        self.asked().unwrap_or(self.began()).delayed_to(clock)
    }

    #[must_use]
    #[inline(always)]
    fn step(&mut self, input: Input, now: Moment, cx: &Context) -> Option<Violation> {
        let (next, tr1, abort, violation) =
            smr::step(self.state, input, now, &self.timing, cx.limits);
        self.state = next;
        self.timers.apply(Timer::Tr1, tr1);
        self.timers.apply(Timer::PhoneAbort, abort);
        violation
    }

    /// Steps the machine with an input that is no RPDU, and raises what it finds.
    pub fn feed(&mut self, input: Input, now: Moment, cx: &mut Context) {
        if input == Input::RequestAcknowledged {
            self.timing.received = now.clock;
        }
        if let Some(violation) = self.step(input, now, cx) {
            self.judge_timing(violation, input, now, cx);
        }
    }

    #[cold]
    fn judge_timing(&mut self, violation: Violation, input: Input, now: Moment, cx: &mut Context) {
        let limits = cx.limits;
        let phone = self.findings(Direction::Up, now.at);
        let responder = self.findings(self.responder(), now.at);
        let claim = match violation {
            Violation::AnswerOverdue => {
                return self.answer_overdue(&format!("within {}", self.timing.tr1(limits)), cx);
            }
            Violation::NoAnswer => {
                let reason = self.transfer.reason.clone().unwrap_or_default();
                responder.no_answer(reason, self.transfer.rp_ref.unwrap_or_default())
            }
            Violation::AbortedEarly(age) => phone.aborted_early(age, limits),
            _ if self.asked().is_none() || !self.can_blame_silence(cx) => return,
            Violation::AbortMissing => phone.abort_missing(),
            Violation::AnswerAfterTr1m(delay) => responder.answer_after_tr1m(delay, limits),
            // Without CP nothing shows when the phone received it, and TS 24.341 sets no limit.
            Violation::Tr2mExceeded(delay) if self.transfer.ti.is_none() => {
                phone.tr2m_exceeded(delay, limits).severity(Severity::Note)
            }
            Violation::Tr2mExceeded(delay) => phone.tr2m_exceeded(delay, limits),
            Violation::Tr1mNotEnforced(age) if !self.has_raised(Rule::RP_TR1M_NOT_ENFORCED) => {
                let deed = match input {
                    Input::Retransmission => "still repeated its CP-DATA",
                    _ => "accepted the answer",
                };
                phone.tr1m_not_enforced(deed, age, limits)
            }
            _ => return,
        };
        self.raise(claim, cx);
    }

    fn answer_overdue(&mut self, how_long: &str, cx: &mut Context) {
        let is_sure = self.asked().is_some() && self.sees_all(cx);
        if !is_sure || self.faults != [None; 2] {
            // No finding is to follow.
            self.timers.apply(Timer::Tr1, Action::Stop);
        }
        let (who, request) = (party(self.responder()), request_name(self.timing.kind));
        let valid = self.fault_of(self.responder()).map_or("", |_| "valid ");
        let reason = format!("{who} gave no {valid}answer to the {request} {how_long}");
        self.settle(true, Ending::Silence, is_sure.then_some(reason), cx);
    }

    /// The first reason for a failure stands.
    fn settle(
        &mut self,
        was_waiting: bool,
        ending: Ending,
        reason: Option<String>,
        cx: &mut Context,
    ) {
        let ending = if reason.is_some() {
            ending
        } else {
            Ending::Other
        };
        if let Some(mut reason) = reason.filter(|_| self.transfer.outcome == Outcome::Incomplete) {
            let faults = self.faults.iter().flatten();
            self.transfer.fault = faults.min_by_key(|(_, frame)| frame).copied();
            if let Some((rule, frame)) = self.transfer.fault {
                reason += &format!(", after the fault in frame {frame} ({rule})");
            }
            (self.transfer.outcome, self.transfer.reason) = (Outcome::Failed, Some(reason));
        }
        if was_waiting {
            self.awaits_tram = self.record(ending, cx);
        }
    }

    /// Adds the end to the subscriber's history. Returns whether the phone is to repeat an RP-SMMA.
    fn record(&self, ending: Ending, cx: &mut Context) -> bool {
        let (subscriber, transfer) = (self.subscriber, &self.transfer);
        self.asked().is_some() && (cx.histories).outcome(subscriber, transfer, ending, cx.recorder)
    }

    pub(super) fn findings(&self, side: Direction, at: Stamp) -> RpFindings {
        let kind = self.timing.kind;
        RpFindings { side, at, kind }
    }

    /// Hands the transfer over. `cut_short` says why the trace may not show its end.
    pub fn finish(mut self, cut_short: &str, cx: &mut Context) {
        if let Some(due) = self.timers.due(Timer::Tr1).filter(|_| self.has_expired()) {
            self.expire(Timer::Tr1, due, cx);
        }
        if self.transfer.outcome == Outcome::Incomplete {
            let doubt = cx
                .recorder
                .doubt(&self.transfer.conversation, self.began().at.frame);
            let reason = if let Some(doubt) = doubt.or(self.missed_something.then_some(Doubt::Gap))
            {
                doubt.reason()
            } else if self.asked().is_none() {
                "the trace holds neither the request nor a valid answer"
            } else {
                cut_short
            };
            self.transfer.reason = Some(reason.to_owned());
        }
        cx.recorder.finish(self.transfer);
    }
}
