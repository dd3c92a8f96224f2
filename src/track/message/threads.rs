//! Finds the message that an attempt belongs to: as a repeat, a further part, the delivery of a
//! submit, or its status report.

use std::collections::hash_map::Entry;

use arrayvec::ArrayVec;
use foldhash::HashMap;

use super::Carriers;
use super::attempt::Attempt;
use super::context::Context;
use super::hops::longest_leg;
use super::open::{Open, ThreadId};
use super::thread::Thread;
use crate::Rule;
use crate::base::bounded::Table;
use crate::base::digest::digest;
use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::event::Carrier;
use crate::track::deadlines::Deadlines;
use crate::track::recorder::Claim;
use crate::track::subscriber::Identity;
use crate::track::tpdu_summary::{Purpose, TpduSummary, party_of};
use crate::track::{Blame, Kind, Leg, Outcome};

const MAX_THREADS: usize = 16_384;
/// A message that is retried without end is reported at this size, and goes on as a new one.
const MAX_LEGS: usize = 2048;
/// Fewer clues than this are not searched for those of closed messages.
const FIRST_SWEEP: usize = 1024;
const ROUTING_VALIDITY: Span = Span::seconds(60);

/// The evidence that finds a message. Numbers are as [`TpduSummary::party`] gives them.
#[derive(Hash)]
enum Clue {
    Retry(Identity, u64),
    /// Without an identity, only a message that has no rival is found.
    Parts(Option<Identity>, Purpose, u64, u16),
    /// The user data of a submit, with what is known of its sender and its recipient.
    Submitted(u64, Option<u64>, Option<u64>),
    /// The user data of a submit, with the time stamp that the service centre gave it.
    Accepted(u64, [u8; 7]),
    StatusReport(Identity, u8, u64),
    /// A message for this recipient waits at the service centre.
    Waiting(u64),
}

#[derive(Clone, Copy)]
struct Holder {
    thread: ThreadId,
    /// Another open message has the same clue, so it proves nothing.
    has_rival: bool,
}

pub(super) struct Threads {
    open: Open,
    /// Those of closed messages stay until the next sweep, and count as absent.
    clues: HashMap<u64, Holder>,
    sweep_at: usize,
    expiries: Deadlines<ThreadId>,
    /// Of the attempt that is being added.
    window_ends: Time,
    /// The latest routing result for each IMSI.
    routed: Table<Digits, Leg>,
}

impl Default for Threads {
    fn default() -> Self {
        Self {
            open: Open::default(),
            sweep_at: FIRST_SWEEP,
            clues: HashMap::default(),
            expiries: Deadlines::default(),
            window_ends: Time::MIN,
            routed: Table::new(MAX_THREADS, ROUTING_VALIDITY),
        }
    }
}

impl Threads {
    pub fn add(&mut self, attempt: &mut Attempt, carriers: Carriers, cx: &mut Context) {
        self.expire(cx.recorder.steady(attempt.start), cx);
        self.window_ends =
            cx.recorder.steady(attempt.verdict.end) + cx.recorder.settings.join_window;
        match (attempt.kind, attempt.tpdu_summary) {
            (Kind::Mt, Some(tpdu_summary)) if tpdu_summary.purpose == Purpose::StatusReport => {
                let clue =
                    Clue::StatusReport(attempt.identity(), tpdu_summary.mr, tpdu_summary.party);
                match self.find(&clue, |_| true) {
                    Some(id) => self.extend(id, cx, |thread| {
                        thread.add_status_report(attempt, &tpdu_summary)
                    }),
                    None => self.add_transmission(attempt, carriers, cx),
                }
            }
            (Kind::Mo | Kind::Mt, _) => self.add_transmission(attempt, carriers, cx),
            (Kind::Routing, _) if attempt.verdict.outcome == Outcome::Acked => {
                if let Some(imsi) = attempt.conversation.imsi {
                    self.routed.insert(imsi, attempt.start, attempt.legs[0]);
                }
            }
            (Kind::Routing | Kind::Report, _) => {
                let recipient = attempt
                    .number()
                    .map(|number| Clue::Waiting(party_of(number)));
                if let Some(id) =
                    recipient.and_then(|clue| self.find(&clue, |thread| !thread.is_delivered()))
                {
                    self.extend(id, cx, |thread| match attempt.kind {
                        Kind::Routing => thread.add_failed_routing(attempt),
                        _ => thread.add_legs(attempt),
                    });
                }
            }
            (Kind::Smma | Kind::Ready | Kind::Alert, _) => {}
        }
    }

