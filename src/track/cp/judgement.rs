//! Whether the trace can prove what an SMC has found in a message, and what a CP-ERROR means.

use super::findings::CpFindings;
use super::message::Heard;
use super::smc::{Smc, Violation};
use crate::event::Carrier;
use crate::track::context::Context;
use crate::track::record::Blame;
use crate::track::rp::duty::{Force, Stimulus};
use crate::track::rp::exchange::Exchange;
use crate::track::rp::findings::party;
use crate::track::rp::smma::Ending;
use crate::track::rp::smr::Input;
use crate::track::timers::{Moment, SHORTEST_REAL_INTERVAL};
use crate::track::transfer::{Step, StepKind};
use crate::{Direction, Rule, Severity};

/// A message in its transaction, after both machines have taken it.
pub(super) struct Judgement<'a> {
    pub heard: &'a Heard<'a>,
    pub sender: &'a Smc,
    pub receiver: &'a Smc,
    pub exchange: &'a mut Exchange,
    /// The opener's next request.
    pub successor: Option<Moment>,
}

impl Judgement<'_> {
    /// Returns what the receiver must do about the message.
    #[inline(always)]
    pub fn violation(&mut self, found: Option<Violation>, cx: &mut Context) -> Option<Stimulus> {
        self.raise(found?, cx)
    }

    #[cold]
    fn raise(&mut self, violation: Violation, cx: &mut Context) -> Option<Stimulus> {
        if let Violation::AckOutOfOrder { late_by } = violation {
            self.violation(late_by.map(Violation::AckLate), cx);
        }
        let (message, from, when) = (self.heard.message, self.heard.from, self.heard.when);
        let (say, exchange) = (CpFindings::on(self.heard), &mut *self.exchange);
        let claim = say.violation(violation, message, cx.limits);
        let (is_opener, acks_sent) = (from == exchange.opener(), self.receiver.acks_received());
        let has_raised = |rules: &[Rule]| rules.iter().any(|&rule| exchange.has_raised(rule));
        let claim = match violation {
            // A handset's own log proves that the CP-ACK reached it.
            Violation::RetransmissionAfterAck { .. }
                if from == Direction::Up
                    && exchange.transfer.conversation.carrier == Carrier::Gsmtap =>
            {
                let claim = claim?.severity(Severity::Warning).blame(Blame::Ms);
                claim.expected("the CP-ACK stops TC1*")
            }
            Violation::Retransmission { .. }
            | Violation::RetransmissionAfterAck { .. }
            | Violation::RetransmissionTooFast { .. } => claim?,
            Violation::TooManyRetransmissions { interval, series } => {
                // The series may hold a new attempt, or copies that a lower layer has made.
                let is_break =
                    |step: &Step| matches!(step.kind, StepKind::Release | StepKind::NotDelivered);
                let may_be_fewer = series > cx.limits.tr1m_min
                    || interval < SHORTEST_REAL_INTERVAL
                    || exchange.transfer.steps.iter().any(is_break);
                claim?.doubtful_if(may_be_fewer)
            }
            Violation::AfterError(abort) | Violation::ErrorAnswered(abort) => {
                let is_known = has_raised(&[Rule::CP_AFTER_ERROR, Rule::CP_ERROR_ANSWERED]);
                if is_known || self.heard.is_provoked || exchange.has_gap_after(abort.when, cx) {
                    return None;
                }
                // Anything else could belong to a new transaction whose first message was missed.
                let is_same_transaction = is_opener || message.is_data() && acks_sent > 0;
                claim?.doubtful_if(!(abort.by == from && abort.is_last && is_same_transaction))
            }
            Violation::AckLate(_) => {
                let is_known = has_raised(&[Rule::CP_ACK_MISSING, Rule::CP_FINAL_ACK_MISSING]);
                let is_excused = is_known || has_raised(&[Rule::CP_WRONG_TI_FLAG]);
                claim.filter(|_| !is_excused && exchange.sees_all(cx))?
            }
            // A message that the capture missed would explain the rest.
            _ if !exchange.can_blame_silence(cx) => return None,
            Violation::ImplicitAck if !is_opener && acks_sent == 0 => claim?,
            Violation::AckOutOfOrder { .. } if is_opener => {
                let next = self.successor.filter(|_| from == Direction::Up)?;
                say.final_ack_after_next(next.at.frame)
            }
            Violation::AckOutOfOrder { .. } => {
                let answer = self.sender.latest()?.first.at;
                if answer.time < when.at.time {
                    exchange.hold(from, say.ack_after_answer(answer.frame), cx);
                }
                return None;
            }
            Violation::ExcessAck { .. } if exchange.asked().is_some() => {
                exchange.hold(from, claim?, cx);
                // Or the capture missed the CP-DATA that it acknowledges.
                exchange.missed_something = true;
                let is_open = exchange.is_waiting() || !is_opener && self.sender.awaits_ack();
                let force = if is_open {
                    Force::Doubtful
                } else {
                    Force::Optional
                };
                return Some(Stimulus::EXCESS_ACK.at_most(force));
            }
            _ => return None,
        };
        exchange.raise(claim, cx);
        None
    }

    /// The first CP-ERROR of a transaction (5.3.4, 9.2).
    pub fn error(self, cause: Option<u8>, was_open: bool, reused_ti: bool, cx: &mut Context) {
        let (message, from, when) = (self.heard.message, self.heard.from, self.heard.when);
        let (say, exchange) = (CpFindings::on(self.heard), self.exchange);
        let (is_opener, fault) = (from == exchange.opener(), exchange.fault_of(from.reverse()));
        let suspects_peer = exchange.held().is_some_and(|(side, _)| side != from);
        if suspects_peer && !was_open && cause == Some(81) {
            // 9.2.2: a late CP-ACK and its refusal do not spoil a finished transfer.
            exchange.take_held();
        }
        exchange.raise_held(cx);

        // 5.3.4: the opener may refuse an answer that stands for the CP-ACK.
        let skipped_ack =
            is_opener && self.receiver.data_sent() > 0 && self.sender.acks_received() == 0;
        let had_surprise = !was_open || skipped_ack || exchange.transfer.retransmissions > 0;
        let is_provoked = self.heard.is_provoked
            || suspects_peer
            || fault.is_some()
            || self.successor.is_some()
            || reused_ti && cause == Some(98)
            || had_surprise && matches!(cause, Some(81 | 97 | 98));
        let claims_a_fault = matches!(cause, Some(81 | 95..=99));
        let sees_all = exchange.sees_all(cx);
        let claim = if claims_a_fault && !is_provoked && exchange.asked().is_some() && sees_all {
            say.unexplained_error(message)
        } else {
            say.error(message, fault)
        };
        exchange.raise(claim, cx);

        exchange.transfer.cp_cause = cause;
        let who = party(from);
        let reason = match exchange.asked().map(|asked| when.since(asked)) {
            Some(waited) if waited > cx.limits.crossing && is_opener && !claims_a_fault => {
                format!("{who} gave up with {message} after {waited} without an answer")
            }
            _ => format!("{who} aborted the transfer with {message}"),
        };
        // Where the answer would not be seen, it may have come before this.
        let reason = (sees_all || !is_opener && !exchange.missed_something).then_some(reason);
        // TR2M starts only when the phone has taken the request.
        let runs_timer = from == Direction::Up && (is_opener || self.receiver.acks_received() > 0);
        let is_on_timer = runs_timer && !is_provoked && !claims_a_fault;
        let input = if is_on_timer {
            Input::PhoneAborts
        } else {
            Input::Abort
        };
        exchange.abort_by(input, when, Ending::CpError, reason, cx);
    }
}
