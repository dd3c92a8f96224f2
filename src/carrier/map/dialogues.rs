//! Finds the dialogue of a TCAP message. A transaction id is unique only within the node that
//! chose it, and that node's address can look different on the way back.

use smallvec::SmallVec;

use super::dialogue::{Dialogue, TransactionId};
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::time::Time;
use crate::carrier::common::exchanges::{DISORDER, OPEN_LIFE};
use crate::event::ConversationId;
use crate::framing::ss7::sccp::Address;

const MAX_NODES_WITH_ONE_ID: usize = 64;
const MAX_EARLY: usize = 1024;

/// How surely two addresses name one node: 0 if they cannot.
fn likeness(a: &Address, b: &Address) -> u8 {
    // Each subsystem of a node can have ids of its own.
    if matches!((a.ssn, b.ssn), (Some(a @ 1..), Some(b @ 1..)) if a != b) {
        return 0;
    }
    let is_same = match (
        a.global_title.zip(b.global_title),
        a.point_code.zip(b.point_code),
    ) {
        (Some((a, b)), _) => a.ends_like(b),
        (None, Some((a, b))) => a == b,
        (None, None) => return 1,
    };
    if is_same {
        2 + 2 * u8::from(a.global_title == b.global_title) + u8::from(a.ssn == b.ssn)
    } else {
        0
    }
}

const IDENTICAL: u8 = 5;

type OneOrMore<T> = SmallVec<[T; 1]>;

pub(super) struct Dialogues {
    by_initiator: Table<TransactionId, OneOrMore<Box<Dialogue>>>,
    /// From the responder's id to the initiator's.
    by_responder: Table<TransactionId, OneOrMore<(TransactionId, ConversationId)>>,
    /// Dialogues that ended before their TC-BEGIN was seen.
    early: Table<TransactionId, Box<Dialogue>>,
    crowded_out: u64,
}

impl Dialogues {
    pub fn new(budget: &Budget) -> Self {
        Self {
            by_initiator: Table::within(budget, "map-dialogues", OPEN_LIFE)
                .with_heap(size_of::<Dialogue>()),
            by_responder: Table::within(budget, "map-dialogues", OPEN_LIFE),
            early: Table::new(MAX_EARLY, DISORDER),
            crowded_out: 0,
        }
    }

    /// Removes the dialogue with the best score above 0 from those with this initiator's id.
    fn take(
        &mut self,
        id: TransactionId,
        now: Time,
        score: impl Fn(&Dialogue) -> u8,
    ) -> Option<Box<Dialogue>> {
        let all = self.by_initiator.get(&id, now)?;
        let scores = all.iter().map(|open| score(open)).enumerate();
        let (best, _) = scores
            .max_by_key(|&(_, score)| score)
            .filter(|&(_, score)| score > 0)?;
        let dialogue = all.remove(best);
        if all.is_empty() {
            self.by_initiator.remove(&id, now);
        }
        if let Some(theirs) = dialogue.ids[1]
            && let Some(links) = self.by_responder.get(&theirs, now)
        {
            links.retain(|link| link.1 != dialogue.conversation.id);
            if links.is_empty() {
                self.by_responder.remove(&theirs, now);
            }
        }
        Some(dialogue)
    }

    /// The dialogue that this node opened with this id before.
    pub fn take_opened(
        &mut self,
        id: TransactionId,
        sender: &Address,
        now: Time,
    ) -> Option<Box<Dialogue>> {
        self.take(id, now, |open| {
            u8::from(likeness(&open.addresses[0], sender) == IDENTICAL)
        })
    }

    pub fn take_early(
        &mut self,
        id: TransactionId,
        sender: &Address,
        now: Time,
    ) -> Option<Box<Dialogue>> {
        self.early
            .get(&id, now)
            .filter(|early| likeness(&early.addresses[0], sender) > 0)?;
        self.early.remove(&id, now)
    }

    /// The dialogue of any message but a TC-BEGIN, and whether its initiator sent the message.
    pub fn take_for(
        &mut self,
        otid: Option<TransactionId>,
        dtid: TransactionId,
        [sender, receiver]: &[Address; 2],
        now: Time,
    ) -> Option<(Box<Dialogue>, bool)> {
        let agrees = |known: Option<TransactionId>, named: Option<TransactionId>| {
            known.zip(named).is_none_or(|(a, b)| a == b)
        };
        let to_initiator = |open: &Dialogue| {
            likeness(&open.addresses[0], receiver) * u8::from(agrees(open.ids[1], otid))
        };
        let to_responder = |open: &Dialogue| match otid {
            Some(_) => {
                likeness(&open.addresses[0], sender) * u8::from(agrees(open.ids[1], Some(dtid)))
            }
            None if open.ids[1] != Some(dtid) => 0,
            None => likeness(&open.addresses[1], receiver).max(likeness(&open.called, receiver)),
        };
        let table = &mut self.by_initiator;
        let mut best_of = |id, score: &dyn Fn(&Dialogue) -> u8| {
            table
                .get(&id, now)
                .and_then(|all| all.iter().map(|open| score(open)).max())
                .unwrap_or(0)
        };
        let links = self
            .by_responder
            .get(&dtid, now)
            .filter(|_| otid.is_none())
            .into_iter()
            .flatten();
        let own = (otid.into_iter().chain(links.map(|link| link.0)))
            .map(|id| (best_of(id, &to_responder), id))
            .max_by_key(|(score, _)| *score);
        match own {
            Some((score, id)) if score > best_of(dtid, &to_initiator) => {
                Some((self.take(id, now, to_responder)?, true))
            }
            _ => Some((self.take(dtid, now, to_initiator)?, false)),
        }
    }

    pub fn keep(&mut self, dialogue: Box<Dialogue>, now: Time) {
        let Some(id) = dialogue.ids[0] else { return };
        if let Some(theirs) = dialogue.ids[1] {
            let links = self
                .by_responder
                .get_or_insert_with(theirs, now, SmallVec::new);
            push_bounded(links, (id, dialogue.conversation.id));
        }
        let all = self.by_initiator.get_or_insert_with(id, now, SmallVec::new);
        self.crowded_out += u64::from(push_bounded(all, dialogue));
    }

    pub fn keep_early(&mut self, dialogue: Box<Dialogue>, now: Time) {
        if let Some(id) = dialogue.ids[0] {
            self.early.insert(id, now, dialogue);
        }
    }

    pub fn evicted(&self) -> u64 {
        self.crowded_out
    }
}

/// Returns whether the oldest had to go.
fn push_bounded<T>(all: &mut OneOrMore<T>, new: T) -> bool {
    let is_full = all.len() == MAX_NODES_WITH_ONE_ID;
    if is_full {
        all.remove(0);
    }
    all.push(new);
    is_full
}
