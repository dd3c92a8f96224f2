//! Connections whose set-up the capture lacks. Each direction then looks like a connection of its
//! own, until a message names both references or the CP messages of two halves fit each other.
//! Neither a half nor a guess is ever two-way, so nobody is blamed for what it does not show.

use std::cell::RefCell;
use std::rc::Rc;

use arrayvec::ArrayVec;

use super::references::{Key, MAX_NODES, NodeId, References, Shared, nodes};
use super::state::{Pairing, State};
use crate::base::bounded::Table;
use crate::base::time::Span;
use crate::capture::Side;
use crate::carrier::common::ss7::incoming::Incoming;
use crate::framing::ss7::sccp::Step;

/// How long a CP-DATA on half a connection waits for an answer from the other half.
const ANSWER_TIME: Span = Span::seconds(60);
const TI_FLAG: u8 = 0x80;

/// The last few halves with a CP-DATA, by its sender, its receiver and its TI octet.
pub(super) struct Unanswered(Table<(NodeId, NodeId, u8), ArrayVec<Key, 8>>);

/// The first octet of a CP message, and the RP reference if it is a CP-DATA.
#[derive(Clone, Copy)]
struct CpIds {
    ti: u8,
    reference: Option<u8>,
}

impl CpIds {
    fn of(incoming: &mut Incoming<'_, '_>, shared: &Shared, data: &[u8]) -> Option<Self> {
        let carrier = shared
            .borrow_mut()
            .carrier(incoming, incoming.origin, data)?;
        let (ti, reference) = match *incoming.readers.get(carrier)?.cp_in(data)? {
            [ti, 0x01, _, _, reference, ..] => (ti, Some(reference)),
            [ti, ..] => (ti, None),
            [] => return None,
        };
        Some(Self { ti, reference })
    }

    /// Whether it answers a transaction of this connection with another RP reference.
    fn contradicts(self, state: &State) -> bool {
        (state.request.zip(self.reference))
            .is_some_and(|([ti, asked], answered)| ti | TI_FLAG == self.ti && asked != answered)
    }
}

impl Unanswered {
    pub fn new() -> Self {
        Self(Table::new(MAX_NODES, ANSWER_TIME))
    }

    /// Finds or makes the connection of a message, and gives it with the message's sender. `found`
    /// is what `key` stands for so far.
    #[cold]
    pub(super) fn without_set_up(
        &mut self,
        references: &mut References,
        incoming: &mut Incoming<'_, '_>,
        found: Option<(Shared, Side)>,
        step: Step,
        (key, source): (Key, Option<Key>),
        data: &[u8],
    ) -> Option<(Shared, Side)> {
        let ends = matches!(
            step,
            Step::Release(_) | Step::ReleaseComplete | Step::Refuse(_)
        );
        let by_key = found.map(|(shared, owner)| (shared, owner.other()));
        let by_source = source.filter(|_| step != Step::Confirm);
        let by_source = by_source.and_then(|source| references.find(source, incoming.origin.time));
        let confirms_guess = by_key.is_some() && by_source.is_some();
        let (shared, sender) = match (by_key, by_source) {
            (Some(found), Some((other, sender))) if !Rc::ptr_eq(&found.0, &other) => {
                // Two halves turn out to be one connection: a release ends both.
                if ends {
                    other.borrow_mut().release(incoming, sender, step);
                }
                return Some(found);
            }
            (Some(found), _) | (None, Some(found)) => found,
            _ if ends => return None,
            _ if source.is_none() && references.is_relayed_opener(incoming, key, data) => {
                return None;
            }
            _ => half(references, incoming, key),
        };
        let Some(source) = source else {
            return Some(self.pair_by_content(references, incoming, (shared, sender), key, data));
        };
        if !ends && (confirms_guess || shared.borrow().pairing == Pairing::Half) {
            references.file(incoming, key, &shared, sender.other());
            references.file(incoming, source, &shared, sender);
            shared.borrow_mut().pairing = Pairing::Certain;
        }
        Some((shared, sender))
    }

