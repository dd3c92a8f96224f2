//! Groups SMPP transfers into messages, and keeps each until nothing more can join it.

use std::collections::VecDeque;

use super::held::Held;
use super::index::{Index, Key, MessageId};
use super::message::{AppMessage, Sent};
use super::receivers::Receivers;
use super::{network, outcome, receipts};
use crate::Rule;
use crate::base::budget::{Allowance, Budget};
use crate::base::terms::{Blame, Kind, Outcome};
use crate::base::time::{Span, Time};
use crate::event::Conversation;
use crate::track::deadlines::Deadlines;
use crate::track::message::context::Context;
use crate::track::record::{Message, Record};
use crate::track::recorder::{Claim, Recorder};
use crate::track::tpdu_summary::party_of;
use crate::track::transfer::Transfer;

/// Within this time, an SMPP request that has been seen has also finished.
const SETTLING: Span = Span::seconds(65);
/// From the end of the joining window until the other interfaces have closed a message.
const CLOSING: Span = Span::seconds(300);
/// A message that is sent without end is reported at this size, and goes on as a new one.
const MAX_LEGS: usize = 2048;

/// What waits for a transfer that may still be open.
enum Unplaced {
    Receipt(Box<Sent>),
    Network(Box<Held>),
}

impl Unplaced {
    fn size(&self) -> usize {
        match self {
            Self::Receipt(receipt) => receipt.size(),
            Self::Network(held) => held.size(),
        }
    }
}

pub(in crate::track::message) struct Applications {
    index: Index,
    expiries: Deadlines<MessageId>,
    unplaced: VecDeque<(Time, Unplaced)>,
    unplaced_octets: usize,
    receivers: Receivers,
    /// Whether the other interfaces have closed a message yet.
    has_network: bool,
    allowance: Allowance,
}

impl Applications {
    pub fn new(budget: &Budget, window: Span) -> Self {
        Self {
            index: Index::default(),
            expiries: Deadlines::default(),
            unplaced: VecDeque::new(),
            unplaced_octets: 0,
            receivers: Receivers::default(),
            has_network: false,
            allowance: budget.allowance("smpp-messages", window),
        }
    }

    pub fn note_receiver(&mut self, session: &Conversation, is_bound: bool, now: Time) {
        self.receivers.note(session, is_bound, now);
    }

    pub fn add_transfer(&mut self, transfer: Box<Transfer>, cx: &mut Context) {
        cx.report(Record::Transfer(&transfer));
        let sent = Sent::of(&transfer);
        cx.spent.push(transfer);
        let Some(sent) = sent else {
            return;
        };
        let is_receipt = sent.leg.kind == Kind::Receipt;
        let found = sent
            .says
            .receipt
            .as_ref()
            .and_then(|_| receipts::by_id(&self.index, &sent));
        match found {
            Some(found) => receipts::attach(&mut self.index, found, sent, cx.recorder),
            None if is_receipt => self.hold(Unplaced::Receipt(Box::new(sent)), cx.recorder.now),
            None => self.add_part(sent, cx),
        }
        self.keep_within_budget(cx);
    }

    /// An attempt on another interface keeps the messages for its phone open.
    pub fn note_attempt(&mut self, transfer: &Transfer, now: Time) {
        let Some(phone) = transfer
            .conversation
            .msisdn
            .filter(|_| self.index.len() > 0)
            .map(party_of)
        else {
            return;
        };
        let waiting = self
            .index
            .newest(Key::Phone(Kind::Submit, phone), transfer.id)
            .take(4);
        for id in waiting
            .filter(|(_, own)| !own.is_delivered())
            .map(|(id, _)| id)
            .collect::<Vec<_>>()
        {
            self.index
                .grow(id, 0)
                .into_iter()
                .for_each(|own| own.last = now);
        }
    }

    fn add_network(&mut self, message: Message, cx: &mut Context) {
        if !std::mem::replace(&mut self.has_network, true) {
            self.index
                .ids()
                .into_iter()
                .for_each(|id| self.register_for_network(id));
        }
        let start = cx.recorder.steady(message.legs[0].start);
        match Held::new(message, start) {
            Err(message) => cx.report(Record::Message(&message)),
            Ok(held) => match network::same(&self.index, &held) {
                Some(id) => self.join(id, held),
                None => self.hold(Unplaced::Network(Box::new(held)), cx.recorder.now),
            },
        }
        self.keep_within_budget(cx);
    }

