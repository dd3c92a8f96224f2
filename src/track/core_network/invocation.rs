//! One operation of a dialogue, while its transfer is open.

use crate::Rule;
use crate::base::time::{Span, Time};
use crate::event::{Carrier, Component, ComponentKind, Conversation, CoreMessage, Event, Role};
use crate::pdu::map::{Key, Operation, Parameters, codes};
use crate::track::recorder::Recorder;
use crate::track::{Blame, Kept, Kind, Outcome, Stamp, Step, StepKind, Transfer};

/// How long past its timer a request waits, so that a late answer is not called missing.
const GRACE: Span = Span::seconds(60);
/// How long an answer waits for its request, in a file that is out of order.
const DISORDER: Span = Span::seconds(2);
/// How long a dialogue may stay open with nothing to answer.
pub(super) const IDLE_WAIT: Span = Span::seconds(60);

/// Each end of a dialogue numbers its own invokes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct InvokeId {
    pub number: Option<i8>,
    pub by_initiator: bool,
}

impl InvokeId {
    pub fn of_request(component: &Component, message: &CoreMessage<'_>) -> Self {
        Self {
            number: component.invoke_id,
            by_initiator: message.from_initiator,
        }
    }

    pub fn of_answer(component: &Component, message: &CoreMessage<'_>) -> Self {
        Self {
            number: component.invoke_id,
            by_initiator: !message.from_initiator,
        }
    }
}

pub(super) struct Invocation {
    pub transfer: Box<Transfer>,
    pub operation: Operation,
    pub id: InvokeId,
    /// When the wait for what comes next began.
    pub since: Time,
    /// `None` during a handshake, and where only the answer was seen.
    pub request: Option<Request>,
    pub answer: Option<Answer>,
    /// Whether informServiceCentre came with it.
    pub is_informed: bool,
    /// The next MT request of the dialogue, which did not wait for this one's answer.
    pub overtaken_by: Option<(Stamp, u64)>,
}

#[derive(Clone, Copy)]
pub(super) struct Request {
    pub at: Stamp,
    pub name: &'static str,
    pub code: Option<i32>,
    pub parameters: Parameters,
    pub octets: Kept,
}

#[derive(Clone, Copy)]
pub(super) struct Answer {
    pub at: Stamp,
    pub is_success: bool,
    pub name: &'static str,
    pub error: Option<i32>,
    pub parameters: Parameters,
}

/// How long an answer may take.
#[derive(Clone, Copy)]
pub(super) struct Timer {
    /// The earliest expiry.
    pub lower: Span,
    pub upper: Span,
    pub name: &'static str,
}

impl Invocation {
    pub fn new(transfer: Box<Transfer>, operation: Operation, now: Time) -> Box<Self> {
        Box::new(Self {
            transfer,
            operation,
            id: InvokeId {
                number: None,
                by_initiator: true,
            },
            since: now,
            request: None,
            answer: None,
            is_informed: false,
            overtaken_by: None,
        })
    }

    pub fn start(operation: Operation, event: &Event<'_>, recorder: &mut Recorder) -> Box<Self> {
        let transfer = recorder.start(kind(operation), event.conversation, event.time);
        Self::new(transfer, operation, recorder.now)
    }

    pub fn set_operation(&mut self, operation: Operation) {
        (self.operation, self.transfer.kind) = (operation, kind(operation));
    }

    /// Whether the dialogue is still being opened, with no operation yet.
    pub fn is_opening(&self) -> bool {
        self.request.is_none() && self.answer.is_none()
    }

    pub fn is_never_answered(&self) -> bool {
        (self.request.and_then(|request| request.code)).is_some_and(codes::is_never_answered)
    }

    pub fn awaits_answer(&self) -> bool {
        self.request.is_some() && self.answer.is_none() && !self.is_never_answered()
    }

    pub fn has_finding(&self, rule: Rule) -> bool {
        (self.transfer.findings.iter()).any(|finding| finding.rule == rule)
    }

