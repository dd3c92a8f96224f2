//! One conversation between a phone and the network: its transfers, and what happens to all of them.

use smallvec::SmallVec;

use super::context::{Context, Moment};
use super::exchange::Exchange;
use super::reaction::Reactions;
use super::relay::Relay;
use super::silence::Interruption;
use super::stray::Stray;
use super::transaction::Transaction;
use crate::base::time::{Span, Time};
use crate::event::{Carrier, Conversation, Domain};
use crate::track::recorder::Claim;
use crate::track::{Blame, Stamp, Step, StepKind};
use crate::{Direction, Rule};

/// How long a CM SERVICE REQUEST is remembered for the CP-DATA that it announces.
const SERVICE_REQUEST_MEMORY: Span = Span::seconds(300);
const UNSEEN_END: &str = "the trace does not show how it ended";

pub(super) struct Link {
    pub conversation: Conversation,
    pub transactions: SmallVec<[Box<Transaction>; 2]>,
    pub relays: SmallVec<[Box<Relay>; 2]>,
    pub strays: Vec<Stray>,
    pub reactions: Reactions,
    /// Those that no CP-DATA has used yet, and the latest of them.
    pub service_requests: u8,
    pub service_request: Option<Stamp>,
    /// Whether the phone and the network have sent a request here.
    pub has_opened: [bool; 2],
    pub has_newly_closed: bool,
    pub moved: Time,
    /// Messages that crossed the release can still follow it.
    pub released: Option<Time>,
    /// The deadline that stands in the queue for it.
    pub armed: Time,
    first_heard: Time,
    last_heard: Time,
}

impl Link {
    pub fn new(conversation: &Conversation, now: Time) -> Self {
        Self {
            conversation: *conversation,
            transactions: SmallVec::new(),
            relays: SmallVec::new(),
            strays: Vec::new(),
            reactions: Reactions::default(),
            service_requests: 0,
            service_request: None,
            has_opened: [false; 2],
            has_newly_closed: false,
            moved: Time::MIN,
            released: None,
            armed: Time::MAX,
            first_heard: now,
            last_heard: now,
        }
    }

    /// What it adds to the count that the cap applies to.
    pub fn weight(&self) -> usize {
        (self.transactions.len() + self.relays.len()).max(1)
    }

    pub fn open_transfers(&self) -> usize {
        let transactions = self
            .transactions
            .iter()
            .filter(|transaction| !transaction.is_closed());
        transactions.count()
            + self
                .relays
                .iter()
                .filter(|relay| relay.exchange.is_waiting())
                .count()
    }

    fn exchanges(&mut self) -> impl Iterator<Item = &mut Exchange> {
        let relays = self.relays.iter_mut().map(|relay| &mut relay.exchange);
        self.transactions
            .iter_mut()
            .map(|transaction| &mut transaction.exchange)
            .chain(relays)
    }

    /// Takes over what the carrier has learnt.
    #[inline]
    pub fn update(&mut self, conversation: &Conversation, now: Time) {
        self.last_heard = now;
        if conversation.adds_to(&self.conversation) {
            self.learn(*conversation);
        }
    }

    #[inline(never)]
    fn learn(&mut self, mut conversation: Conversation) {
        // Not every SIP message shows where both ends are.
        for (end, known) in conversation.ends.iter_mut().zip(self.conversation.ends) {
            end.address = end.address.or(known.address);
        }
        self.conversation = conversation;
        self.exchanges()
            .for_each(|exchange| exchange.transfer.conversation = conversation);
    }

    pub fn raise_on(&mut self, transfer: Option<u64>, claim: Claim, cx: &mut Context) {
        if let Some(exchange) = self
            .exchanges()
            .find(|exchange| Some(exchange.transfer.id) == transfer)
        {
            return exchange.raise(claim, cx);
        }
        cx.recorder.raise_apart(&self.conversation, transfer, claim);
    }

    /// In the packet domain a transaction does not depend on the signalling connection.
    fn outlives_connection(&self) -> bool {
        match self.conversation.carrier {
            Carrier::S1 | Carrier::N2 => true,
            Carrier::Iu | Carrier::Gsmtap => self.conversation.domain == Some(Domain::Packet),
            _ => false,
        }
    }

    /// The longest that a transaction can go on.
    fn lifetime(cx: &Context) -> Span {
        cx.limits.tr1m_max.max(cx.limits.mt_answer) + cx.limits.tc1_max
    }

