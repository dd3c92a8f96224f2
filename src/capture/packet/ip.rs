//! IPv4 and IPv6.

use etherparse::{Ipv4HeaderSlice, Ipv6HeaderSlice};

use super::layer::{Datagram, Fragment, Layer, be16, be32};
use crate::capture::origin::Hosts;

const FRAGMENT_HEADER: u8 = 44;

#[inline(always)]
pub(super) fn parse(packet: &[u8]) -> Option<Layer<'_>> {
    match packet.first()? >> 4 {
        4 => version_4(packet),
        6 => version_6(packet),
        _ => None,
    }
}

/// Whether these octets are one IP packet by its version and its length.
pub(super) fn is_exact(octets: &[u8]) -> bool {
    let len = match octets.first() {
        Some(0x45..=0x4f) => be16(octets, 2).map(usize::from),
        Some(0x60..=0x6f) => be16(octets, 4).map(|len| usize::from(len) + 40),
        _ => None,
    };
    len == Some(octets.len()) && octets.len() >= 20
}

/// What a length field leaves of the rest, and how much is missing. Segmentation offload leaves
/// the field 0.
#[inline]
fn bounded(rest: &[u8], stated: Option<usize>) -> (&[u8], usize) {
    let len = stated.unwrap_or(rest.len());
    (&rest[..len.min(rest.len())], len.saturating_sub(rest.len()))
}

#[inline(always)]
fn version_4(packet: &[u8]) -> Option<Layer<'_>> {
    let header = Ipv4HeaderSlice::from_slice(packet).ok()?;
    let header_len = header.slice().len();
    let stated = usize::from(header.total_len()).checked_sub(header_len);
    let (payload, missing) = bounded(&packet[header_len..], stated);
    let mapped = |address| 0xffff << 32 | u128::from(u32::from_be_bytes(address));
    let datagram = Datagram {
        hosts: Hosts([mapped(header.source()), mapped(header.destination())]),
        protocol: header.protocol().0,
        id: header.identification(),
        hop_limit: header.ttl(),
        payload,
        missing,
    };
    if !header.is_fragmenting_payload() {
        return Some(Layer::Datagram(datagram));
    }
    let fragment = Fragment {
        id: datagram.id.into(),
        offset: u32::from(header.fragments_offset().value()) * 8,
        is_last: !header.more_fragments(),
    };
    Some(Layer::Fragment(datagram, fragment))
}

fn version_6(packet: &[u8]) -> Option<Layer<'_>> {
    let header = Ipv6HeaderSlice::from_slice(packet).ok()?;
    let stated = Some(usize::from(header.payload_length())).filter(|&len| len > 0);
    let (payload, missing) = bounded(&packet[header.slice().len()..], stated);
    Some(Layer::Datagram(Datagram {
        hosts: Hosts([header.source(), header.destination()].map(u128::from_be_bytes)),
        protocol: header.next_header().0,
        id: 0,
        hop_limit: header.hop_limit(),
        payload,
        missing,
    }))
}

/// Takes off an extension header, if the payload starts with one.
pub(super) fn extension(datagram: Datagram<'_>) -> Option<Layer<'_>> {
    let payload = datagram.payload;
    let units = usize::from(*payload.get(1)?);
    let len = match datagram.protocol {
        // Hop-by-hop options, routing and destination options.
        0 | 43 | 60 => (units + 1) * 8,
        // The authentication header.
        51 => (units + 2) * 4,
        FRAGMENT_HEADER => 8,
        _ => return Some(Layer::Other("other IP protocols")),
    };
    let inner = datagram.with(payload[0], payload.get(len..)?);
    if datagram.protocol != FRAGMENT_HEADER {
        return Some(Layer::Datagram(inner));
    }
    let place = be16(payload, 2)?;
    let fragment = Fragment {
        id: be32(payload, 4)?,
        offset: (place & !7).into(),
        is_last: place & 1 == 0,
    };
    Some(Layer::Fragment(inner, fragment))
}