    /// When to stop waiting for what it still lacks.
    pub fn deadline(&self) -> Time {
        self.since
            + match (&self.request, &self.answer) {
                (None, Some(_)) => DISORDER,
                (Some(_), Some(_)) => IDLE_WAIT,
                _ if self.is_never_answered() => self.timer().lower,
                _ => self.timer().upper + GRACE,
            }
    }

    pub fn is_repeated_by(&self, component: &Component, message: &CoreMessage<'_>) -> bool {
        let same_id =
            (message.components.iter()).filter(|other| other.invoke_id == component.invoke_id);
        self.request.is_some_and(|request| {
            // Outside MAP a conversation is one request, which agents may send in another form.
            self.transfer.conversation.carrier != Carrier::Map
                || self.transfer.octets(request.octets) == message.octets && same_id.count() == 1
        })
    }

    /// For a sentence.
    pub fn name(&self) -> &'static str {
        self.request.map_or("TC-BEGIN", |request| request.name)
    }

    /// The request, or the message that stands for it.
    pub fn stamp(&self) -> Option<Stamp> {
        (self.request.map(|request| request.at)).or(self.transfer.steps.last().map(|step| step.at))
    }

    /// TS 29.002 17.1.2 and 17.6.5.
    pub fn timer(&self) -> Timer {
        let chosen = self
            .request
            .and_then(|request| request.parameters.delivery_timer);
        let (lower, upper, name) = match (self.operation, chosen) {
            (Operation::Mt, Some(seconds @ 30..=600)) => (
                seconds.into(),
                seconds.into(),
                "the delivery timer of the request",
            ),
            (Operation::Mo | Operation::Mt, _) => (60, 600, "the medium-long timer"),
            (Operation::Routing | Operation::Ready, _) => (15, 30, "the medium timer"),
            (Operation::Report | Operation::Alert | Operation::Inform, _) => {
                (3, 10, "the short timer")
            }
        };
        Timer {
            lower: Span::seconds(lower),
            upper: Span::seconds(upper),
            name,
        }
    }

    /// Adds a message to the ladder. Its octets are kept once, however many components it has.
    pub fn add_step(
        &mut self,
        mut step: Step,
        event: &Event<'_>,
        message: &CoreMessage<'_>,
    ) -> Kept {
        let transfer = &mut self.transfer;
        let known = &mut transfer.conversation;
        (known.ends, known.two_way) = (event.conversation.ends, event.conversation.two_way);
        transfer.core.version = message.version;
        let last = transfer.steps.last().filter(|last| last.at == step.at);
        if last.is_some_and(|last| transfer.octets(last.octets) == message.octets) {
            transfer.add_step(step, &[]);
            return Kept::default();
        }
        if step.is_repeat {
            transfer.retransmissions += 1;
            step.code = None;
        }
        transfer.add_step(step, message.octets)
    }

    /// Takes the identities that a request or an answer names.
    fn learn(&mut self, parameters: &Parameters) {
        let transfer = &mut self.transfer;
        let known = &mut transfer.conversation;
        known.imsi = known.imsi.or(parameters.imsi);
        known.msisdn = known.msisdn.or(parameters.msisdn);
        transfer.service_centre = transfer.service_centre.or(parameters.service_centre);
        transfer.rp_ref = parameters.rp_reference.or(transfer.rp_ref);
    }

    pub fn set_request(
        &mut self,
        component: &Component,
        event: &Event<'_>,
        message: &CoreMessage<'_>,
    ) {
        let octets = self.add_step(step(component.name, event, message), event, message);
        let (at, parameters) = (stamp(event), component.parameters);
        self.request = Some(Request {
            at,
            name: component.name,
            code: component.code,
            parameters,
            octets,
        });
        self.id = InvokeId::of_request(component, message);
        self.learn(&parameters);
        let transfer = &mut self.transfer;
        transfer.request.get_or_insert(at);
        transfer.core.more_messages = parameters.has(Key::MoreMessages);
        transfer.core.memory_available = parameters.says_memory_available();
        if let Some(tpdu) = message.tpdu(component) {
            transfer.tpdu = transfer.keep_part(octets, message.octets, tpdu);
            transfer.tpdu_summary = None;
        }
    }

    /// A part of a result adds its step, and leaves the operation unanswered.
    pub fn set_answer(
        &mut self,
        component: &Component,
        event: &Event<'_>,
        message: &CoreMessage<'_>,
    ) {
        let code = (component.parameters.rp_cause.map(i32::from))
            .or(component
                .parameters
                .diameter_result
                .map(|result| result as i32))
            .or(component.error)
            .filter(|_| component.kind == ComponentKind::Error)
            .and_then(|code| u16::try_from(code).ok());
        // A result often leaves its operation out.
        let asked = self.request.and_then(|request| request.code);
        let label = (asked
            .filter(|_| component.kind == ComponentKind::Result && component.code.is_none()))
        .and_then(|code| codes::operation_names(code, message.version))
        .map_or(component.name, |names| names[1]);
        let step = Step {
            code,
            ..step(label, event, message)
        };
        let octets = self.add_step(step, event, message);
        if component.kind == ComponentKind::PartialResult {
            return;
        }
        let (at, parameters) = (stamp(event), component.parameters);
        let is_success = component.kind == ComponentKind::Result;
        let answer = Answer {
            at,
            is_success,
            name: component.name,
            error: component.error,
            parameters,
        };
        self.answer = Some(answer);
        self.learn(&parameters);
        let is_map = event.conversation.carrier == Carrier::Map;
        let transfer = &mut self.transfer;
        transfer.answer = Some(at);
        transfer.outcome = match component.kind {
            ComponentKind::Result => Outcome::Acked,
            ComponentKind::Error => Outcome::Rejected,
            _ => Outcome::Failed,
        };
        transfer.core.aborted = component.kind == ComponentKind::Reject;
        transfer.core.error = component.error;
        transfer.core.failure_cause = parameters.failure_cause;
        transfer.map_error = component
            .error
            .filter(|_| is_map)
            .and_then(|error| u8::try_from(error).ok());
        transfer.rp_cause = parameters.rp_cause;
        transfer.diameter_result = parameters.diameter_result;
        if let Some(report) = message.tpdu(component) {
            transfer.report = transfer.keep_part(octets, message.octets, report);
        }
    }
}

