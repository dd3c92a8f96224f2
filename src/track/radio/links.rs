//! All conversations: finding the one for an event, their deadlines, and the caps on them.

use super::context::{Context, Moment};
use super::link::Link;
use super::reaction::Key;
use super::reading::{Cp, Rpdu};
use super::relay::Relayed;
use super::transaction::Transaction;
use crate::Direction;
use crate::base::bounded::Table;
use crate::base::spare::Spare;
use crate::base::time::{Span, Time};
use crate::event::{Carrier, Conversation, ConversationId, Event, What};
use crate::track::Stamp;
use crate::track::deadlines::Deadlines;
use crate::track::recorder::Side;
use crate::track::subscriber::Subscriber;
use foldhash::HashMap;
use std::collections::VecDeque;
use std::collections::hash_map::Entry;

/// Finished transfers that are kept to explain stragglers.
const MAX_LINGERING: usize = 4096;
const MAX_DETACHED: usize = 16_384;
const DETACHED_MEMORY: Span = Span::seconds(600);
pub(super) const OPEN_TRANSFERS: &str = "open-transfers";
pub(super) const EVICTED: &str =
    "too many transfers were open at once to follow this one to its end";

/// What a message on another connection would show of a transaction that has lost its own.
type Trait = (Carrier, Key, Option<u8>);

#[derive(Default)]
pub(super) struct Links {
    by_id: HashMap<ConversationId, Box<Link>>,
    pub deadlines: Deadlines<ConversationId>,
    /// The sum of their weights.
    held: usize,
    /// Where transfers have finished, oldest first.
    lingering: VecDeque<(Time, ConversationId)>,
    detached: Option<Table<Trait, ConversationId>>,
    spare: Spare<Link>,
}

/// How some work has left a link.
struct Left {
    weight: usize,
    has_newly_closed: bool,
    earlier_deadline: Option<Time>,
}

impl Left {
    /// `None` if the link holds nothing any more.
    fn of(link: &mut Link, cx: &Context) -> Option<Self> {
        // `Time::MAX` stands for "not armed", even where absurd times have saturated.
        let due = link.due(cx)?.min(Time::MAX - Span(1));
        let earlier_deadline = (due < link.armed).then_some(due);
        link.armed = link.armed.min(due);
        Some(Self {
            weight: link.weight(),
            has_newly_closed: std::mem::take(&mut link.has_newly_closed),
            earlier_deadline,
        })
    }
}

impl Links {
    pub fn event(&mut self, event: &Event<'_>, cx: &mut Context) {
        let conversation = event.conversation;
        let when = Moment {
            at: Stamp {
                frame: event.frame,
                time: event.time,
            },
            clock: cx.recorder.now,
        };
        match event.what {
            What::Cp {
                octets,
                direction,
                sapi,
            } => {
                let message = Cp::read(octets, direction, sapi);
                let adopted =
                    direction.and_then(|from| self.adopt(conversation, &message, from, cx));
                self.enter(conversation, cx, |link, cx| {
                    if let Some(transaction) = adopted {
                        link.transactions.push(transaction);
                    }
                    match direction.or_else(|| link.infer_direction(&message)) {
                        Some(from) => link.hear_cp(&message, from, when, cx),
                        None => message
                            .flaws
                            .iter()
                            .for_each(|flaw| link.raise_on(None, flaw.claim(None, when), cx)),
                    }
                });
            }
            What::Rp {
                octets,
                direction,
                sip,
            } => {
                let mut flaws = Vec::new();
                let rpdu = Rpdu::read_body(octets, direction, &mut flaws);
                let from = direction.or(rpdu.as_ref().and_then(|rpdu| rpdu.direction));
                self.enter(conversation, cx, |link, cx| match rpdu.as_ref().zip(from) {
                    Some((rpdu, from)) => link.hear_rp(
                        &Relayed {
                            rpdu,
                            flaws: &flaws,
                            from,
                            sip,
                            when,
                        },
                        cx,
                    ),
                    None => flaws
                        .iter()
                        .for_each(|flaw| link.raise_on(None, flaw.claim(from, when), cx)),
                });
            }
            What::ServiceRequest => self.enter(conversation, cx, |link, cx| {
                link.hear_service_request(when, cx)
            }),
            What::Core(_) => {}
            what => {
                let mut detached = Vec::new();
                self.visit(conversation.id, cx, |link, cx| {
                    link.update(conversation, when.clock);
                    match what {
                        What::SipResponse(response) => {
                            return link.hear_sip_response(response, when, cx);
                        }
                        What::Released { by, cause } => link.hear_release(by, cause, when),
                        What::NotDelivered { cause } => link.hear_non_delivery(cause, when),
                        What::Moved { followed } => link.hear_move(followed, when.clock),
                        _ => return,
                    }
                    let loose = link
                        .transactions
                        .iter()
                        .filter(|transaction| is_detached(transaction));
                    detached.extend(loose.map(|transaction| {
                        (transaction.key, transaction.exchange.transfer.rp_ref)
                    }));
                });
                for (key, reference) in detached {
                    let table = self
                        .detached
                        .get_or_insert_with(|| Table::new(MAX_DETACHED, DETACHED_MEMORY));
                    table.insert(
                        (conversation.carrier, key, reference),
                        when.clock,
                        conversation.id,
                    );
                    table.insert(
                        (conversation.carrier, key, None),
                        when.clock,
                        conversation.id,
                    );
                }
            }
        }
    }

