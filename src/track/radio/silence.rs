//! What it means when a CP transaction falls silent or loses its connection.

use super::context::{Context, Moment, earliest, sender};
use super::exchange::Exchange;
use super::smc::Input;
use super::smma::{CONNECTION_SET_UP, Ending};
use super::transaction::Transaction;
use super::words;
use crate::base::time::{Span, Time};
use crate::event::Domain;
use crate::track::recorder::Claim;
use crate::track::{Blame, CpState, Kind, Step, StepKind};
use crate::{Direction, Rule, Severity};

/// The rules that are raised at most once in a transaction, and whether they have been looked at.
#[derive(Default)]
pub(super) struct Judged {
    pub ack: bool,
    pub abort_missing: bool,
    pub after_abort: bool,
    pub no_retransmission: bool,
    pub parallel: bool,
    pub too_fast: bool,
    pub tr1m: bool,
    /// A lower layer has handed a message back or changed the connection, so copies are possible.
    pub disturbed: bool,
}

/// A release of the connection, or a lower layer's word that the phone was not reached.
#[derive(Clone, Copy)]
pub(super) struct Interruption {
    pub when: Moment,
    pub kind: StepKind,
    pub by: Option<Direction>,
    pub cause: Option<&'static str>,
    /// The transaction may go on over another cell or connection.
    pub can_be_outlived: bool,
}

impl Interruption {
    pub fn step(&self) -> Step {
        let label = match self.kind {
            StepKind::NotDelivered => self.cause.unwrap_or("not delivered"),
            _ => "release",
        };
        Step::new(self.when.at, self.kind, self.by, label)
    }

    pub fn words(&self) -> String {
        let cause = self
            .cause
            .map(|cause| format!(" ({cause})"))
            .unwrap_or_default();
        match (self.kind, self.by) {
            (StepKind::NotDelivered, _) => format!("the phone could not be reached{cause}"),
            (_, Some(Direction::Down)) => format!("the network released the connection{cause}"),
            (_, Some(Direction::Up)) => {
                format!("the connection was released from the radio side{cause}")
            }
            (_, None) => format!("the connection was released{cause}"),
        }
    }
}

#[derive(Clone, Copy)]
enum Timer {
    Suspicion,
    AbortDue,
    AnswerDue,
    ReportAbsence,
    RetransmissionDue,
    FinalAckDue,
}

impl Transaction {
    pub fn interrupt(&mut self, interruption: Interruption) {
        if !self.is_closed() {
            self.add_step(interruption.step());
            self.judged.disturbed = true;
            // A release says little after the lower layer has said why.
            let first = self
                .interruption
                .get_or_insert_with(|| Box::new(interruption));
            first.can_be_outlived &= interruption.can_be_outlived;
        }
    }

    /// The side whose CP-DATA has been sent once and not acknowledged.
    fn unrepeated(&self) -> Option<(Direction, Moment)> {
        let side = if self.awaits_final_ack() {
            self.exchange.responder()
        } else {
            self.key.opener
        };
        let sent = self
            .end(side)
            .sent
            .filter(|sent| sent.count == 1 && sent.acked.is_none())?;
        // A late answer, which the opener must ignore, is a finding already.
        let is_late = side != self.key.opener && self.exchange.overdue.is_some();
        (self.awaits_ack(side) && self.interruption.is_none() && !is_late)
            .then_some((side, sent.last))
    }

    fn next_timer(&self, cx: &Context) -> Option<(Time, Timer)> {
        let (exchange, limits) = (&self.exchange, cx.limits);
        if exchange.answered.is_some()
            && self.suspicion.is_none()
            && self.ends.iter().all(|end| end.smc == CpState::Idle)
        {
            return None;
        }
        let must_abort = exchange.transfer.conversation.domain == Some(Domain::Circuit)
            && exchange.is_waiting()
            && !self.judged.abort_missing;
        let abort_due = match exchange.transfer.kind {
            Kind::Mo if must_abort => exchange.answer_due(cx),
            Kind::Mt if must_abort && self.has_reply() => {
                Some(exchange.received + limits.tr2m_max + limits.slack)
            }
            _ => None,
        };
        let tc1 = |sent: Moment| sent.clock + limits.tc1_max + limits.slack;
        let final_ack = self
            .end(exchange.responder())
            .sent
            .filter(|_| self.awaits_final_ack());
        earliest([
            (
                self.suspicion.as_ref().map(|suspicion| suspicion.due),
                Timer::Suspicion,
            ),
            (abort_due, Timer::AbortDue),
            (exchange.answer_due(cx), Timer::AnswerDue),
            (exchange.absence_report_due(), Timer::ReportAbsence),
            (
                self.unrepeated()
                    .filter(|_| !self.judged.no_retransmission)
                    .map(|(_, sent)| tc1(sent)),
                Timer::RetransmissionDue,
            ),
            (final_ack.map(|sent| tc1(sent.last)), Timer::FinalAckDue),
        ])
    }

