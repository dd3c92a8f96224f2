//! Which transaction a CP message belongs to.

use super::context::{Context, Moment, sender};
use super::link::Link;
use super::reaction::{Key, Reaction, Stimulus};
use super::reading::{Cp, CpBody, RpKind};
use super::transaction::{Heard, Transaction};
use crate::track::recorder::Claim;
use crate::{Direction, Rule};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    In(usize),
    /// The answer to that transaction, under the flag of an opener.
    UnderWrongFlag(usize),
    NewRequest,
    /// An answer whose request was not seen.
    LoneAnswer,
    Nowhere,
}

impl Link {
    /// Where the carrier gives no direction, the RP message type does, or else the TI.
    pub fn infer_direction(&self, message: &Cp) -> Option<Direction> {
        if let Some(direction) = message.rpdu().and_then(|rpdu| rpdu.direction) {
            return Some(direction);
        }
        let candidates = self
            .transactions
            .iter()
            .filter(|transaction| transaction.key.ti == message.ti)
            .map(|transaction| {
                let from = if message.from_responder {
                    transaction.exchange.responder()
                } else {
                    transaction.key.opener
                };
                let owes_ack =
                    transaction.end(from).ack_count < transaction.end(from.reverse()).data_count;
                (
                    (
                        owes_ack && matches!(message.body, CpBody::Ack),
                        !transaction.is_closed(),
                        transaction.last_heard,
                    ),
                    from,
                )
            });
        candidates.max_by_key(|&(fit, _)| fit).map(|(_, from)| from)
    }

    pub fn has(&self, key: Key) -> bool {
        self.transactions
            .iter()
            .any(|transaction| transaction.key == key)
    }

    pub fn hear_cp(&mut self, message: &Cp, from: Direction, when: Moment, cx: &mut Context) {
        let key = Key::of(message, from);
        if message.is_request() && !message.has_reserved_ti() && self.released.is_some() {
            self.settle_release(cx);
        }
        let place = if message.has_reserved_ti() {
            Place::Nowhere
        } else {
            self.place(message, key, from, when, cx)
        };
        let reaction = if from == Direction::Up && !self.reactions.is_empty() {
            self.reactions
                .hear_cp(message, key, self.is_unasked(message, place), when)
        } else {
            Reaction::default()
        };
        let heard = Heard {
            message,
            from,
            when,
            is_provoked: reaction.is_provoked,
            moved: self.moved,
        };
        let (index, mut stimulus) = match place {
            Place::In(index) => self.hear_in(index, &heard, cx),
            Place::UnderWrongFlag(index) => self.hear_under_wrong_flag(index, &heard, cx),
            Place::NewRequest => self.hear_request(&heard, cx),
            Place::LoneAnswer if !heard.is_provoked => self.hear_lone_answer(key, &heard, cx),
            Place::LoneAnswer | Place::Nowhere => (None, self.hear_stray(key, &heard, cx)),
        };
        if let Some(claim) = reaction.wrong {
            self.raise_suspicions(cx);
            self.raise_on(reaction.transfer, claim, cx);
        }
        if from == Direction::Down {
            let transaction = index.and_then(|index| self.transactions.get(index));
            if matches!(message.body, CpBody::Error(_)) && transaction.is_some() {
                self.reactions.forgive(key);
            }
            // An idle phone may ignore anything on a TI that is no longer active (9.2.2, 9.2.4).
            if transaction.is_some_and(|transaction| transaction.is_closed())
                && matches!(place, Place::In(_))
            {
                stimulus = stimulus.filter(|_| {
                    !matches!(message.body, CpBody::Data(_))
                        || message
                            .rpdu()
                            .is_some_and(|rpdu| rpdu.kind == RpKind::Error)
                });
            }
            if let Some(stimulus) = stimulus {
                let transfer = transaction.map(|transaction| transaction.exchange.transfer.id);
                self.reactions.owe(stimulus, when, Some(key), transfer);
            }
        }
    }

