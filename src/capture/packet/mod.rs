//! The headers of one packet, taken off one by one. Nothing here has state.

mod esp;
mod exported;
mod ip;
mod link;
mod tunnel;

use std::net::SocketAddr;

pub(super) use self::ip::{Datagram, Fragment, Hosts, SCTP, TCP, UDP};
pub(super) use self::tunnel::in_udp;
use super::Side;
use crate::event::Unreadable;

/// What a frame without IP starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Signalling<'a> {
    Mtp2,
    Mtp3,
    Sccp,
    Lapd,
    /// A PDU that Wireshark exported, with the name of its dissector.
    Exported(&'a str),
    /// A link type with no meaning here, by its pcap number.
    Unknown(u16),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct LinkFrame<'a> {
    pub kind: Signalling<'a>,
    pub octets: &'a [u8],
    /// Where a pseudo-header tells.
    pub sender: Option<Side>,
    /// Tells apart the links that share an interface.
    pub link: u16,
    /// Of an exported PDU: the source, then the destination.
    pub addresses: Option<[SocketAddr; 2]>,
    /// Of an exported PDU: the originating and the destination point code.
    pub point_codes: Option<[u32; 2]>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Layer<'a> {
    Ethernet(&'a [u8]),
    /// What follows an EtherType.
    Typed(u16, &'a [u8]),
    /// Of either version.
    Ip(&'a [u8]),
    /// The payload of an IP datagram.
    Datagram(Datagram<'a>),
    Fragment(Datagram<'a>, Fragment),
    /// Left to `link_frame`, by its link type.
    Signalling(u16, &'a [u8]),
    /// A protocol that cannot hold SMS.
    Other(&'static str),
    Unreadable(Unreadable),
    /// A header is broken or cut.
    Broken,
}

pub(super) use self::link::{first_layer, link_frame, usual_datagram};

impl<'a> Layer<'a> {
    /// Takes off one header, if that needs no state.
    #[inline]
    pub fn inner(self) -> Self {
        let inner = match self {
            Self::Ethernet(frame) => link::ethernet(frame),
            Self::Typed(ether_type, payload) => link::typed(ether_type, payload),
            Self::Ip(packet) => ip::parse(packet),
            Self::Datagram(datagram) => tunnel::in_ip(datagram),
            last => Some(last),
        };
        inner.unwrap_or(Self::Broken)
    }
}

#[inline]
pub(super) fn be16(octets: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_be_bytes(*octets.get(at..)?.first_chunk()?))
}

#[inline]
pub(super) fn be32(octets: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_be_bytes(*octets.get(at..)?.first_chunk()?))
}
