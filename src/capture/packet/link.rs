//! Link layers, by the numbers that pcap gives them.

use super::layer::{Datagram, Layer, LinkFrame, SCTP, Signalling, be16};
use super::{exported, ip};
use crate::capture::origin::Side;

const NULL: u16 = 0;
const ETHERNET: u16 = 1;
const PPP: u16 = 9;
const PPP_HDLC: u16 = 50;
const PPP_ETHER: u16 = 51;
const CISCO_HDLC: u16 = 104;
const FRAME_RELAY: u16 = 107;
const LOOP: u16 = 108;
const LINUX_SLL: u16 = 113;
const MTP2_WITH_HEADER: u16 = 139;
const MTP2: u16 = 140;
const MTP3: u16 = 141;
const SCCP: u16 = 142;
const FIRST_USER: u16 = 147;
const LAST_USER: u16 = 162;
const LINUX_LAPD: u16 = 177;
const PPI: u16 = 192;
const LAPD: u16 = 203;
const SOLARIS_IPNET: u16 = 226;
const NFLOG: u16 = 239;
const BARE_SCTP: u16 = 248;
const EXPORTED_PDU: u16 = 252;
const APPLE_PKTAP: u16 = 258;
const LINUX_SLL2: u16 = 276;

const IPV4: u16 = 0x0800;
const IPV6: u16 = 0x86dd;
const PPPOE_SESSION: u16 = 0x8864;
pub(super) const MPLS: u16 = 0x8847;

#[inline(always)]
pub(in crate::capture) fn first_layer(link_type: u16, frame: &[u8]) -> Layer<'_> {
    match link_type {
        ETHERNET => ethernet(frame),
        PPI | APPLE_PKTAP => wrapped(link_type, frame),
        _ => plain(link_type, frame),
    }
    .unwrap_or(Layer::Broken)
}

fn plain(link_type: u16, frame: &[u8]) -> Option<Layer<'_>> {
    Some(match link_type {
        ETHERNET => Layer::Ethernet(frame),
        // Raw IP has had five numbers.
        12 | 14 | 101 | 228 | 229 => Layer::Ip(frame),
        NULL | LOOP => Layer::Ip(frame.get(4..)?),
        LINUX_SLL => Layer::Typed(be16(frame, 14)?, frame.get(16..)?),
        LINUX_SLL2 => Layer::Typed(be16(frame, 0)?, frame.get(20..)?),
        PPP | PPP_HDLC | CISCO_HDLC => match frame {
            [0x0f | 0x8f, 0, ..] => Layer::Typed(be16(frame, 2)?, frame.get(4..)?),
            [0xff, 0x03, rest @ ..] => ppp(rest),
            _ => ppp(frame),
        },
        PPP_ETHER => Layer::Typed(PPPOE_SESSION, frame),
        SOLARIS_IPNET => Layer::Ip(frame.get(24..)?),
        NFLOG => nflog(frame.get(4..)?)?,
        BARE_SCTP => Layer::Datagram(Datagram::without_hosts(SCTP, frame)),
        FIRST_USER..=LAST_USER => by_content(frame).unwrap_or(Layer::Signalling(link_type, frame)),
        EXPORTED_PDU => exported::lower_layer(frame).unwrap_or(Layer::Signalling(link_type, frame)),
        _ => Layer::Signalling(link_type, frame),
    })
}

/// Headers that name the link type of the frame behind them.
fn wrapped(link_type: u16, frame: &[u8]) -> Option<Layer<'_>> {
    let le16 = |at| be16(frame, at).map(u16::swap_bytes);
    let (len, inner_type) = match link_type {
        PPI => (le16(2)?, le16(4)?),
        _ => (le16(0)?, le16(8)?),
    };
    Some(match plain(inner_type, frame.get(len.into()..)?)? {
        Layer::Signalling(..) => Layer::Signalling(link_type, frame),
        layer => layer,
    })
}

/// IP or Ethernet where nothing names it.
pub(super) fn by_content(octets: &[u8]) -> Option<Layer<'_>> {
    if ip::is_exact(octets) {
        return Some(Layer::Ip(octets));
    }
    let is_ethernet = matches!(
        octets.get(12..)?,
        [0x08, 0x00, 0x45..=0x4f, ..]
            | [0x86, 0xdd, 0x60..=0x6f, ..]
            | [0x81, 0x00, _, _, 0x08 | 0x86, ..]
    );
    is_ethernet.then_some(Layer::Ethernet(octets))
}

