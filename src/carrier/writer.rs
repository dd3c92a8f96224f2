//! What the writer of an interface implements.

use std::net::{Ipv4Addr, SocketAddrV4};

use crate::Direction;
use crate::capture::write::Network;
use crate::event::{Carrier, Event, Role};

/// Why a carrier cannot show an event, such as `SIP carries no CP messages`.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Unwritable(pub String);

/// Writes one interface.
pub(crate) trait CarrierWriter {
    /// Sends the frames that show an event, at its time. Before the first event of a conversation
    /// it sends the set-up with the IMSI; after `Released`, the id does not come again. An event
    /// that the interface has no message for, such as a service request over SGs, sends nothing.
    /// The nodes are the carrier's own choice, except in the core network.
    fn write(&mut self, out: &mut Network, event: &Event<'_>) -> Result<(), Unwritable>;

    /// Sends what it has held back of the last event, unless the `next` one changes that. It is
    /// called at the time of the last event, with `None` at the end.
    fn conclude(&mut self, _out: &mut Network, _next: Option<&Event<'_>>) {}
}

/// Each role has one host, the same on every interface.
pub(super) fn endpoint(role: Role, port: u16) -> SocketAddrV4 {
    SocketAddrV4::new(Ipv4Addr::new(192, 0, 2, 1 + role as u8), port)
}

/// The source and the destination of what travels between the usual ends of an interface.
pub(super) fn endpoints(carrier: Carrier, direction: Direction, port: u16) -> [SocketAddrV4; 2] {
    let roles = carrier.descriptor().ends;
    [direction, direction.reverse()].map(|end| endpoint(roles[end.index()], port))
}