    /// Whether a message of the recent past may be missing.
    pub fn may_have_missed(&self, cx: &mut Context) -> bool {
        cx.recorder.now <= cx.forgetful_until
            || cx
                .recorder
                .gap_within(self.conversation.path, Self::lifetime(cx))
    }

    /// Whether every request that this side may have open was seen.
    pub fn knows_all_of(&self, opener: Direction, cx: &mut Context) -> bool {
        let conversation = &self.conversation;
        let is_keyed_by_phone = matches!(
            conversation.carrier,
            Carrier::Sgs | Carrier::Sbi | Carrier::Sip | Carrier::Gsmtap
        );
        let watched_since =
            if is_keyed_by_phone || self.outlives_connection() && conversation.from_start {
                cx.recorder.began
            } else {
                self.first_heard
            };
        let has_seen_start = conversation.from_start && !self.outlives_connection()
            || self.has_opened[opener.index()]
            || cx.recorder.now - watched_since > Self::lifetime(cx);
        has_seen_start && conversation.two_way && !self.may_have_missed(cx)
    }

    pub fn hear_service_request(&mut self, when: Moment, cx: &mut Context) {
        if self.released.is_some() {
            self.settle_release(cx);
        }
        self.service_requests = self.service_requests.saturating_add(1);
        self.service_request = Some(when.at);
        if self.conversation.domain != Some(Domain::Circuit) {
            return;
        }
        let mut from_phone = self
            .transactions
            .iter_mut()
            .filter(|transaction| transaction.key.opener == Direction::Up);
        if let Some(running) = from_phone.find(|transaction| transaction.is_surely_alive(when, cx))
        {
            running.add_step(Step::new(
                when.at,
                StepKind::ServiceRequest,
                Some(Direction::Up),
                "CM SERVICE REQUEST",
            ));
            let message = format!(
                "the phone sent a CM SERVICE REQUEST for its next transfer before the answer on TI {}",
                running.key.ti
            );
            let claim = Claim::new(Rule::CP_SERVICE_REQUEST_EARLY, when.at, message)
                .expected("the CP-DATA with the answer first");
            running.exchange.raise(claim.blame(Blame::Ms), cx);
        }
    }

    pub fn hear_release(
        &mut self,
        by: Option<Direction>,
        cause: Option<&'static str>,
        when: Moment,
    ) {
        let can_be_outlived = self.outlives_connection();
        self.released.get_or_insert(when.clock);
        self.service_requests = 0;
        self.interrupt(Interruption {
            when,
            kind: StepKind::Release,
            by,
            cause,
            can_be_outlived,
        });
    }

    pub fn hear_non_delivery(&mut self, cause: &'static str, when: Moment) {
        let (by, cause) = (Some(Direction::Up), Some(cause));
        self.interrupt(Interruption {
            when,
            kind: StepKind::NotDelivered,
            by,
            cause,
            can_be_outlived: true,
        });
    }

    fn interrupt(&mut self, interruption: Interruption) {
        self.reactions = Reactions::default();
        self.transactions
            .iter_mut()
            .for_each(|transaction| transaction.interrupt(interruption));
        self.relays
            .iter_mut()
            .for_each(|relay| relay.interrupt(interruption));
    }

    pub fn hear_move(&mut self, is_followed: bool, now: Time) {
        self.moved = now;
        self.reactions = Reactions::default();
        for transaction in self
            .transactions
            .iter_mut()
            .filter(|transaction| !transaction.is_closed())
        {
            transaction.has_moved_away |= !is_followed;
            transaction.exchange.missed_something |= !is_followed;
            transaction
                .interruption
                .take_if(|interruption| is_followed && interruption.can_be_outlived);
        }
        if is_followed {
            self.released = None;
        }
    }

    /// Nothing more can have crossed the release.
    pub fn settle_release(&mut self, cx: &mut Context) {
        (self.released, self.has_opened) = (None, [false; 2]);
        let goes_on = |transaction: &Transaction| {
            !transaction.is_closed()
                && transaction
                    .interruption
                    .as_ref()
                    .is_some_and(|interruption| interruption.can_be_outlived)
        };
        self.finish_unless(
            goes_on,
            |_| false,
            "the connection ended before the trace showed an answer",
            cx,
        );
        self.finish_strays(cx);
    }

