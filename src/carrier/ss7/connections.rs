//! SCCP connections (Q.714 3). A message names only its receiver's reference, so each connection
//! is filed under the references of both its ends.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Connection, Hop, MAX_SEGMENTED, MAX_SEGMENTED_SIZE, Passage, RELAY_TIME};
use crate::Direction;
use crate::bounded::Table;
use crate::capture::{Copies, Fragments, Origin, Piece, Side, digest};
use crate::carrier::{Context, Payload, Session, Via};
use crate::event::{Address, Carrier, ConversationId, Node, Role};
use crate::framing::ss7::sccp::{self, Step};
use crate::time::{Span, Time};

const MAX_REFERENCES: usize = 2 * 200_000;
const MAX_NODES: usize = 4096;
/// A live connection has an inactivity test at least every 10 minutes.
const IDLE: Span = Span::seconds(20 * 60);
/// How long the references of a released connection still stand for it.
const FROZEN: Span = Span::seconds(10);
/// How long a CP-DATA on half a connection waits for an answer from the other half.
const ANSWER_TIME: Span = Span::seconds(60);

/// A point code, or without one the hop on which the node sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct NodeId(u64);

/// A local reference with the node that chose it.
type Key = (NodeId, u32);
type Shared = Rc<RefCell<State>>;

/// How it is known that the two references belong together.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pairing {
    /// A message named both, or the request was seen.
    Certain,
    /// Only one is known.
    Half,
    /// CP messages on the two fit each other.
    Guessed,
}

/// What one end has sent.
#[derive(Clone, Copy, Default)]
struct Sent {
    hop: Hop,
    /// Short digests of its last four messages.
    recent: u64,
    /// How many parts of some segmented user data.
    parts: u8,
}

struct State {
    connection: Connection,
    carrier: Option<Carrier>,
    ssn: Option<u8>,
    pairing: Pairing,
    sent: [Sent; 2],
    latest: Time,
    is_relayed: bool,
    is_released: bool,
    /// Unless the pairing is certain: the TI octet and the RP reference of the last request.
    request: Option<[u8; 2]>,
}

pub(super) struct Connections {
    /// With the end that chose the reference.
    references: Table<Key, (Shared, Side)>,
    /// Messages that opened a connection here, to know them again on another hop.
    openers: Copies<(Hop, bool, Key)>,
    /// The last CP-DATA on half a connection, by its sender, its receiver and its TI octet.
    unanswered: Table<(NodeId, NodeId, u8), Key>,
    /// For a pair of nodes, the direction from the lesser to the greater.
    directions: Table<(NodeId, NodeId), Direction>,
    segments: Fragments<(ConversationId, Side)>,
}

