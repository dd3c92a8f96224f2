//! Finds the message that a transmission belongs to: as a repeat, a further part, the delivery of a
//! submit, or its status report.

use std::collections::hash_map::Entry;

use arrayvec::ArrayVec;
use foldhash::HashMap;

use super::closing;
use super::context::Context;
use super::directory::Recipient;
use super::leg::longest_leg;
use super::match_key::{MatchKey, keys_to_leave, parts_key, restamped_key, retry_key};
use super::open_message::{OpenMessage, Route};
use super::transmission::Transmission;
use super::verdict::Failure;
use crate::Rule;
use crate::base::bounded::Table;
use crate::base::budget::{Allowance, Budget};
use crate::base::digest::digest;
use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::track::cause::Remark;
use crate::track::deadlines::Deadlines;
use crate::track::record::{Blame, Leg};
use crate::track::recorder::Claim;
use crate::track::tpdu_summary::{Purpose, TpduSummary, party_of};
use crate::track::transfer::{Kind, Outcome};

/// A message that is retried without end is reported at this size, and goes on as a new one.
const MAX_LEGS: usize = 2048;
/// Fewer keys than this are not searched for those of closed messages.
const FIRST_SWEEP: usize = 1024;
const ROUTING_VALIDITY: Span = Span::seconds(60);

/// The id of a message's first transfer.
type MessageId = u64;

/// The message that a key leads to.
#[derive(Clone, Copy)]
struct Holder {
    message: MessageId,
    /// Another open message has the same key, so it proves nothing.
    has_rival: bool,
}

pub(super) struct OpenMessages {
    open: HashMap<MessageId, Box<OpenMessage>>,
    /// Those of closed messages stay until the next sweep, and count as absent.
    keys: HashMap<u64, Holder>,
    sweep_at: usize,
    expiries: Deadlines<MessageId>,
    /// When the message of the transmission that is being added stops waiting for more.
    window_ends: Time,
    /// The latest routing result for each IMSI.
    routed: Table<Digits, Leg>,
    allowance: Allowance,
    /// The user data and the recipients of messages that were closed early, for lack of memory. That
    /// has lost nothing, unless something comes that would have joined them.
    hurried: Table<u64, ()>,
    /// Of all open messages.
    octets: usize,
}

impl OpenMessages {
    pub fn new(budget: &Budget, window: Span) -> Self {
        Self {
            open: HashMap::default(),
            sweep_at: FIRST_SWEEP,
            keys: HashMap::default(),
            expiries: Deadlines::default(),
            window_ends: Time::MIN,
            routed: Table::within(budget, "routing-results", ROUTING_VALIDITY),
            allowance: budget.allowance("waiting-messages", window),
            hurried: Table::within(budget, "waiting-messages", window),
            octets: 0,
        }
    }

    pub fn add(&mut self, sent: &mut Transmission, cx: &mut Context) {
        self.expire(cx.recorder.steady(sent.start), cx);
        self.window_ends = cx.recorder.steady(sent.verdict.end) + cx.recorder.settings.join_window;
        match (sent.kind, sent.summary) {
            _ if sent.is_fragment => {}
            (Kind::Mt, Some(summary)) if summary.purpose == Purpose::StatusReport => {
                let key = MatchKey::StatusReport(sent.identity(), summary.mr, summary.party);
                match self.find(&key, |_| true) {
                    Some(id) => self.extend(id, cx, |message, _| {
                        message.add_status_report(sent, &summary)
                    }),
                    None => self.add_transmission(sent, cx),
                }
            }
            (Kind::Mo | Kind::Mt, _) => self.add_transmission(sent, cx),
            (Kind::Routing, _) => self.add_routing(sent, cx),
            (Kind::Report, _) => {
                if let Some(id) = self.waiting_for(sent, |message| !message.is_done()) {
                    self.extend(id, cx, |message, _| message.add_legs(sent));
                }
            }
            _ => {}
        }
    }

