//! The relay layer of one transfer: a request and its answer, with or without CP below.

use super::context::{Context, Moment, sender};
use super::reading::{Defect, Flaw, RpKind, Rpdu};
use super::smma::Ending;
use super::smr::{self, Input};
use super::words;
use crate::base::time::{Span, Time};
use crate::event::Conversation;
use crate::pdu::cause::is_temporary_for_smma;
use crate::track::recorder::Claim;
use crate::track::subscriber::Subscriber;
use crate::track::{Blame, Finding, Kept, Kind, Outcome, RpState, Transfer};
use crate::{Direction, Rule, Severity};

/// An overdue answer may still come. Its absence is reported this much later, so that a late answer
/// gives one finding and not two.
const WAIT_FOR_LATE_ANSWER: Span = Span::seconds(30);

/// A message with the place where its transfer keeps the octets that hold it.
#[derive(Clone, Copy)]
pub(super) struct Carried<'a> {
    pub rpdu: &'a Rpdu<'a>,
    pub when: Moment,
    pub whole: &'a [u8],
    pub kept: Kept,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Answered {
    Taken,
    OtherReference,
    /// The request already had its answer.
    Again,
}

pub(super) struct Exchange {
    /// The direction of the request.
    pub opener: Direction,
    /// Of the phone and of the network.
    pub smr: [RpState; 2],
    pub requests_sent: u32,
    pub request_digest: u64,
    /// When the answer was due, once that has passed.
    pub overdue: Option<Time>,
    pub answered: Option<Moment>,
    pub asked: Option<Moment>,
    pub transfer: Box<Transfer>,
    /// The first message that was seen.
    pub began: Moment,
    /// The latest time at which the responder's TR2* can have started.
    pub received: Time,
    answer_digest: u64,
    /// The first fault of the phone and of the network that the other side may react to.
    pub faults: [Option<(Rule, u64)>; 2],
    /// There are signs that the capture missed a message, so silence proves nothing.
    pub missed_something: bool,
    absence_unreported: bool,
    /// An RP-SMMA whose RETRANS flag is clear.
    may_repeat_smma: bool,
    subscriber: Subscriber,
}

impl Exchange {
    pub fn new(
        conversation: &Conversation,
        opener: Direction,
        when: Moment,
        cx: &mut Context,
    ) -> Self {
        let kind = if opener == Direction::Up {
            Kind::Mo
        } else {
            Kind::Mt
        };
        let mut smr = [RpState::WaitToSendRpAck; 2];
        smr[opener.index()] = RpState::WaitForRpAck;
        Self {
            transfer: cx.recorder.start(kind, conversation, when.at.time),
            opener,
            began: when,
            asked: None,
            request_digest: 0,
            requests_sent: 0,
            received: when.clock,
            answered: None,
            answer_digest: 0,
            smr,
            faults: [None; 2],
            missed_something: false,
            overdue: None,
            absence_unreported: false,
            subscriber: Subscriber::of(conversation),
            may_repeat_smma: false,
        }
    }

    pub fn responder(&self) -> Direction {
        self.opener.reverse()
    }

    pub fn is_waiting(&self) -> bool {
        self.smr[self.opener.index()] == RpState::WaitForRpAck
    }

    pub fn is_repeat_of_answer(&self, rpdu: &Rpdu) -> bool {
        self.answered.is_some() && self.answer_digest == rpdu.digest
    }

    /// Whether a message that is not in the trace was not there to be seen.
    pub fn sees_all(&self, cx: &mut Context) -> bool {
        !self.missed_something && cx.sees_all(&self.transfer.conversation, self.began.at.frame)
    }

    /// Whether silence is a finding of its own, and not the effect of a fault already reported.
    pub fn can_blame_silence(&self, cx: &mut Context) -> bool {
        self.faults == [None; 2] && self.sees_all(cx)
    }

    pub fn raise(&mut self, claim: Claim, cx: &mut Context) {
        cx.recorder.raise(&mut self.transfer, claim);
    }

    /// Raises a fault in a message, which accounts for what the other side does about it.
    pub fn raise_fault(&mut self, from: Direction, claim: Claim, cx: &mut Context) {
        self.faults[from.index()].get_or_insert((claim.rule(), claim.frame()));
        let conversation = &self.transfer.conversation;
        let after_gap = cx
            .recorder
            .gap_after(conversation.path, self.began.at.frame);
        self.raise(claim.blame(Blame::sender(from)).doubtful_if(after_gap), cx);
    }