    fn join(&mut self, id: MessageId, held: Held) {
        if let Some(own) = self.index.grow(id, held.size()) {
            own.network.push(held.message);
        }
    }

    fn hold(&mut self, unplaced: Unplaced, now: Time) {
        self.unplaced_octets += unplaced.size();
        self.unplaced.push_back((now + SETTLING, unplaced));
    }

    /// Places the oldest of what waits, or reports it by itself.
    fn place_oldest(&mut self, cx: &mut Context) {
        let Some((_, unplaced)) = self.unplaced.pop_front() else {
            return;
        };
        self.unplaced_octets -= unplaced.size();
        match unplaced {
            Unplaced::Receipt(receipt) => {
                let receipt = *receipt;
                let found = (receipts::by_id(&self.index, &receipt))
                    .or_else(|| receipts::without_id(&mut self.index, &receipt, cx.recorder));
                if let Some(found) = found {
                    receipts::attach(&mut self.index, found, receipt, cx.recorder);
                }
            }
            Unplaced::Network(held) => {
                match network::same(&self.index, &held)
                    .or_else(|| network::only(&self.index, &held, cx.recorder))
                {
                    Some(id) => self.join(id, *held),
                    None => cx.report(Record::Message(&held.message)),
                }
            }
        }
    }

    fn add_part(&mut self, sent: Sent, cx: &mut Context) {
        let (kind, parties, now) = (sent.leg.kind, sent.parties(), cx.recorder.now);
        let found = self
            .repeated(&sent)
            .or_else(|| self.with_other_parts(&sent, cx.recorder));
        let (id, repeat) = (found.unwrap_or(sent.leg.id), Key::Repeat(sent.says.digest));
        let parts = sent
            .says
            .concatenation
            .map(|place| Key::Parts(kind, parties, place.reference));
        let given = sent.says.ids[0]
            .as_deref()
            .filter(|_| kind == Kind::Submit)
            .map(receipts::plain);
        match found.and_then(|id| self.index.grow(id, sent.size())) {
            Some(own) => own.add(sent),
            None => {
                let start = cx.recorder.steady(sent.leg.start);
                self.index.insert(id, AppMessage::new(sent, start));
                self.expiries.add(now + SETTLING, id);
            }
        }
        let Some(own) = self.index.grow(id, 0) else {
            return;
        };
        own.last = now;
        let is_full = own.legs.len() >= MAX_LEGS;
        let ids =
            (given.iter()).flat_map(|given| [parties[0], None].map(|phone| Key::Id(given, phone)));
        let others = [
            Some(repeat),
            parts,
            parties[0].map(|phone| Key::Phone(kind, phone)),
        ];
        for key in others.into_iter().flatten().chain(ids) {
            self.index.register(key, id);
        }
        if self.has_network {
            self.register_for_network(id);
        }
        if is_full {
            self.close(id, cx);
        }
    }

    /// Under the keys by which a message of the other interfaces finds it.
    fn register_for_network(&mut self, id: MessageId) {
        let Some(own) = self.index.get(id) else {
            return;
        };
        let (kind, [phone, application]) = (own.kind(), own.head().parties());
        let text = own.has_all_parts().then(|| own.text()).flatten();
        let texts =
            (text.iter()).flat_map(|text| [phone, None].map(|phone| Key::Text(kind, text, phone)));
        for key in texts.chain([Key::Application(kind, application)]) {
            self.index.register(key, id);
        }
    }

    /// The message of which this is another try: after a refusal, or for want of an answer.
    fn repeated(&self, sent: &Sent) -> Option<MessageId> {
        let is_retried = |other: &Sent| {
            let [first, second] = if other.leg.id < sent.leg.id {
                [other, sent]
            } else {
                [sent, other]
            };
            other.says.digest == sent.says.digest
                && match first.leg.outcome {
                    Outcome::Rejected => first.leg.frame <= second.request.frame,
                    outcome => outcome == Outcome::Failed,
                }
        };
        let mut all = self
            .index
            .newest(Key::Repeat(sent.says.digest), MessageId::MAX);
        let found = all.find(|(_, own)| {
            own.part(sent.part_number())
                .is_some_and(|part| is_retried(&part.sent))
        });
        found.map(|(id, _)| id)
    }