    fn place(&self, message: &Cp, key: Key, from: Direction, when: Moment, cx: &Context) -> Place {
        let find = |key: Key| {
            self.transactions
                .iter()
                .enumerate()
                .rfind(|(_, transaction)| transaction.key == key)
        };
        let (own, mirrored) = (find(key), find(key.mirrored()));
        let alias = mirrored.filter(|(_, transaction)| transaction.takes_either_flag);
        let within = |found: Option<(usize, _)>| found.map(|(index, _)| Place::In(index));
        if !matches!(message.body, CpBody::Data(_)) {
            return within(own.or(alias)).unwrap_or(Place::Nowhere);
        }
        if message.is_request() {
            let found = if message.from_responder {
                let fits = |transaction: &Transaction| transaction.is_repeat(message, from);
                own.filter(|(_, own)| fits(own) || !own.is_closed())
                    .or(alias.filter(|(_, alias)| fits(alias)))
            } else {
                own.filter(|(_, own)| {
                    own.continues_with(message, self.service_requests > 0, when, cx)
                })
            };
            return within(found).unwrap_or(Place::NewRequest);
        }
        let has_reference = |transaction: &Transaction| {
            message
                .reference()
                .is_none_or(|reference| transaction.exchange.transfer.rp_ref == Some(reference))
        };
        let is_live = |transaction: &Transaction| {
            !transaction.is_closed() || transaction.is_repeat(message, from)
        };
        if message.from_responder {
            let superseded = self
                .transactions
                .iter()
                .enumerate()
                .find(|(_, transaction)| {
                    transaction.shares_ti && transaction.key == key && has_reference(transaction)
                });
            let own = own.filter(|(_, own)| is_live(own) || has_reference(own));
            return within(superseded.or(own).or(alias)).unwrap_or(Place::LoneAnswer);
        }
        if let Some(place) = within(own.filter(|(_, own)| is_live(own)).or(alias)) {
            return place;
        }
        let is_ack = message.rpdu().is_some_and(|rpdu| rpdu.kind == RpKind::Ack);
        match mirrored {
            Some((index, other))
                if other.exchange.is_waiting() && (is_ack || has_reference(other)) =>
            {
                Place::UnderWrongFlag(index)
            }
            _ => within(own).unwrap_or(Place::LoneAnswer),
        }
    }

    fn is_unasked(&self, message: &Cp, place: Place) -> bool {
        let Place::In(index) = place else { return true };
        // A broken CP-DATA is the only one that this CP-ACK could be for.
        matches!(message.body, CpBody::Ack)
            && self.transactions.get(index).is_some_and(|transaction| {
                transaction.end(Direction::Up).ack_count + 1
                    >= transaction.end(Direction::Down).data_count
            })
    }

    fn hear_in(
        &mut self,
        index: usize,
        heard: &Heard,
        cx: &mut Context,
    ) -> (Option<usize>, Option<Stimulus>) {
        let Some(transaction) = self.transactions.get_mut(index) else {
            return (None, None);
        };
        let is_new = !transaction.is_repeat(heard.message, heard.from);
        let (was_closed, was_suspect) = (transaction.is_closed(), transaction.suspicion.is_some());
        let was_unasked =
            transaction.exchange.asked.is_none() && was_suspect && heard.message.is_request();
        let out_of_place = transaction.hear(heard, cx);
        if was_unasked
            || was_suspect
                && transaction.suspicion.is_none()
                && !transaction.exchange.missed_something
        {
            self.reactions.forgive(transaction.key);
        }
        self.has_newly_closed |= !was_closed && transaction.is_closed();
        let faulty = Stimulus::of_cp(heard.message).filter(|_| is_new);
        (
            Some(index),
            faulty
                .map(|stimulus| {
                    if was_closed {
                        stimulus.optional()
                    } else {
                        stimulus
                    }
                })
                .or(out_of_place),
        )
    }

    fn hear_under_wrong_flag(
        &mut self,
        index: usize,
        heard: &Heard,
        cx: &mut Context,
    ) -> (Option<usize>, Option<Stimulus>) {
        let Some(transaction) = self.transactions.get_mut(index) else {
            return (None, None);
        };
        transaction.takes_either_flag = true;
        transaction.judged.ack = true;
        transaction.hear(heard, cx);
        let message = format!(
            "{} answered on TI {} with TI flag 0, as if it had opened the transaction",
            sender(heard.from),
            heard.message.ti
        );
        let claim = Claim::new(Rule::CP_WRONG_TI_FLAG, heard.when.at, message)
            .expected("TI flag 1 from the side that did not open it");
        transaction.exchange.raise_fault(heard.from, claim, cx);
        (Some(index), None)
    }
}
