//! PDUs as Wireshark's "Export PDUs to File" writes them: tags, then the PDU.

use std::net::{IpAddr, SocketAddr};

use super::layer::{Layer, LinkFrame, Signalling, be16, be32};
use crate::capture::origin::Side;

const END: u16 = 0;
const DISSECTOR: u16 = 12;
const HEURISTIC_DISSECTOR: u16 = 13;
const DISSECTOR_TABLE: u16 = 14;
const IPV4_SOURCE: u16 = 20;
const IPV4_DESTINATION: u16 = 21;
const IPV6_SOURCE: u16 = 22;
const IPV6_DESTINATION: u16 = 23;
const SOURCE_PORT: u16 = 25;
const DESTINATION_PORT: u16 = 26;
const ORIGIN_POINT_CODE: u16 = 28;
const DESTINATION_POINT_CODE: u16 = 29;
const DIRECTION: u16 = 35;

pub(super) fn parse(mut frame: &[u8]) -> Option<LinkFrame<'_>> {
    let (mut name, mut sender) = ("", None);
    let (mut hosts, mut ports, mut codes) = ([None; 2], [0; 2], [None; 2]);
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