    fn with_other_parts(&self, sent: &Sent, recorder: &mut Recorder) -> Option<MessageId> {
        let place = sent.says.concatenation?;
        let all = self.index.newest(
            Key::Parts(sent.leg.kind, sent.parties(), place.reference),
            MessageId::MAX,
        );
        let lacking: Vec<_> = all
            .filter(|(_, own)| !own.has_all_parts() && own.part(place.part).is_none())
            .collect();
        if let Some((id, _)) = lacking.iter().find(|(_, own)| own.total() == place.total) {
            return Some(*id);
        }
        // A first part may as well begin a new message under an old reference.
        let (_, earlier) = lacking.first().filter(|_| place.part > 1)?;
        let text = format!(
            "part {} of the message with reference {} gives a total of {}, but the part in frame {} gave {}",
            place.part,
            place.reference,
            place.total,
            earlier.head().request.frame,
            earlier.total()
        );
        let blame = if sent.leg.kind == Kind::Submit {
            Blame::Application
        } else {
            Blame::ServiceCentre
        };
        let claim = Claim::new(Rule::SMPP_BAD_SEGMENTS, sent.request, text).blame(blame);
        recorder.raise_apart(
            &sent.conversation,
            Some(sent.leg.id),
            claim.expected("the same total in every part"),
        );
        None
    }

    /// Takes the messages that the other interfaces have closed.
    fn take_closed(&mut self, cx: &mut Context) {
        for message in std::mem::take(cx.closed) {
            self.add_network(message, cx);
        }
    }

    pub fn advance(&mut self, cx: &mut Context) {
        self.take_closed(cx);
        let now = cx.recorder.now;
        while self.unplaced.front().is_some_and(|(due, _)| *due < now) {
            self.place_oldest(cx);
        }
        while let Some((_, id)) = self.expiries.pop_due(now) {
            match self.index.get(id).map(|own| open_until(own, cx)) {
                // What it waits for may come sooner, so it is looked at again.
                Some(until) if until >= now => self.expiries.add(until.min(now + SETTLING), id),
                _ => self.close(id, cx),
            }
        }
    }

    pub fn finish(&mut self, cx: &mut Context) {
        self.take_closed(cx);
        while !self.unplaced.is_empty() {
            self.place_oldest(cx);
        }
        let mut ids: Vec<_> = std::iter::from_fn(|| Some(self.expiries.pop()?.1)).collect();
        ids.sort_unstable();
        ids.into_iter().for_each(|id| self.close(id, cx));
    }

    fn keep_within_budget(&mut self, cx: &mut Context) {
        while !self
            .allowance
            .allows(self.index.octets() + self.unplaced_octets)
        {
            let before = self.index.octets() + self.unplaced_octets;
            if self.unplaced_octets > self.index.octets() {
                self.place_oldest(cx);
            } else if let Some((_, id)) = self.expiries.pop() {
                self.index
                    .grow(id, 0)
                    .into_iter()
                    .for_each(|own| own.excuses_receipt = true);
                self.close(id, cx);
            } else {
                return;
            }
            let freed = before.saturating_sub(self.index.octets() + self.unplaced_octets);
            self.allowance.lose(1, freed, cx.recorder.now);
        }
        let index = &self.index;
        self.expiries
            .prune(index.len(), |_, &id| index.get(id).is_some());
    }

    fn close(&mut self, id: MessageId, cx: &mut Context) {
        if let Some(own) = self.index.remove(id) {
            let message = outcome::conclude(*own, &self.receivers, cx.recorder);
            cx.report(Record::Message(&message));
        }
    }
}

fn open_until(own: &AppMessage, cx: &Context) -> Time {
    let window = cx.recorder.settings.join_window;
    let is_joined = own.is_delivered() || own.kind() == Kind::Deliver && !own.network.is_empty();
    let is_unfinished = !own.has_all_parts()
        || own.parts.iter().any(|part| !part.is_accepted())
        || own.awaits_receipt()
        || own.expects_more_receipts;
    own.last
        + match (cx.carriers.has_any() && !is_joined, is_unfinished) {
            (true, _) => window + CLOSING,
            (false, true) => window.max(outcome::RECEIPT_WAIT) + SETTLING,
            (false, false) => SETTLING,
        }
}
