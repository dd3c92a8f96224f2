//! The CP transactions of one connection, and which of them a message belongs to.

use super::findings::CpFindings;
use super::message::{Cp, CpBody, Heard, Key};
use super::service_requests::{self, ServiceRequests};
use super::strays::Strays;
use super::transaction::{Predecessor, Transaction};
use crate::base::time::Time;
use crate::event::Domain;
use crate::track::context::{Context, Coverage};
use crate::track::rp::duty::{Force, Stimulus};
use crate::track::rp::legs::{Effect, Legs, TrackedLeg};
use crate::track::rp::message::RpKind;
use crate::track::timers::{Moment, Timer};
use crate::{Direction, Rule};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::track) enum Place {
    In(usize),
    /// The answer to that transaction, under the flag of an opener.
    UnderWrongFlag(usize),
    NewRequest,
    /// An answer whose request was not seen.
    LoneAnswer,
    Nowhere,
}

#[derive(Default)]
pub(in crate::track) struct Transactions {
    legs: Legs<Transaction>,
    strays: Strays,
    service_requests: ServiceRequests,
}

impl Transactions {
    pub fn legs(&self) -> &Legs<Transaction> {
        &self.legs
    }

    pub fn legs_mut(&mut self) -> &mut Legs<Transaction> {
        &mut self.legs
    }

    /// Where the carrier gives no direction, the RP message type does, or else the TI.
    pub fn infer_direction(&self, message: &Cp) -> Option<Direction> {
        if let Some(direction) = message.rpdu().and_then(|rpdu| rpdu.direction) {
            return Some(direction);
        }
        let sender = |leg: &Transaction| match message.from_responder {
            true => leg.exchange().responder(),
            false => leg.exchange().opener(),
        };
        let candidates = self.legs.iter().filter(|leg| leg.key().ti == message.ti);
        let best = candidates.max_by_key(|leg| {
            let is_owed = matches!(message.body, CpBody::Ack) && leg.acks_owed_by(sender(leg)) > 0;
            (is_owed, leg.is_open(), leg.exchange().last_heard())
        })?;
        Some(sender(best))
    }

    pub fn place(&self, heard: &Heard, cx: &Context) -> Place {
        let Heard { message, from, .. } = *heard;
        if message.has_reserved_ti() {
            return Place::Nowhere;
        }
        let (key, legs) = (message.key(from), &self.legs);
        let latest = |opener| {
            legs.iter()
                .rposition(|leg| leg.key() == Key { opener, ..key })
        };
        let (own, mirrored) = (latest(key.opener), latest(key.opener.reverse()));
        let alias = mirrored.filter(|&index| legs[index].takes_either_flag());
        if !message.is_data() {
            return own.or(alias).map_or(Place::Nowhere, Place::In);
        }
        let is_repeat = |&index: &usize| legs[index].is_repeat(message, from);
        let live = own.filter(|index| legs[*index].is_open() || is_repeat(index));
        let fits = |&index: &usize| legs[index].has_reference_of(message);
        match (message.is_request(), message.from_responder) {
            (true, true) => live
                .or(alias.filter(is_repeat))
                .map_or(Place::NewRequest, Place::In),
            (true, false) => {
                let is_announced = self.service_requests.any();
                let continued =
                    own.filter(|&own| legs[own].continues_with(heard, is_announced, cx));
                continued.map_or(Place::NewRequest, Place::In)
            }
            (false, true) => {
                let sharing = |&index: &usize| legs[index].shares_ti() && legs[index].key() == key;
                let by_reference = (0..legs.len()).filter(sharing).find(fits);
                let found = by_reference.or(live).or(own.filter(fits)).or(alias);
                let found = found.filter(|&index| !legs[index].may_have_successor(heard, cx));
                found.map_or(Place::LoneAnswer, Place::In)
            }
            (false, false) => {
                let is_ack = message.rpdu().is_some_and(|rpdu| rpdu.kind == RpKind::Ack);
                let waiting = mirrored.filter(|&index| legs[index].exchange().is_waiting());
                match (
                    live.or(alias),
                    waiting.filter(|index| is_ack || fits(index)),
                ) {
                    (None, Some(index)) => Place::UnderWrongFlag(index),
                    (found, _) => found.or(own).map_or(Place::LoneAnswer, Place::In),
                }
            }
        }
    }

    /// Whether a message from the phone can only be a reply to a faulty one.
    pub fn is_unasked(&self, message: &Cp, place: Place) -> bool {
        let Place::In(index) = place else { return true };
        // A broken CP-DATA is then the only one that this CP-ACK could be for.
        matches!(message.body, CpBody::Ack) && self.legs[index].acks_owed_by(Direction::Up) <= 1
    }

