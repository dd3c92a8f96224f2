//! Requests and answers of Diameter and GSUP. An answer comes back on the connection of its request.
//! Where an agent relays them, only the hop on which the request was first seen counts.

use smallvec::SmallVec;

use super::outlet::{Arrival, Outlet, by_initiator, orient};
use crate::Direction;
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::time::{Span, Time};
use crate::event::{
    Address, Carrier, Component, Conversation, CoreMessage, Envelope, Node, Relaying, Role, What,
};
use crate::pdu::map::Operation;

const MAX_OPEN_FOR_ONE_KEY: usize = 32;
const MAX_STRAYS: usize = 1024;
/// The longest timer, and as long again for a late answer.
pub(crate) const OPEN_LIFE: Span = Span::seconds(1260);
/// How far an answer can be ahead of its request, in a file that is out of order.
pub(crate) const DISORDER: Span = Span::seconds(1);
/// A request that has waited longer than this is probably lost, so a newer one is answered first.
const FRESH: Span = Span::seconds(60);

/// One message, as far as pairing needs it.
pub(crate) struct Half<'a> {
    pub carrier: Carrier,
    pub operation: Operation,
    /// Of the node that asks and of the one that answers.
    pub roles: [Role; 2],
    /// The same in a request and its answer on one connection. Requests that share it are answered
    /// in order, unless their RP references say otherwise.
    pub key: u64,
    /// The same on every hop.
    pub identity: u64,
    /// Whether it says that it was sent before; `None` if the protocol never sends anything twice.
    pub is_repeat: Option<bool>,
    pub octets: &'a [u8],
    pub component: Component,
}

#[derive(Clone, Copy)]
struct Exchange {
    conversation: Conversation,
    /// The way of the request.
    direction: Direction,
    operation: Operation,
    connection: u64,
}

struct Waiting {
    identity: u64,
    /// Its conversation's id.
    id: u64,
    reference: Option<u8>,
    since: Time,
    is_copy: bool,
}

/// A connection, the way of the request on it, and [`Half::key`].
type Place = (u64, bool, u64);

pub(crate) struct Exchanges {
    open: Table<(u64, u64), Exchange>,
    /// The id of the latest open exchange with each identity.
    latest: Table<u64, u64>,
    waiting: Table<Place, SmallVec<[Waiting; 1]>>,
    /// Answers without a request, by their place and by their identity.
    early: Table<Place, Exchange>,
    strays: Table<u64, u64>,
    /// The nodes that were seen to pass on such requests.
    relays: Table<(Address, Operation), ()>,
}

impl Exchanges {
    pub fn new(budget: &Budget, name: &'static str) -> Self {
        Self {
            open: Table::within(budget, name, OPEN_LIFE),
            latest: Table::within(budget, name, OPEN_LIFE),
            waiting: Table::within(budget, name, OPEN_LIFE),
            early: Table::new(MAX_STRAYS, DISORDER),
            relays: Table::within(budget, name, OPEN_LIFE),
            strays: Table::new(MAX_STRAYS, DISORDER),
        }
    }

    pub fn request(&mut self, seen: &Arrival, half: Half<'_>, out: &mut impl Outlet) {
        let (now, identity) = (seen.time, half.identity);
        let place = (seen.connection, seen.link.is_forward, half.key);
        let first = (self.latest.get(&identity, now))
            .and_then(|id| self.open.get(&(identity, *id), now))
            .copied();
        let queue = self.waiting.get_or_insert_with(place, now, SmallVec::new);
        let is_queued = queue.iter().any(|waiting| waiting.identity == identity);
        let is_repeat = half
            .is_repeat
            .is_some_and(|is_marked| is_marked || is_queued);
        let is_copy = !is_repeat && first.is_some_and(|first| first.connection != seen.connection);
        let exchange = (first.filter(|_| is_repeat || is_copy))
            .or_else(|| self.early.remove(&place, now))
            .unwrap_or_else(|| Exchange::new(seen, &half, true, out));
        let id = exchange.conversation.id.0;
        if !(is_repeat && is_queued) {
            if queue.len() == MAX_OPEN_FOR_ONE_KEY {
                queue.remove(0);
            }
            let reference = half.component.parameters.rp_reference;
            queue.push(Waiting {
                identity,
                id,
                reference,
                since: now,
                is_copy,
            });
        }
        if is_copy {
            let receiver = exchange.conversation.ends[exchange.direction.reverse().index()];
            if let [Some(relay), Some(next)] = seen.addresses
                && receiver.address == Some(relay)
                && relay != next
            {
                self.relays.insert((relay, half.operation), now, ());
                out.emit(
                    &exchange.conversation,
                    What::Relayed(Relaying::PassedOn(next)),
                );
            }
            return;
        }
        if seen.addresses[1].is_some_and(|to| self.relays.peek(&(to, half.operation)).is_some()) {
            out.emit(&exchange.conversation, What::Relayed(Relaying::Reached));
        }
        self.latest.insert(identity, now, id);
        self.open.insert((identity, id), now, exchange);
        exchange.emit(seen, half, Envelope::Begin, out);
    }

