//! The proxies and back-to-back agents between a phone and its gateway.

use std::net::{IpAddr, SocketAddr};

use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::time::{Span, Time};
use crate::event::{Address, Node, Role};

const IDLE: Span = Span::seconds(4 * 3600);

/// The source and the destination of a message. Ports tell nodes apart only within one host, since
/// elsewhere a node sends from any port.
pub(super) fn hosts(mut ends: [SocketAddr; 2]) -> [SocketAddr; 2] {
    if ends[0].ip() != ends[1].ip() {
        ends.iter_mut().for_each(|end| end.set_port(0));
    }
    ends
}

pub(super) fn node(role: Role, address: IpAddr) -> Node {
    Node {
        role,
        address: Some(Address::Ip(address)),
    }
}

/// For each, whether one request has been seen on both of its sides.
pub(super) struct Relays(Table<SocketAddr, bool>);

impl Relays {
    pub fn new(budget: &Budget) -> Self {
        Self(Table::within(budget, "sip-relays", IDLE))
    }

    /// It has passed a request on, which the trace showed before if `is_watched`.
    pub fn learn(&mut self, host: SocketAddr, is_watched: bool, now: Time) {
        *self.0.get_or_insert_with(host, now, || false) |= is_watched;
    }

    /// `None` unless it is known to be a relay.
    pub fn is_watched(&self, host: SocketAddr) -> Option<bool> {
        self.0.peek(&host).copied()
    }
}
