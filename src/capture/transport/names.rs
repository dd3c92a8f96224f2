//! Names for traffic that is not read, to say what a trace without SMS holds.

pub(super) const OTHER_TCP: &str = "other TCP";
pub(super) const TLS: &str = "TLS";

pub(super) fn of_datagram(ports: [u16; 2], payload: &[u8]) -> &'static str {
    match (ports[0].min(ports[1]), payload) {
        (53 | 5353, _) => "DNS",
        (67 | 546, _) => "DHCP",
        (123, _) => "NTP",
        (443, _) => "QUIC",
        (500 | 4500, _) => "IKE",
        (1812 | 1813, _) => "RADIUS",
        (2123, _) => "GTP-C",
        (2152, _) => "GTP-U",
        (2427, _) => "MGCP",
        (8805, _) => "PFCP",
        (1024.., [0x80..=0xbf, ..]) if payload.len() >= 12 => "RTP",
        _ => "other UDP",
    }
}

/// For a segment that starts with a message of the protocol.
pub(super) fn of_segment(payload: &[u8]) -> Option<&'static str> {
    Some(match payload {
        [0x14..=0x17, 3, ..=4, ..=0x48, _, ..] => TLS,
        [b'S', b'S', b'H', b'-', ..] => "SSH",
        [b'H', b'T', b'T', b'P', b'/', b'1', ..] | [b'G', b'E', b'T', b' ', b'/', ..] => "HTTP",
        // A length, a command and a status.
        &[0, 0, high, low, 0 | 0x80, 0, 0 | 1, 1..=0x21, 0, 0, ..]
            if usize::from(u16::from_be_bytes([high, low])) == payload.len() =>
        {
            "SMPP"
        }
        _ => return None,
    })
}
