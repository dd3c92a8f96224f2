//! SCCP connections (Q.714 3). A message names only its receiver's reference, so each connection
//! is filed under the references of both its ends.

mod pairing;
mod references;
mod state;

use std::cell::RefCell;
use std::rc::Rc;

use self::pairing::Unanswered;
use self::references::{MAX_NODES, NodeId, References, Shared, nodes};
use self::state::{Pairing, State};
use super::incoming::{Incoming, MAX_SEGMENTED, MAX_SEGMENTED_SIZE, Reset};
use crate::Direction;
use crate::base::bounded::Table;
use crate::base::budget::Budget;

use crate::base::time::Span;
use crate::capture::{Fragments, Origin, Piece, Side};
use crate::carrier::common::context::Context;
use crate::carrier::reader::{Payload, Via};
use crate::event::ConversationId;
use crate::framing::ss7::sccp::{self, Step};

/// A reset looks at every reference. Past this many in all, it counts as a gap instead.
const MAX_SEARCHED: usize = 50_000_000;
pub(super) struct Connections {
    references: References,
    unanswered: Unanswered,
    /// For a pair of nodes, the direction from the lesser to the greater.
    directions: Table<(NodeId, NodeId), Direction>,
    segments: Fragments<(ConversationId, Side)>,
    searched: usize,
}

impl Connections {
    pub fn new(budget: &Budget) -> Self {
        Self {
            references: References::new(budget),
            unanswered: Unanswered::new(),
            directions: Table::new(MAX_NODES, Span::seconds(86_400)),
            segments: Fragments::new(MAX_SEGMENTED, MAX_SEGMENTED_SIZE),
            searched: 0,
        }
    }

    pub fn request(
        &mut self,
        incoming: &mut Incoming<'_, '_>,
        source: u32,
        called: &sccp::Address,
        calling: &sccp::Address,
        data: &[u8],
    ) {
        let key = (source, nodes(incoming).0);
        if self.references.is_relayed_opener(incoming, key, data) {
            return;
        }
        let mut state = State::new(incoming, [calling.point_code, called.point_code]);
        state.connection.session.conversation.from_start = true;
        state.ssn = called.ssn;
        state
            .connection
            .session
            .saw(incoming.cx, incoming.origin, nominal_direction(Side::First));
        state.is_copy(incoming, Side::First, None, data);
        let shared = Rc::new(RefCell::new(state));
        self.references.file(incoming, key, &shared, Side::First);
        self.deliver(
            incoming,
            &mut shared.borrow_mut(),
            incoming.origin,
            Side::First,
            data,
        );
    }

    #[inline]
    pub fn step(
        &mut self,
        incoming: &mut Incoming<'_, '_>,
        step: Step,
        destination: u32,
        source: Option<u32>,
        data: &[u8],
    ) {
        let (origin, (from, to)) = (incoming.origin, nodes(incoming));
        let (key, source) = ((destination, to), source.map(|source| (source, from)));
        let mut found = self.references.find(key, origin.time);
        let is_early = |state: &State| match step {
            Step::Confirm => state.is_released,
            Step::ReleaseComplete => !state.is_released,
            _ => false,
        };
        if found
            .as_ref()
            .is_none_or(|(shared, _)| is_early(&shared.borrow()))
            && incoming.cx.defer()
        {
            return;
        }
        // Without its RLSD, a connection ends when its user is done with it.
        found.take_if(|(shared, _)| source.is_none() && shared.borrow().is_stale(origin.time));
        let known = found.as_ref().map(|(shared, _)| shared.borrow());
        let (is_certain, is_relayed) = known.map_or((false, false), |it| {
            (it.pairing == Pairing::Certain, it.is_relayed)
        });
        // Asking also notes the data, so that its copy on the next hop is known.
        let was_seen = step == Step::Data
            && (is_relayed || !is_certain)
            && self.references.is_relayed_data(incoming, key, data);
        if was_seen && !is_certain {
            if found.is_none() {
                self.references.is_relayed_opener(incoming, key, data);
            }
            self.unanswered
                .note_copy(&mut self.references, incoming, key, data);
            return incoming.cx.note_sms_frame();
        }
        let (shared, sender) = match found {
            Some((shared, owner))
                if step == Step::Confirm || shared.borrow().pairing == Pairing::Certain =>
            {
                (shared, owner.other())
            }
            found => match self.unanswered.without_set_up(
                &mut self.references,
                incoming,
                found,
                step,
                (key, source),
                data,
            ) {
                Some(found) => found,
                None => return,
            },
        };
        if let (Step::Confirm, Some(source)) = (step, source) {
            self.references.file(incoming, source, &shared, sender);
            shared.borrow_mut().pairing = Pairing::Certain;
            incoming.cx.needs(origin, shared.borrow().id());
        }
        let state = &mut *shared.borrow_mut();
        let is_copy = state.is_copy(incoming, sender, Some(step), data);
        // Behind a relay, copies of earlier messages may still be on their way.
        let is_last = !state.is_relayed;
        if matches!(step, Step::ReleaseComplete | Step::Refuse(_)) && is_last {
            for key in source.into_iter().chain([key]) {
                self.references.table.remove(&key, origin.time);
            }
        }
        if is_copy {
            return;
        }
        if step == Step::DataPart || state.sent[sender.index()].parts > 0 && step == Step::Data {
            return self.part(incoming, state, sender, step == Step::Data, data);
        }
        self.deliver(incoming, state, origin, sender, data);
        if matches!(
            step,
            Step::Release(_) | Step::ReleaseComplete | Step::Refuse(_)
        ) {
            state.release(incoming, sender, step);
        }
    }

