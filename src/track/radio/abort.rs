//! CP-ERROR, and what follows it (TS 24.011 5.3.4, 9.2).

use super::context::{Context, Moment, sender};
use super::exchange::Exchange;
use super::reading::CpBody;
use super::smc::Input;
use super::smma::Ending;
use super::transaction::{Abort, Heard, Transaction};
use super::words;
use crate::track::recorder::Claim;
use crate::track::{Blame, Kind};
use crate::{Direction, Rule, Severity};

impl Transaction {
    pub fn error(&mut self, heard: &Heard, cause: Option<u8>, cx: &mut Context) {
        let Heard { from, when, .. } = *heard;
        if self.abort.is_some() {
            return;
        }
        let (peer, was_closed) = (from.reverse(), self.is_closed());
        let suspects_peer = self
            .suspicion
            .as_ref()
            .is_some_and(|suspicion| suspicion.from == peer);
        if suspects_peer && was_closed && cause == Some(81) {
            // 9.2.2: a late CP-ACK and its refusal do not spoil a finished transfer.
            self.suspicion = None;
        }
        self.raise_suspicion(cx);
        if heard.is_provoked && matches!(cause, Some(81 | 98)) && !self.has_moved_away {
            // The phone confirms that it had nothing for that CP-ACK, so the capture missed nothing.
            self.exchange.missed_something = false;
        }
        let other = *self.end(peer);
        let skipped_ack = other.data_count > 0 && other.ack_count == 0 && peer != self.key.opener;
        let is_provoked = heard.is_provoked
            || suspects_peer
            || self.exchange.faults[peer.index()].is_some()
            || self.overtaken_by.is_some()
            || self.earlier_reference.is_some() && cause == Some(98)
            || matches!(cause, Some(81 | 97 | 98))
                && (was_closed || skipped_ack || self.exchange.transfer.retransmissions > 0);
        let claims_a_fault = matches!(cause, Some(81 | 95..=99));
        let named = words::cp_error(cause);
        let message = format!(
            "{} ended the transaction on TI {} with {named}",
            sender(from),
            self.key.ti
        );
        let claim = if claims_a_fault
            && !is_provoked
            && self.exchange.asked.is_some()
            && self.exchange.sees_all(cx)
        {
            Claim::new(
                Rule::CP_ERROR,
                when.at,
                message + ", and nothing in the trace explains that cause",
            )
            .severity(Severity::Warning)
            .blame(Blame::sender(from))
        } else if let Some((rule, frame)) = self.exchange.faults[peer.index()] {
            Claim::new(
                Rule::CP_ERROR,
                when.at,
                format!("{message}, after the fault in frame {frame} ({rule})"),
            )
        } else {
            Claim::new(Rule::CP_ERROR, when.at, message)
        };
        self.exchange.raise(claim, cx);
        if from == Direction::Up && !is_provoked && !claims_a_fault {
            self.judge_early_abort(when, cx);
        }

        self.abort = Some(Box::new(Abort {
            from,
            when,
            messages_since: 0,
        }));
        self.exchange.transfer.cp_cause = cause;
        let waited = self
            .exchange
            .asked
            .map(|asked| when.since(asked))
            .filter(|&waited| waited > cx.limits.crossing);
        let reason = |exchange: &Exchange| match waited {
            Some(waited) if from == exchange.opener && !claims_a_fault => {
                format!(
                    "{} gave up with {named} after {waited} without an answer",
                    sender(from)
                )
            }
            _ => format!("{} aborted the transfer with {named}", sender(from)),
        };
        // Where the answer would not be seen, it may have come before this.
        if self.exchange.sees_all(cx) || from != self.key.opener && !self.exchange.missed_something
        {
            self.exchange.fail(Ending::CpError, reason, cx);
        } else {
            self.exchange.stop_waiting(Ending::Other, cx);
        }
        self.interruption = None;
        self.feed_both(Input::Abort);
    }

    fn judge_early_abort(&mut self, when: Moment, cx: &mut Context) {
        let Some(asked) = self.exchange.asked.filter(|_| self.exchange.is_waiting()) else {
            return;
        };
        let (timer, shortest) = match self.exchange.transfer.kind {
            Kind::Mt if self.end(Direction::Up).ack_count == 0 => return,
            Kind::Mt => ("TR2M", cx.limits.tr2m_min),
            _ => ("TR1M", cx.limits.tr1m_min),
        };
        if when.since(asked) + cx.limits.slack < shortest {
            let message = format!(
                "the phone aborted after {}, before {timer} can have expired ({shortest})",
                when.since(asked)
            );
            self.exchange.raise(
                Claim::new(Rule::RP_ABORTED_EARLY, when.at, message).blame(Blame::Ms),
                cx,
            );
        }
    }

    pub fn after_abort(&mut self, heard: &Heard, cx: &mut Context) {
        let Heard {
            message,
            from,
            when,
            ..
        } = *heard;
        let Some(&abort) = self.abort.as_deref() else {
            return;
        };
        self.abort = Some(Box::new(Abort {
            messages_since: abort.messages_since.saturating_add(1),
            ..abort
        }));
        let had_time = when.since(abort.when) > cx.limits.crossing;
        if self.judged.after_abort || heard.is_provoked || !(from == abort.from || had_time) {
            return;
        }
        let (who, frame) = (sender(from), abort.when.at.frame);
        let claim = match message.body {
            CpBody::Error(Some(81)) if abort.messages_since > 0 => return,
            CpBody::Error(cause) if from == Direction::Up && abort.from != from => {
                let message = format!(
                    "the phone replied with {} to the CP-ERROR in frame {frame}",
                    words::cp_error(cause)
                );
                Claim::new(Rule::CP_ERROR_ANSWERED, when.at, message)
                    .expected("no reply: the receiver of a CP-ERROR goes idle")
            }
            CpBody::Data(_) | CpBody::Ack => {
                let whose = if from == abort.from { "its own" } else { "the" };
                let text = format!(
                    "{who} went on with {} on TI {} after {whose} CP-ERROR in frame {frame}",
                    words::cp_message(message),
                    self.key.ti
                );
                // Anything else could belong to a new transaction whose first message was missed.
                let is_responders_data =
                    matches!(message.body, CpBody::Data(_)) && self.end(from).ack_count > 0;
                let is_proof = from == abort.from
                    && abort.messages_since == 0
                    && (from == self.key.opener || is_responders_data);
                Claim::new(Rule::CP_AFTER_ERROR, when.at, text)
                    .expected("nothing more in this transaction: a CP-ERROR ends it for both sides")
                    .doubtful_if(!is_proof)
            }
            _ => return,
        };
        self.judged.after_abort = true;
        if !cx
            .recorder
            .gap_after(self.exchange.transfer.conversation.path, frame)
        {
            self.exchange.raise(claim.blame(Blame::sender(from)), cx);
        }
    }
}