    pub fn raise_flaws(&mut self, flaws: &[Flaw], from: Direction, when: Moment, cx: &mut Context) {
        for flaw in flaws {
            let is_known = |finding: &Finding| {
                finding.rule == flaw.rule && finding.blame == Some(Blame::sender(from))
            };
            if flaw.rule == Rule::CP_WRONG_SAPI && self.transfer.findings.iter().any(is_known) {
                continue;
            }
            if flaw.severity == Severity::Error {
                self.faults[from.index()].get_or_insert((flaw.rule, when.at.frame));
            }
            self.raise(flaw.claim(Some(from), when), cx);
        }
    }

    /// The first transmission of the request, of which nothing may be readable.
    pub fn take_request(
        &mut self,
        request: Option<Carried>,
        digest: u64,
        when: Moment,
        cx: &mut Context,
    ) {
        (self.asked, self.received) = (Some(when), when.clock);
        (self.request_digest, self.requests_sent) = (digest, 1);
        self.transfer.request = Some(when.at);
        if self.answered.is_none() {
            self.smr = [RpState::Idle; 2];
            self.feed(self.opener, Input::SendRequest);
            self.feed(self.responder(), Input::ReceiveRequest);
        }
        let Some(Carried {
            rpdu, whole, kept, ..
        }) = request
        else {
            return;
        };
        let transfer = &mut self.transfer;
        transfer.rp_ref = rpdu.reference;
        transfer.service_centre = rpdu.service_centre;
        transfer.tpdu = transfer.keep_part(kept, whole, rpdu.tpdu);
        transfer.tpdu_summary = rpdu.tpdu_summary;
        if rpdu.kind == RpKind::Smma && self.opener == Direction::Up {
            transfer.kind = Kind::Smma;
        }
        if self.answered.is_none() {
            let Context {
                recorder,
                limits,
                histories,
                ..
            } = cx;
            self.may_repeat_smma = histories.request(self.subscriber, transfer, limits, recorder);
        }
    }

    /// An RP-ACK or RP-ERROR from the responder that is no repeat. With `sure` false it may belong
    /// to a later request that the capture missed.
    pub fn take_answer(&mut self, answer: Carried, sure: bool, cx: &mut Context) -> Answered {
        let (rpdu, when, from) = (answer.rpdu, answer.when, self.responder());
        if let (Some(asked), Some(given)) = (self.transfer.rp_ref, rpdu.reference)
            && asked != given
        {
            let message = format!(
                "{} answered the {} of reference {asked} with an {} for reference {given}",
                sender(from),
                words::request(self.transfer.kind),
                rpdu.kind.name()
            );
            let claim = Claim::new(Rule::RP_REFERENCE_MISMATCH, when.at, message)
                .expected(format!("an RP-ACK or RP-ERROR with reference {asked}"));
            self.raise_fault(from, claim.doubtful_if(!sure || self.overdue.is_some()), cx);
            return Answered::OtherReference;
        }
        if let Some(first) = self.answered {
            let message = format!(
                "{} sent another answer, {}, to a request that it had answered in frame {}",
                sender(from),
                words::answer(rpdu),
                first.at.frame
            );
            let claim = Claim::new(Rule::RP_SECOND_ANSWER, when.at, message)
                .expected("one answer to each request");
            self.raise_fault(
                from,
                claim.doubtful_if(!sure || self.requests_sent != 1),
                cx,
            );
            return Answered::Again;
        }
        self.judge_delay(when, cx);
        self.accept(answer, cx);
        Answered::Taken
    }