    /// An answer without a request is passed over unless `stands_alone`.
    pub fn answer(
        &mut self,
        seen: &Arrival,
        half: Half<'_>,
        stands_alone: bool,
        out: &mut impl Outlet,
    ) {
        let now = seen.time;
        let place = (seen.connection, !seen.link.is_forward, half.key);
        let exchange = match self.take_waiting(place, half.component.parameters.rp_reference, now) {
            Some(Waiting {
                is_copy: true,
                identity,
                id,
                ..
            }) => {
                if let Some(first) = self.open.get(&(identity, id), now) {
                    out.emit(&first.conversation, What::Relayed(Relaying::Answered));
                }
                None
            }
            Some(Waiting { identity, id, .. }) => {
                if self
                    .latest
                    .get(&identity, now)
                    .is_some_and(|latest| *latest == id)
                {
                    self.latest.remove(&identity, now);
                }
                self.open.remove(&(identity, id), now)
            }
            None if !stands_alone => None,
            None => {
                let other_hop = self.strays.insert(half.identity, now, seen.connection);
                other_hop
                    .is_none_or(|connection| connection == seen.connection)
                    .then(|| {
                        let exchange = Exchange::new(seen, &half, false, out);
                        self.early.insert(place, now, exchange);
                        exchange
                    })
            }
        };
        if let Some(exchange) = exchange {
            exchange.emit(seen, half, Envelope::End, out);
        }
    }

    /// Whether a request with this key waits for an answer that comes this way.
    pub fn awaits(&self, arrival: &Arrival, key: u64) -> bool {
        self.waiting
            .peek(&(arrival.connection, !arrival.link.is_forward, key))
            .is_some()
    }

    fn take_waiting(&mut self, place: Place, reference: Option<u8>, now: Time) -> Option<Waiting> {
        let mut queue = self.waiting.remove(&place, now)?;
        // OsmoMSC answers an MT request with a reference of its own choice.
        let rank =
            |waiting: &Waiting| (now - waiting.since > FRESH, waiting.reference != reference);
        let best = (0..queue.len()).min_by_key(|&index| rank(&queue[index]))?;
        let waiting = queue.remove(best);
        if !queue.is_empty() {
            self.waiting.insert(place, now, queue);
        }
        Some(waiting)
    }
}

impl Exchange {
    fn new(seen: &Arrival, half: &Half<'_>, is_request: bool, out: &mut impl Outlet) -> Self {
        let roles = seen
            .roles
            .map_or(half.roles, |roles| by_initiator(roles, is_request));
        let addresses = by_initiator(seen.addresses, is_request);
        let (ends, direction) = orient([0, 1].map(|end| Node {
            role: roles[end],
            address: addresses[end],
        }));
        let mut conversation = out.conversation(half.carrier, ends);
        conversation.from_start = seen.from_start;
        Self {
            conversation,
            direction,
            operation: half.operation,
            connection: seen.connection,
        }
    }

    fn emit(mut self, seen: &Arrival, half: Half<'_>, envelope: Envelope, out: &mut impl Outlet) {
        let from_initiator = envelope == Envelope::Begin;
        self.conversation.two_way = seen.two_way;
        let message = CoreMessage {
            octets: half.octets,
            direction: if from_initiator {
                self.direction
            } else {
                self.direction.reverse()
            },
            from_initiator,
            envelope,
            link: seen.link,
            context: None,
            version: None,
            purpose: self.operation,
            called: None,
            destination_reference: None,
            components: std::slice::from_ref(&half.component),
            damage: None,
        };
        out.emit(&self.conversation, What::Core(&message));
    }
}
