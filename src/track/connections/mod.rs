//! All conversations between phones and the network: it finds the one for each event, fires their
//! deadlines, and keeps them within the caps.

mod connection;
mod early;
mod reactions;

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use foldhash::HashMap;

use self::connection::Connection;
use self::early::Early;
use super::context::Context;
use super::cp::message::{Cp, Key};
use super::cp::transaction::Transaction;
use super::cp::turn::Turn;
use super::deadlines::Deadlines;
use super::history::Histories;
use super::recorder::{Recorder, Side};
use super::rp::legs::{EVICTED, TrackedLeg};

use super::settings::Limits;
use super::subscriber::Subscriber;
use super::timers::Moment;
use super::transfer::Stamp;
use crate::Direction;
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::time::{Span, Time};
use crate::event::{Carrier, Conversation, ConversationId, Event, What};

/// Closed transfers that are kept to explain late messages.
const MAX_CLOSED: usize = 4096;
const MAX_DETACHED: usize = 16_384;
const DETACHED_MEMORY: Span = Span::seconds(600);

pub(super) struct Connections {
    limits: Limits,
    histories: Histories,
    forgetful_until: Time,
    table: ConnectionTable,
}

impl Connections {
    pub fn new(limits: Limits, budget: &Budget) -> Self {
        Self {
            limits,
            histories: Histories::new(budget),
            forgetful_until: Time::MIN,
            table: ConnectionTable {
                by_id: HashMap::default(),
                deadlines: Deadlines::default(),
                weight: 0,
                closed: VecDeque::new(),
                early: Early::default(),
                detached: Table::new(MAX_DETACHED, DETACHED_MEMORY),
            },
        }
    }

    fn split<'a>(
        &'a mut self,
        recorder: &'a mut Recorder,
    ) -> (&'a mut ConnectionTable, Context<'a>) {
        let cx = Context {
            recorder,
            limits: &self.limits,
            histories: &mut self.histories,
            forgetful_until: &mut self.forgetful_until,
        };
        (&mut self.table, cx)
    }

    pub fn event(&mut self, event: &Event<'_>, recorder: &mut Recorder) {
        if let What::Cp {
            direction: Some(from),
            ..
        }
        | What::Rp {
            direction: Some(from),
            ..
        } = event.what
            && !event.conversation.two_way
        {
            recorder
                .trust
                .note_direction(event.conversation.path, from, recorder.now);
        }
        let (table, mut cx) = self.split(recorder);
        table.event(event, &mut cx);
        table.keep_within_caps(&mut cx);
    }

    /// Fires the deadlines up to `recorder.now`. Called for every frame.
    #[inline]
    pub fn advance(&mut self, recorder: &mut Recorder) {
        // First, so that a finding comes before its transfer where one frame passes both deadlines.
        self.histories.advance(recorder);
        let (table, now) = (&self.table, recorder.now);
        if table.deadlines.has_due(now) || table.early.deadlines.has_due(now) {
            self.fire_deadlines(recorder);
        }
    }

    #[inline(never)]
    fn fire_deadlines(&mut self, recorder: &mut Recorder) {
        let now = recorder.now;
        while let Some((due, id)) = self.table.early.deadlines.pop_due(now) {
            // They are heard when their wait ended, however much later the next frame is.
            recorder.now = due + Span(1);
            let (table, mut cx) = self.split(recorder);
            table.hear_waiting(id, due + Span(1), &mut cx);
            recorder.now = now;
        }
        while let Some((due, id)) = self.table.deadlines.pop_due(recorder.now) {
            let (table, mut cx) = self.split(recorder);
            if let Some(slot) = table.by_id.get_mut(&id).filter(|slot| slot.queued == due) {
                slot.queued = Time::MAX;
                table.visit(id, None, &mut cx, Connection::tick);
            }
            recorder.flush();
        }
    }

    /// The trace has ended.
    pub fn finish(&mut self, recorder: &mut Recorder) {
        let (table, mut cx) = self.split(recorder);
        while let Some((_, id)) = table.early.deadlines.pop() {
            table.hear_waiting(id, Time::MAX, &mut cx);
        }
        while let Some(mut slot) = table.take_earliest() {
            slot.connection
                .finish("the trace ends before the answer was due", &mut cx);
            cx.recorder.flush();
        }
    }
}

struct Slot {
    connection: Connection,
    /// Its earliest deadline in the queue. Its other entries there are stale.
    queued: Time,
    /// What it adds to the count that the cap applies to.
    weight: usize,
}