    fn accept(
        &mut self,
        Carried {
            rpdu,
            when,
            whole,
            kept,
        }: Carried,
        cx: &mut Context,
    ) {
        (self.answered, self.answer_digest) = (Some(when), rpdu.digest);
        self.absence_unreported = false;
        let transfer = &mut self.transfer;
        transfer.answer = Some(when.at);
        transfer.rp_ref = rpdu.reference;
        transfer.report = transfer.keep_part(kept, whole, rpdu.tpdu);
        self.feed(self.responder(), Input::SendAnswer);
        if rpdu.kind == RpKind::Ack {
            (self.transfer.outcome, self.transfer.reason) = (Outcome::Acked, None);
            self.end_attempt(Input::ReceiveAnswer, Ending::Other, cx);
            return;
        }
        let kind = self.transfer.kind;
        self.transfer.outcome = Outcome::Rejected;
        self.transfer.rp_cause = rpdu.cause;
        self.transfer.reason = Some(words::rejection(kind, rpdu));
        if rpdu.defect != Some(Defect::BadElement) && !rpdu.has_unlisted_cause {
            self.judge_cause(rpdu, when, cx);
        }
        let is_temporary = rpdu.cause.is_some_and(is_temporary_for_smma);
        let end = if is_temporary {
            Ending::TemporaryFailure
        } else {
            Ending::PermanentFailure
        };
        self.end_attempt(Input::ReceiveAnswer, end, cx);
    }

    fn judge_cause(&mut self, rpdu: &Rpdu, when: Moment, cx: &mut Context) {
        let (kind, from) = (self.transfer.kind, self.responder());
        // An answer alone does not show whether it is to RP-DATA or to RP-SMMA.
        let unlisted = rpdu
            .cause
            .filter(|_| self.asked.is_some())
            .and_then(|cause| words::unlisted(kind, cause));
        // 9.3 calls for cause 81 whatever the table of the transfer says.
        let is_reaction = rpdu.cause == Some(81) && self.faults[self.opener.index()].is_some();
        let claim = match unlisted {
            Some(message) if !is_reaction => {
                Claim::new(Rule::RP_CAUSE_NOT_LISTED, when.at, message)
                    .blame(Blame::sender(from))
                    .expected("a cause from the part of table 8.4 for this kind of transfer")
            }
            _ => Claim::new(
                Rule::RP_ERROR,
                when.at,
                format!("{} answered with {}", sender(from), words::answer(rpdu)),
            ),
        };
        self.raise(claim, cx);
    }

    fn judge_delay(&mut self, when: Moment, cx: &mut Context) {
        let Some(asked) = self.asked else { return };
        let Context { limits, .. } = *cx;
        let claim = if self.opener == Direction::Down {
            let delay = when.clock - self.received;
            if delay <= limits.tr2m_max + limits.slack {
                return;
            }
            let claim = Claim::new(
                Rule::RP_TR2M_EXCEEDED,
                when.at,
                format!("the phone answered {delay} after it had received the RP-DATA"),
            )
            .expected(format!(
                "an answer or an abort within TR2M, at most {}",
                limits.tr2m_max
            ));
            // Without CP nothing shows when the phone received it, and TS 24.341 sets no limit.
            if self.transfer.ti.is_none() {
                claim.severity(Severity::Note)
            } else {
                claim
            }
        } else {
            let delay = when.since(asked);
            if delay <= limits.tr1m_min {
                return;
            }
            let is_past = delay > limits.tr1m_max + limits.slack;
            let message = format!(
                "the network answered {delay} after the {}, when the phone {} given up",
                words::request(self.transfer.kind),
                if is_past { "had" } else { "may have" }
            );
            Claim::new(Rule::RP_ANSWER_AFTER_TR1M, when.at, message)
                .expected(format!(
                    "an answer before TR1M expires, after {} to {}",
                    limits.tr1m_min, limits.tr1m_max
                ))
                .severity(if is_past {
                    Severity::Warning
                } else {
                    Severity::Note
                })
        };
        if self.can_blame_silence(cx) {
            self.raise(claim.blame(Blame::sender(self.responder())), cx);
        }
    }

    /// Ends the wait without an answer. The first reason stands.
    pub fn fail(&mut self, end: Ending, reason: impl FnOnce(&Self) -> String, cx: &mut Context) {
        if self.transfer.outcome == Outcome::Incomplete {
            let mut reason = reason(self);
            if let Some((rule, frame)) = self.faults.iter().flatten().min_by_key(|(_, frame)| frame)
            {
                reason += &format!(", after the fault in frame {frame} ({rule})");
            }
            (self.transfer.outcome, self.transfer.reason) = (Outcome::Failed, Some(reason));
        }
        self.stop_waiting(end, cx);
    }

    /// Ends the wait and leaves the outcome as it is.
    pub fn stop_waiting(&mut self, end: Ending, cx: &mut Context) {
        self.feed(self.responder(), Input::Abort);
        if self.is_waiting() {
            self.end_attempt(Input::Abort, end, cx);
        }
    }