    /// Also returns the transaction, if any, in which the phone owes no reaction any longer.
    pub fn hear(
        &mut self,
        heard: &Heard,
        place: Place,
        coverage: &mut Coverage,
        cx: &mut Context,
    ) -> (Effect, Option<Key>) {
        let Heard { message, from, .. } = *heard;
        let (ti, opener) = (message.ti, from.reverse());
        // An answer under the flag of an opener cannot be for a transaction that is open elsewhere.
        let is_taken = |leg: &Transaction| leg.key() == Key { opener, ti } && leg.is_open();
        match place {
            Place::In(index) => self.hear_in(index, heard, cx),
            Place::UnderWrongFlag(index) => {
                let leg = &mut self.legs[index];
                leg.hear(heard, cx);
                let claim = CpFindings::on(heard).answer_under_wrong_flag();
                leg.exchange_mut().raise_fault(from, claim, cx);
                (Effect::on(leg.exchange()), None)
            }
            Place::NewRequest => (
                self.hear_request(heard, coverage, cx),
                Some(Key { opener: from, ti }),
            ),
            Place::LoneAnswer
                if !heard.is_provoked
                    && (message.from_responder || !self.legs.iter().any(|leg| is_taken(leg))) =>
            {
                self.hear_lone_answer(Key { opener, ti }, heard, coverage, cx)
            }
            Place::LoneAnswer | Place::Nowhere => {
                let stimulus = self.strays.hear(heard, coverage, cx);
                (
                    Effect {
                        stimulus,
                        ..Effect::default()
                    },
                    None,
                )
            }
        }
    }

    fn hear_in(&mut self, index: usize, heard: &Heard, cx: &mut Context) -> (Effect, Option<Key>) {
        let (leg, message) = (&mut self.legs[index], heard.message);
        let faulty = message
            .stimulus()
            .filter(|_| !leg.is_repeat(message, heard.from));
        let (was_open, was_suspect) = (leg.is_open(), leg.exchange().held().is_some());

        let out_of_place = leg.hear(heard, cx);
        let exchange = leg.exchange();
        let is_cleared = exchange.held().is_none() && !exchange.missed_something;
        // An idle phone may ignore anything on a TI that is no longer active (9.2.2, 9.2.4).
        let force = if was_open {
            Force::Certain
        } else {
            Force::Optional
        };
        let is_error = message
            .rpdu()
            .is_some_and(|rpdu| rpdu.kind == RpKind::Error);
        let stimulus = faulty
            .map(|stimulus| stimulus.at_most(force))
            .or(out_of_place);
        let effect = Effect {
            stimulus: stimulus.filter(|_| leg.is_open() || !message.is_data() || is_error),
            has_closed_one: was_open && !leg.is_open(),
            ..Effect::on(exchange)
        };
        (effect, (was_suspect && is_cleared).then(|| leg.key()))
    }

    /// A request that opens a transaction (5.3.1).
    fn hear_request(&mut self, heard: &Heard, coverage: &mut Coverage, cx: &mut Context) -> Effect {
        let (message, from, when) = (heard.message, heard.from, heard.when);
        let key = Key {
            opener: from,
            ti: message.ti,
        };
        let (mut claim, mut has_closed_one) = (None, false);
        for earlier in self.legs.iter_mut().filter(|leg| leg.key().opener == from) {
            let was_open = earlier.is_open();
            claim = earlier.meet_successor(heard, cx).or(claim);
            has_closed_one |= was_open && !earlier.is_open();
        }
        let mut leg = self.replace(key, when, coverage, cx);
        let mut is_unannounced = false;
        if from == Direction::Up {
            is_unannounced = !self.service_requests.any() && coverage.shows_service_request(cx);
            if let Some(step) = self.service_requests.take() {
                leg.exchange_mut().transfer.add_step(step, &[]);
            }
        }
        if let Some(claim) = self.strays.take(key).and_then(|stray| stray.held) {
            cx.recorder
                .raise_apart(coverage.conversation(), None, claim);
        }
        leg.hear(heard, cx);
        let (shares_ti, exchange) = (leg.shares_ti(), leg.exchange_mut());
        let mut stimulus = message.stimulus();
        if message.from_responder {
            exchange.raise_fault(from, CpFindings::on(heard).request_under_wrong_flag(), cx);
            stimulus = Some(Stimulus::DATA_ON_UNKNOWN_TI);
        } else if let Some(claim) = claim {
            if shares_ti {
                exchange.note_fault(from, claim.rule(), when.at.frame);
            }
            exchange.raise(claim, cx);
        }
        if is_unannounced && !exchange.has_raised(Rule::CP_RETRANSMISSION_CHANGED) {
            exchange.raise(CpFindings::on(heard).service_request_missing(), cx);
        }
        let effect = Effect {
            stimulus,
            has_closed_one,
            ..Effect::on(exchange)
        };
        coverage.note_request(from, when);
        self.legs.push(leg);
        effect
    }

