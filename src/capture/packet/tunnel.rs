//! Packets inside packets.

use super::layer::{Datagram, Layer, SCTP, be16, be32};
use super::link::{self, MPLS};
use super::{esp, ip};

const ERSPAN_1_OR_2: u16 = 0x88be;
const ERSPAN_3: u16 = 0x22eb;

/// For the protocols other than UDP, TCP, SCTP and ICMP.
pub(super) fn in_ip(datagram: Datagram<'_>) -> Option<Layer<'_>> {
    let payload = datagram.payload;
    Some(match datagram.protocol {
        4 | 41 => Layer::Ip(payload),
        47 => gre(payload)?,
        50 => esp::parse(datagram),
        137 => Layer::Typed(MPLS, payload),
        _ => ip::extension(datagram)?,
    })
}

/// The packet that a UDP payload carries, if it is a tunnel's.
#[inline(always)]
pub(in crate::capture) fn in_udp<'a>(udp: Datagram<'a>, ports: [u16; 2]) -> Option<Layer<'a>> {
    let payload = udp.payload;
    let has_port = |port| ports.contains(&port);
    match *payload {
        [0x30..=0x37, 0xff, ..]
            if usize::from(be16(payload, 2)?) + 8 == payload.len() + udp.missing =>
        {
            gtp_u(payload)
        }
        // VXLAN, with its extensions for groups and for other protocols than Ethernet.
        [0x08 | 0x88 | 0x0c, _, _, _, _, _, _, 0, ref inner @ ..]
            if has_port(4789) || has_port(4790) || has_port(8472) || payload[1..4] == [0; 3] =>
        {
            link::by_content(inner)
        }
        // Geneve.
        [words @ ..0x40, ..] if ports[1] == 6081 => Some(Layer::Typed(
            be16(payload, 2)?,
            payload.get(8 + 4 * usize::from(words)..)?,
        )),
        [1, 0 | 1, 0, 1, ref tags @ ..] => tzsp(tags),
        // An index of 0 marks IKE, which shares the port with ESP.
        _ if has_port(4500) && be32(payload, 0)? != 0 => match esp::parse(udp) {
            Layer::Unreadable(_)
                if payload.first_chunk::<8>()?.is_ascii() && payload[0] >= b'A' =>
            {
                None
            }
            layer => Some(layer),
        },
        // SCAT writes the IP packets of a modem, and the SIP messages of its IMS log, to this port.
        _ if ports[1] == 47290 && ip::is_exact(payload) => Some(Layer::Ip(payload)),
        _ if ports[1] == 4754 => gre(payload),
        _ if ports[1] == 6635 => Some(Layer::Typed(MPLS, payload)),
        _ if has_port(9899) => Some(Layer::Datagram(udp.with(SCTP, payload))),
        _ => None,
    }
}

fn gre(packet: &[u8]) -> Option<Layer<'_>> {
    let (flags, protocol) = (be16(packet, 0)?, be16(packet, 2)?);
    // A checksum, a key, a sequence number and an acknowledgement take four octets each.
    let payload = packet.get(4 + 4 * (flags & 0xb080).count_ones() as usize..)?;
    let erspan_header = match protocol {
        ERSPAN_1_OR_2 if flags & 0x1000 == 0 => 0,
        ERSPAN_1_OR_2 => 8,
        ERSPAN_3 => 12 + 8 * usize::from(payload.get(11)? & 1),
        _ => return Some(Layer::Typed(protocol, payload)),
    };
    Some(Layer::Ethernet(payload.get(erspan_header..)?))
}

fn gtp_u(packet: &[u8]) -> Option<Layer<'_>> {
    let flags = packet.first()?;
    let mut start = if flags & 7 == 0 { 8 } else { 12 };
    // Each extension header ends with the type of the next.
    while flags & 4 != 0 && *packet.get(start - 1)? != 0 {
        start += 4 * usize::from(*packet.get(start)?).max(1);
    }
    let inner = packet.get(start..)?;
    Some(match inner.first()? >> 4 {
        4 | 6 => Layer::Ip(inner),
        _ => link::by_content(inner).unwrap_or(Layer::Other("GTP-U")),
    })
}

/// What MikroTik routers stream their captures in.
fn tzsp(mut tags: &[u8]) -> Option<Layer<'_>> {
    loop {
        tags = match tags {
            [0, rest @ ..] => rest,
            [1, frame @ ..] => return link::by_content(frame),
            [_, len, rest @ ..] => rest.get(usize::from(*len)..)?,
            _ => return None,
        }
    }
}