    fn add_transmission(&mut self, attempt: &mut Attempt, carriers: Carriers, cx: &mut Context) {
        let found = attempt
            .tpdu_summary
            .and_then(|tpdu_summary| self.thread_of(attempt, &tpdu_summary, cx));
        let mut clues = ArrayVec::new();
        if let Some(tpdu_summary) = &attempt.tpdu_summary {
            leave_clues(attempt, tpdu_summary, carriers, &mut clues);
        }
        if attempt.kind == Kind::Mt && carriers.core != 0 {
            let routing = attempt
                .conversation
                .imsi
                .and_then(|imsi| self.routed.remove(&imsi, attempt.start));
            attempt.legs.extend(routing);
        }
        if found.is_none() && clues.is_empty() {
            let mut thread = Thread::default();
            thread.add(attempt);
            return thread.report(cx);
        }
        let id = found.unwrap_or_else(|| self.open.add());
        clues.iter().for_each(|clue| self.register(clue, id));
        if self.clues.len() >= self.sweep_at {
            self.sweep_clues();
        }
        self.extend(id, cx, |thread| thread.add(attempt));
        if !attempt.awaits_core
            && self
                .open
                .get(id)
                .is_some_and(|thread| thread.is_delivered())
        {
            self.close(id, cx);
        }
    }

    fn thread_of(
        &self,
        attempt: &Attempt,
        tpdu_summary: &TpduSummary,
        cx: &mut Context,
    ) -> Option<ThreadId> {
        let number = tpdu_summary.concatenation.map_or(1, |parts| parts.part);
        let is_open = |thread: &Thread| {
            let earlier = thread
                .part(number)
                .and_then(|part| part.stage(attempt.kind));
            earlier.is_some_and(|earlier| {
                earlier.outcome != Outcome::Acked || attempt.start <= earlier.end
            })
        };
        self.find(&retry_clue(attempt, tpdu_summary), is_open)
            .or_else(|| self.submit_of(attempt, tpdu_summary, number))
            .or_else(|| self.earlier_parts(attempt, tpdu_summary, cx))
    }

    fn submit_of(
        &self,
        attempt: &Attempt,
        tpdu_summary: &TpduSummary,
        number: u8,
    ) -> Option<ThreadId> {
        let timestamp = tpdu_summary
            .timestamp
            .filter(|_| tpdu_summary.purpose == Purpose::Deliver)?;
        let (from, to) = (Some(tpdu_summary.party), attempt.number().map(party_of));
        let fits = |thread: &Thread| {
            let agrees = |known: Option<u64>, seen: Option<u64>| {
                known.zip(seen).is_none_or(|(known, seen)| known == seen)
            };
            thread
                .part(number)
                .is_some_and(|part| part.data == tpdu_summary.data && part.deliver.is_none())
                && agrees(thread.parties[0], from)
                && agrees(thread.parties[1], to)
        };
        let clues = [
            to.map(|_| Clue::Submitted(tpdu_summary.data, from, to)),
            Some(Clue::Submitted(tpdu_summary.data, from, None)),
            Some(Clue::Accepted(tpdu_summary.data, timestamp.0)),
            to.map(|_| Clue::Submitted(tpdu_summary.data, None, to)),
        ];
        clues
            .iter()
            .flatten()
            .find_map(|clue| self.find(clue, fits))
    }

    fn earlier_parts(
        &self,
        attempt: &Attempt,
        tpdu_summary: &TpduSummary,
        cx: &mut Context,
    ) -> Option<ThreadId> {
        let parts = tpdu_summary.concatenation?;
        let lacks_it = |thread: &Thread| {
            thread.part(parts.part).is_none_or(|part| {
                part.data == tpdu_summary.data && part.stage(attempt.kind).is_none()
            })
        };
        let id = self.find(&parts_clue(attempt, tpdu_summary)?, lacks_it)?;
        let thread = self.open.get(id)?;
        if thread.total == parts.total {
            return Some(id);
        }
        // Otherwise the reference may have been given to a new message.
        let is_sequel = thread.parts.len() < thread.total.into()
            && thread.parts.iter().all(|part| part.number < parts.part);
        if let Some(at) = attempt.request.filter(|_| is_sequel) {
            let message = format!(
                "part {} of the message with reference {} gives a total of {}, an earlier part {}",
                parts.part, parts.reference, parts.total, thread.total
            );
            let blame = if attempt.kind == Kind::Mt {
                Blame::Network
            } else {
                Blame::Ms
            };
            let claim = Claim::new(Rule::TP_BAD_CONCATENATION, at, message)
                .blame(blame)
                .expected("the same total in every part");
            cx.recorder
                .raise_apart(&attempt.conversation, Some(attempt.legs[0].id), claim);
        }
        None
    }

    fn find(&self, clue: &Clue, fits: impl Fn(&Thread) -> bool) -> Option<ThreadId> {
        let holder = self
            .clues
            .get(&digest(clue))
            .filter(|holder| !holder.has_rival)?;
        self.open
            .get(holder.thread)
            .filter(|thread| fits(thread))
            .map(|_| holder.thread)
    }

