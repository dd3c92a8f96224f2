//! The errors of ICMP that say that a datagram has not arrived (RFC 792, RFC 4443 3.1).

use super::ip;
use super::layer::{Datagram, Layer, UDP, be16};
use crate::framing::cause::{Causes, Notice};

pub(in crate::capture) const ICMP: u8 = 1;
pub(in crate::capture) const ICMP_V6: u8 = 58;

#[rustfmt::skip]
static CODES: Causes = Causes {
    kind: "code",
    usual: &[],
    names: &[
        (0, "no route to the network"), (1, "no route to the host"), (2, "protocol not supported"),
        (3, "port closed"), (9, "network prohibited"), (10, "host prohibited"), (13, "filtered"),
    ],
};

#[rustfmt::skip]
static CODES_V6: Causes = Causes {
    kind: "code",
    usual: &[],
    names: &[
        (0, "no route"), (1, "prohibited"), (3, "address not reached"), (4, "port closed"),
        (5, "source refused by policy"), (6, "route rejects it"),
    ],
};

/// A Destination Unreachable about UDP, with the datagram that it quotes and the ports of that.
/// TCP and SCTP go on trying, and tell of their failure themselves.
pub(in crate::capture) fn unreachable<'a>(
    icmp: &Datagram<'a>,
) -> Option<(Notice, Datagram<'a>, [u16; 2])> {
    /// The sender fragments the datagram and sends it again.
    const TOO_LONG: u8 = 4;
    let cause = match (icmp.protocol, icmp.payload) {
        (ICMP, &[3, code, ..]) if code != TOO_LONG => CODES.of(code),
        (ICMP_V6, &[1, code, ..]) => CODES_V6.of(code),
        _ => return None,
    };
    let (Layer::Datagram(quoted) | Layer::Fragment(quoted, _)) = ip::parse(icmp.payload.get(8..)?)?
    else {
        return None;
    };
    let ports = [be16(quoted.payload, 0)?, be16(quoted.payload, 2)?];
    let notice = Notice::new("ICMP Destination Unreachable", Some(cause));
    (quoted.protocol == UDP).then_some((notice, quoted, ports))
}