fn transactions(
    by_id: &HashMap<ConversationId, Box<Slot>>,
    id: ConversationId,
) -> &[Box<Transaction>] {
    by_id
        .get(&id)
        .map_or(&[], |slot| slot.connection.transactions())
}

struct ConnectionTable {
    early: Early,
    by_id: HashMap<ConversationId, Box<Slot>>,
    deadlines: Deadlines<ConversationId>,
    weight: usize,
    /// When and where transfers have closed, oldest first.
    closed: VecDeque<(Time, ConversationId)>,
    /// Transactions that have lost their connection, by what a message on another would show of
    /// them: the TI, and perhaps the reference.
    detached: Table<(Carrier, Key, Option<u8>), ConversationId>,
}

impl ConnectionTable {
    fn event(&mut self, event: &Event<'_>, cx: &mut Context) {
        let (conversation, id) = (event.conversation, event.conversation.id);
        let at = Stamp {
            frame: event.frame,
            time: event.time,
        };
        let when = Moment {
            at,
            clock: cx.recorder.now,
        };
        let may_wait = self.early.has_room();
        if self.early.has(id) || !self.hear(conversation, event.what, when, may_wait, cx) {
            if !self.early.add(event, when) {
                self.hear(conversation, event.what, when, false, cx);
            }
            self.hear_waiting(id, when.clock, cx);
        }
    }

    /// Hears the early messages of a conversation whose turn has come by `now`.
    #[cold]
    fn hear_waiting(&mut self, id: ConversationId, now: Time, cx: &mut Context) {
        loop {
            let legs = transactions(&self.by_id, id);
            let Some((conversation, waiting)) = self.early.next(id, now, legs, cx) else {
                return;
            };
            self.hear(&conversation, waiting.what(), waiting.when, false, cx);
        }
    }

    /// Returns false, having done nothing, if the event is early and `may_wait`.
    fn hear(
        &mut self,
        conversation: &Conversation,
        what: What<'_>,
        when: Moment,
        may_wait: bool,
        cx: &mut Context,
    ) -> bool {
        let id = conversation.id;
        let waits =
            |turn, cx: &Context| may_wait && early::patience(turn, conversation, cx) > Span::ZERO;
        let has_closed_one = match what {
            What::Cp {
                octets,
                direction,
                sapi,
            } => {
                let message = &Cp::read(octets, direction, sapi);
                let legs = transactions(&self.by_id, id);
                let is_early = waits(Turn::of(message, direction, legs), cx);
                let is_new =
                    |&from: &Direction| legs.iter().all(|leg| leg.key() != message.key(from));
                let continued = direction.filter(is_new).and_then(|from| {
                    self.take_continued(conversation, message, from, is_early, cx)
                });
                if is_early && continued.is_none() {
                    return false;
                }
                self.visit(id, Some(conversation), cx, |connection, cx| {
                    connection.update(conversation, when, cx);
                    if let Some(transaction) = continued {
                        connection.transactions_mut().push(transaction);
                    }
                    connection.hear_cp(message, direction, when, cx)
                })
            }
            What::Rp {
                octets,
                direction,
                sip,
            } => self.visit(id, Some(conversation), cx, |connection, cx| {
                connection.update(conversation, when, cx);
                connection.hear_rp(octets, direction, sip, when, cx)
            }),
            What::ServiceRequest
                if waits(
                    Turn::of_request(Direction::Up, transactions(&self.by_id, id)),
                    cx,
                ) =>
            {
                return false;
            }
            _ => {
                self.signal(conversation, what, when, cx);
                None
            }
        };
        if has_closed_one == Some(true) {
            self.closed.push_back((cx.recorder.now, id));
        }
        true
    }

    /// Takes an event that is no CP or RP message.
    fn signal(
        &mut self,
        conversation: &Conversation,
        what: What<'_>,
        when: Moment,
        cx: &mut Context,
    ) {
        let opening = matches!(what, What::ServiceRequest).then_some(conversation);
        let detached = self.visit(conversation.id, opening, cx, |connection, cx| {
            connection.update(conversation, when, cx);
            connection.hear_signal(what, when, cx);
            let detached = connection
                .transactions()
                .iter()
                .filter(|leg| leg.is_detached());
            Vec::from_iter(detached.map(|leg| (leg.key(), leg.exchange().transfer.rp_ref)))
        });
        for (key, reference) in detached.into_iter().flatten() {
            for shown in [reference, None].map(|reference| (conversation.carrier, key, reference)) {
                self.detached.insert(shown, when.clock, conversation.id);
            }
        }
    }