    /// When a timer expires next or, with none running, when the transaction can be forgotten.
    pub fn due(&self, cx: &Context) -> Time {
        let forgotten = || self.exchange.forgotten_at(self.last_heard, cx);
        self.next_timer(cx).map_or_else(forgotten, |(due, _)| due)
    }

    /// Fires the timers that the trace has passed, and returns whether to keep the transaction.
    pub fn tick(&mut self, cx: &mut Context) -> bool {
        while let Some((due, timer)) = self
            .next_timer(cx)
            .filter(|&(due, _)| due < cx.recorder.now)
        {
            match timer {
                Timer::Suspicion => self.raise_suspicion(cx),
                Timer::AbortDue => self.abort_missing(cx),
                Timer::AnswerDue => self.answer_overdue(due, cx),
                Timer::ReportAbsence => self.exchange.report_absence(cx),
                Timer::RetransmissionDue => self.no_retransmission(cx),
                Timer::FinalAckDue => self.final_ack_missing(cx),
            }
        }
        self.due(cx) >= cx.recorder.now
    }

    fn abort_missing(&mut self, cx: &mut Context) {
        self.judged.abort_missing = true;
        let is_connected =
            self.interruption.is_none() && self.overtaken_by.is_none() && self.has_reply();
        if let Some(asked) = self
            .exchange
            .asked
            .filter(|_| is_connected && self.exchange.can_blame_silence(cx))
        {
            let timer = if self.key.opener == Direction::Up {
                "TR1M"
            } else {
                "TR2M"
            };
            let claim = Claim::new(
                Rule::RP_ABORT_MISSING,
                asked.at,
                format!("{timer} has expired with no answer, and the phone sent no CP-ERROR"),
            )
            .expected("a CP-ERROR from the phone while the connection is up");
            self.exchange.raise(claim.blame(Blame::Ms), cx);
        }
    }

    fn answer_overdue(&mut self, due: Time, cx: &mut Context) {
        if self.interruption.is_some() {
            self.judge_interruption(cx);
        } else if !self.ack_missing(cx) {
            self.exchange.expire(due, cx);
        }
        self.exchange.overdue = Some(due);
    }

    /// Ends the wait if the responder has never replied, and returns whether it did.
    pub fn ack_missing(&mut self, cx: &mut Context) -> bool {
        let (Some(asked), false) = (self.exchange.asked, self.has_reply()) else {
            return false;
        };
        if !self.exchange.can_blame_silence(cx) {
            return false;
        }
        let responder = self.exchange.responder();
        let times = match self.exchange.requests_sent {
            1 => String::new(),
            count => format!(", which was sent {count} times"),
        };
        let message = format!(
            "{} never acknowledged the CP-DATA{times}",
            sender(responder)
        );
        let claim = Claim::new(Rule::CP_ACK_MISSING, asked.at, message.clone())
            .expected("a CP-ACK, or a CP-ERROR if it cannot be accepted");
        self.exchange
            .raise(claim.blame(Blame::sender(responder)), cx);
        self.judged.ack = true;
        self.exchange.fail(Ending::Other, |_| message, cx);
        true
    }

    fn no_retransmission(&mut self, cx: &mut Context) {
        self.judged.no_retransmission = true;
        if let Some((side, sent)) = self
            .unrepeated()
            .filter(|_| self.exchange.can_blame_silence(cx))
        {
            let message = format!(
                "{} did not repeat its unacknowledged CP-DATA within {}",
                sender(side),
                cx.limits.tc1_max
            );
            let claim = Claim::new(Rule::CP_NO_RETRANSMISSION, sent.at, message)
                .expected("one to three retransmissions, each after TC1*");
            self.exchange.raise(claim.blame(Blame::sender(side)), cx);
        }
    }

