//! What an interface showed, and when. Carriers produce events; the tracker and the writers of
//! `generate` consume them.

mod access;
mod at;
mod carrier;
mod conversation;
mod core;
mod deciphering;
mod evidence;
mod node;
mod sip;

pub(crate) use self::access::*;
pub(crate) use self::at::*;
pub use self::carrier::*;
pub(crate) use self::conversation::*;
pub(crate) use self::core::*;
pub(crate) use self::deciphering::*;
pub(crate) use self::evidence::*;
pub(crate) use self::node::*;
pub(crate) use self::sip::*;
use crate::base::budget::Shortfall;
use crate::base::terms::Outcome;
use crate::base::time::Time;
use crate::framing::cause::Notice;
use crate::pdu::map::Operation;
use crate::pdu::stack::{Layer, Reading};
use crate::pdu::tp::Container;
use crate::{Direction, Rule};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Event<'a> {
    /// The frame in which the message ends, from 1; in a script, the line.
    pub frame: u64,
    pub time: Time,
    /// As it stands now. The carrier keeps it, so connections without SMS cost the tracker nothing.
    pub conversation: &'a Conversation,
    pub what: What<'a>,
}

impl<'a> Event<'a> {
    /// Shows each PDU in it that `decode` can read, with how to read it.
    pub fn pdus(&self, mut show: impl FnMut(&'a [u8], Reading)) {
        match self.what {
            What::Cp {
                octets, direction, ..
            } => show(octets, Reading::new(Layer::Cp, direction)),
            What::Rp {
                octets, direction, ..
            } => show(octets, Reading::new(Layer::Rp, direction)),
            What::Smpp { octets, .. } => show(octets, Reading::new(Layer::Smpp, None)),
            // What SCCP hands back is a copy of what was sent.
            What::Core(CoreMessage {
                envelope: Envelope::Returned { .. },
                ..
            }) => {}
            What::Core(message) if self.conversation.carrier == Carrier::Map => {
                show(message.octets, Reading::new(Layer::Map, None));
            }
            What::Core(message) => {
                for component in message.components {
                    if let Some(tpdu) = message.tpdu(component).filter(|tpdu| !tpdu.is_empty()) {
                        show(tpdu, tpdu_reading(message, component.kind));
                    }
                }
            }
            _ => {}
        }
    }
}

/// Diameter and GSUP carry a bare TPDU, and an answer stands for an RP-ACK or RP-ERROR.
fn tpdu_reading(message: &CoreMessage<'_>, kind: ComponentKind) -> Reading {
    let request = if message.purpose == Operation::Mo {
        Direction::Up
    } else {
        Direction::Down
    };
    let (direction, container) = match kind {
        ComponentKind::Invoke => (request, Container::RpData),
        ComponentKind::Error => (request.reverse(), Container::RpError),
        _ => (request.reverse(), Container::RpAck),
    };
    Reading {
        layer: Layer::Tpdu,
        direction: Some(direction),
        container,
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum What<'a> {
    /// A whole CP message, without link padding. Lower layer copies are already dropped.
    Cp {
        octets: &'a [u8],
        /// `None` where the carrier cannot tell, as in a handset log that marks nothing as uplink.
        direction: Option<Direction>,
        sapi: Option<Sapi>,
    },
    /// An RPDU on a carrier without CP. Copies and SIP retransmissions are already dropped.
    Rp {
        octets: &'a [u8],
        /// `None` where only the message type tells, as over SIP.
        direction: Option<Direction>,
        sip: Option<SipRequest<'a>>,
    },
    SipResponse(SipResponse<'a>),
    /// A further hop of a request, or any hop of a response, which it then precedes.
    SipHop(&'a SipHop),
    /// A MAP, Diameter or GSUP message.
    Core(&'a CoreMessage<'a>),
    /// An SMPP PDU with its password masked. `Up` is from the service centre.
    Smpp {
        octets: &'a [u8],
        direction: Direction,
    },
    /// A turn of the dialogue between a host and its modem.
    At(&'a At),
    /// What a relay has done with the request of this Diameter or GSUP conversation, or with a CP
    /// message on SBI.
    Relayed(Relaying),
    /// CM SERVICE REQUEST with the service type "short message".
    ServiceRequest,
    /// Any other step before SMS, or a refusal.
    Access(Access<'a>),
    /// A registration or subscriber data has shown the conversation's IMSI, its number, or both.
    Identified,
    /// The connection ended.
    Released {
        /// The direction of the message that ended it.
        by: Option<Direction>,
        /// That message, where it gives a cause or is more than a release.
        cause: Option<Notice>,
    },
    /// A lower layer says that a downlink message did not reach the phone: non-delivery, SAPI n
    /// reject, a failed paging.
    NotDelivered {
        /// What said so, such as `SGsAP UE-UNREACHABLE`.
        cause: Notice,
    },
    /// An assignment or a handover. The conversation goes on under the same id if the carrier can
    /// follow it; if not, `followed` is false and no `Released` comes for it.
    Moved {
        followed: bool,
    },
    /// The conversation has gained an identity or its second direction since its last SMS message.
    Updated,
}

impl What<'_> {
    /// Whether a display filter on RP or on SMS would keep its frame.
    pub fn has_rpdu_or_tpdu(&self) -> bool {
        match self {
            Self::Cp { octets, .. } => matches!(octets, [_, 0x01, ..]),
            Self::Rp { .. } => true,
            Self::Core(message) => (message.components.iter()).any(|it| message.tpdu(it).is_some()),
            _ => false,
        }
    }
}

/// The service access point that a CP message came on (TS 24.011 2.3, 2.4).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sapi {
    /// LAPDm, RSL or the DLCI of the A interface, where SMS belongs on 3.
    Link(u8),
    /// LLC, where SMS belongs on 7.
    Llc(u8),
}

/// Something that may have held SMS and could not be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Unreadable {
    /// Its key in the summary, such as `ciphered-nas-s1`.
    pub name: &'static str,
    /// Follows a count, such as `ciphered NAS messages on S1`.
    pub what: &'static str,
    /// Such as `use null ciphering, or capture SGs`.
    pub cure: &'static str,
}

/// What a script says of how it should be judged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Expected {
    Transfers(u32, Outcome),
    Rule(Rule),
}

/// Takes all that a trace shows, in the order of its frames.
pub(crate) trait Sink {
    /// Called for every frame before its events, SMS or not: this is the only clock.
    fn frame(&mut self, number: u64, time: Time);

    fn event(&mut self, event: &Event<'_>);

    /// Messages on this path were lost, cut or unreadable somewhere before the current frame.
    fn gap(&mut self, _path: PathId) {}

    /// Anything else that shows how far the capture can be trusted.
    fn evidence(&mut self, _path: PathId, _evidence: Evidence) {}

    fn expects(&mut self, _what: Expected) {}

    fn unreadable(&mut self, _what: Unreadable, _count: u64) {}

    /// Called once, at the end.
    fn deciphered(&mut self, _report: Deciphering) {}

    /// A protocol that the trace holds, to name when it holds no SMS. Called at the end.
    fn holds(&mut self, _protocol: &'static str, _count: u64) {}

    /// A table reached its cap and dropped live entries.
    fn evicted(&mut self, _table: &'static str, _count: u64) {}

    /// What the budget for reading was too small for. Called once, at the end.
    fn fell_short(&mut self, _shortfall: Shortfall) {}

    /// Time has passed without a frame, as where an excerpt leaves out those of its original.
    fn frames_left_out(&mut self, _time: Time) {}
}
