//! The same CP-DATA again (TS 24.011 5.3.2).

use super::context::{Context, Moment, SHORTEST_REAL_INTERVAL, sender};
use super::transaction::{Heard, Sent, Transaction};
use super::words;
use crate::event::Carrier;
use crate::track::Blame;
use crate::track::recorder::Claim;
use crate::{Direction, Rule, Severity};

/// The first transmission and the most retransmissions that 5.3.2 allows.
const MAX_TRANSMISSIONS: u32 = 4;

impl Transaction {
    pub fn retransmission(
        &mut self,
        &Heard {
            from, when, moved, ..
        }: &Heard,
        cx: &mut Context,
    ) {
        let peer = self.end(from.reverse()).sent;
        let end = &mut self.ends[from.index()];
        let Some(before) = end.sent else { return };
        let count = before.count.saturating_add(1);
        end.sent = Some(Sent {
            last: when,
            count,
            ..before
        });
        end.data_count = end.data_count.saturating_add(1);
        let is_request = before.digest == self.exchange.request_digest;
        let exchange = &mut self.exchange;
        exchange.transfer.retransmissions = exchange.transfer.retransmissions.saturating_add(1);
        if is_request {
            exchange.requests_sent = count;
            if before.acked.is_none() {
                exchange.received = when.clock;
            }
        }

        let Context { limits, .. } = *cx;
        let (who, interval, series) = (
            sender(from),
            when.since(before.last),
            when.since(before.first),
        );
        let is_prompted = moved >= before.last.clock
            || self.interruption.is_some()
            || peer.is_some_and(|peer| peer.last.at.frame > before.last.at.frame);
        let since_ack = before
            .acked
            .map(|acked| when.clock - acked)
            .filter(|&span| span > limits.crossing);
        let claim = if count == MAX_TRANSMISSIONS + 1 {
            let message = format!("{who} sent the same CP-DATA for the fifth time in {series}");
            let may_be_other = series > limits.tr1m_min
                || interval < SHORTEST_REAL_INTERVAL
                || self.judged.disturbed;
            Claim::new(Rule::CP_TOO_MANY_RETRANSMISSIONS, when.at, message)
                .blame(Blame::sender(from))
                .expected("at most three retransmissions")
                .doubtful_if(may_be_other)
        } else if (SHORTEST_REAL_INTERVAL..limits.tc1_min).contains(&interval)
            && !is_prompted
            && !self.judged.too_fast
        {
            self.judged.too_fast = true;
            Claim::new(
                Rule::CP_RETRANSMISSION_TOO_FAST,
                when.at,
                format!("{who} repeated its CP-DATA after only {interval}"),
            )
            .blame(Blame::sender(from))
            .expected(format!(
                "a TC1* that leaves time for the CP-ACK, at least {}",
                limits.tc1_min
            ))
        } else if let Some(since_ack) = since_ack {
            let message = format!("{who} repeated its CP-DATA {since_ack} after the CP-ACK for it");
            let claim = Claim::new(Rule::CP_RETRANSMISSION_AFTER_ACK, when.at, message);
            // A handset's own log proves that the CP-ACK reached it.
            if from == Direction::Up
                && self.exchange.transfer.conversation.carrier == Carrier::Gsmtap
            {
                claim
                    .severity(Severity::Warning)
                    .blame(Blame::Ms)
                    .expected("the CP-ACK stops TC1*")
            } else {
                claim
            }
        } else {
            Claim::new(
                Rule::CP_RETRANSMISSION,
                when.at,
                format!("{who} repeated its CP-DATA after {interval}, which is its TC1*"),
            )
        };
        self.exchange.raise(claim, cx);

        if is_request && self.abort.is_none() {
            if let Some(next) = self
                .overtaken_by
                .filter(|_| self.exchange.is_waiting() && !self.judged.parallel)
            {
                self.judged.parallel = true;
                let message = format!(
                    "{who} repeated the CP-DATA on TI {} after it had opened another transaction in frame {}, so both were alive",
                    self.key.ti, next.at.frame
                );
                let claim = Claim::new(Rule::CP_PARALLEL_TRANSFER, when.at, message)
                    .expected("one transfer at a time in each direction");
                self.exchange.raise(
                    claim.severity(Severity::Error).blame(Blame::sender(from)),
                    cx,
                );
            }
            self.judge_tr1m(from, when, "still repeated its CP-DATA", cx);
        }
    }

    pub fn judge_tr1m(&mut self, from: Direction, when: Moment, deed: &str, cx: &mut Context) {
        let Some(asked) = self
            .exchange
            .asked
            .filter(|_| from == Direction::Up && self.key.opener == from)
        else {
            return;
        };
        let limit = cx.limits.tr1m_max + cx.limits.slack;
        let is_unanswered_in_time = self
            .exchange
            .answered
            .is_none_or(|answered| answered.since(asked) > limit);
        if when.since(asked) > limit
            && is_unanswered_in_time
            && !self.judged.tr1m
            && self.exchange.can_blame_silence(cx)
        {
            self.judged.tr1m = true;
            let message = format!(
                "the phone {deed} {} after its {}",
                when.since(asked),
                words::request(self.exchange.transfer.kind)
            );
            let claim = Claim::new(Rule::RP_TR1M_NOT_ENFORCED, when.at, message).expected(format!(
                "the phone gives up when TR1M expires, after at most {}",
                cx.limits.tr1m_max
            ));
            self.exchange.raise(claim.blame(Blame::Ms), cx);
        }
    }
}