    /// The one message that waits at the service centre for the subscriber of this transmission.
    fn waiting_for(
        &self,
        sent: &Transmission,
        fits: impl Fn(&OpenMessage) -> bool,
    ) -> Option<MessageId> {
        self.find(&MatchKey::Waiting(party_of(sent.number()?)), fits)
    }

    /// A centre asks for a route only because it has a message. So where the trace shows none for
    /// that recipient, a query that fails stands for one.
    fn add_routing(&mut self, sent: &mut Transmission, cx: &mut Context) {
        let (leg, found) = (
            sent.legs[0],
            self.waiting_for(sent, |message| !message.is_done()),
        );
        if found.is_none() {
            self.note_orphan(sent.number().map(party_of), cx.recorder.now);
        }
        if let Some(late) = sent
            .remarks
            .pop_if(|remark| remark.name == Remark::LATE_ANSWER)
            && sent.verdict.is_acked()
        {
            let reason = format!("{}, and no delivery followed", late.sentence);
            let at = (leg.frame, Some(leg.ends[1]));
            sent.verdict.outcome = Outcome::Failed;
            sent.verdict.failure = Some(Failure::new(
                (Outcome::Failed, leg.id),
                late.name,
                at,
                reason,
            ));
        }
        if sent.verdict.is_acked() {
            if let Some(imsi) = sent.conversation.imsi {
                self.routed.insert(imsi, sent.start, leg);
            }
            let time = cx.recorder.steady(sent.start);
            if found.is_some() {
                cx.directory
                    .recipient_in(&sent.conversation, cx.recorder.now);
            }
            let hint = sent.hint.take();
            return found.into_iter().for_each(|id| {
                self.extend(id, cx, |message, _| {
                    message.imsis[1] = message.imsis[1].or(leg.imsi);
                    if message.accepted.is_some() {
                        (message.route, message.failure) = (
                            Some(Box::new(Route {
                                leg,
                                time,
                                hint: hint.clone(),
                            })),
                            None,
                        );
                    }
                });
            });
        }
        let key = sent
            .number()
            .map(|number| MatchKey::Waiting(party_of(number)));
        let is_contested = |key| {
            self.keys
                .get(&digest(key))
                .is_some_and(|holder| holder.has_rival && self.open.contains_key(&holder.message))
        };
        if found.is_none()
            && (sent.verdict.outcome == Outcome::Incomplete
                || key.as_ref().is_some_and(is_contested))
        {
            return;
        }
        let id = found.unwrap_or(leg.id);
        key.inspect(|key| self.register(key, id));
        self.extend(id, cx, |message, _| message.add_failed_routing(sent));
    }

    fn add_transmission(&mut self, sent: &mut Transmission, cx: &mut Context) {
        let found = sent
            .summary
            .and_then(|summary| self.message_of(sent, &summary, cx));
        if found.is_none() && sent.kind == Kind::Mt {
            self.note_orphan(sent.summary.map(|summary| summary.data), cx.recorder.now);
        }
        let mut keys = ArrayVec::new();
        if let Some(summary) = &sent.summary {
            keys_to_leave(sent, summary, cx, &mut keys);
        }
        if sent.kind == Kind::Mt && cx.carriers.has_core() {
            let routing = sent
                .conversation
                .imsi
                .and_then(|imsi| self.routed.remove(&imsi, sent.start));
            sent.legs.extend(routing);
        }
        if found.is_none() && keys.is_empty() {
            let mut message = OpenMessage::default();
            message.add(sent, cx);
            return closing::report(&mut message, false, cx);
        }
        let id = found.unwrap_or(sent.legs[0].id);
        keys.iter().for_each(|key| self.register(key, id));
        self.extend(id, cx, |message, cx| message.add(sent, cx));
        if !sent.awaits_core && self.open.get(&id).is_some_and(|message| message.is_done()) {
            self.close(id, false, cx);
        }
    }

