//! Who talks to whom, over what, and how much of it the trace shows.

use super::carrier::Carrier;
use super::node::{Node, Role};
use crate::base::digits::Digits;
use crate::base::time::Time;

/// Never used twice in one timeline, even when a connection's own identifiers are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ConversationId(pub u64);

/// What a gap affects as a whole: an SCTP association, a TCP connection, a radio channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PathId(pub u64);

/// One subscriber's connection on one interface, or one dialogue in the core network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Conversation {
    pub id: ConversationId,
    pub path: PathId,
    pub carrier: Carrier,
    /// The end nearer to the phone, then the other.
    pub ends: [Node; 2],
    pub imsi: Option<Digits>,
    /// When a message last tied the connection to that IMSI.
    pub named_at: Time,
    pub msisdn: Option<Digits>,
    /// Tells apart the phones of one script that have no identity.
    pub phone: u32,
    pub domain: Option<Domain>,
    /// The trace would show a message in either direction: any frame counts, not only SMS.
    pub two_way: bool,
    /// Its set-up was seen, so none of its transactions is older than the trace.
    pub from_start: bool,
    /// Every CM SERVICE REQUEST would be seen, so one that is not seen is missing.
    pub shows_service_requests: bool,
}

impl Conversation {
    /// A conversation of which nothing more is known yet.
    pub fn new(id: ConversationId, path: PathId, carrier: Carrier, ends: [Node; 2]) -> Self {
        Self {
            id,
            path,
            carrier,
            ends,
            imsi: None,
            named_at: Time::MAX,
            msisdn: None,
            phone: 0,
            domain: None,
            two_way: false,
            from_start: false,
            shows_service_requests: false,
        }
    }

    /// The node with which the phone exchanges layer 3 or NAS messages.
    pub fn network(&self) -> Node {
        match self.ends[1].role {
            Role::Bts | Role::Bsc => Node::unnamed(Role::Network),
            _ => self.ends[1],
        }
    }

    /// Whether it differs from `known` by more than lacking an address.
    #[inline]
    pub fn adds_to(&self, known: &Self) -> bool {
        let Self {
            id,
            path,
            carrier,
            ends,
            imsi,
            named_at: _,
            msisdn,
            phone,
            domain,
            two_way,
            from_start,
            shows_service_requests,
        } = self;
        let is_new = |end: &Node, known: &Node| {
            end.role != known.role || end.address.is_some() && end.address != known.address
        };
        (*id != known.id)
            | (*path != known.path)
            | (*carrier != known.carrier)
            | (*imsi != known.imsi)
            | (*msisdn != known.msisdn)
            | (*phone != known.phone)
            | (*domain != known.domain)
            | (*two_way != known.two_way)
            | (*from_start != known.from_start)
            | (*shows_service_requests != known.shows_service_requests)
            || is_new(&ends[0], &known.ends[0])
            || is_new(&ends[1], &known.ends[1])
    }
}

/// The service type of TS 24.011 3.2. EPS and 5GS follow the packet procedures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Domain {
    Circuit,
    Packet,
}