    /// Takes the transaction that this message continues from the connection that had it. If it
    /// `is_early`, its own request may yet follow, and only the subscriber's identity counts.
    fn take_continued(
        &mut self,
        conversation: &Conversation,
        message: &Cp,
        from: Direction,
        is_early: bool,
        cx: &mut Context,
    ) -> Option<Box<Transaction>> {
        let (key, now) = (message.key(from), cx.recorder.now);
        if message.is_request() && self.detached.len() == 0 {
            return None;
        }
        let same_phone = cx
            .histories
            .latest_conversation(Subscriber::of(conversation), key.opener, now)
            .filter(|&id| id != conversation.id);
        let shown = (conversation.carrier, key, message.reference());
        // Many phones use the same TI and reference, so these prove nothing where a request can be missed.
        let is_sure = |cx: &Context| {
            message.is_request()
                || !is_early && !cx.recorder.gap_within(conversation.path, cx.linger())
        };
        let id = same_phone.or_else(|| {
            self.detached
                .get(&shown, now)
                .copied()
                .filter(|_| is_sure(cx))
        })?;
        let mut continued = self.visit(id, None, cx, |connection, _| {
            let other = connection.conversation();
            let is_other_phone =
                matches!((other.imsi, conversation.imsi), (Some(a), Some(b)) if a != b);
            let may_be_same = (same_phone.is_some() || other.two_way)
                && !is_other_phone
                && other.domain == conversation.domain;
            let legs = connection.transactions_mut();
            let index = legs.iter().position(|leg| {
                may_be_same && leg.goes_on_with(message, from, same_phone.is_some())
            })?;
            Some(legs.remove(index))
        })?;
        let before = &mut continued.as_mut()?.exchange_mut().transfer.conversation;
        *before = Conversation {
            imsi: conversation.imsi.or(before.imsi),
            ..*conversation
        };
        continued
    }

    /// Works on a connection, then queues its next deadline, or drops it if it holds nothing. If
    /// it is not there, it is made for `opening`.
    fn visit<T>(
        &mut self,
        id: ConversationId,
        opening: Option<&Conversation>,
        cx: &mut Context,
        work: impl FnOnce(&mut Connection, &mut Context) -> T,
    ) -> Option<T> {
        let mut entry = match (self.by_id.entry(id), opening) {
            (Entry::Occupied(entry), _) => entry,
            (Entry::Vacant(entry), Some(conversation)) => entry.insert_entry(Box::new(Slot {
                connection: Connection::new(conversation, cx.recorder.now),
                queued: Time::MAX,
                weight: 0,
            })),
            (Entry::Vacant(_), None) => return None,
        };
        let slot = entry.get_mut();
        let result = Some(work(&mut slot.connection, cx));
        self.weight -= slot.weight;
        let (due, transfers) = (slot.connection.due(cx), slot.connection.transfers());
        if due == Time::MAX && transfers == 0 {
            let subscriber = Subscriber::of(entry.remove().connection.conversation());
            if !subscriber.is_named() {
                cx.histories.forget(subscriber, cx.recorder.now);
            }
            return result;
        }
        slot.weight = transfers.max(1);
        self.weight += slot.weight;
        // It must be in the queue even where absurd times have saturated.
        let due = due.min(Time::MAX - Span(1));
        if due < slot.queued {
            slot.queued = due;
            self.deadlines.add(due, id);
        }
        result
    }

    fn keep_within_caps(&mut self, cx: &mut Context) {
        while self.closed.len() > MAX_CLOSED
            && let Some((closed, id)) = self.closed.pop_front()
        {
            if closed + cx.linger() >= cx.recorder.now {
                self.visit(id, None, cx, |connection, cx| {
                    if connection.drop_closed_until(closed, cx) {
                        cx.note_forgotten();
                    }
                });
            }
        }
        while cx.recorder.is_over_budget(Side::Radio, self.weight)
            && let Some(mut slot) = self.take_earliest()
        {
            let open = slot.connection.open_transfers();
            cx.recorder.evict_open(Side::Radio, open as u64);
            cx.note_forgotten();
            slot.connection.finish(EVICTED, cx);
        }
        let by_id = &self.by_id;
        self.deadlines.prune(by_id.len(), |due, id| {
            by_id.get(id).is_some_and(|slot| slot.queued == due)
        });
    }

    fn take_earliest(&mut self) -> Option<Box<Slot>> {
        loop {
            let (due, id) = self.deadlines.pop()?;
            if let Entry::Occupied(entry) = self.by_id.entry(id)
                && entry.get().queued == due
            {
                self.weight -= entry.get().weight;
                return Some(entry.remove());
            }
        }
    }
}
