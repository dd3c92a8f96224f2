//! TCP: the table of connections, and the limits on what they keep together.

mod connection;
mod stream;
mod tls;

use std::collections::VecDeque;

use etherparse::TcpHeaderSlice;

use self::connection::{Connection, Early};
use super::{Arrival, FlowKey, IDLE, Paths, names};
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::time::{Span, Time};
use crate::capture::packet::Datagram;
use crate::capture::{Origin, Side, Upper};
use crate::event::Sink;
use crate::framing::cause::Notice;

const MAX_STRANGERS: usize = 4096;
/// Directions that wait behind a hole.
const MAX_WAITING: usize = 65_536;
/// How long a segment waits for one before it.
const PATIENCE: Span = Span::seconds(3);
/// The most that all connections together keep, checked whenever `AUDIT` more octets have come.
const MAX_KEPT: usize = 32 << 20;
const AUDIT: usize = 16 << 20;

pub(in crate::capture) struct Tcp<C> {
    connections: Table<FlowKey, Box<Connection<C>>>,
    /// Those that no carrier has recognised, and those that have closed. Losing one is no loss, so any
    /// amount of other traffic leaves the first table alone.
    strangers: Table<FlowKey, Box<Connection<C>>>,
    /// When each connection that has early segments stops waiting.
    waiting: VecDeque<(Time, FlowKey)>,
    since_audit: usize,
    dropped: u64,
}

impl<C: Default> Tcp<C> {
    pub fn new(budget: &Budget) -> Self {
        Self {
            connections: Table::within(budget, "tcp-connections", IDLE)
                .with_heap(size_of::<Connection<C>>()),
            strangers: Table::new(MAX_STRANGERS, IDLE),
            waiting: VecDeque::new(),
            since_audit: 0,
            dropped: 0,
        }
    }

    #[inline]
    pub fn advance(&mut self, now: Time, upper: &mut impl Upper<Protocols = C>) {
        if !self.waiting.is_empty() {
            self.give_up_waiting(now, upper);
        }
    }

    #[cold]
    fn give_up_waiting(&mut self, now: Time, upper: &mut impl Upper<Protocols = C>) {
        while let Some(&(since, key)) = self.waiting.front()
            && (since + PATIENCE <= now || self.waiting.len() > MAX_WAITING)
        {
            self.waiting.pop_front();
            let is_known = self.connections.get(&key, since).is_some();
            let table = if is_known {
                &mut self.connections
            } else {
                &mut self.strangers
            };
            if let Some(connection) = table.get(&key, since) {
                for side in [Side::First, Side::Second] {
                    connection.give_up(side, upper, |early| early.time <= since);
                }
            }
        }
    }

    pub fn segment(
        &mut self,
        datagram: &Datagram<'_>,
        arrival: &Arrival<'_>,
        paths: &mut Paths,
        upper: &mut impl Upper<Protocols = C>,
    ) {
        let Ok(header) = TcpHeaderSlice::from_slice(datagram.payload) else {
            return;
        };
        let (key, sender) = FlowKey::of(
            datagram.hosts,
            [header.source_port(), header.destination_port()],
        );
        let now = arrival.frame.time;
        let (connection, was_stranger) = match self.connections.get(&key, now) {
            Some(connection) => (connection, false),
            None => {
                let new = || Box::new(Connection::new(key, paths.next()));
                (self.strangers.get_or_insert_with(key, now, new), true)
            }
        };
        let mut sequence = header.sequence_number();
        if header.syn() {
            connection.synchronise(sender, sequence, header.ack(), paths);
            sequence = sequence.wrapping_add(1);
        }
        let acknowledged = header.acknowledgment_number();
        // What an excerpt lacks was left out on purpose.
        if header.ack()
            && connection.acknowledged(sender.other(), acknowledged, upper)
            && arrival.frame.note().is_none()
        {
            paths
                .unseen
                .acknowledged((connection.path, sender.other()), acknowledged, now);
        }
        let payload = &datagram.payload[header.slice().len()..];
        let numbers = (sequence, header.ack().then_some(acknowledged));
        if header.rst() {
            connection.give_up(sender, upper, |early| early.cause.is_some());
        } else if connection.data(sender, numbers, payload, datagram.missing, arrival, upper) {
            self.waiting.push_back((now, key));
        }
        if !payload.is_empty() {
            // What the peer has sent in reply may have been waiting for this.
            connection.give_up(sender.other(), upper, |_| false);
            let numbers = [sequence, sequence.wrapping_add(payload.len() as u32)];
            paths
                .unseen
                .seen((connection.path, sender), numbers, now, upper);
        }
        if header.fin() || header.rst() {
            let fin = (!header.rst()).then(|| sequence.wrapping_add(payload.len() as u32));
            connection.finished(sender, fin, arrival, upper);
        }
        if header.rst() && connection.is_recognised && !connection.is_closed {
            let ends = Some((
                &datagram.hosts,
                [header.source_port(), header.destination_port()],
            ));
            let origin = Origin {
                ends,
                ..arrival.origin(connection.path, sender)
            };
            upper.broken_off(
                &connection.protocols,
                &origin,
                Notice::new("TCP RST", None),
                datagram.hosts,
            );
        }
        connection.is_closed |= header.fin() || header.rst();
        self.dropped += std::mem::take(&mut connection.too_long);
        if !connection.is_recognised {
            upper.holds(connection.name.unwrap_or(names::OTHER_TCP));
        }
        let is_stranger = !connection.is_recognised || connection.is_closed;
        let is_kept = connection.keeps_something(sender);
        self.file(key, was_stranger, is_stranger, now);
        if is_kept {
            self.audit(payload.len() + size_of::<Early>(), upper);
        }
    }

    pub fn finish(&self, sink: &mut dyn Sink) {
        sink.evicted("tcp-reassembly", self.dropped);
    }

    fn file(&mut self, key: FlowKey, was_stranger: bool, is_stranger: bool, now: Time) {
        let (from, to) = match (was_stranger, is_stranger) {
            (true, false) => (&mut self.strangers, &mut self.connections),
            (false, true) => (&mut self.connections, &mut self.strangers),
            _ => return,
        };
        if let Some(connection) = from.remove(&key, now) {
            to.insert(key, now, connection);
        }
    }

    /// Drops all that is kept once it has grown past the limit.
    fn audit(&mut self, added: usize, upper: &mut impl Upper<Protocols = C>) {
        self.since_audit += added;
        if self.since_audit < AUDIT {
            return;
        }
        self.since_audit = 0;
        let mut all: Vec<_> = self
            .connections
            .values_mut()
            .chain(self.strangers.values_mut())
            .collect();
        if all
            .iter()
            .map(|connection| connection.size())
            .sum::<usize>()
            <= MAX_KEPT
        {
            return;
        }
        all.sort_by_key(|connection| connection.path);
        for connection in all {
            self.dropped += u64::from(connection.is_recognised && connection.size() > 0);
            connection.drop_what_is_kept(upper);
        }
    }
}
