//! Which transaction a CP message belongs to, and what to make of one that fits none.

use super::context::{Context, Moment, sender};
use super::link::Link;
use super::reaction::{Duty, Key, Reaction, Stimulus};
use super::reading::{Cp, CpBody, RpKind};
use super::transaction::{Heard, Transaction};
use super::words;
use crate::event::Domain;
use crate::time::Time;
use crate::track::ledger::Claim;
use crate::track::{Blame, Step, StepKind};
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

/// A message without a transaction, kept so that its consequences raise nothing more.
pub(super) struct Stray {
    key: Key,
    when: Moment,
    is_first_ack: bool,
    is_suspect: bool,
    /// Held back for a moment, since merged files can show a reply just before its request.
    alarm: Option<Claim>,
}

impl Stray {
    pub fn due(&self, cx: &Context) -> Time {
        self.when.clock
            + if self.alarm.is_some() {
                cx.limits.crossing
            } else {
                cx.linger()
            }
    }

    pub fn take_alarm(&mut self) -> Option<Claim> {
        self.alarm.take()
    }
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

    fn hear_request(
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
    fn replace(&mut self, key: Key, when: Moment, cx: &mut Context) -> Box<Transaction> {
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

    fn hear_lone_answer(
        &mut self,
        key: Key,
        heard: &Heard,
        cx: &mut Context,
    ) -> (Option<usize>, Option<Stimulus>) {
        let Heard {
            message,
            from,
            when,
            ..
        } = *heard;
        let own_key = Key {
            opener: from.reverse(),
            ..key
        };
        if own_key != key
            && self
                .transactions
                .iter()
                .any(|other| other.key == own_key && !other.is_closed())
        {
            return (None, self.hear_stray(key, heard, cx));
        }
        let was_suspected = self
            .transactions
            .iter()
            .any(|earlier| earlier.key == own_key && earlier.exchange.missed_something);
        let mut transaction = self.replace(own_key, when, cx);
        transaction.takes_either_flag = own_key != key;
        let stray = self.take_stray(own_key);
        if let Some(stray) = stray.as_ref().filter(|stray| stray.is_first_ack) {
            transaction.take_early_ack(stray.when);
        }
        transaction.hear(heard, cx);
        let mut stimulus = None;
        if let Some(stray) = stray {
            // A CP-ACK and then an answer: the capture has missed the request.
            self.reactions.forgive(own_key);
            if let Some(alarm) = stray.alarm {
                transaction.suspect(alarm, from, cx);
            }
        } else if !was_suspected && self.knows_all_of(own_key.opener, cx) {
            let (who, name) = (sender(from), words::cp_message(message));
            let claim = if message.from_responder {
                stimulus = Some(
                    Stimulus::new(
                        "a CP-DATA with TI flag 1 for no transaction",
                        "9.2.2",
                        Duty::IgnoreCp,
                    )
                    .doubtful(),
                );
                Claim::new(
                    Rule::CP_UNKNOWN_TI,
                    when.at,
                    format!(
                        "{who} sent {name} on TI {}, where no transaction was open",
                        key.ti
                    ),
                )
            } else {
                stimulus = message
                    .rpdu()
                    .map(|answer| Stimulus::of_unknown_reference(answer).optional());
                Claim::new(
                    Rule::RP_UNSOLICITED_ANSWER,
                    when.at,
                    format!("{who} opened a transaction with {name}, which answers no request"),
                )
            };
            transaction.suspect(
                claim
                    .blame(Blame::sender(from))
                    .expected("an answer only to a request that is open"),
                from,
                cx,
            );
        }
        self.transactions.push(transaction);
        (Some(self.transactions.len() - 1), stimulus)
    }

    fn hear_stray(&mut self, key: Key, heard: &Heard, cx: &mut Context) -> Option<Stimulus> {
        let Heard {
            message,
            from,
            when,
            is_provoked,
            ..
        } = *heard;
        let earlier = self.strays.iter().find(|stray| stray.key == key);
        let is_sequel = earlier.is_some() || is_provoked;
        let follows_suspect = earlier.is_some_and(|stray| stray.is_suspect);
        if !(message.has_reserved_ti() && is_sequel) {
            for flaw in &message.flaws {
                self.raise_on(None, flaw.claim(Some(from), when), cx);
            }
        }
        let is_well_formed = !message.has_reserved_ti()
            && !matches!(message.body, CpBody::TooShort | CpBody::UnknownType);
        let is_suspect = is_well_formed && !is_sequel && self.knows_all_of(key.opener, cx);
        let text = || {
            format!(
                "{} sent {} on TI {}, where no transaction was open",
                sender(from),
                words::cp_message(message),
                key.ti
            )
        };
        let alarm = is_suspect.then(|| {
            Claim::new(Rule::CP_UNKNOWN_TI, when.at, text())
                .blame(Blame::sender(from))
                .expected("the TI of an open transaction")
        });
        if matches!(message.body, CpBody::Error(_))
            && is_well_formed
            && !is_suspect
            && !follows_suspect
        {
            self.raise_on(None, Claim::new(Rule::CP_ERROR, when.at, text()), cx);
        }
        if !self.strays.iter().any(|stray| stray.key == key) {
            let is_first_ack =
                is_well_formed && message.from_responder && matches!(message.body, CpBody::Ack);
            self.strays.push(Stray {
                key,
                when,
                is_first_ack,
                is_suspect,
                alarm,
            });
        }
        match message.body {
            _ if message.has_reserved_ti() => Stimulus::of_cp(message).filter(|_| !is_sequel),
            _ if !is_well_formed => Stimulus::of_cp(message).map(Stimulus::doubtful),
            _ if !is_suspect => None,
            CpBody::Ack => Some(
                Stimulus::new("a CP-ACK with an unknown TI", "9.2.2", Duty::CpError(&[81]))
                    .doubtful(),
            ),
            CpBody::Error(_) => Some(
                Stimulus::new("a CP-ERROR with an unknown TI", "9.2.2", Duty::IgnoreCp).doubtful(),
            ),
            _ => None,
        }
    }

    fn take_stray(&mut self, key: Key) -> Option<Stray> {
        let index = self.strays.iter().position(|stray| stray.key == key)?;
        Some(self.strays.swap_remove(index))
    }
}
