//! One request with its answer on one interface, and the steps between them.

use super::finding::Finding;
pub(crate) use super::finding::Stamp;
use super::obstacle::Obstacle;
use super::smpp::leg::SmppLeg;
use super::state::EndState;
use super::tpdu_summary::TpduSummary;
use crate::Direction;
use crate::Rule;
use crate::base::digits::Digits;
pub(crate) use crate::base::terms::{Kind, Outcome};
use crate::base::time::{Span, Time};
use crate::event::{CallId, Conversation, Node, SipHop};

/// Steps past this many are counted, not kept.
const MAX_STEPS: usize = 64;
/// A service request and the four CP messages, or two SIP requests with their responses.
const USUAL_STEPS: usize = 5;
/// A request and its answer.
const USUAL_STEPS_WITHOUT_RP: usize = 2;
/// What the messages after a request usually add to its octets.
const USUAL_REPLIES: usize = 24;
const USUAL_CORE_REPLIES: usize = 88;

/// What a step's octets are, or what happened where there are none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StepKind {
    Cp,
    Rp,
    Tcap,
    Diameter,
    Gsup,
    Smpp,
    /// A turn of an AT dialogue. Its octets, if it has any, are a modem's PDU.
    At,
    SipResponse,
    ServiceRequest,
    Release,
    NotDelivered,
}

impl StepKind {
    /// Whether its frame is one of the transfer's `frames`.
    pub const fn is_sms_message(self) -> bool {
        matches!(
            self,
            Self::Cp | Self::Rp | Self::Tcap | Self::Diameter | Self::Gsup | Self::Smpp | Self::At
        )
    }
}

/// A place in the octets that a transfer keeps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Kept {
    start: u32,
    len: u32,
}

/// One arrow of a ladder.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub at: Stamp,
    pub kind: StepKind,
    /// `Up` goes from the first of the conversation's ends to the second.
    pub direction: Option<Direction>,
    /// Such as `CP-DATA RP-ERROR` or `mt-ForwardSM`.
    pub label: &'static str,
    /// The cause, error or status that follows the label.
    pub code: Option<u16>,
    pub is_repeat: bool,
    /// Of the phone and of the network, after this step.
    pub states: Option<[EndState; 2]>,
    /// The Call-ID of a SIP request, or of the request that a response answers. In the core
    /// network, any value that ties it to its hops.
    pub call_id: Option<CallId>,
    pub octets: Kept,
}

/// A request or a response to it, between two nodes of which one at least is a relay.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hop {
    pub at: Stamp,
    pub way: SipHop,
}

impl Step {
    pub fn new(
        at: Stamp,
        kind: StepKind,
        direction: Option<Direction>,
        label: &'static str,
    ) -> Self {
        Self {
            at,
            kind,
            direction,
            label,
            code: None,
            is_repeat: false,
            states: None,
            call_id: None,
            octets: Kept::default(),
        }
    }
}

/// What the joining of legs needs to know of a transfer in the core network.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct CoreFacts {
    /// The MAP version, where it is known.
    pub version: Option<u8>,
    /// The MAP error, or for Diameter the MAP error of the same name.
    pub error: Option<i32>,
    /// The cause inside sm-DeliveryFailure.
    pub failure_cause: Option<u8>,
    pub more_messages: bool,
    /// The mw-Status of informServiceCentre, or of the routing answer on S6c.
    pub waiting_flags: Option<u8>,
    /// readyForSM says "memory available", not "present".
    pub memory_available: bool,
    /// A reject, an abort, a refused dialogue or a returned message ended it.
    pub aborted: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Transfer {
    /// From 1, in the order in which the transfers start.
    pub id: u64,
    pub kind: Kind,
    /// With the subscriber's identities, as far as they are known.
    pub conversation: Conversation,
    pub service_centre: Option<Digits>,
    pub ti: Option<u8>,
    pub rp_ref: Option<u8>,
    /// `Incomplete` until something decides it.
    pub outcome: Outcome,
    pub rp_cause: Option<u8>,
    pub cp_cause: Option<u8>,
    pub map_error: Option<u8>,
    pub diameter_result: Option<u32>,
    pub sip_status: Option<u16>,
    pub cms_error: Option<u16>,
    /// A sentence, unless acked.
    pub reason: Option<String>,
    /// What a carrier showed to stand in its way. The reason tells of it too.
    pub obstacle: Option<Box<Obstacle>>,
    /// A broken rule that can explain why it failed, with its frame.
    pub(super) fault: Option<(Rule, u64)>,
    pub retransmissions: u32,
    /// The first transmission of the request, if it was seen.
    pub request: Option<Stamp>,
    /// The first transmission of the answer that gave the outcome.
    pub answer: Option<Stamp>,
    /// The times of its earliest and its latest SMS message.
    pub start: Time,
    pub end: Time,
    pub core: CoreFacts,
    pub smpp: Option<Box<SmppLeg>>,
    /// The Call-ID of the first SIP MESSAGE that carried the request.
    pub call_id: Kept,
    /// The TPDU of the request.
    pub tpdu: Kept,
    /// Of that TPDU, if it has been read already.
    pub(super) tpdu_summary: Option<TpduSummary>,
    /// The report TPDU of the answer.
    pub report: Kept,
    pub steps: Vec<Step>,
    /// Empty unless the trace shows a relay. A step with a Call-ID took the hops with the same.
    pub hops: Vec<Hop>,
    pub steps_left_out: u32,
    pub findings: Vec<Finding>,
    octets: Vec<u8>,
}

