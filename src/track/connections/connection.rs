//! One conversation between a phone and the network: its transfers with and without CP, and what
//! befalls all of them together.

use super::reactions::{Reaction, Reactions};
use crate::Direction;
use crate::base::time::{Span, Time};
use crate::event::{Conversation, SipRequest, What};
use crate::framing::cause::Notice;
use crate::track::context::{Context, Coverage};
use crate::track::cp::message::{Cp, CpBody, Heard};
use crate::track::cp::transaction::Transaction;
use crate::track::cp::transactions::Transactions;
use crate::track::recorder::Claim;
use crate::track::rp::duty::{Force, Stimulus};
use crate::track::rp::exchange::Exchange;
use crate::track::rp::findings;
use crate::track::rp::interruption::Interruption;
use crate::track::rp::legs::{Effect, Legs, TrackedLeg, UNSEEN_END};
use crate::track::rp::message::{Flaw, RpKind, Rpdu};
use crate::track::rp::relay::Relayed;
use crate::track::rp::relays::Relays;
use crate::track::timers::Moment;
use crate::track::transfer::StepKind;

pub(super) struct Connection {
    coverage: Coverage,
    cp: Transactions,
    relays: Relays,
    reactions: Reactions,
    /// Messages that crossed the release can still follow it.
    released: Option<Time>,
}

impl Connection {
    pub fn new(conversation: &Conversation, now: Time) -> Self {
        Self {
            coverage: Coverage::new(conversation, now),
            cp: Transactions::default(),
            relays: Relays::default(),
            reactions: Reactions::default(),
            released: None,
        }
    }

    pub fn conversation(&self) -> &Conversation {
        self.coverage.conversation()
    }

    pub fn transactions(&self) -> &Legs<Transaction> {
        self.cp.legs()
    }

    pub fn transactions_mut(&mut self) -> &mut Legs<Transaction> {
        self.cp.legs_mut()
    }

    pub fn transfers(&self) -> usize {
        self.cp.legs().len() + self.relays.len()
    }

    pub fn open_transfers(&mut self) -> usize {
        self.cp.legs_mut().open().count() + self.relays.open().count()
    }

    fn exchanges(&mut self) -> impl Iterator<Item = &mut Exchange> {
        self.cp
            .legs_mut()
            .exchanges()
            .chain(self.relays.exchanges())
    }

    /// Takes over what the carrier has learnt.
    #[inline(always)]
    pub fn update(&mut self, conversation: &Conversation, when: Moment, cx: &Context) {
        if self.coverage.update(conversation, when, cx) {
            let conversation = *self.conversation();
            let is_filtered = cx.recorder.trust.is_filtered(conversation.path);
            for exchange in self.exchanges() {
                let is_recent = when.clock - exchange.last_heard() <= cx.limits.crossing;
                let known = &mut exchange.transfer.conversation;
                // An old transfer on the same identifiers may be that of another phone.
                let is_same = is_recent
                    || known.two_way && !is_filtered
                    || known.carrier.descriptor().follows_subscriber;
                let imsi = conversation.imsi.filter(|_| is_same).or(known.imsi);
                *known = Conversation {
                    imsi,
                    ..conversation
                };
            }
        }
    }

    /// Returns whether the message has closed a transfer.
    pub fn hear_cp(
        &mut self,
        message: &Cp,
        direction: Option<Direction>,
        when: Moment,
        cx: &mut Context,
    ) -> bool {
        let Some(from) = direction.or_else(|| self.cp.infer_direction(message)) else {
            self.raise_flaws(&message.flaws, None, when, cx);
            return false;
        };
        if message.is_request() && !message.has_reserved_ti() {
            self.settle_release(cx);
        }
        let mut heard = Heard {
            message,
            from,
            when,
            is_provoked: false,
        };
        let (key, place) = (message.key(from), self.cp.place(&heard, cx));
        let mut reaction = Reaction::default();
        if from == Direction::Up && !self.reactions.is_empty() {
            let is_unasked = self.cp.is_unasked(message, place);
            reaction = self.reactions.hear_cp(message, key, is_unasked, when);
            heard.is_provoked = reaction.is_provoked;
        }
        let (effect, settled) = self.cp.hear(&heard, place, &mut self.coverage, cx);
        if let Some(key) = settled {
            self.reactions.forgive(key);
        }
        if let Some(claim) = reaction.wrong {
            // A cause is reported before its effect.
            self.raise_held(cx);
            self.raise_on(reaction.transfer, claim, cx);
        }
        if from == Direction::Down {
            if matches!(message.body, CpBody::Error(_)) && effect.transfer.is_some() {
                self.reactions.forgive(key);
            }
            if let Some(stimulus) = effect.stimulus {
                self.reactions
                    .owe(stimulus, when, Some(key), effect.transfer);
            }
        }
        effect.has_closed_one
    }

