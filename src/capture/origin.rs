//! Where and when a payload was seen.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

use crate::base::time::Time;
use crate::event::PathId;

/// The source, then the destination, with IPv4 mapped into IPv6 so that one key fits both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Hosts(pub(super) [u128; 2]);

impl Hosts {
    pub fn of(addresses: [IpAddr; 2]) -> Self {
        Self(addresses.map(|address| match address {
            IpAddr::V4(address) => address.to_ipv6_mapped().to_bits(),
            IpAddr::V6(address) => address.to_bits(),
        }))
    }

    #[inline]
    pub fn addresses(self) -> [IpAddr; 2] {
        self.0.map(|bits| match bits >> 32 {
            0xffff => Ipv4Addr::from_bits(bits as u32).into(),
            _ => Ipv6Addr::from_bits(bits).into(),
        })
    }
}

/// One of the two ends of a flow. Which end is which says nothing about their roles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    First,
    Second,
}

impl Side {
    pub const fn other(self) -> Self {
        match self {
            Self::First => Self::Second,
            Self::Second => Self::First,
        }
    }

    pub const fn index(self) -> usize {
        self as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin<'a> {
    /// The frame that completed the payload, from 1.
    pub frame: u64,
    pub time: Time,
    /// The other frames that hold its fragments or segments.
    pub earlier_frames: &'a [u64],
    /// The flow: a pair of UDP ports, a TCP connection, an SCTP association or a link.
    pub path: PathId,
    /// The end of the flow that sent it.
    pub sender: Side,
    /// The hosts and the ports of the source and the destination. `None` where there is no IP.
    pub ends: Option<(&'a Hosts, [u16; 2])>,
    /// The flow has been seen in both directions, if only in acknowledgements.
    pub two_way: bool,
    /// The flow's handshake was seen, and nothing has been lost since.
    pub from_start: bool,
}

impl<'a> Origin<'a> {
    /// The source, then the destination.
    #[inline]
    pub fn addresses(&self) -> Option<[SocketAddr; 2]> {
        let (hosts, ports) = self.ends?;
        let [source, destination] = hosts.addresses();
        Some([(source, ports[0]).into(), (destination, ports[1]).into()])
    }

    /// The last frame, and those before it.
    pub fn frames(&self) -> (u64, &'a [u64]) {
        (self.frame, self.earlier_frames)
    }
}

/// The origin of a payload that is read later.
pub(crate) struct OwnedOrigin {
    rest: Origin<'static>,
    earlier_frames: Box<[u64]>,
    ends: Option<(Hosts, [u16; 2])>,
}

impl From<&Origin<'_>> for OwnedOrigin {
    fn from(origin: &Origin<'_>) -> Self {
        Self {
            rest: Origin {
                earlier_frames: &[],
                ends: None,
                ..*origin
            },
            earlier_frames: origin.earlier_frames.into(),
            ends: origin.ends.map(|(hosts, ports)| (*hosts, ports)),
        }
    }
}

impl OwnedOrigin {
    pub fn get(&self) -> Origin<'_> {
        Origin {
            earlier_frames: &self.earlier_frames,
            ends: self.ends.as_ref().map(|(hosts, ports)| (hosts, *ports)),
            ..self.rest
        }
    }
}