    #[cold]
    pub fn reset(&mut self, incoming: &mut Incoming<'_, '_>, reset: Reset) {
        if self.searched > MAX_SEARCHED {
            return incoming.cx.gap(incoming.origin.path);
        }
        self.searched += self.references.table.len();
        let mut ended: Vec<Shared> = (self.references.table.values_mut())
            .filter(|(shared, _)| shared.borrow().is_ended_by(incoming, reset))
            .map(|(shared, _)| shared.clone())
            .collect();
        // The order of the table differs from run to run.
        ended.sort_by_key(|shared| shared.borrow().id().0);
        for shared in ended {
            shared.borrow_mut().reset(incoming, reset);
        }
    }

    pub fn finish(&self, cx: &mut Context<'_>) {
        cx.sink.evicted("sccp-segments", self.segments.evicted());
    }

    #[cold]
    fn part(
        &mut self,
        incoming: &mut Incoming<'_, '_>,
        state: &mut State,
        sender: Side,
        is_last: bool,
        data: &[u8],
    ) {
        let (origin, parts) = (incoming.origin, &mut state.sent[sender.index()].parts);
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
            self.deliver(
                incoming,
                state,
                &whole.origin(origin),
                sender,
                &whole.octets,
            );
        }
    }

    #[inline]
    fn deliver(
        &mut self,
        incoming: &mut Incoming<'_, '_>,
        state: &mut State,
        origin: &Origin<'_>,
        sender: Side,
        octets: &[u8],
    ) {
        state.connection.sender = sender;
        match state.pairing {
            Pairing::Certain => {
                state
                    .connection
                    .session
                    .saw(incoming.cx, origin, nominal_direction(sender))
            }
            _ => incoming.cx.needs(origin, state.id()),
        }
        if octets.is_empty() {
            return;
        }
        let carrier = state.carrier(incoming, origin, octets);
        let was_oriented = state.connection.near_end.is_some();
        let (pair, is_reversed) = sorted(nodes(incoming));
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
        let Some(reader) = carrier.and_then(|carrier| incoming.readers.get(carrier)) else {
            return incoming.cx.holds("SCCP");
        };
        let via = Via::Connection { ssn: state.ssn };
        reader.read_connection(
            incoming.cx,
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

/// Takes the first end for the one nearer to the phone, which is enough to tell whether both have sent.
fn nominal_direction(sender: Side) -> Direction {
    [Direction::Up, Direction::Down][sender.index()]
}

fn sorted((one, other): (NodeId, NodeId)) -> ((NodeId, NodeId), bool) {
    if one.0 <= other.0 {
        ((one, other), false)
    } else {
        ((other, one), true)
    }
}
