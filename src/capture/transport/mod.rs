//! UDP, TCP and SCTP: flows, their order, and what was sent or captured twice.

mod names;
mod sctp;
mod sequence;
mod tcp;
mod tsn;
mod udp;
mod unseen;

pub(super) use self::sctp::Sctp;
pub(super) use self::tcp::Tcp;
pub(super) use self::udp::Udp;
use self::unseen::Unseen;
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

/// What the flows of all transports share.
#[derive(Default)]
pub(super) struct Paths {
    count: u64,
    pub unseen: Unseen,
}

impl Paths {
    pub fn next(&mut self) -> PathId {
        self.count += 1;
        PathId(self.count)
    }
}

/// The two ends of a flow, with the lesser first.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct FlowKey {
    hosts: Hosts,
    ports: [u16; 2],
}

impl FlowKey {
    /// From a packet's source and destination, with the end that its source is.
    #[inline]
    fn of(hosts: Hosts, ports: [u16; 2]) -> (Self, Side) {
        let [source, destination] = [0, 1].map(|end| (hosts.0[end], ports[end]));
        let sender = [Side::First, Side::Second][usize::from(source > destination)];
        (Self { hosts, ports }.seen_from(sender), sender)
    }

    /// With this end first.
    #[inline]
    fn seen_from(mut self, sender: Side) -> Self {
        if sender == Side::Second {
            self.hosts.0.reverse();
            self.ports.reverse();
        }
        self
    }
}
