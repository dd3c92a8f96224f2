//! Who talks to whom, over what, and how much of it the trace shows.

use std::fmt;
use std::net::IpAddr;

use crate::base::digits::Digits;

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
            msisdn: None,
            phone: 0,
            domain: None,
            two_way: false,
            from_start: false,
            shows_service_requests: false,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Carrier {
    Script,
    Um,
    Gsmtap,
    Abis,
    A,
    Gb,
    Iu,
    S1,
    Sgs,
    N2,
    Sbi,
    Sip,
    Gsup,
    Map,
    Diameter,
}

impl Carrier {
    #[rustfmt::skip]
    pub const ALL: [Self; 15] = [
        Self::Script, Self::Um, Self::Gsmtap, Self::Abis, Self::A, Self::Gb, Self::Iu, Self::S1,
        Self::Sgs, Self::N2, Self::Sbi, Self::Sip, Self::Gsup, Self::Map, Self::Diameter,
    ];

    pub const fn name(self) -> &'static str {
        match self {
            Self::Script => "script",
            Self::Um => "um",
            Self::Gsmtap => "gsmtap",
            Self::Abis => "abis",
            Self::A => "a",
            Self::Gb => "gb",
            Self::Iu => "iu",
            Self::S1 => "s1",
            Self::Sgs => "sgs",
            Self::N2 => "n2",
            Self::Sbi => "sbi",
            Self::Sip => "sip",
            Self::Gsup => "gsup",
            Self::Map => "map",
            Self::Diameter => "diameter",
        }
    }

    /// Whether it carries the operations of the core network, not RP.
    pub const fn is_core(self) -> bool {
        matches!(self, Self::Gsup | Self::Map | Self::Diameter)
    }
}

/// The service type of TS 24.011 3.2. EPS and 5GS follow the packet procedures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Domain {
    Circuit,
    Packet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    pub role: Role,
    pub address: Option<Address>,
}

impl Node {
    pub const fn unnamed(role: Role) -> Self {
        Self {
            role,
            address: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Address {
    Ip(IpAddr),
    PointCode(u32),
    GlobalTitle(Digits),
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ip(address) => address.fmt(f),
            Self::PointCode(code) => code.fmt(f),
            Self::GlobalTitle(digits) => digits.fmt(f),
        }
    }
}

/// In the order of a ladder's columns, from the phone to the HLR.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Role {
    Phone,
    Bts,
    Bsc,
    Rnc,
    Enb,
    Gnb,
    Mme,
    Amf,
    /// The far end of a script or a handset log.
    Network,
    Msc,
    Sgsn,
    Smsf,
    IpSmGw,
    /// The service centre with its gateway and interworking MSCs.
    Smsc,
    Hlr,
}

impl Role {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Phone => "phone",
            Self::Bts => "BTS",
            Self::Bsc => "BSC",
            Self::Rnc => "RNC",
            Self::Enb => "eNB",
            Self::Gnb => "gNB",
            Self::Mme => "MME",
            Self::Amf => "AMF",
            Self::Network => "network",
            Self::Msc => "MSC",
            Self::Sgsn => "SGSN",
            Self::Smsf => "SMSF",
            Self::IpSmGw => "IP-SM-GW",
            Self::Smsc => "SMSC",
            Self::Hlr => "HLR",
        }
    }
}
