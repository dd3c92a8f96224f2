//! PDUs as Wireshark's "Export PDUs to File" writes them: tags, then the PDU.

use std::net::{IpAddr, SocketAddr};

use etherparse::{TcpHeader, UdpHeader};

use super::layer::{Carried, Layer, LinkFrame, Signalling, TCP, UDP, be16, be32};
use crate::capture::origin::Side;

const END: u16 = 0;
const DISSECTOR: u16 = 12;
const HEURISTIC_DISSECTOR: u16 = 13;
const DISSECTOR_TABLE: u16 = 14;
const IPV4_SOURCE: u16 = 20;
const IPV4_DESTINATION: u16 = 21;
const IPV6_SOURCE: u16 = 22;
const IPV6_DESTINATION: u16 = 23;
const PORT_TYPE: u16 = 24;
const SOURCE_PORT: u16 = 25;
const DESTINATION_PORT: u16 = 26;
const ORIGIN_POINT_CODE: u16 = 28;
const DESTINATION_POINT_CODE: u16 = 29;
const TCP_HEADER: u16 = 34;
const DIRECTION: u16 = 35;

const TCP_PORTS: u32 = 2;
const UDP_PORTS: u32 = 3;

pub(super) fn parse(mut frame: &[u8]) -> Option<LinkFrame<'_>> {
    let (mut name, mut sender) = ("", None);
    let (mut hosts, mut ports, mut codes) = ([None; 2], [0; 2], [None; 2]);
    let (mut port_type, mut numbers) = (None, None);
    loop {
        let tag = be16(frame, 0)?;
        let (value, rest) = frame.get(4..)?.split_at_checked(be16(frame, 2)?.into())?;
        frame = rest;
        let index = |source_tag| usize::from(tag - source_tag);
        match tag {
            END => break,
            DISSECTOR | HEURISTIC_DISSECTOR | DISSECTOR_TABLE => {
                name = str::from_utf8(value).ok()?.trim_end_matches('\0');
            }
            IPV4_SOURCE | IPV4_DESTINATION => {
                hosts[index(IPV4_SOURCE)] = value.first_chunk::<4>().map(|&ip| IpAddr::from(ip));
            }
            IPV6_SOURCE | IPV6_DESTINATION => {
                hosts[index(IPV6_SOURCE)] = value.first_chunk::<16>().map(|&ip| IpAddr::from(ip));
            }
            SOURCE_PORT | DESTINATION_PORT => ports[index(SOURCE_PORT)] = be32(value, 0)? as u16,
            ORIGIN_POINT_CODE | DESTINATION_POINT_CODE => {
                codes[index(ORIGIN_POINT_CODE)] = be32(value, 0)
            }
            PORT_TYPE => port_type = be32(value, 0),
            TCP_HEADER => numbers = be32(value, 2).zip(be32(value, 10)),
            DIRECTION => {
                sender = match be32(value, 0) {
                    Some(0) => Some(Side::First),
                    Some(1) => Some(Side::Second),
                    _ => None,
                }
            }
            _ => {}
        }
    }
    let address = |end: usize| Some(SocketAddr::new(hosts[end]?, ports[end]));
    Some(LinkFrame {
        kind: match name {
            "mtp2" => Signalling::Mtp2,
            "mtp3" => Signalling::Mtp3,
            "sccp" => Signalling::Sccp,
            "lapd" => Signalling::Lapd,
            _ => Signalling::Exported(name),
        },
        transport: match port_type {
            Some(UDP_PORTS) => Some(Carried::Udp),
            Some(TCP_PORTS) if numbers.is_some() || name == "data" => Some(Carried::Tcp(numbers)),
            _ => None,
        },
        octets: frame,
        sender,
        link: 0,
        addresses: address(0).zip(address(1)).map(Into::into),
        point_codes: codes[0].zip(codes[1]).map(Into::into),
    })
}

/// An exported PDU that is a whole packet again.
pub(super) fn lower_layer(frame: &[u8]) -> Option<Layer<'_>> {
    let pdu = parse(frame)?;
    match pdu.kind {
        Signalling::Exported("ip" | "ipv6") => Some(Layer::Ip(pdu.octets)),
        Signalling::Exported("eth" | "eth_withoutfcs" | "eth_withfcs" | "eth_maybefcs") => {
            Some(Layer::Ethernet(pdu.octets))
        }
        _ => None,
    }
}

/// Gives exported payloads the headers back that put them in order and show their copies.
#[derive(Default)]
pub(in crate::capture) struct ExportedStream {
    /// For each end: the sequence number after its last piece, and its last acknowledgement.
    ends: [(u32, u32); 2],
    /// Relative numbers start again with each connection on these ports.
    base: u32,
}

impl ExportedStream {
    /// The protocol number and the packet, if the PDU is such a payload.
    pub fn packet(
        &mut self,
        pdu: &LinkFrame<'_>,
        [source_port, destination_port]: [u16; 2],
        sender: Side,
    ) -> Option<(u8, Vec<u8>)> {
        let Carried::Tcp(numbers) = pdu.transport? else {
            let header = UdpHeader {
                source_port,
                destination_port,
                ..UdpHeader::default()
            };
            return Some((UDP, [&header.to_bytes(), pdu.octets].concat()));
        };
        let end = &mut self.ends[sender.index()];
        let (sequence, acknowledged) = numbers.unwrap_or((end.0.max(1), end.1));
        if (sequence, acknowledged) == (1, 1) && end.1 > 1 {
            self.base = self.base.wrapping_add(1 << 30);
        }
        *end = (sequence.wrapping_add(pdu.octets.len() as u32), acknowledged);
        let sequence = sequence.wrapping_add(self.base);
        let header = TcpHeader::new(source_port, destination_port, sequence, 0);
        Some((TCP, [&header.to_bytes(), pdu.octets].concat()))
    }
}