    fn final_ack_missing(&mut self, cx: &mut Context) {
        self.feed_both(Input::Abort);
        let opener = self.key.opener;
        let Some(answer) = self.end(opener.reverse()).sent else {
            return;
        };
        // A phone that has given up must ignore a late answer (9.2.2).
        let is_owed =
            self.exchange.overdue.is_none() && !self.shares_ti && self.exchange.asked.is_some();
        if !is_owed || !self.exchange.can_blame_silence(cx) {
            return;
        }
        self.judged.ack = true;
        let mut message = format!(
            "{} did not acknowledge the CP-DATA with the answer",
            sender(opener)
        );
        let mut severity = Severity::Warning;
        if let Some(&interruption) = self.interruption.as_deref() {
            let after = interruption.when.since(answer.last);
            let crossed = after < Span::ZERO;
            let when = if crossed {
                "just before it".to_owned()
            } else {
                format!("{after} later")
            };
            message += &format!("; {} {when}", interruption.words());
            // On Um the release often overtakes the network's last CP-ACK.
            if crossed || opener == Direction::Down && after <= cx.limits.crossing {
                severity = Severity::Note;
            }
        }
        let claim = Claim::new(Rule::CP_FINAL_ACK_MISSING, answer.first.at, message)
            .expected("a last CP-ACK, or the CP-DATA of the next transfer");
        self.exchange
            .raise(claim.severity(severity).blame(Blame::sender(opener)), cx);
    }

    fn judge_interruption(&mut self, cx: &mut Context) {
        let Some(&interruption) = self.interruption.as_deref() else {
            return;
        };
        let gave_up_on_tc1 =
            self.exchange.requests_sent > 1 && interruption.kind == StepKind::Release;
        if self.awaits_final_ack() {
            self.final_ack_missing(cx);
        } else if self.exchange.is_waiting() && !(gave_up_on_tc1 && self.ack_missing(cx)) {
            self.released_early(interruption, cx);
        }
        self.feed_both(Input::Abort);
        self.note_states();
    }

    fn released_early(&mut self, interruption: Interruption, cx: &mut Context) {
        // Otherwise the answer may have come unseen.
        let is_unanswered = self.exchange.sees_all(cx)
            || interruption.kind == StepKind::NotDelivered
                && !self.has_reply()
                && !self.has_moved_away;
        let Some(asked) = self.exchange.asked.filter(|_| is_unanswered) else {
            return self.exchange.stop_waiting(Ending::Other, cx);
        };
        let (waited, kind) = (interruption.when.since(asked), self.exchange.transfer.kind);
        // 6.3.3.1.2: when TR1M expires for an RP-SMMA, the phone releases without a CP-ERROR.
        if kind == Kind::Smma && waited + CONNECTION_SET_UP > cx.limits.tr1m_min {
            return self
                .exchange
                .give_up(format!("in the {waited} until the release"), cx);
        }
        let reason = |exchange: &Exchange| {
            let request = words::request(kind);
            format!(
                "{} {waited} after the {request}, with no answer from {}",
                interruption.words(),
                sender(exchange.responder())
            )
        };
        if self.exchange.can_blame_silence(cx) {
            // Which side gave the order does not show whether the radio link had failed.
            let blame = interruption
                .by
                .filter(|&by| by == Direction::Down && interruption.kind == StepKind::Release);
            let claim = Claim::new(
                Rule::CP_RELEASED_EARLY,
                interruption.when.at,
                reason(&self.exchange),
            )
            .expected("the connection stays up until the transfer is answered or aborted");
            self.exchange
                .raise(claim.blame(blame.map(Blame::sender)), cx);
        }
        self.exchange.fail(Ending::Other, reason, cx);
    }

    /// Nothing more can belong to this transaction.
    pub fn finish(mut self: Box<Self>, cut_short: &str, cx: &mut Context) {
        self.raise_suspicion(cx);
        self.judge_interruption(cx);
        if self.awaits_final_ack()
            && cx.recorder.now - self.last_heard > cx.limits.cp_ack + cx.limits.slack
        {
            self.final_ack_missing(cx);
        }
        self.exchange.conclude(cut_short, cx);
        cx.recorder.finish(self.exchange.transfer);
    }
}