    fn register(&mut self, clue: &Clue, id: ThreadId) {
        let mut holder = Holder {
            thread: id,
            has_rival: false,
        };
        let before = match self.clues.entry(digest(clue)) {
            Entry::Occupied(before) if before.get().thread == id => return,
            Entry::Occupied(before) => before.into_mut(),
            Entry::Vacant(place) => {
                place.insert(holder);
                return;
            }
        };
        let is_rival = |rival: &Thread| match clue {
            // One phone takes a reference again only for its next message.
            Clue::Retry(..) | Clue::StatusReport(..) | Clue::Parts(Some(_), ..) => false,
            Clue::Parts(None, ..) => rival.parts.len() < rival.total.into(),
            _ => rival.parts.iter().any(|part| {
                part.deliver
                    .as_ref()
                    .is_none_or(|verdict| verdict.outcome != Outcome::Acked)
            }),
        };
        holder.has_rival = self.open.get(before.thread).is_some_and(is_rival);
        *before = holder;
    }

    #[cold]
    fn sweep_clues(&mut self) {
        self.clues
            .retain(|_, holder| self.open.contains(holder.thread));
        self.sweep_at = (self.clues.len() * 4 / 3).max(FIRST_SWEEP);
    }

    fn extend(&mut self, id: ThreadId, cx: &mut Context, work: impl FnOnce(&mut Thread)) {
        let Some(thread) = self.open.get_mut(id) else {
            return;
        };
        if thread.legs.is_empty() {
            self.expiries.add(self.window_ends, id);
        }
        work(thread);
        thread.expires = thread.expires.max(self.window_ends);
        if thread.legs.len() >= MAX_LEGS {
            self.close(id, cx);
        }
        while self.open.len() > MAX_THREADS
            && let Some((_, oldest)) = self.expiries.pop()
        {
            if let Some(thread) = self.open.get_mut(oldest) {
                cx.recorder.evicted("waiting-messages", 1);
                thread.stop_expecting_parts();
                self.close(oldest, cx);
            }
        }
        let open = &self.open;
        self.expiries.prune(open.len(), |_, &id| open.contains(id));
    }

    fn close(&mut self, id: ThreadId, cx: &mut Context) {
        self.open.remove(id, |thread| thread.report(cx));
    }

    #[inline]
    pub fn advance(&mut self, cx: &mut Context) {
        // An attempt that started within a window may still be gathering its legs.
        if self.expiries.has_due(cx.recorder.now) {
            self.expire(cx.recorder.now - longest_leg(cx.recorder), cx);
        }
    }

    fn expire(&mut self, until: Time, cx: &mut Context) {
        while let Some((_, id)) = self.expiries.pop_due(until) {
            match self.open.get(id) {
                Some(thread) if thread.expires >= until => self.expiries.add(thread.expires, id),
                _ => self.close(id, cx),
            }
        }
    }

    pub fn finish(&mut self, cx: &mut Context) {
        while let Some((_, id)) = self.expiries.pop() {
            self.close(id, cx);
        }
    }
}

fn retry_clue(attempt: &Attempt, tpdu_summary: &TpduSummary) -> Clue {
    Clue::Retry(attempt.identity(), tpdu_summary.delivery())
}

fn parts_clue(attempt: &Attempt, tpdu_summary: &TpduSummary) -> Option<Clue> {
    let parts = tpdu_summary.concatenation.filter(|parts| parts.total > 1)?;
    let identity =
        Some(attempt.identity()).filter(|identity| !matches!(identity, Identity::Connection(_)));
    Some(Clue::Parts(
        identity,
        tpdu_summary.purpose,
        tpdu_summary.party,
        parts.reference,
    ))
}

/// What a later attempt could find this one's message by.
fn leave_clues(
    attempt: &Attempt,
    tpdu_summary: &TpduSummary,
    carriers: Carriers,
    clues: &mut ArrayVec<Clue, 8>,
) {
    let outcome = attempt.verdict.outcome;
    if outcome != Outcome::Acked || attempt.awaits_core {
        clues.push(retry_clue(attempt, tpdu_summary));
    }
    clues.extend(parts_clue(attempt, tpdu_summary));
    if tpdu_summary.wants_report && outcome != Outcome::Rejected {
        clues.push(Clue::StatusReport(
            attempt.identity(),
            tpdu_summary.mr,
            tpdu_summary.party,
        ));
    }
    let own = attempt.number().map(party_of);
    if tpdu_summary.purpose == Purpose::Submit && outcome != Outcome::Rejected {
        let to = Some(tpdu_summary.party);
        // Only these carriers tell the number of the phone that a message is delivered to.
        if carriers.core != 0 || own.is_some() || attempt.conversation.carrier == Carrier::Script {
            clues.push(Clue::Submitted(tpdu_summary.data, None, to));
        }
        if own.is_some() {
            clues.extend([
                Clue::Submitted(tpdu_summary.data, own, to),
                Clue::Submitted(tpdu_summary.data, own, None),
            ]);
        }
        clues.extend(
            attempt
                .accepted_at
                .map(|timestamp| Clue::Accepted(tpdu_summary.data, timestamp.0)),
        );
        clues.extend((carriers.core != 0).then_some(Clue::Waiting(tpdu_summary.party)));
    } else if attempt.kind == Kind::Mt && outcome != Outcome::Acked && carriers.core != 0 {
        clues.extend(own.map(Clue::Waiting));
    }
}
