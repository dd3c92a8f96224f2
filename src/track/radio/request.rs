//! A request that opens a transaction (TS 24.011 5.3.1).

use super::context::{Context, Moment, sender};
use super::link::Link;
use super::reaction::{Duty, Key, Stimulus};
use super::transaction::{Heard, Transaction};
use crate::event::Domain;
use crate::track::recorder::Claim;
use crate::track::{Blame, Step, StepKind};
use crate::{Direction, Rule};

impl Link {
    pub fn hear_request(
        &mut self,
        heard: &Heard,
        cx: &mut Context,
    ) -> (Option<usize>, Option<Stimulus>) {
        let Heard {
            message,
            from,
            when,
            ..
        } = *heard;
        let key = Key {
            opener: from,
            ti: message.ti,
        };
        let mut claim = None;
        for earlier in self
            .transactions
            .iter_mut()
            .filter(|earlier| earlier.key.opener == from)
        {
            let was_closed = earlier.is_closed();
            claim = earlier
                .meet_successor(key, message.reference(), when, cx)
                .or(claim);
            self.has_newly_closed |= !was_closed && earlier.is_closed();
        }
        let mut transaction = self.replace(key, when, cx);
        self.reactions.forgive(key);
        let lacks_service_request =
            from == Direction::Up && self.take_service_request(&mut transaction, cx);
        if let Some(stray) = self.take_stray(key) {
            if stray.is_first_ack && when.since(stray.when) <= cx.limits.crossing {
                transaction.take_early_ack(stray.when);
            } else if let Some(alarm) = stray.alarm {
                self.raise_on(None, alarm, cx);
            }
        }
        transaction.hear(heard, cx);
        let mut stimulus = Stimulus::of_cp(message);
        if message.from_responder {
            transaction.takes_either_flag = true;
            let text = format!(
                "{} sent its request on TI {} with TI flag 1, though no such transaction was open",
                sender(from),
                key.ti
            );
            let claim = Claim::new(Rule::CP_WRONG_TI_FLAG, when.at, text)
                .expected("TI flag 0 from the side that opens a transaction");
            transaction.exchange.raise_fault(from, claim, cx);
            stimulus = Some(
                Stimulus::new(
                    "a CP-DATA with TI flag 1 for no transaction",
                    "9.2.2",
                    Duty::IgnoreCp,
                )
                .doubtful(),
            );
        } else if let Some(claim) = claim {
            if transaction.shares_ti {
                transaction.exchange.faults[from.index()]
                    .get_or_insert((claim.rule(), when.at.frame));
            }
            transaction.exchange.raise(claim, cx);
        }
        if lacks_service_request
            && transaction
                .exchange
                .transfer
                .findings
                .iter()
                .all(|finding| finding.rule != Rule::CP_RETRANSMISSION_CHANGED)
        {
            let text = "the phone sent its request without a CM SERVICE REQUEST for it";
            let claim = Claim::new(Rule::CP_SERVICE_REQUEST_MISSING, when.at, text)
                .expected("an MM connection of its own for each transfer");
            transaction.exchange.raise(claim.blame(Blame::Ms), cx);
        }
        self.has_opened[from.index()] = true;
        self.transactions.push(transaction);
        (Some(self.transactions.len() - 1), stimulus)
    }

    /// A new transaction in place of those that had its TI.
    pub fn replace(&mut self, key: Key, when: Moment, cx: &mut Context) -> Box<Transaction> {
        let (mut earlier_reference, mut shares_ti) = (None, false);
        let last = self
            .transactions
            .iter()
            .rposition(|earlier| earlier.key == key);
        for index in (0..self.transactions.len()).rev() {
            let earlier = &self.transactions[index];
            if earlier.key != key {
                continue;
            }
            earlier_reference = earlier_reference.or(earlier.exchange.transfer.rp_ref);
            if Some(index) == last && earlier.shares_ti && earlier.exchange.is_waiting() {
                shares_ti = true;
            } else {
                self.transactions
                    .remove(index)
                    .finish("its TI was used again before the trace showed its end", cx);
            }
        }
        let mut transaction = Transaction::new(&self.conversation, key, when, cx);
        (transaction.earlier_reference, transaction.shares_ti) = (earlier_reference, shares_ti);
        transaction
    }

    /// Returns whether one is missing.
    fn take_service_request(&mut self, transaction: &mut Transaction, cx: &mut Context) -> bool {
        if self.service_requests > 0 {
            self.service_requests -= 1;
            if let Some(at) = self.service_request.take() {
                transaction.add_step(Step::new(
                    at,
                    StepKind::ServiceRequest,
                    Some(Direction::Up),
                    "CM SERVICE REQUEST",
                ));
            }
            return false;
        }
        let conversation = &self.conversation;
        conversation.shows_service_requests
            && conversation.domain == Some(Domain::Circuit)
            && (conversation.from_start || self.has_opened[Direction::Up.index()])
            && !self.may_have_missed(cx)
    }
}
