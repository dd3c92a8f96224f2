//! The local references by which SCCP messages name their connections.

use std::cell::RefCell;
use std::rc::Rc;

use super::state::State;
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::digest::digest;
use crate::base::time::{Span, Time};
use crate::capture::{Copies, Side};
use crate::carrier::common::ss7::incoming::{Hop, Incoming, RELAY_TIME};
use crate::event::USUAL_SKEW;

pub(super) const MAX_NODES: usize = 4096;
/// A live connection has an inactivity test at least every 10 minutes.
const IDLE: Span = Span::seconds(11 * 60);
/// How long the references of a released connection still stand for it.
const FROZEN: Span = Span::seconds(10);

/// A point code, or without one the hop on which the node sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct NodeId(pub u64);

/// A local reference with the node that chose it. The reference is first, since it tells two apart
/// sooner.
pub(super) type Key = (u32, NodeId);
pub(super) type Shared = Rc<RefCell<State>>;

pub(super) struct References {
    /// With the end that chose the reference.
    pub table: Table<Key, (Shared, Side)>,
    /// Messages that opened a connection here, to know them again on another hop.
    openers: Copies<(Hop, bool, Key)>,
    /// Recent user data, where a connection may go by other names on other hops.
    data: Copies<Hop>,
}

impl References {
    pub fn new(budget: &Budget) -> Self {
        Self {
            table: Table::within(budget, "sccp-connections", IDLE)
                .with_heap(size_of::<State>() / 2),
            openers: Copies::new(RELAY_TIME),
            data: Copies::new(USUAL_SKEW + USUAL_SKEW),
        }
    }

    #[inline]
    pub fn find(&mut self, key: Key, now: Time) -> Option<(Shared, Side)> {
        let (shared, owner) = self.table.get(&key, now)?;
        let state = shared.borrow();
        (!state.is_released || now - state.latest <= FROZEN).then(|| (shared.clone(), *owner))
    }

    /// A connection that had this reference before has ended unseen.
    pub fn file(
        &mut self,
        incoming: &mut Incoming<'_, '_>,
        key: Key,
        shared: &Shared,
        owner: Side,
    ) {
        let before = self
            .table
            .insert(key, incoming.origin.time, (shared.clone(), owner));
        if let Some((before, _)) = before.filter(|(before, _)| !Rc::ptr_eq(before, shared)) {
            let before = &mut *before.borrow_mut();
            before.is_released = true;
            before
                .connection
                .session
                .lose_track(incoming.cx, incoming.origin);
        }
    }

    /// Whether the same data for the same reference has just been seen on another link.
    pub fn is_relayed_data(&mut self, incoming: &Incoming<'_, '_>, key: Key, data: &[u8]) -> bool {
        let (hop, receiver) = (incoming.hop(), incoming.label.map(|it| it.destination));
        let is_copy = |first, _| first != hop;
        let content = digest((key.0, receiver, data));
        (self
            .data
            .original(content, incoming.origin.time, hop, is_copy))
        .is_some()
    }

    /// Whether the first message with this key is a copy from another hop. Without point codes the
    /// key differs from hop to hop, so it becomes one more name of the connection.
    pub fn is_relayed_opener(
        &mut self,
        incoming: &mut Incoming<'_, '_>,
        key: Key,
        data: &[u8],
    ) -> bool {
        let (now, hop, has_label) = (
            incoming.origin.time,
            incoming.hop(),
            incoming.label.is_some(),
        );
        // Nodes count their references alike, so only enough data shows that two messages are one.
        let is_copy = |(first_hop, had_label, first_key): (Hop, bool, Key), _| {
            first_hop != hop
                && (first_key == key
                    || data.len() > 8
                    || !(data.is_empty() || had_label && has_label))
        };
        let original =
            (self.openers).original(digest((key.0, data)), now, (hop, has_label, key), is_copy);
        let Some((shared, owner)) =
            original.and_then(|(_, _, first_key)| self.find(first_key, now))
        else {
            return false;
        };
        shared.borrow_mut().is_relayed = true;
        incoming.cx.needs(incoming.origin, shared.borrow().id());
        self.file(incoming, key, &shared, owner);
        true
    }
}

/// The sender and the receiver.
#[inline]
pub(super) fn nodes(incoming: &Incoming<'_, '_>) -> (NodeId, NodeId) {
    let origin = incoming.origin;
    let end = |side| NodeId(1 << 63 | Hop::of(origin, side).0);
    match incoming.label {
        Some(label) => (
            NodeId(label.origin.into()),
            NodeId(label.destination.into()),
        ),
        None if origin.addresses().is_some() => (end(origin.sender), end(origin.sender.other())),
        // A bare link need not tell its ends apart, and then the references have to.
        None => (end(Side::First), end(Side::First)),
    }
}