const fn kind(operation: Operation) -> Kind {
    match operation {
        Operation::Mo => Kind::Mo,
        Operation::Mt => Kind::Mt,
        Operation::Routing | Operation::Inform => Kind::Routing,
        Operation::Report => Kind::Report,
        Operation::Alert => Kind::Alert,
        Operation::Ready => Kind::Ready,
    }
}

pub(super) fn stamp(event: &Event<'_>) -> Stamp {
    Stamp {
        frame: event.frame,
        time: event.time,
    }
}

pub(super) fn step(label: &'static str, event: &Event<'_>, message: &CoreMessage<'_>) -> Step {
    let kind = match event.conversation.carrier {
        Carrier::Diameter => StepKind::Diameter,
        Carrier::Gsup => StepKind::Gsup,
        _ => StepKind::Tcap,
    };
    Step::new(stamp(event), kind, Some(message.direction), label)
}

/// One end of a dialogue.
#[derive(Clone, Copy)]
pub(super) struct Party {
    pub role: Role,
    pub blame: Blame,
}

impl Party {
    pub fn new(conversation: &Conversation, end: usize, purpose: Operation) -> Self {
        let role = conversation.ends[end].role;
        let blame = match (role, purpose) {
            (Role::Hlr, _) => Blame::Hlr,
            (Role::Smsc, Operation::Mo | Operation::Alert) => Blame::ServiceCentre,
            (Role::Smsc, _) => Blame::Gateway,
            _ => Blame::ServingNode,
        };
        Self { role, blame }
    }
}

impl std::fmt::Display for Party {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "the {}", self.role.name())
    }
}