    /// Joins half a connection to the one whose CP-DATA this message answers, and parts them again
    /// if the RP reference shows that the guess was wrong.
    fn pair_by_content(
        &mut self,
        references: &mut References,
        incoming: &mut Incoming<'_, '_>,
        (mut shared, mut sender): (Shared, Side),
        key: Key,
        data: &[u8],
    ) -> (Shared, Side) {
        let now = incoming.origin.time;
        let Some(ids) = CpIds::of(incoming, &shared, data) else {
            return (shared, sender);
        };
        if shared.borrow().pairing == Pairing::Guessed && ids.contradicts(&shared.borrow()) {
            shared.borrow_mut().pairing = Pairing::Half;
            (shared, sender) = half(references, incoming, key);
        }
        let is_untouched = |state: &State| is_free(state) && !state.has_cp;
        if is_untouched(&shared.borrow())
            && let Some((other, receiver)) = self.only_asker(references, incoming, ids)
        {
            let (own, asker) = (shared.borrow().connection.session, &mut *other.borrow_mut());
            incoming.cx.continues(asker.id(), own.conversation.id);
            if let Some(imsi) = own.conversation.imsi {
                asker
                    .connection
                    .session
                    .identify(incoming.cx, incoming.origin, imsi);
            }
            asker.pairing = Pairing::Guessed;
            references
                .table
                .insert(key, now, (other.clone(), receiver.other()));
            (shared, sender) = (other.clone(), receiver);
        }
        shared.borrow_mut().has_cp = true;
        if let Some(reference) = ids.reference.filter(|_| ids.ti & TI_FLAG == 0) {
            shared.borrow_mut().request = Some([ids.ti, reference]);
        }
        self.note(incoming, key, ids);
        (shared, sender)
    }

    /// Without point codes, the answer may first be seen on the link where the request was a copy.
    pub fn note_copy(
        &mut self,
        references: &mut References,
        incoming: &mut Incoming<'_, '_>,
        key: Key,
        data: &[u8],
    ) {
        if let Some((shared, _)) = references.find(key, incoming.origin.time)
            && let Some(ids) = CpIds::of(incoming, &shared, data)
        {
            self.note(incoming, key, ids);
        }
    }

    /// After a CP-DATA a half awaits a reply, and after its CP-ACK for the answer no longer.
    fn note(&mut self, incoming: &Incoming<'_, '_>, key: Key, ids: CpIds) {
        let (now, (from, to)) = (incoming.origin.time, nodes(incoming));
        let askers = (self.0).get_or_insert_with((from, to, ids.ti), now, ArrayVec::new);
        askers.retain(|known| *known != key);
        if ids.reference.is_some() {
            askers.truncate(askers.capacity() - 1);
            askers.insert(0, key);
        }
    }

    /// The half that this message answers, with its silent end, if only one can be meant.
    fn only_asker(
        &mut self,
        references: &mut References,
        incoming: &Incoming<'_, '_>,
        ids: CpIds,
    ) -> Option<(Shared, Side)> {
        let (now, (from, to)) = (incoming.origin.time, nodes(incoming));
        let keys = self.0.get(&(to, from, ids.ti ^ TI_FLAG), now)?.clone();
        let mut askers = keys
            .into_iter()
            .filter_map(|key| references.find(key, now))
            .filter(|(asker, _)| {
                let asker = asker.borrow();
                is_free(&asker) && now - asker.latest <= ANSWER_TIME && !ids.contradicts(&asker)
            });
        askers.next().filter(|_| askers.next().is_none())
    }
}

fn is_free(state: &State) -> bool {
    state.pairing == Pairing::Half && !state.is_released
}

/// A new connection, of which only the receiver's reference is known.
fn half(references: &mut References, incoming: &mut Incoming<'_, '_>, key: Key) -> (Shared, Side) {
    let shared = Rc::new(RefCell::new(State::new(incoming, [None; 2])));
    (references.table).insert(key, incoming.origin.time, (shared.clone(), Side::Second));
    (shared, Side::First)
}