    /// Returns whether the message has closed a transfer.
    pub fn hear_rp(
        &mut self,
        octets: &[u8],
        direction: Option<Direction>,
        sip: Option<SipRequest>,
        when: Moment,
        cx: &mut Context,
    ) -> bool {
        let mut flaws = Vec::new();
        let rpdu = Rpdu::read_body(octets, direction, &mut flaws);
        let (flaws, from) = (
            &flaws,
            direction.or(rpdu.as_ref().and_then(|rpdu| rpdu.direction)),
        );
        let Some((rpdu, from)) = rpdu.as_ref().zip(from) else {
            self.raise_flaws(flaws, from, when, cx);
            return false;
        };
        let relayed = &Relayed {
            rpdu,
            flaws,
            from,
            sip,
            when,
        };
        let reaction = match from {
            Direction::Up => self.reactions.hear_rp(rpdu, when),
            Direction::Down => Reaction::default(),
        };
        let relays = &mut self.relays;
        let effect = match rpdu.kind {
            RpKind::Data | RpKind::Smma => relays.hear_request(relayed, &mut self.coverage, cx),
            RpKind::Ack | RpKind::Error => match relays.hear_answer(relayed, cx) {
                Some(effect) => effect,
                None if reaction.is_provoked => {
                    relays.hear_reaction(relayed, reaction.transfer, cx)
                }
                None => relays.hear_lone_answer(relayed, &self.coverage, cx),
            },
            RpKind::Unknown => Effect::default(),
        };
        if effect.transfer.is_none() {
            self.raise_flaws(relayed.flaws, Some(from), when, cx);
        }
        if let Some(claim) = reaction.wrong {
            self.raise_on(reaction.transfer, claim, cx);
        }
        if let Some(stimulus) = Stimulus::of_defect(rpdu).or(effect.stimulus)
            && from == Direction::Down
        {
            // Over SIP the phone may refuse the MESSAGE instead.
            let force = relayed.sip.map_or(Force::Certain, |_| Force::Optional);
            self.reactions
                .owe(stimulus.at_most(force), when, None, effect.transfer);
        }
        effect.has_closed_one
    }

    /// Takes an event that is no CP or RP message.
    pub fn hear_signal(&mut self, what: What<'_>, when: Moment, cx: &mut Context) {
        match what {
            What::SipHop(hop) => self.relays.hear_hop(hop, when, cx),
            What::SipResponse(response) => self.relays.hear_response(response, when, cx),
            What::ServiceRequest => {
                self.settle_release(cx);
                self.cp.hear_service_request(when, &self.coverage, cx);
            }
            What::Released { by, cause } => self.interrupt(StepKind::Release, by, cause, when),
            What::NotDelivered { cause } => self.interrupt(
                StepKind::NotDelivered,
                Some(Direction::Up),
                Some(cause),
                when,
            ),
            What::Moved { followed } => {
                self.reactions = Reactions::default();
                self.cp.hear_move(followed, when.clock);
                self.released.take_if(|_| followed);
            }
            _ => {}
        }
    }

