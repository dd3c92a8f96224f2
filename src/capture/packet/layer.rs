//! What is left of a packet when some of its headers have been taken off.

use std::net::SocketAddr;

use crate::capture::origin::{Hosts, Side};
use crate::event::Unreadable;

pub(crate) const TCP: u8 = 6;
pub(crate) const UDP: u8 = 17;
pub(crate) const SCTP: u8 = 132;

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
pub(crate) struct LinkFrame<'a> {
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
    /// Of an exported PDU that is just what UDP or TCP carried.
    pub transport: Option<Carried>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Carried {
    Udp,
    /// With the relative sequence and acknowledgement numbers. Without, it follows the piece before.
    Tcp(Option<(u32, u32)>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Layer<'a> {
    Ethernet(&'a [u8]),
    /// What follows an EtherType.
    Typed(u16, &'a [u8]),
    /// Of either version.
    Ip(&'a [u8]),
    /// The payload of an IP datagram.
    Datagram(Datagram<'a>),
    Fragment(Datagram<'a>, Fragment),
    /// An ESP packet that does not read as plain.
    Ciphered(Datagram<'a>),
    /// Left to `link_frame`, by its link type.
    Signalling(u16, &'a [u8]),
    /// A protocol that cannot hold SMS.
    Other(&'static str),
    Unreadable(Unreadable),
    /// A header is broken or cut.
    Broken,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Datagram<'a> {
    pub hosts: Hosts,
    pub protocol: u8,
    /// The identification of IPv4, else 0.
    pub id: u16,
    pub hop_limit: u8,
    pub payload: &'a [u8],
    /// How many octets of the payload the capture lacks.
    pub missing: usize,
}

impl<'a> Datagram<'a> {
    pub fn without_hosts(protocol: u8, payload: &'a [u8]) -> Self {
        Self {
            hosts: Hosts::default(),
            protocol,
            id: 0,
            hop_limit: 0,
            payload,
            missing: 0,
        }
    }

    /// The same with one more header taken off.
    pub fn with(self, protocol: u8, payload: &'a [u8]) -> Self {
        Self {
            protocol,
            payload,
            ..self
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Fragment {
    pub id: u32,
    pub offset: u32,
    pub is_last: bool,
}

#[inline]
pub(crate) fn be16(octets: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_be_bytes(*octets.get(at..)?.first_chunk()?))
}

#[inline]
pub(crate) fn be32(octets: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_be_bytes(*octets.get(at..)?.first_chunk()?))
}
