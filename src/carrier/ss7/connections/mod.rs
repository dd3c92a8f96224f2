//! SCCP connections (Q.714 3). A message names only its receiver's reference, so each connection
//! is filed under the references of both its ends.

mod pairing;
mod state;

use std::cell::RefCell;
use std::rc::Rc;

use self::pairing::Unanswered;
use self::state::{Pairing, State};
use super::{Hop, MAX_SEGMENTED, MAX_SEGMENTED_SIZE, Passage, RELAY_TIME, Reset};
use crate::Direction;
use crate::base::bounded::Table;
use crate::base::digest::digest;
use crate::base::time::{Span, Time};
use crate::capture::{Copies, Fragments, Origin, Piece, Side};
use crate::carrier::{Context, Payload, Via};
use crate::event::ConversationId;
use crate::framing::ss7::sccp::{self, Step};

const MAX_REFERENCES: usize = 2 * 200_000;
/// A reset looks at every reference. Past this many in all, it counts as a gap instead.
const MAX_SEARCHED: usize = 50_000_000;
const MAX_NODES: usize = 4096;
/// A live connection has an inactivity test at least every 10 minutes.
const IDLE: Span = Span::seconds(11 * 60);
/// How long the references of a released connection still stand for it.
const FROZEN: Span = Span::seconds(10);

/// A point code, or without one the hop on which the node sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct NodeId(u64);

/// A local reference with the node that chose it. The reference is first, since it tells two apart
/// sooner.
type Key = (u32, NodeId);
type Shared = Rc<RefCell<State>>;

pub(super) struct Connections {
    /// With the end that chose the reference.
    references: Table<Key, (Shared, Side)>,
    /// Messages that opened a connection here, to know them again on another hop.
    openers: Copies<(Hop, bool, Key)>,
    unanswered: Unanswered,
    /// For a pair of nodes, the direction from the lesser to the greater.
    directions: Table<(NodeId, NodeId), Direction>,
    segments: Fragments<(ConversationId, Side)>,
    searched: usize,
}

impl Connections {
    pub fn new() -> Self {
        Self {
            references: Table::new(MAX_REFERENCES, IDLE),
            openers: Copies::new(RELAY_TIME),
            unanswered: Unanswered::new(),
            directions: Table::new(MAX_NODES, Span::seconds(86_400)),
            segments: Fragments::new(MAX_SEGMENTED, MAX_SEGMENTED_SIZE),
            searched: 0,
        }
    }

    pub fn request(
        &mut self,
        passage: &mut Passage<'_, '_>,
        source: u32,
        called: &sccp::Address,
        calling: &sccp::Address,
        data: &[u8],
    ) {
        let key = (source, nodes(passage).0);
        if self.is_relayed_opener(passage, key, data) {
            return;
        }
        let mut state = State::new(passage, [calling.point_code, called.point_code]);
        state.connection.session.conversation.from_start = true;
        state.ssn = called.ssn;
        state
            .connection
            .session
            .saw(passage.cx, passage.origin, heard_as(Side::First));
        state.is_copy(passage, Side::First, None, data);
        let shared = Rc::new(RefCell::new(state));
        self.file(passage, key, &shared, Side::First);
        self.deliver(
            passage,
            &mut shared.borrow_mut(),
            passage.origin,
            Side::First,
            data,
        );
    }

    #[inline]
    pub fn step(
        &mut self,
        passage: &mut Passage<'_, '_>,
        step: Step,
        destination: u32,
        source: Option<u32>,
        data: &[u8],
    ) {
        let (origin, (from, to)) = (passage.origin, nodes(passage));
        let (key, source) = ((destination, to), source.map(|source| (source, from)));
        let (shared, sender) = match self.find(key, origin.time) {
            Some((shared, owner))
                if step == Step::Confirm || shared.borrow().pairing == Pairing::Certain =>
            {
                (shared, owner.other())
            }
            found => match self.without_set_up(passage, found, step, key, source, data) {
                Some(found) => found,
                None => return,
            },
        };
        if let (Step::Confirm, Some(source)) = (step, source) {
            self.file(passage, source, &shared, sender);
            shared.borrow_mut().pairing = Pairing::Certain;
            passage.cx.needs(origin, shared.borrow().id());
        }
        let state = &mut *shared.borrow_mut();
        let is_copy = state.is_copy(passage, sender, Some(step), data);
        // Behind a relay, copies of earlier messages may still be on their way.
        let is_last = is_copy || !state.is_relayed || passage.label.is_none();
        if matches!(step, Step::ReleaseComplete | Step::Refuse) && is_last {
            for key in source.into_iter().chain([key]) {
                self.references.remove(&key, origin.time);
            }
        }
        if is_copy {
            return;
        }
        if step == Step::DataPart || state.sent[sender.index()].parts > 0 && step == Step::Data {
            return self.part(passage, state, sender, step == Step::Data, data);
        }
        self.deliver(passage, state, origin, sender, data);
        if matches!(step, Step::Release | Step::ReleaseComplete | Step::Refuse) {
            state.release(passage, sender, step);
        }
    }

