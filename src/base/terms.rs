//! The terms in which a transfer is judged: its kind, its outcome, and the side at fault.

use super::direction::Direction;

/// What a transfer asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// To take a message from a phone.
    Mo,
    /// To deliver a message to a phone.
    Mt,
    /// RP-SMMA: the phone has memory again.
    Smma,
    /// Where to deliver, as in sendRoutingInfoForSM.
    Routing,
    /// To note how a delivery ended, as in reportSM-DeliveryStatus.
    Report,
    /// To try again, as in alertServiceCentre.
    Alert,
    /// To note that a phone can be reached, as in readyForSM.
    Ready,
    /// From an application to the service centre.
    Submit,
    /// From the service centre to an application.
    Deliver,
    /// What became of a submit, to its application.
    Receipt,
}

impl Kind {
    #[rustfmt::skip]
    pub(crate) const ALL: [Self; 10] = [
        Self::Mo, Self::Mt, Self::Smma, Self::Routing, Self::Report, Self::Alert, Self::Ready,
        Self::Submit, Self::Deliver, Self::Receipt,
    ];

    /// As in JSON.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Mo => "mo",
            Self::Mt => "mt",
            Self::Smma => "smma",
            Self::Routing => "routing",
            Self::Report => "report",
            Self::Alert => "alert",
            Self::Ready => "ready",
            Self::Submit => "submit",
            Self::Deliver => "deliver",
            Self::Receipt => "receipt",
        }
    }
}

/// How a transfer or a message ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// The request got RP-ACK, or a result.
    Acked,
    /// It got RP-ERROR, or an error answer.
    Rejected,
    /// It got no such answer: CP-ERROR, a release, an abort, a SIP failure, or silence.
    Failed,
    /// The trace does not show how it ended.
    Incomplete,
}

impl Outcome {
    pub(crate) const ALL: [Self; 4] = [Self::Acked, Self::Rejected, Self::Failed, Self::Incomplete];

    /// As in JSON.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Acked => "acked",
            Self::Rejected => "rejected",
            Self::Failed => "failed",
            Self::Incomplete => "incomplete",
        }
    }
}

/// The side that a finding holds to be at fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Blame {
    /// The phone.
    Ms,
    /// The network, as the phone sees it.
    Network,
    /// The MSC, SGSN, MME or other node that serves the phone.
    ServingNode,
    /// The gateway or interworking MSC of the service centre.
    Gateway,
    /// The HLR or HSS.
    Hlr,
    /// The service centre.
    ServiceCentre,
    /// The side that binds in SMPP.
    Application,
    /// The computer that drives a modem.
    Host,
}

impl Blame {
    #[rustfmt::skip]
    pub(crate) const ALL: [Self; 8] = [
        Self::Ms, Self::Network, Self::ServingNode, Self::Gateway, Self::Hlr, Self::ServiceCentre,
        Self::Application,
        Self::Host,
    ];

    /// The side that sends in this direction between the phone and the network.
    pub(crate) const fn sender(direction: Direction) -> Self {
        match direction {
            Direction::Up => Self::Ms,
            Direction::Down => Self::Network,
        }
    }

    /// As in JSON.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Ms => "ms",
            Self::Network => "network",
            Self::ServingNode => "serving-node",
            Self::Gateway => "gateway",
            Self::Hlr => "hlr",
            Self::ServiceCentre => "service-centre",
            Self::Application => "application",
            Self::Host => "host",
        }
    }

    /// For a sentence.
    pub(crate) const fn party(self) -> &'static str {
        match self {
            Self::Ms => "the phone",
            Self::Network => "the network",
            Self::ServingNode => "the serving node",
            Self::Gateway => "the gateway",
            Self::Hlr => "the HLR",
            Self::ServiceCentre => "the service centre",
            Self::Application => "the application",
            Self::Host => "the host",
        }
    }
}