impl Transfer {
    pub fn new(id: u64, kind: Kind, conversation: &Conversation, start: Time) -> Self {
        Self {
            id,
            kind,
            conversation: *conversation,
            service_centre: None,
            ti: None,
            rp_ref: None,
            outcome: Outcome::Incomplete,
            rp_cause: None,
            cp_cause: None,
            map_error: None,
            diameter_result: None,
            sip_status: None,
            cms_error: None,
            reason: None,
            obstacle: None,
            fault: None,
            retransmissions: 0,
            request: None,
            answer: None,
            start,
            end: start,
            core: CoreFacts::default(),
            smpp: None,
            call_id: Kept::default(),
            tpdu: Kept::default(),
            tpdu_summary: None,
            report: Kept::default(),
            steps: Vec::with_capacity(match conversation.carrier.is_access() {
                true => USUAL_STEPS,
                false => USUAL_STEPS_WITHOUT_RP,
            }),
            hops: Vec::new(),
            steps_left_out: 0,
            findings: Vec::new(),
            octets: Vec::new(),
        }
    }

    /// Adds a step with its octets, and returns where they are kept.
    #[inline(always)]
    pub fn add_step(&mut self, mut step: Step, octets: &[u8]) -> Kept {
        if step.kind.is_sms_message() {
            self.start = self.start.min(step.at.time);
            self.end = self.end.max(step.at.time);
        }
        if self.steps.len() == MAX_STEPS {
            self.steps_left_out = self.steps_left_out.saturating_add(1);
            return Kept::default();
        }
        step.octets = self.keep(octets);
        self.steps.push(step);
        step.octets
    }

    #[inline]
    pub fn keep(&mut self, octets: &[u8]) -> Kept {
        let start = self.octets.len() as u32;
        // Doubling would waste a third of what thousands of waiting transfers take.
        if self.octets.capacity() - self.octets.len() < octets.len() {
            let replies = if self.conversation.carrier.is_core() {
                USUAL_CORE_REPLIES
            } else {
                USUAL_REPLIES
            };
            self.octets.reserve_exact(octets.len() + replies);
        }
        self.octets.extend_from_slice(octets);
        Kept {
            start,
            len: octets.len() as u32,
        }
    }

    /// Keeps `part`, a slice of `whole`, without a copy if `whole` is already kept at `kept`.
    pub fn keep_part(&mut self, kept: Kept, whole: &[u8], part: &[u8]) -> Kept {
        let offset = part.as_ptr().addr().wrapping_sub(whole.as_ptr().addr());
        if offset.saturating_add(part.len()) <= kept.len as usize {
            Kept {
                start: kept.start + offset as u32,
                len: part.len() as u32,
            }
        } else {
            self.keep(part)
        }
    }

    pub fn octets(&self, kept: Kept) -> &[u8] {
        let start = kept.start as usize;
        self.octets
            .get(start..start + kept.len as usize)
            .unwrap_or_default()
    }

    /// The frames in which one of its SMS messages ends, each once.
    pub fn frames(&self) -> impl Iterator<Item = u64> {
        let mut last = None;
        self.steps
            .iter()
            .filter(|step| step.kind.is_sms_message())
            .map(|step| step.at.frame)
            .filter(move |&frame| last.replace(frame) != Some(frame))
    }

    /// About how much memory it takes, with what the allocator adds. Findings are rare and not counted.
    pub(super) fn size(&self) -> usize {
        let reason = self.reason.as_ref().map_or(0, String::capacity);
        size_of::<Self>()
            + self.steps.capacity() * size_of::<Step>()
            + self.octets.capacity()
            + reason
            + 48
    }

    /// The sender and the receiver of its request.
    pub fn nodes(&self) -> [Node; 2] {
        let direction = |at: Option<Stamp>| {
            let is_it = |step: &&Step| Some(step.at) == at && step.kind.is_sms_message();
            self.steps.iter().find(is_it)?.direction
        };
        let seen = direction(self.request).or_else(|| Some(direction(self.answer)?.reverse()));
        let [near, far] = self.conversation.ends;
        match (seen, self.kind) {
            (Some(Direction::Down), _) | (None, Kind::Mt | Kind::Alert) => [far, near],
            _ => [near, far],
        }
    }

    /// The command_status of a refusal.
    pub fn smpp_status(&self) -> Option<u32> {
        self.smpp.as_ref()?.status
    }

    pub fn duration(&self) -> Span {
        self.end - self.start
    }

    /// From the request to its answer.
    pub fn answer_time(&self) -> Option<Span> {
        Some((self.answer?.time - self.request?.time).max(Span::ZERO))
    }
}