    /// After a failure of SIP that the same request in a new MESSAGE makes good.
    pub fn resume(&mut self) {
        (self.transfer.outcome, self.transfer.reason) = (Outcome::Incomplete, None);
        self.feed(self.opener, Input::SendRequest);
        self.feed(self.responder(), Input::ReceiveRequest);
    }

    fn end_attempt(&mut self, input: Input, end: Ending, cx: &mut Context) {
        let repeats =
            self.may_repeat_smma && matches!(end, Ending::TemporaryFailure | Ending::Silence);
        self.feed(
            self.opener,
            if repeats {
                Input::FirstSmmaFailure
            } else {
                input
            },
        );
        if self.asked.is_some() {
            cx.histories.outcome(
                self.subscriber,
                &self.transfer,
                end,
                cx.limits,
                cx.recorder.now,
            );
        }
    }

    fn feed(&mut self, end: Direction, input: Input) {
        let state = &mut self.smr[end.index()];
        *state = smr::step(*state, input).unwrap_or(*state);
    }

    fn answer_limit(&self, cx: &Context) -> Span {
        if self.opener == Direction::Up {
            cx.limits.tr1m_max
        } else {
            cx.limits.mt_answer
        }
    }

    pub fn answer_due(&self, cx: &Context) -> Option<Time> {
        let start = if self.opener == Direction::Up {
            self.began.clock
        } else {
            self.received
        };
        self.is_waiting()
            .then(|| start + self.answer_limit(cx) + cx.limits.slack)
    }

    /// The answer is overdue, and nothing below the relay layer accounts for that.
    pub fn expire(&mut self, due: Time, cx: &mut Context) {
        self.overdue = Some(due);
        self.give_up(format!("within {}", self.answer_limit(cx)), cx);
    }

    /// The opener waits no longer. `how_long` ends the sentence that says so.
    pub fn give_up(&mut self, how_long: String, cx: &mut Context) {
        if self.asked.is_some() && self.sees_all(cx) {
            self.absence_unreported = self.faults == [None; 2];
            let valid = if self.faults[self.responder().index()].is_some() {
                "valid "
            } else {
                ""
            };
            let reason = |this: &Self| {
                let request = words::request(this.transfer.kind);
                format!(
                    "{} gave no {valid}answer to the {request} {how_long}",
                    sender(this.responder())
                )
            };
            self.fail(Ending::Silence, reason, cx);
        } else {
            self.stop_waiting(Ending::Other, cx);
        }
    }

    /// When a transfer with no timer running can be forgotten.
    pub fn forgotten_at(&self, last_heard: Time, cx: &Context) -> Time {
        last_heard.max(self.overdue.unwrap_or(Time::MIN)) + cx.linger()
    }

    pub fn absence_report_due(&self) -> Option<Time> {
        self.overdue
            .filter(|_| self.absence_unreported)
            .map(|due| due + WAIT_FOR_LATE_ANSWER)
    }

    pub fn report_absence(&mut self, cx: &mut Context) {
        if std::mem::take(&mut self.absence_unreported)
            && let (Some(asked), Some(reason)) = (self.asked, self.transfer.reason.clone())
        {
            let reference = self.transfer.rp_ref.unwrap_or_default();
            let claim = Claim::new(Rule::RP_NO_ANSWER, asked.at, reason)
                .blame(Blame::sender(self.responder()))
                .expected(format!(
                    "an RP-ACK or RP-ERROR with reference {reference}, or an abort"
                ));
            self.raise(claim, cx);
        }
    }

    /// Makes the transfer ready to be handed over. `cut_short` says why the trace may not show its end.
    pub fn conclude(&mut self, cut_short: &str, cx: &mut Context) {
        self.report_absence(cx);
        if self.transfer.outcome == Outcome::Incomplete && self.transfer.reason.is_none() {
            let conversation = &self.transfer.conversation;
            let reason = if !conversation.two_way {
                "the trace shows one direction only, so the answer cannot be seen"
            } else if self.missed_something
                || cx
                    .recorder
                    .gap_after(conversation.path, self.began.at.frame)
            {
                "the capture missed part of this transfer"
            } else if self.asked.is_none() {
                "the trace holds neither the request nor a valid answer"
            } else {
                cut_short
            };
            self.transfer.reason = Some(reason.to_owned());
        }
    }
}