    /// An answer whose request was not seen makes a transfer of its own.
    fn hear_lone_answer(
        &mut self,
        key: Key,
        heard: &Heard,
        coverage: &Coverage,
        cx: &mut Context,
    ) -> (Effect, Option<Key>) {
        let (message, from, when) = (heard.message, heard.from, heard.when);
        let mut on_ti = self.legs.iter().filter(|leg| leg.key() == key);
        let request_was_missed = on_ti.any(|leg| leg.exchange().missed_something);
        let mut leg = self.replace(key, when, coverage, cx);
        let stray = self.strays.take(key);
        if let Some(stray) = stray.as_ref().filter(|stray| stray.is_first_ack) {
            leg.take_first_ack(stray.when, cx);
        }
        leg.hear(heard, cx);
        let (mut effect, settled) = (Effect::on(leg.exchange()), stray.as_ref().and(Some(key)));
        let claim = match stray {
            // A CP-ACK and then an answer: the capture has missed the request.
            Some(stray) => stray.held,
            None if request_was_missed || !coverage.knows_all_of(key.opener, when, cx) => None,
            None => {
                effect.stimulus = match message.rpdu() {
                    _ if message.from_responder => Some(Stimulus::DATA_ON_UNKNOWN_TI),
                    rpdu => rpdu
                        .map(|rpdu| Stimulus::of_unknown_reference(rpdu).at_most(Force::Optional)),
                };
                Some(CpFindings::on(heard).answer_without_request(message))
            }
        };
        if let Some(claim) = claim {
            leg.exchange_mut().hold(from, claim, cx);
        }
        self.legs.push(leg);
        (effect, settled)
    }

    /// A new transaction in place of those that had its TI.
    fn replace(
        &mut self,
        key: Key,
        when: Moment,
        coverage: &Coverage,
        cx: &mut Context,
    ) -> Box<Transaction> {
        let (mut before, mut is_latest) = (Predecessor::default(), true);
        for index in (0..self.legs.len()).rev() {
            let earlier = &self.legs[index];
            if earlier.key() != key {
                continue;
            }
            before.reference = before.reference.or(earlier.exchange().transfer.rp_ref);
            if std::mem::take(&mut is_latest)
                && earlier.shares_ti()
                && earlier.exchange().is_waiting()
            {
                before.is_still_open = true;
            } else {
                let cut_short = "its TI was used again before the trace showed its end";
                self.legs.remove(index).finish(cut_short, cx);
            }
        }
        Box::new(Transaction::new(
            coverage.conversation(),
            key,
            before,
            when,
            cx,
        ))
    }

    /// 5.4: the phone asks for its next MM connection only when the running transfer is answered.
    pub fn hear_service_request(&mut self, when: Moment, coverage: &Coverage, cx: &mut Context) {
        self.service_requests.add(when);
        let mut own = self
            .legs
            .iter_mut()
            .filter(|leg| leg.key().opener == Direction::Up);
        if coverage.conversation().domain == Some(Domain::Circuit)
            && let Some(running) = own.find(|leg| leg.is_surely_alive(when, cx))
        {
            let say = CpFindings {
                side: Direction::Up,
                at: when.at,
                ti: running.key().ti,
            };
            let exchange = running.exchange_mut();
            exchange
                .transfer
                .add_step(service_requests::step(when.at), &[]);
            exchange.raise(say.service_request_early(), cx);
        }
    }

    pub fn hear_move(&mut self, is_followed: bool, now: Time) {
        self.legs
            .iter_mut()
            .for_each(|leg| leg.hear_move(is_followed, now));
    }

    pub fn forget_service_requests(&mut self) {
        self.service_requests = ServiceRequests::default();
    }

    pub fn forget_strays(&mut self) {
        self.strays = Strays::default();
    }

    /// Raises the findings on messages without a transaction that are due before `until`.
    pub fn raise_strays(&mut self, until: Time, coverage: &Coverage, cx: &mut Context) {
        self.strays.raise_held(until, coverage, cx);
    }

    /// Raises the findings that transactions hold back and that are due before `until`.
    pub fn raise_held(&mut self, until: Time, cx: &mut Context) {
        for exchange in self.legs.exchanges() {
            if exchange
                .timers
                .due(Timer::HeldFinding)
                .is_some_and(|due| due < until)
            {
                exchange.raise_held(cx);
            }
        }
    }

    #[inline(always)]
    pub fn due(&self, cx: &Context) -> Time {
        let due = self.legs.due(cx).min(self.strays.due(cx));
        due.min(self.service_requests.due(cx))
    }

    pub fn tick(&mut self, cx: &mut Context) {
        self.legs.tick(cx);
        self.service_requests.tick(cx.recorder.now);
    }
}
