//! CP-ACKs: on time, late, out of order, or one too many (TS 24.011 5.3.2, 5.4).

use super::context::{Context, sender};
use super::reaction::{Duty, Stimulus};
use super::smc::{Fit, Input};
use super::transaction::{End, Heard, Transaction};
use super::words;
use crate::track::Blame;
use crate::track::recorder::Claim;
use crate::{Direction, Rule};

impl Transaction {
    pub fn ack(&mut self, heard: &Heard, cx: &mut Context) -> Option<Stimulus> {
        let Heard { from, when, .. } = *heard;
        let peer = from.reverse();
        let end = &mut self.ends[from.index()];
        end.ack_count = end.ack_count.saturating_add(1);
        let (own, other) = (*self.end(from), *self.end(peer));
        let fit = self.feed(peer, Input::ReceiveAck);
        if self.shares_ti || heard.is_provoked {
            return None;
        }
        if own.ack_count > other.data_count {
            return self.excess_ack(heard, cx);
        }
        let sent = self.ends[peer.index()]
            .sent
            .as_mut()
            .filter(|sent| sent.acked.is_none())?;
        sent.acked = Some(when.clock);
        let sent = *sent;
        if peer == self.key.opener && own.ack_count == 1 {
            self.exchange.received = when.clock;
        }
        let delay = when.since(sent.last);
        if from == Direction::Up
            && delay > cx.limits.cp_ack + cx.limits.slack
            && !self.judged.ack
            && self.exchange.sees_all(cx)
        {
            let claim = Claim::new(
                Rule::CP_ACK_LATE,
                when.at,
                format!("the phone sent its CP-ACK {delay} after the CP-DATA"),
            )
            .expected(format!("a CP-ACK within {}", cx.limits.cp_ack));
            self.exchange.raise(claim.blame(Blame::Ms), cx);
        }
        if self.exchange.answered.is_some() {
            self.judge_tr1m(from, when, "accepted the answer", cx);
        }
        if fit == Fit::NothingToAcknowledge && self.exchange.can_blame_silence(cx) {
            self.ack_out_of_order(heard, own, other, cx);
        }
        None
    }

    /// The CP-ACK for a CP-DATA that a later message has already stood in for.
    fn ack_out_of_order(
        &mut self,
        &Heard { from, when, .. }: &Heard,
        own: End,
        other: End,
        cx: &mut Context,
    ) {
        if other.data_count != 1 {
            return;
        }
        if from == self.key.opener {
            if let Some(next) = self.overtaken_by.filter(|_| from == Direction::Up) {
                let message = format!(
                    "the phone sent the last CP-ACK on TI {} after the CP-DATA of its next transfer (frame {})",
                    self.key.ti, next.at.frame
                );
                let claim = Claim::new(Rule::CP_FINAL_ACK_AFTER_NEXT, when.at, message)
                    .expected("that CP-ACK before the next CP-DATA, or not at all");
                self.exchange.raise(claim.blame(Blame::Ms), cx);
            }
        } else if let Some(answer) = own
            .sent
            .filter(|answer| answer.first.at.time < when.at.time)
        {
            let message = format!(
                "{} sent its CP-ACK after its answer (frame {})",
                sender(from),
                answer.first.at.frame
            );
            let claim = Claim::new(Rule::CP_ACK_AFTER_ANSWER, when.at, message)
                .expected("the CP-ACK first, then the CP-DATA with the answer");
            self.suspect(claim.blame(Blame::sender(from)), from, cx);
        }
    }

    fn excess_ack(
        &mut self,
        &Heard { from, when, .. }: &Heard,
        cx: &mut Context,
    ) -> Option<Stimulus> {
        if self.exchange.asked.is_none() || !self.exchange.can_blame_silence(cx) {
            return None;
        }
        let (acks, data) = (
            self.end(from).ack_count,
            self.end(from.reverse()).data_count,
        );
        let message = format!(
            "{} sent {} on TI {} for {} from {}",
            sender(from),
            words::count(acks, "CP-ACK"),
            self.key.ti,
            words::count(data, "CP-DATA"),
            sender(from.reverse())
        );
        let claim = Claim::new(Rule::CP_UNEXPECTED_ACK, when.at, message)
            .expected("one CP-ACK for each CP-DATA received");
        self.suspect(claim.blame(Blame::sender(from)), from, cx);
        // Or the capture missed the CP-DATA that it acknowledges.
        self.exchange.missed_something = true;
        let stimulus = Stimulus::new(
            "a CP-ACK that it did not await",
            "9.2.2, 9.2.3",
            Duty::CpError(&[81, 98]),
        );
        Some(if self.is_closed() {
            stimulus.optional()
        } else {
            stimulus.doubtful()
        })
    }
}