impl Connections {
    pub fn new() -> Self {
        Self {
            references: Table::new(MAX_REFERENCES, IDLE),
            openers: Copies::new(RELAY_TIME),
            unanswered: Table::new(MAX_NODES, ANSWER_TIME),
            directions: Table::new(MAX_NODES, Span::seconds(86_400)),
            segments: Fragments::new(MAX_SEGMENTED, MAX_SEGMENTED_SIZE),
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
        let key = (nodes(passage).0, source);
        if self.is_relayed_opener(passage, key, data) {
            return;
        }
        let mut state = State::new(
            passage,
            Pairing::Certain,
            [calling.point_code, called.point_code],
        );
        state.connection.session.conversation.from_start = true;
        state.ssn = called.ssn;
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
        let (key, source) = ((to, destination), source.map(|source| (from, source)));
        let (shared, sender) = match self.find(key, origin.time) {
            Some((shared, owner)) if shared.borrow().pairing == Pairing::Certain => {
                (shared, owner.other())
            }
            found => match self.without_set_up(passage, found, step, key, source, data) {
                Some(found) => found,
                None => return,
            },
        };
        if let (Step::Confirm, Some(source)) = (step, source) {
            self.file(passage, source, &shared, sender);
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
            state.is_released = true;
            let by = (state.connection.direction()).map(|direction| {
                if step == Step::ReleaseComplete {
                    direction.reverse()
                } else {
                    direction
                }
            });
            state
                .connection
                .session
                .release(passage.cx, origin, by, None);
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
                    || !(had_label && has_label) && !data.is_empty())
        };
        let original =
            (self.openers).original(digest((key.1, data)), now, (hop, has_label, key), is_copy);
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

    /// Finds or makes the connection of a message whose request was not seen, with its sender.
    #[cold]
    fn without_set_up(
        &mut self,
        passage: &mut Passage<'_, '_>,
        found: Option<(Shared, Side)>,
        step: Step,
        key: Key,
        source: Option<Key>,
        data: &[u8],
    ) -> Option<(Shared, Side)> {
        let now = passage.origin.time;
        let by_source = source
            .filter(|_| step != Step::Confirm)
            .and_then(|source| self.find(source, now));
        let (shared, sender) = match (found, by_source) {
            (Some((shared, owner)), Some((other, other_sender)))
                if !Rc::ptr_eq(&shared, &other) =>
            {
                // Two halves turn out to be one connection: a release ends both.
                if step != Step::InactivityTest {
                    let other = &mut other.borrow_mut().connection;
                    other.sender = other_sender;
                    other
                        .session
                        .release(passage.cx, passage.origin, other.direction(), None);
                }
                return Some((shared, owner.other()));
            }
            (Some((shared, owner)), _) => (shared, owner.other()),
            (None, Some(found)) => found,
            _ if matches!(step, Step::Release | Step::ReleaseComplete | Step::Refuse) => {
                return None;
            }
            _ if source.is_none() && self.is_relayed_opener(passage, key, data) => return None,
            _ => (self.half(passage, key), Side::First),
        };
        let Some(source) = source else {
            return Some(self.pair_by_content(passage, (shared, sender), key, data));
        };
        self.file(passage, key, &shared, sender.other());
        self.file(passage, source, &shared, sender);
        shared.borrow_mut().pairing = Pairing::Certain;
        Some((shared, sender))
    }

    /// A connection whose first end is the sender of this message.
    fn half(&mut self, passage: &mut Passage<'_, '_>, key: Key) -> Shared {
        let shared = Rc::new(RefCell::new(State::new(passage, Pairing::Half, [None; 2])));
        (self.references).insert(key, passage.origin.time, (shared.clone(), Side::Second));
        shared
    }

    /// Joins half a connection to the one whose CP-DATA this message answers, and parts them again
    /// if the RP reference shows that the guess was wrong.
    fn pair_by_content(
        &mut self,
        passage: &mut Passage<'_, '_>,
        (mut shared, mut sender): (Shared, Side),
        key: Key,
        data: &[u8],
    ) -> (Shared, Side) {
        let (now, (from, to)) = (passage.origin.time, nodes(passage));
        let carrier = shared.borrow_mut().carrier(passage, passage.origin, data);
        let cp = carrier.and_then(|carrier| passage.readers.get(carrier)?.cp_in(data));
        let (ti, reference) = match cp {
            Some(&[ti, 0x01, _, _, reference, ..]) => (ti, Some(reference)),
            Some(&[ti, ..]) => (ti, None),
            _ => return (shared, sender),
        };
        let contradicts = |state: &State| {
            (state.request.zip(reference))
                .is_some_and(|(request, own)| request[0] | 0x80 == ti && request[1] != own)
        };
        if shared.borrow().pairing == Pairing::Guessed && contradicts(&shared.borrow()) {
            shared.borrow_mut().pairing = Pairing::Half;
            (shared, sender) = (self.half(passage, key), Side::First);
        }
        let is_free = |state: &State| state.pairing == Pairing::Half && !state.is_released;
        if is_free(&shared.borrow())
            && !shared.borrow().connection.session.has_sms()
            && let Some(other_key) = self.unanswered.get(&(to, from, ti ^ 0x80), now).copied()
            && let Some((other, receiver)) = self.find(other_key, now)
            && is_free(&other.borrow())
            && !contradicts(&other.borrow())
        {
            let imsi = shared.borrow().connection.session.conversation.imsi;
            let state = &mut *other.borrow_mut();
            state.pairing = Pairing::Guessed;
            if let Some(imsi) = imsi {
                state
                    .connection
                    .session
                    .identify(passage.cx, passage.origin, imsi);
            }
            self.references
                .insert(key, now, (other.clone(), receiver.other()));
            (shared, sender) = (other.clone(), receiver);
        }
        if let Some(reference) = reference {
            self.unanswered.insert((from, to, ti), now, key);
            if ti & 0x80 == 0 {
                shared.borrow_mut().request = Some([ti, reference]);
            }
        }
        (shared, sender)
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
            // Which end is up does not matter for telling whether both have been heard.
            Pairing::Certain => {
                let end = [Direction::Up, Direction::Down][sender.index()];
                state.connection.session.saw(passage.cx, origin, end);
            }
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

impl State {
    /// Its first end is the sender of this message.
    fn new(passage: &mut Passage<'_, '_>, pairing: Pairing, point_codes: [Option<u32>; 2]) -> Self {
        let origin = passage.origin;
        let ends = [0, 1].map(|end| {
            let code = passage
                .label
                .map(|label| [label.origin, label.destination][end]);
            let host = origin.addresses.map(|hosts| Address::Ip(hosts[end].ip()));
            Node {
                role: Role::Network,
                address: code.or(point_codes[end]).map(Address::PointCode).or(host),
            }
        });
        // The carrier is set when there is user data to tell it by.
        let conversation = passage.cx.conversation(origin.path, Carrier::A, ends);
        Self {
            connection: Connection {
                session: Session::new(conversation),
                sender: Side::First,
                near_end: None,
            },
            carrier: None,
            ssn: None,
            pairing,
            sent: Default::default(),
            latest: origin.time,
            is_relayed: false,
            is_released: false,
            request: None,
        }
    }

    fn id(&self) -> ConversationId {
        self.connection.session.conversation.id
    }

    #[inline]
    fn carrier(
        &mut self,
        passage: &mut Passage<'_, '_>,
        origin: &Origin<'_>,
        octets: &[u8],
    ) -> Option<Carrier> {
        if self.carrier.is_none() {
            let via = Via::Connection { ssn: self.ssn };
            let carrier = passage.readers.recognise(&Payload {
                via,
                octets,
                origin,
            })?;
            self.carrier = Some(carrier);
            self.connection.session.conversation.carrier = carrier;
        }
        self.carrier
    }

    /// Whether this message was seen just now on another hop. If not, it is noted.
    #[inline]
    fn is_copy(
        &mut self,
        passage: &Passage<'_, '_>,
        sender: Side,
        step: Option<Step>,
        data: &[u8],
    ) -> bool {
        let (now, hop) = (passage.origin.time, passage.hop());
        let short = digest((step, data)) as u16 | 1;
        let sent = &mut self.sent[sender.index()];
        if sent.hop != hop
            && now - self.latest <= RELAY_TIME
            && (0..4).any(|age| (sent.recent >> (16 * age)) as u16 == short)
        {
            self.is_relayed = true;
            return true;
        }
        (sent.hop, sent.recent) = (hop, sent.recent << 16 | u64::from(short));
        self.latest = now;
        false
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
        None if origin.addresses.is_some() => (end(origin.sender), end(origin.sender.other())),
        // A bare link need not tell its ends apart, and then the references have to.
        None => (end(Side::First), end(Side::First)),
    }
}

fn sorted((one, other): (NodeId, NodeId)) -> ((NodeId, NodeId), bool) {
    if one.0 <= other.0 {
        ((one, other), false)
    } else {
        ((other, one), true)
    }
}
