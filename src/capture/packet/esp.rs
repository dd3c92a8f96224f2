//! ESP with null encryption (RFC 2410), which nothing in the packet announces (RFC 5879).

use super::ip;
use super::layer::{Datagram, Layer, SCTP, TCP, UDP, be16};
use crate::capture::unreadable;

/// The lengths of the initialisation vector and of the check value. Only GMAC has both.
const LAYOUTS: [(usize, usize); 6] = [(0, 12), (0, 16), (8, 16), (0, 24), (0, 32), (0, 0)];

pub(super) fn parse(datagram: Datagram<'_>) -> Layer<'_> {
    if datagram.missing > 0 {
        return Layer::Unreadable(unreadable::CUT);
    }
    let inner = LAYOUTS.iter().find_map(|&(vector, check)| {
        let end = datagram.payload.len().checked_sub(check)?;
        let (protocol, payload) = unpad(datagram.payload.get(8 + vector..end)?)?;
        Some(datagram.with(protocol, payload))
    });
    inner.map_or(Layer::Ciphered(datagram), Layer::Datagram)
}

/// The protocol and the payload before a trailer (RFC 4303 2.4), if these octets are plain.
pub(in crate::capture) fn unpad(octets: &[u8]) -> Option<(u8, &[u8])> {
    let (rest, &[pad_len, protocol]) = octets.split_last_chunk()?;
    let (payload, padding) = rest.split_at(rest.len().checked_sub(pad_len.into())?);
    let counts_up = padding.iter().copied().eq(1..=pad_len);
    let is_padding = counts_up || padding.iter().all(|&octet| octet == 0);
    (is_padding && is_plain(protocol, payload)).then_some((protocol, payload))
}

/// A trailer fits ciphertext now and then, so the header that it names must fit too.
fn is_plain(protocol: u8, payload: &[u8]) -> bool {
    match protocol {
        UDP => be16(payload, 4).map(usize::from) == Some(payload.len()),
        TCP => {
            matches!(payload.get(12..20), Some(&[offset, _, _, _, _, _, 0, 0]) if offset >= 0x50)
        }
        SCTP => {
            let fits = |len| (4..=payload.len() - 12).contains(&usize::from(len));
            be16(payload, 14).is_some_and(fits) && payload[12] < 15
        }
        4 | 41 => ip::is_exact(payload),
        // Echoes and neighbour discovery.
        1 | 58 => matches!(payload, [0 | 8 | 128..=136, 0, ..]),
        _ => false,
    }
}