    /// Gives up the finished transfers that were only kept for stragglers. Returns whether it had any.
    pub fn drop_closed_until(&mut self, closed: Time, cx: &mut Context) -> bool {
        let before = self.transactions.len() + self.relays.len();
        self.finish_unless(
            |transaction| !transaction.is_closed() || transaction.last_heard > closed,
            |relay| relay.exchange.is_waiting() || relay.last_heard > closed + Span::seconds(1),
            UNSEEN_END,
            cx,
        );
        self.transactions.len() + self.relays.len() < before
    }

    fn finish_unless(
        &mut self,
        keeps_transaction: impl Fn(&Transaction) -> bool,
        keeps_relay: impl Fn(&Relay) -> bool,
        cut_short: &str,
        cx: &mut Context,
    ) {
        while let Some(index) = self
            .transactions
            .iter()
            .position(|transaction| !keeps_transaction(transaction))
        {
            self.transactions.remove(index).finish(cut_short, cx);
        }
        while let Some(index) = self.relays.iter().position(|relay| !keeps_relay(relay)) {
            self.relays.remove(index).finish(cut_short, cx);
        }
    }

    /// Raises what was held back, so that a cause is reported before its effect.
    pub fn raise_suspicions(&mut self, cx: &mut Context) {
        for alarm in self.strays.iter_mut().filter_map(Stray::take_alarm) {
            cx.recorder.raise_apart(&self.conversation, None, alarm);
        }
        self.transactions
            .iter_mut()
            .for_each(|transaction| transaction.raise_suspicion(cx));
    }

    fn finish_strays(&mut self, cx: &mut Context) {
        self.raise_suspicions(cx);
        self.strays.clear();
    }

    pub fn finish(mut self, cut_short: &str, cx: &mut Context) {
        self.finish_strays(cx);
        self.finish_unless(|_| false, |_| false, cut_short, cx);
    }

    /// `None` once it holds nothing.
    pub fn due(&self, cx: &Context) -> Option<Time> {
        let mut due: Option<Time> = None;
        let mut consider = |time: Time| due = Some(due.map_or(time, |due| due.min(time)));
        self.transactions
            .iter()
            .for_each(|transaction| consider(transaction.due(cx)));
        self.relays.iter().for_each(|relay| consider(relay.due(cx)));
        self.strays.iter().for_each(|stray| consider(stray.due(cx)));
        self.reactions
            .due(cx.limits)
            .into_iter()
            .for_each(&mut consider);
        if let Some(released) = self.released {
            consider(released + cx.limits.crossing);
        }
        if self.service_requests > 0 {
            // No later than the deadlines of the request that it announces, which then need no entry of their own.
            consider(
                (self.last_heard + SERVICE_REQUEST_MEMORY)
                    .min(cx.recorder.now + cx.limits.tr1m_min + Span::seconds(1)),
            );
        }
        due
    }

    /// Fires the timers that the trace has passed.
    pub fn tick(&mut self, cx: &mut Context) {
        let now = cx.recorder.now;
        for stray in self.strays.iter_mut() {
            if stray.due(cx) < now
                && let Some(alarm) = stray.take_alarm()
            {
                cx.recorder.raise_apart(&self.conversation, None, alarm);
            }
        }
        self.strays.retain(|stray| stray.due(cx) >= now);
        if self
            .released
            .is_some_and(|released| released + cx.limits.crossing < now)
        {
            self.settle_release(cx);
        }
        for transaction in &mut self.transactions {
            transaction.raise_suspicion_if_due(cx);
        }
        while self.reactions.due(cx.limits).is_some_and(|due| due < now) {
            if let Some((transfer, claim)) = self.reactions.expire(cx.limits)
                && cx.sees_all(&self.conversation, claim.frame())
            {
                self.raise_on(transfer, claim, cx);
            }
        }
        while let Some(index) = self
            .transactions
            .iter_mut()
            .position(|transaction| !transaction.tick(cx))
        {
            self.transactions.remove(index).finish(UNSEEN_END, cx);
        }
        while let Some(index) = self.relays.iter_mut().position(|relay| !relay.tick(cx)) {
            self.relays.remove(index).finish(UNSEEN_END, cx);
        }
        if self.last_heard + SERVICE_REQUEST_MEMORY < now {
            self.service_requests = 0;
        }
    }
}