    fn message_of(
        &self,
        sent: &Transmission,
        summary: &TpduSummary,
        cx: &mut Context,
    ) -> Option<MessageId> {
        let number = summary.concatenation.map_or(1, |parts| parts.part);
        let is_open = |message: &OpenMessage| {
            let earlier = message.part(number).and_then(|part| part.stage(sent.kind));
            earlier.is_some_and(|earlier| {
                !earlier.is_acked() || earlier.is_unconfirmed || sent.start <= earlier.end
            })
        };
        self.find(&retry_key(sent, summary), is_open)
            .or_else(|| self.submit_of(sent, summary, number))
            .or_else(|| {
                let is_undelivered = |message: &OpenMessage| {
                    message
                        .part(number)
                        .is_some_and(|part| !part.is_delivered())
                };
                self.find(&restamped_key(sent, summary)?, is_undelivered)
            })
            .or_else(|| self.earlier_parts(sent, summary, cx))
            .or_else(|| {
                self.waiting_for(sent, |message| {
                    sent.kind == Kind::Mt && message.parts.is_empty()
                })
            })
    }

    fn submit_of(
        &self,
        sent: &Transmission,
        summary: &TpduSummary,
        number: u8,
    ) -> Option<MessageId> {
        let timestamp = summary
            .timestamp
            .filter(|_| summary.purpose == Purpose::Deliver)?;
        let (from, to) = (Some(summary.party), sent.number().map(party_of));
        let fits = |message: &OpenMessage| {
            let agrees = |known: Option<u64>, seen: Option<u64>| {
                known.zip(seen).is_none_or(|(known, seen)| known == seen)
            };
            message
                .part(number)
                .is_some_and(|part| part.data == summary.data && part.deliver.is_none())
                && agrees(message.parties[0], from)
                && agrees(message.parties[1], to)
        };
        let keys = [
            to.map(|_| MatchKey::Submitted(summary.data, from, to)),
            Some(MatchKey::Submitted(summary.data, from, None)),
            Some(MatchKey::Accepted(summary.data, timestamp.0)),
            to.map(|_| MatchKey::Submitted(summary.data, None, to)),
        ];
        keys.iter().flatten().find_map(|key| self.find(key, fits))
    }

    fn earlier_parts(
        &self,
        sent: &Transmission,
        summary: &TpduSummary,
        cx: &mut Context,
    ) -> Option<MessageId> {
        let parts = summary.concatenation?;
        let lacks_it = |message: &OpenMessage| {
            message
                .part(parts.part)
                .is_none_or(|part| part.data == summary.data && part.stage(sent.kind).is_none())
        };
        let id = self.find(&parts_key(sent, summary)?, lacks_it)?;
        let earlier = self.open.get(&id)?;
        if earlier.total == parts.total {
            return Some(id);
        }
        // Otherwise the reference may have been given to a new message.
        let is_sequel = earlier.parts.len() < earlier.total.into()
            && earlier.parts.iter().all(|part| part.number < parts.part);
        if let Some(at) = sent.request.filter(|_| is_sequel) {
            let message = format!(
                "part {} of the message with reference {} gives a total of {}, an earlier part {}",
                parts.part, parts.reference, parts.total, earlier.total
            );
            let blame = if sent.kind == Kind::Mt {
                Blame::Network
            } else {
                Blame::Ms
            };
            let claim = Claim::new(Rule::TP_BAD_CONCATENATION, at, message)
                .blame(blame)
                .expected("the same total in every part");
            cx.recorder
                .raise_apart(&sent.conversation, Some(sent.legs[0].id), claim);
        }
        None
    }

    fn find(&self, key: &MatchKey, fits: impl Fn(&OpenMessage) -> bool) -> Option<MessageId> {
        let holder = self
            .keys
            .get(&digest(key))
            .filter(|holder| !holder.has_rival)?;
        self.open
            .get(&holder.message)
            .filter(|message| fits(message))
            .map(|_| holder.message)
    }