#[inline(always)]
pub(super) fn ethernet(frame: &[u8]) -> Option<Layer<'_>> {
    typed(be16(frame, 12)?, frame.get(14..)?)
}

#[inline(always)]
pub(super) fn typed(ether_type: u16, payload: &[u8]) -> Option<Layer<'_>> {
    Some(match ether_type {
        IPV4 | IPV6 => return ip::parse(payload),
        // VLAN tags.
        0x8100 | 0x88a8 | 0x9100 | 0x9200 => Layer::Typed(be16(payload, 2)?, payload.get(4..)?),
        // Cisco's VN-Tag.
        0x8926 => Layer::Typed(be16(payload, 4)?, payload.get(6..)?),
        // Bridged Ethernet, in GRE and Geneve.
        0x6558 => Layer::Ethernet(payload),
        0x6559 => Layer::Signalling(FRAME_RELAY, payload),
        0x880b => ppp(payload.strip_prefix(&[0xff, 0x03]).unwrap_or(payload)),
        PPPOE_SESSION => ppp(payload.get(6..)?),
        MPLS | 0x8848 => mpls(payload)?,
        0x0806 => Layer::Other("ARP"),
        // A length, then LLC, which may have an EtherType in a SNAP header.
        ..0x0600 if payload.starts_with(&[0xaa, 0xaa, 3, 0, 0, 0]) => {
            Layer::Typed(be16(payload, 6)?, payload.get(8..)?)
        }
        _ => Layer::Other("other link protocols"),
    })
}

fn ppp(packet: &[u8]) -> Layer<'_> {
    match packet {
        [0, 0x21 | 0x57, rest @ ..] | [0x21 | 0x57, rest @ ..] => Layer::Ip(rest),
        [0x02, 0x81, rest @ ..] => Layer::Typed(MPLS, rest),
        _ => Layer::Other("PPP"),
    }
}

fn mpls(packet: &[u8]) -> Option<Layer<'_>> {
    let (label, rest) = packet.split_first_chunk::<4>()?;
    Some(match (label[2] & 1, rest.first()? >> 4) {
        (0, _) => Layer::Typed(MPLS, rest),
        // A pseudowire, with or without a control word.
        (_, 0) => (rest.get(4..).and_then(by_content)).or(by_content(rest))?,
        _ => by_content(rest).unwrap_or(Layer::Ip(rest)),
    })
}

/// Its attributes are in the byte order of the host that wrote them.
fn nflog(mut attributes: &[u8]) -> Option<Layer<'_>> {
    const PAYLOAD: u16 = 9;
    let is_little_endian = attributes.get(3) == Some(&0);
    loop {
        let field =
            |at| be16(attributes, at).map(|v| if is_little_endian { v.swap_bytes() } else { v });
        if field(2)? == PAYLOAD {
            return Some(Layer::Ip(attributes.get(4..)?));
        }
        attributes = attributes.get(usize::from(field(0)?).max(4).next_multiple_of(4)..)?;
    }
}

/// A frame for which `first_layer` gave [`Layer::Signalling`].
pub(in crate::capture) fn link_frame(link_type: u16, frame: &[u8]) -> Option<LinkFrame<'_>> {
    let side = |is_first| Some(if is_first { Side::First } else { Side::Second });
    let (kind, octets, sender, link) = match link_type {
        MTP2_WITH_HEADER => (
            Signalling::Mtp2,
            frame.get(4..)?,
            side(frame[0] == 0),
            be16(frame, 2)?,
        ),
        MTP2 => (Signalling::Mtp2, frame, None, 0),
        MTP3 => (Signalling::Mtp3, frame, None, 0),
        SCCP => (Signalling::Sccp, frame, None, 0),
        LINUX_LAPD => (Signalling::Lapd, frame.get(16..)?, None, 0),
        LAPD => (Signalling::Lapd, frame, None, 0),
        EXPORTED_PDU => return exported::parse(frame),
        _ => (Signalling::Unknown(link_type), frame, None, 0),
    };
    Some(LinkFrame {
        kind,
        octets,
        sender,
        link,
        addresses: None,
        point_codes: None,
        transport: None,
    })
}