    #[cold]
    pub fn reset(&mut self, passage: &mut Passage<'_, '_>, reset: Reset) {
        if self.searched > MAX_SEARCHED {
            return passage.cx.gap(passage.origin.path);
        }
        self.searched += self.references.len();
        let mut ended: Vec<Shared> = (self.references.values_mut())
            .filter(|(shared, _)| shared.borrow().is_ended_by(passage, reset))
            .map(|(shared, _)| shared.clone())
            .collect();
        // The order of the table differs from run to run.
        ended.sort_by_key(|shared| shared.borrow().id().0);
        for shared in ended {
            shared.borrow_mut().reset(passage, reset);
        }
    }

    pub fn finish(&self, cx: &mut Context<'_>) {
        cx.sink
            .evicted("sccp-connections", self.references.evicted().div_ceil(2));
        cx.sink.evicted("sccp-segments", self.segments.evicted());
    }

    #[inline]
    fn find(&mut self, key: Key, now: Time) -> Option<(Shared, Side)> {
        let (shared, owner) = self.references.get(&key, now)?;
        let state = shared.borrow();
        (!state.is_released || now - state.latest <= FROZEN).then(|| (shared.clone(), *owner))
    }

    /// A connection that had this reference before has ended unseen.
    fn file(&mut self, passage: &mut Passage<'_, '_>, key: Key, shared: &Shared, owner: Side) {
        let before = self
            .references
            .insert(key, passage.origin.time, (shared.clone(), owner));
        if let Some((before, _)) = before.filter(|(before, _)| !Rc::ptr_eq(before, shared)) {
            let before = &mut *before.borrow_mut();
            before.is_released = true;
            before
                .connection
                .session
                .lose_track(passage.cx, passage.origin);
        }
    }

    /// Whether the first message with this key is a copy from another hop. Without point codes the
    /// key differs from hop to hop, so it becomes one more name of the connection.
    fn is_relayed_opener(&mut self, passage: &mut Passage<'_, '_>, key: Key, data: &[u8]) -> bool {
        let (now, hop, has_label) = (passage.origin.time, passage.hop(), passage.label.is_some());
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
        passage.cx.needs(passage.origin, shared.borrow().id());
        self.file(passage, key, &shared, owner);
        true
    }

    #[cold]
    fn part(
        &mut self,
        passage: &mut Passage<'_, '_>,
        state: &mut State,
        sender: Side,
        is_last: bool,
        data: &[u8],
    ) {
        let (origin, parts) = (passage.origin, &mut state.sent[sender.index()].parts);
        let piece = Piece {
            position: (*parts).into(),
            extent: 1,
            is_first: *parts == 0,
            is_last,
            octets: data,
        };
        *parts = if is_last { 0 } else { parts.saturating_add(1) };
        let key = (state.id(), sender);
        if let Some(whole) = self.segments.add(key, piece, origin.frames(), origin.time) {
            self.deliver(passage, state, &whole.origin(origin), sender, &whole.octets);
        }
    }

    #[inline]
    fn deliver(
        &mut self,
        passage: &mut Passage<'_, '_>,
        state: &mut State,
        origin: &Origin<'_>,
        sender: Side,
        octets: &[u8],
    ) {
        state.connection.sender = sender;
        match state.pairing {
            Pairing::Certain => state
                .connection
                .session
                .saw(passage.cx, origin, heard_as(sender)),
            _ => passage.cx.needs(origin, state.id()),
        }
        if octets.is_empty() {
            return;
        }
        let carrier = state.carrier(passage, origin, octets);
        let was_oriented = state.connection.near_end.is_some();
        let (pair, is_reversed) = sorted(nodes(passage));
        let relative = |direction: Direction| {
            if is_reversed {
                direction.reverse()
            } else {
                direction
            }
        };
        // A request says more about its own connection than earlier ones do.
        if !was_oriented
            && !state.connection.session.conversation.from_start
            && let Some(&mut direction) = self
                .directions
                .get(&pair, origin.time)
                .filter(|_| pair.0 != pair.1)
        {
            state.connection.travels(relative(direction));
        }
        let Some(reader) = carrier.and_then(|carrier| passage.readers.get(carrier)) else {
            return passage.cx.holds("SCCP");
        };
        let via = Via::Connection { ssn: state.ssn };
        reader.read_connection(
            passage.cx,
            &mut state.connection,
            &Payload {
                via,
                octets,
                origin,
            },
        );
        if !was_oriented && let Some(direction) = state.connection.direction() {
            self.directions
                .insert(pair, origin.time, relative(direction));
        }
    }
}

/// The sender and the receiver.
#[inline]
fn nodes(passage: &Passage<'_, '_>) -> (NodeId, NodeId) {
    let origin = passage.origin;
    let end = |side| NodeId(1 << 63 | Hop::of(origin, side).0);
    match passage.label {
        Some(label) => (
            NodeId(label.origin.into()),
            NodeId(label.destination.into()),
        ),
        None if origin.addresses().is_some() => (end(origin.sender), end(origin.sender.other())),
        // A bare link need not tell its ends apart, and then the references have to.
        None => (end(Side::First), end(Side::First)),
    }
}

/// Which end is up does not matter for telling whether both have been heard.
fn heard_as(sender: Side) -> Direction {
    [Direction::Up, Direction::Down][sender.index()]
}

fn sorted((one, other): (NodeId, NodeId)) -> ((NodeId, NodeId), bool) {
    if one.0 <= other.0 {
        ((one, other), false)
    } else {
        ((other, one), true)
    }
}