    fn interrupt(
        &mut self,
        kind: StepKind,
        by: Option<Direction>,
        cause: Option<Notice>,
        when: Moment,
    ) {
        if kind == StepKind::Release {
            self.released.get_or_insert(when.clock);
            self.cp.forget_service_requests();
        }
        let can_be_outlived = kind != StepKind::Release || self.coverage.outlives_connection();
        let interruption = Interruption {
            when,
            kind,
            by,
            cause,
            can_be_outlived,
        };
        self.reactions = Reactions::default();
        let transactions = self.cp.legs_mut().open().map(|leg| leg.exchange_mut());
        for exchange in transactions.chain(self.relays.open().map(|leg| leg.exchange_mut())) {
            exchange.interrupt(interruption);
        }
    }

    /// Reports the flaws of a message that belongs to no transfer.
    fn raise_flaws(&self, flaws: &[Flaw], from: Option<Direction>, when: Moment, cx: &mut Context) {
        for flaw in flaws {
            let claim = findings::flaw(flaw, from, when.at);
            cx.recorder.raise_apart(self.conversation(), None, claim);
        }
    }

    fn raise_on(&mut self, transfer: Option<u64>, claim: Claim, cx: &mut Context) {
        let is_meant = |exchange: &&mut Exchange| Some(exchange.transfer.id) == transfer;
        if let Some(exchange) = self.exchanges().find(is_meant) {
            return exchange.raise(claim, cx);
        }
        cx.recorder
            .raise_apart(self.conversation(), transfer, claim);
    }

    fn raise_held(&mut self, cx: &mut Context) {
        self.cp.raise_strays(Time::MAX, &self.coverage, cx);
        self.cp.raise_held(Time::MAX, cx);
    }

    /// Nothing more can have crossed the release, if there was one.
    fn settle_release(&mut self, cx: &mut Context) {
        if self.released.take().is_none() {
            return;
        }
        self.coverage.note_release();
        let cut_short = "the connection ended before the trace showed an answer";
        self.cp.legs_mut().finish_if(cut_short, cx, |leg, _| {
            leg.exchange().interruption().is_none() || !leg.is_detached()
        });
        self.relays.finish_if(cut_short, cx, |_, _| true);
        self.raise_held(cx);
        self.cp.forget_strays();
    }

    /// Gives up the transfers that have been closed since that time. Returns whether it had any.
    pub fn drop_closed_until(&mut self, closed: Time, cx: &mut Context) -> bool {
        let before = self.transfers();
        self.cp.legs_mut().finish_if(UNSEEN_END, cx, |leg, _| {
            !leg.is_open() && leg.exchange().last_heard() <= closed
        });
        // The SIP response to an answer follows it shortly.
        self.relays.finish_if(UNSEEN_END, cx, |leg, _| {
            !leg.is_open() && leg.exchange().last_heard() <= closed + Span::seconds(1)
        });
        self.transfers() < before
    }

    /// When `tick` has something to do. `Time::MAX` once the connection holds nothing.
    #[inline(always)]
    pub fn due(&self, cx: &Context) -> Time {
        let settled = self.released.map(|released| released + cx.limits.crossing);
        let [settled, reaction] =
            [settled, self.reactions.due(cx.limits)].map(|due| due.unwrap_or(Time::MAX));
        (self.cp.due(cx).min(self.relays.due(cx))).min(settled.min(reaction))
    }

    /// Fires the timers that the trace has passed, causes before their effects.
    pub fn tick(&mut self, cx: &mut Context) {
        let now = cx.recorder.now;
        self.cp.raise_strays(now, &self.coverage, cx);
        if self
            .released
            .is_some_and(|released| released + cx.limits.crossing < now)
        {
            self.settle_release(cx);
        }
        self.cp.raise_held(now, cx);
        while self.reactions.due(cx.limits).is_some_and(|due| due < now) {
            if let Some((transfer, claim)) = self.reactions.expire(cx.limits)
                && cx.sees_all(self.conversation(), claim.frame())
            {
                self.raise_on(transfer, claim, cx);
            }
        }
        self.cp.tick(cx);
        self.relays.tick(cx);
    }

    /// `cut_short` says why the trace may not show the end of its transfers.
    pub fn finish(&mut self, cut_short: &str, cx: &mut Context) {
        self.raise_held(cx);
        self.cp.legs_mut().finish_if(cut_short, cx, |_, _| true);
        self.relays.finish_if(cut_short, cx, |_, _| true);
    }
}
