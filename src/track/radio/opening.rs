//! A new request, and what it means for the opener's earlier transactions (TS 24.011 3.2, 5.4).

use super::context::{Context, Moment, sender};
use super::reaction::Key;
use super::reading::Cp;
use super::smc::Input;
use super::smma::{CONNECTION_SET_UP, Ending};
use super::transaction::Transaction;
use crate::track::recorder::Claim;
use crate::track::{Blame, Kind};
use crate::{Direction, Rule, Severity};

impl Transaction {
    /// Whether a request on this transaction's TI belongs to it.
    pub fn continues_with(
        &self,
        request: &Cp,
        has_new_connection: bool,
        when: Moment,
        cx: &Context,
    ) -> bool {
        let exchange = &self.exchange;
        if exchange.asked.is_none() {
            return self.awaits_final_ack() && exchange.transfer.rp_ref == request.reference();
        }
        if request.digest != exchange.request_digest {
            return false;
        }
        match &self.abort {
            Some(abort) => {
                abort.from != self.key.opener && when.since(abort.when) <= cx.limits.crossing
            }
            None if !self.is_closed() => true,
            // A phone that does not enforce TR1M.
            None => {
                exchange.answered.is_none()
                    && exchange.transfer.kind == Kind::Mo
                    && !has_new_connection
            }
        }
    }

    /// The same side opens another transaction. Returns the finding against the new one, if any.
    pub fn meet_successor(
        &mut self,
        next: Key,
        reference: Option<u8>,
        when: Moment,
        cx: &mut Context,
    ) -> Option<Claim> {
        let claim = if self.awaits_final_ack() {
            self.overtaken_when_answered(next, when, cx)
        } else if self.exchange.is_waiting() && self.interruption.is_none() {
            self.overtaken_when_waiting(next, reference, when, cx)
        } else if next == self.key
            && next.opener == Direction::Up
            && self.exchange.answered.is_some()
            && self.overtaken_by.is_none()
        {
            let message = format!(
                "the phone took TI {} again for its next transfer, after the last CP-ACK",
                next.ti
            );
            Some(Claim::new(Rule::CP_TI_REUSED, when.at, message).severity(Severity::Note))
        } else {
            None
        };
        self.overtaken_by.get_or_insert(when);
        claim.map(|claim| claim.blame(Blame::sender(next.opener)))
    }

    fn overtaken_when_answered(
        &mut self,
        next: Key,
        when: Moment,
        cx: &mut Context,
    ) -> Option<Claim> {
        self.feed(self.exchange.responder(), Input::ReceiveAck);
        if self.exchange.overdue.is_some() || !self.exchange.can_blame_silence(cx) {
            return None;
        }
        if next == self.key {
            return Some(self.ti_reused("whose last CP-ACK it had not sent", when));
        }
        let message = format!(
            "{} sent no last CP-ACK on TI {}; its CP-DATA on TI {} in frame {} stands for it",
            sender(next.opener),
            self.key.ti,
            next.ti,
            when.at.frame
        );
        let answer = self.exchange.answered?;
        self.exchange.raise(
            Claim::new(Rule::CP_FINAL_ACK_IMPLIED, answer.at, message),
            cx,
        );
        None
    }

    fn overtaken_when_waiting(
        &mut self,
        next: Key,
        reference: Option<u8>,
        when: Moment,
        cx: &mut Context,
    ) -> Option<Claim> {
        let (who, ti, frame) = (
            sender(next.opener),
            self.key.ti,
            self.exchange.began.at.frame,
        );
        let is_alive = self.is_surely_alive(when, cx);
        if next != self.key {
            let message = format!(
                "{who} opened a transaction on TI {} while its request on TI {ti} (frame {frame}) had no answer yet",
                next.ti
            );
            let claim = Claim::new(Rule::CP_PARALLEL_TRANSFER, when.at, message)
                .expected("one transfer at a time in each direction");
            return (is_alive && self.overtaken_by.is_none()).then_some(claim);
        }
        if !is_alive {
            if !self.ack_missing(cx) {
                self.exchange.give_up(
                    format!(
                        "in the {} until the next request",
                        when.since(self.exchange.began)
                    ),
                    cx,
                );
            }
            return None;
        }
        let claim = if self.has_reply() {
            self.ti_reused("that had no answer yet", when)
        } else {
            let message = format!(
                "{who} sent a CP-DATA on TI {ti} with other contents than the unacknowledged one in frame {frame}"
            );
            Claim::new(Rule::CP_RETRANSMISSION_CHANGED, when.at, message)
                .expected("the same CP-DATA again, or a new transfer on another TI")
        };
        // 9.3.2: a busy phone refuses the new request and goes on with the old one.
        let phone_is_busy = next.opener == Direction::Down
            && when.clock - self.exchange.received <= cx.limits.tr2m_max;
        if phone_is_busy && self.has_reply() && reference != self.exchange.transfer.rp_ref {
            self.shares_ti = true;
            self.exchange.faults[next.opener.index()].get_or_insert((claim.rule(), when.at.frame));
        } else {
            self.exchange.fail(
                Ending::Abandoned,
                |_| format!("{who} abandoned it for another request on the same TI"),
                cx,
            );
        }
        Some(claim)
    }

    /// Whether the opener cannot have given up in silence, on TC1* or on TR1* (5.3.2, 5.3.4).
    pub fn is_surely_alive(&self, when: Moment, cx: &mut Context) -> bool {
        let Some(asked) = self.exchange.asked else {
            return false;
        };
        let head_start = if self.exchange.transfer.kind == Kind::Smma {
            CONNECTION_SET_UP
        } else {
            Default::default()
        };
        self.exchange.is_waiting()
            && self.interruption.is_none()
            && when.since(asked) + head_start < cx.limits.tr1m_min
            && (self.has_reply() || self.exchange.requests_sent == 1)
            && self.exchange.can_blame_silence(cx)
    }

    fn ti_reused(&self, state: &str, when: Moment) -> Claim {
        let Key { opener, ti } = self.key;
        let rule = if opener == Direction::Up {
            Rule::CP_TI_REUSED
        } else {
            Rule::CP_TI_REUSED_MT
        };
        let frame = self.exchange.began.at.frame;
        let message = format!(
            "{} opened a transfer on TI {ti}, the TI of the transaction from frame {frame} {state}",
            sender(opener)
        );
        Claim::new(rule, when.at, message)
            .expected("another TI value, so that the receiver can tell the two apart")
    }
}