    /// Takes the transaction that this message continues from the connection that had it.
    fn adopt(
        &mut self,
        conversation: &Conversation,
        message: &Cp,
        from: Direction,
        cx: &mut Context,
    ) -> Option<Box<Transaction>> {
        let (key, now) = (Key::of(message, from), cx.recorder.now);
        if message.is_request() && self.detached.is_none()
            || self
                .by_id
                .get(&conversation.id)
                .is_some_and(|link| link.has(key))
        {
            return None;
        }
        let subscriber = Subscriber::of(conversation);
        let same_phone = cx
            .histories
            .latest_conversation(subscriber, key.opener, now)
            .filter(|&id| id != conversation.id);
        let same_traits = || {
            self.detached
                .as_mut()?
                .get(&(conversation.carrier, key, message.reference()), now)
                .copied()
        };
        let id = same_phone.or_else(same_traits)?;
        let mut adopted = None;
        self.visit(id, cx, |link, _| {
            let other = &link.conversation;
            let is_other_phone = other
                .imsi
                .zip(conversation.imsi)
                .is_some_and(|(one, other)| one != other);
            let is_other_domain = other.domain != conversation.domain;
            let fits = |transaction: &Transaction| {
                let is_cut_off = transaction
                    .interruption
                    .as_ref()
                    .is_some_and(|interruption| !interruption.can_be_outlived);
                transaction.key == key
                    && !transaction.is_closed()
                    && if message.is_request() {
                        is_detached(transaction) && transaction.is_repeat(message, from)
                    } else {
                        (is_detached(transaction) || same_phone.is_some() && !is_cut_off)
                            && message.reference().is_none_or(|reference| {
                                transaction.exchange.transfer.rp_ref == Some(reference)
                            })
                    }
            };
            if let Some(index) = link
                .transactions
                .iter()
                .position(|transaction| !is_other_phone && !is_other_domain && fits(transaction))
            {
                adopted = Some(link.transactions.remove(index));
            }
        });
        let mut transaction = adopted?;
        let before = &mut transaction.exchange.transfer.conversation;
        *before = Conversation {
            imsi: conversation.imsi.or(before.imsi),
            ..*conversation
        };
        Some(transaction)
    }

    /// Works on the conversation's link, which is made if there is none.
    fn enter(
        &mut self,
        conversation: &Conversation,
        cx: &mut Context,
        work: impl FnOnce(&mut Link, &mut Context),
    ) {
        let now = cx.recorder.now;
        let link = self.by_id.entry(conversation.id).or_insert_with(|| {
            self.held += 1;
            self.spare.boxed(Link::new(conversation, now))
        });
        self.held -= link.weight();
        link.update(conversation, now);
        work(link, cx);
        let left = Left::of(link, cx);
        self.leave(conversation.id, left, cx);
    }

    /// Works on a link, if it is there.
    pub fn visit(
        &mut self,
        id: ConversationId,
        cx: &mut Context,
        work: impl FnOnce(&mut Link, &mut Context),
    ) {
        let Some(link) = self.by_id.get_mut(&id) else {
            return;
        };
        self.held -= link.weight();
        work(link, cx);
        let left = Left::of(link, cx);
        self.leave(id, left, cx);
    }

    fn leave(&mut self, id: ConversationId, left: Option<Left>, cx: &mut Context) {
        let Some(Left {
            weight,
            has_newly_closed,
            earlier_deadline,
        }) = left
        else {
            if let Some(link) = self.by_id.remove(&id) {
                let subscriber = Subscriber::of(&link.conversation);
                if !subscriber.is_named() {
                    cx.histories.forget(subscriber, cx.recorder.now);
                }
                self.spare.keep(link);
            }
            return;
        };
        self.held += weight;
        if has_newly_closed {
            self.lingering.push_back((cx.recorder.now, id));
        }
        if let Some(due) = earlier_deadline {
            self.deadlines.add(due, id);
        }
    }

    pub fn keep_within_caps(&mut self, cx: &mut Context) {
        while self.lingering.len() > MAX_LINGERING
            && let Some((closed, id)) = self.lingering.pop_front()
        {
            if closed + cx.linger() < cx.recorder.now {
                continue;
            }
            self.visit(id, cx, |link, cx| {
                if link.drop_closed_until(closed, cx) {
                    cx.forgetful_until = cx.recorder.now + cx.linger();
                }
            });
        }
        while cx.recorder.is_over_cap(Side::Radio, self.held)
            && let Some(link) = self.take_earliest()
        {
            cx.recorder
                .evict_open(OPEN_TRANSFERS, link.open_transfers() as u64);
            cx.forgetful_until = cx.recorder.now + cx.linger();
            link.finish(EVICTED, cx);
        }
        let by_id = &self.by_id;
        self.deadlines.prune(by_id.len(), |due, id| {
            by_id.get(id).is_some_and(|link| link.armed == due)
        });
    }

    pub fn take_earliest(&mut self) -> Option<Box<Link>> {
        loop {
            let (due, id) = self.deadlines.pop()?;
            if let Entry::Occupied(entry) = self.by_id.entry(id)
                && entry.get().armed == due
            {
                self.held -= entry.get().weight();
                return Some(entry.remove());
            }
        }
    }
}

/// Whether it is open and may go on over another connection.
fn is_detached(transaction: &Transaction) -> bool {
    let is_loose = transaction
        .interruption
        .as_ref()
        .map_or(transaction.has_moved_away, |interruption| {
            interruption.can_be_outlived
        });
    is_loose && !transaction.is_closed()
}
