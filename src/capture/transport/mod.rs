//! UDP, TCP and SCTP: flows, their order, and what was sent or captured twice.

mod names;
mod sctp;
mod tcp;
mod tsn;
mod udp;

use std::hash::{Hash, Hasher};
use std::hint::select_unpredictable;

pub(super) use self::sctp::Sctp;
pub(super) use self::tcp::Tcp;
pub(super) use self::udp::Udp;
use super::origin::Hosts;
use super::{Frame, Origin, Side};
use crate::base::time::Span;
use crate::event::PathId;

/// A flow that is silent for this long is forgotten.
const IDLE: Span = Span::seconds(3600);

/// The frame that is being read.
#[derive(Clone, Copy)]
pub(super) struct Arrival<'a> {
    pub number: u64,
    pub frame: &'a Frame<'a>,
    /// Those that hold the other fragments of the packet.
    pub earlier_frames: &'a [u64],
}

impl<'a> Arrival<'a> {
    pub fn is_cut(&self) -> bool {
        self.frame.octets.len() < self.frame.original_len as usize
    }

    #[inline]
    pub fn origin(&self, path: PathId, sender: Side) -> Origin<'a> {
        Origin {
            frame: self.number,
            time: self.frame.time,
            earlier_frames: self.earlier_frames,
            path,
            sender,
            ends: None,
            two_way: false,
            from_start: false,
        }
    }
}

#[derive(Default)]
pub(super) struct Paths(u64);

impl Paths {
    pub fn next(&mut self) -> PathId {
        self.0 += 1;
        PathId(self.0)
    }
}

/// The two ends of a flow, with the lesser first.
#[derive(Clone, Copy, Eq)]
struct FlowKey {
    hosts: Hosts,
    /// The first in the high half.
    ports: u32,
}

impl FlowKey {
    /// From a packet's source and destination, with the end that its source is.
    #[inline]
    fn of(hosts: Hosts, ports: [u16; 2]) -> (Self, Side) {
        let [source, destination] = hosts.0;
        let is_second = (source > destination) | (source == destination) & (ports[0] > ports[1]);
        let ports = u32::from(ports[0]) << 16 | u32::from(ports[1]);
        // Requests and answers come in no order that a processor could foresee.
        let key = Self {
            hosts: Hosts([source.min(destination), source.max(destination)]),
            ports: ports.rotate_left(16 * u32::from(is_second)),
        };
        (
            key,
            select_unpredictable(is_second, Side::Second, Side::First),
        )
    }

    #[inline]
    fn ports(self) -> [u16; 2] {
        [(self.ports >> 16) as u16, self.ports as u16]
    }

    #[inline]
    fn reversed(self) -> Self {
        Self {
            hosts: Hosts([self.hosts.0[1], self.hosts.0[0]]),
            ports: self.ports.rotate_left(16),
        }
    }

    /// With this end first.
    #[inline]
    fn seen_from(self, sender: Side) -> Self {
        if sender == Side::First {
            self
        } else {
            self.reversed()
        }
    }
}

impl PartialEq for FlowKey {
    /// In registers, where a key that was just made still is.
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        let [first, second] = [0, 1].map(|end| self.hosts.0[end] ^ other.hosts.0[end]);
        first | second | u128::from(self.ports ^ other.ports) == 0
    }
}

impl Hash for FlowKey {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u128(self.hosts.0[0]);
        state.write_u128(self.hosts.0[1]);
        state.write_u32(self.ports);
    }
}

/// How far sequence number `to` is ahead of `from`, when numbers wrap.
#[inline]
fn distance(from: u32, to: u32) -> i32 {
    to.wrapping_sub(from) as i32
}