    fn register(&mut self, key: &MatchKey, id: MessageId) {
        let mut holder = Holder {
            message: id,
            has_rival: false,
        };
        let before = match self.keys.entry(digest(key)) {
            Entry::Occupied(before) if before.get().message == id => return,
            Entry::Occupied(before) => before.into_mut(),
            Entry::Vacant(place) => {
                place.insert(holder);
                return;
            }
        };
        let is_rival = |rival: &OpenMessage| match key {
            // One phone takes a reference again only for its next message.
            MatchKey::Retry(..)
            | MatchKey::Restamped(..)
            | MatchKey::StatusReport(..)
            | MatchKey::Parts(Some(_), ..) => false,
            MatchKey::Parts(None, ..) => rival.parts.len() < rival.total.into(),
            _ => rival.parts.iter().any(|part| !part.is_delivered()),
        };
        holder.has_rival = self
            .open
            .get(&before.message)
            .is_some_and(|rival| is_rival(rival));
        *before = holder;
    }

    #[cold]
    fn sweep_keys(&mut self) {
        self.keys
            .retain(|_, holder| self.open.contains_key(&holder.message));
        self.sweep_at = (self.keys.len() * 4 / 3).max(FIRST_SWEEP);
    }

    /// Opens the message if it is new.
    fn extend(
        &mut self,
        id: MessageId,
        cx: &mut Context,
        work: impl FnOnce(&mut OpenMessage, &mut Context),
    ) {
        let message = self.open.entry(id).or_default();
        if message.legs.is_empty() {
            self.expiries.add(self.window_ends, id);
        } else {
            self.octets -= message.octets();
        }
        work(message, cx);
        self.octets += message.octets();
        message.expires = message.expires.max(self.window_ends);
        if message.legs.len() >= MAX_LEGS {
            self.close(id, true, cx);
        }
        while !self.allowance.allows(self.octets)
            && let Some((_, oldest)) = self.expiries.pop()
        {
            self.hurry(oldest, cx);
        }
        if self.keys.len() >= self.sweep_at {
            self.sweep_keys();
        }
        let open = &self.open;
        self.expiries
            .prune(open.len(), |_, id| open.contains_key(id));
    }

    #[cold]
    fn hurry(&mut self, id: MessageId, cx: &mut Context) {
        let Some(message) = self.open.get(&id) else {
            return;
        };
        let (now, recipient) = (cx.recorder.now, message.parties[1]);
        let is_in_sight = recipient
            .and_then(|party| cx.directory.recipient(party))
            .is_some_and(Recipient::could_explain);
        if message.expects_more() || message.accepted.is_some() && is_in_sight {
            self.allowance.lose(1, message.octets(), now);
        } else {
            self.allowance.lack(message.octets(), now);
            for key in message.parts.iter().map(|part| part.data).chain(recipient) {
                self.hurried.insert(key, now, ());
            }
        }
        self.close(id, true, cx);
    }

    /// Counts a loss if a message with this user data or this recipient was closed early.
    fn note_orphan(&mut self, key: Option<u64>, now: Time) {
        if self.hurried.len() > 0 && key.is_some_and(|key| self.hurried.remove(&key, now).is_some())
        {
            self.allowance.lose(1, 0, now);
        }
    }

    fn close(&mut self, id: MessageId, is_early: bool, cx: &mut Context) {
        if let Some(mut message) = self.open.remove(&id) {
            self.octets -= message.octets();
            closing::report(&mut message, is_early, cx);
        }
    }

    #[inline]
    pub fn advance(&mut self, cx: &mut Context) {
        // A transmission that started within a window may still be gathering its legs.
        if self.expiries.has_due(cx.recorder.now) {
            self.expire(cx.recorder.now - longest_leg(cx.recorder), cx);
        }
    }

    fn expire(&mut self, until: Time, cx: &mut Context) {
        while let Some((_, id)) = self.expiries.pop_due(until) {
            match self.open.get(&id) {
                Some(message) if message.expires >= until => self.expiries.add(message.expires, id),
                _ => self.close(id, false, cx),
            }
        }
    }

    pub fn finish(&mut self, cx: &mut Context) {
        while let Some((_, id)) = self.expiries.pop() {
            self.close(id, false, cx);
        }
    }
}
