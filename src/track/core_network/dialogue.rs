//! One dialogue and its requests. Its answers are in `pairing`, and how it ends in `ending`.

use arrayvec::ArrayVec;
use smallvec::SmallVec;

use super::invocation::{Invocation, Party, stamp, step};
use super::{Network, reasons};
use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::event::{
    Address, Carrier, Component, ComponentKind, Conversation, CoreMessage, Envelope, Event, Link,
};
use crate::pdu::map::{Context, Operation};
use crate::track::recorder::{Claim, Recorder};
use crate::track::{Stamp, Step};
use crate::{Direction, Rule};

/// Past this many open operations in one dialogue, the oldest is given up.
const MAX_OPEN: usize = 32;
const MAX_PAST: usize = 4;

pub(super) struct Dialogue {
    pub conversation: Conversation,
    pub purpose: Operation,
    /// The context that the initiator proposed, or else the first that was seen.
    pub context: Option<Context>,
    pub version: Option<u8>,
    /// The frame of its first message, and whether that opened it.
    pub first_frame: u64,
    pub is_begun: bool,
    pub is_closed: bool,
    /// The way of the initiator's messages.
    pub link: Link,
    pub direction: Direction,
    pub called: Option<Digits>,
    pub destination_reference: Option<Option<Digits>>,
    pub has_heard_initiator: bool,
    pub has_heard_responder: bool,
    /// One of its messages is known to be missed or damaged.
    pub has_hole: bool,
    pub open: SmallVec<[Box<Invocation>; 2]>,
    pub past: ArrayVec<Past, MAX_PAST>,
    pub mt: Option<MtSeries>,
    /// The last answer, while nothing is open and the dialogue has not ended.
    pub pause: Option<Pause>,
    /// A finding on the envelope of this message, for the transfer that its component will start.
    pub pending: Option<Claim>,
    /// The deadline that is queued for it.
    pub due: Option<Time>,
}

/// An invoke that has no open transfer, and that an answer may still name.
#[derive(Clone, Copy)]
pub(super) struct Past {
    pub invoke_id: Option<i8>,
    pub by_initiator: bool,
    pub name: &'static str,
    pub fate: Fate,
}

#[derive(Clone, Copy)]
pub(super) enum Fate {
    /// Any answer passes.
    Unjudged,
    NeverAnswered,
    Answered {
        transfer: u64,
        frame: u64,
    },
    GivenUp {
        transfer: u64,
        since: Time,
        limit: Span,
    },
}

/// What the MT requests of a dialogue have said so far.
#[derive(Clone, Copy)]
pub(super) struct MtSeries {
    pub imsi: Option<Digits>,
    pub lmsi: Option<[u8; 4]>,
    pub service_centre: Option<Digits>,
    pub last_frame: u64,
    pub announces_more: bool,
    /// The error that answered the last one.
    pub error: Option<&'static str>,
}

#[derive(Clone, Copy)]
pub(super) struct Pause {
    pub at: Stamp,
    pub since: Time,
    pub transfer: u64,
    pub name: &'static str,
    pub expects_more: bool,
}

/// A message, with all that judging it needs.
pub(super) struct Turn<'t> {
    pub event: &'t Event<'t>,
    pub message: &'t CoreMessage<'t>,
    pub network: &'t mut Network,
    pub recorder: &'t mut Recorder,
}

impl Turn<'_> {
    pub fn claim(&self, rule: Rule, message: impl Into<String>) -> Claim {
        Claim::new(rule, stamp(self.event), message)
    }

    pub fn step(&self, label: &'static str) -> Step {
        step(label, self.event, self.message)
    }

    pub fn start(&mut self, operation: Operation) -> Box<Invocation> {
        Invocation::start(operation, self.event, self.recorder)
    }
}

impl Dialogue {
    pub fn new(event: &Event<'_>, message: &CoreMessage<'_>) -> Self {
        let (link, direction) = match message.from_initiator {
            true => (message.link, message.direction),
            false => (message.link.reverse(), message.direction.reverse()),
        };
        Self {
            conversation: *event.conversation,
            purpose: message.purpose,
            context: message.context,
            version: message.version,
            first_frame: event.frame,
            is_begun: false,
            is_closed: false,
            link,
            direction,
            called: None,
            destination_reference: None,
            has_heard_initiator: false,
            has_heard_responder: false,
            has_hole: false,
            open: SmallVec::new(),
            past: ArrayVec::new(),
            mt: None,
            pause: None,
            pending: None,
            due: None,
        }
    }

    pub fn is_map(&self) -> bool {
        self.conversation.carrier == Carrier::Map
    }

    pub fn initiator(&self) -> Option<Address> {
        self.conversation.ends[self.direction.index()].address
    }

    pub fn party(&self, initiator: bool) -> Party {
        let direction = if initiator {
            self.direction
        } else {
            self.direction.reverse()
        };
        Party::new(&self.conversation, direction.index(), self.purpose)
    }

    /// Whether none of its messages is known to be missed since that frame.
    pub fn is_whole_since(&self, frame: u64, recorder: &mut Recorder) -> bool {
        !self.has_hole && !recorder.gap_after(self.conversation.path, frame)
    }

    /// Whether it was seen from its start, in both directions and without a gap.
    pub fn is_whole(&self, recorder: &mut Recorder) -> bool {
        self.is_begun && self.is_whole_since(self.first_frame, recorder)
    }

    pub fn message(
        &mut self,
        event: &Event<'_>,
        message: &CoreMessage<'_>,
        network: &mut Network,
        recorder: &mut Recorder,
    ) {
        let turn = &mut Turn {
            event,
            message,
            network,
            recorder,
        };
        self.conversation = *event.conversation;
        self.version = message.version;
        if let Envelope::Returned { .. } = message.envelope {
            self.has_hole |= !message.components.is_empty();
        } else {
            self.hear(turn);
        }
        if message.components.is_empty() {
            self.empty_message(turn);
        }
        self.judge_envelope(turn);
        for component in message.components {
            match (component.kind, component.operation) {
                (ComponentKind::Unreadable, _) => self.unreadable(component, turn),
                (ComponentKind::Invoke, None) if !component.parameters.is_sound => {
                    self.unreadable(component, turn)
                }
                (ComponentKind::Invoke, None) => {
                    self.remember_invoke(component, Fate::Unjudged, turn)
                }
                (ComponentKind::Invoke, Some(Operation::Inform)) => self.inform(component, turn),
                (ComponentKind::Invoke, Some(operation)) => self.invoke(operation, component, turn),
                _ => self.answer(component, turn),
            }
        }
        if let Some(claim) = self.pending.take() {
            turn.recorder.raise_apart(&self.conversation, None, claim);
        }
        self.end_of_message(turn);
    }

    fn hear(&mut self, turn: &Turn<'_>) {
        let message = turn.message;
        let is_begin = message.envelope == Envelope::Begin;
        if is_begin {
            self.is_begun = true;
            self.context = message.context;
            self.called = message.called;
            self.destination_reference = message.destination_reference;
        }
        // The initiator can go on only after a reply.
        self.has_hole |=
            message.from_initiator && !is_begin && self.is_begun && !self.has_heard_responder;
        self.has_hole |= message.damage.is_some();
        self.has_heard_initiator |= message.from_initiator;
        self.has_heard_responder |= !message.from_initiator;
    }

    /// A handshake belongs to the transfer that it prepares.
    fn empty_message(&mut self, turn: &mut Turn<'_>) {
        let label = match turn.message.envelope {
            Envelope::Begin => "TC-BEGIN",
            Envelope::Continue => "TC-CONTINUE",
            _ => return,
        };
        if label == "TC-BEGIN" && self.open.is_empty() {
            let invocation = self.resume_or_start(self.purpose, None, turn);
            self.open.push(invocation);
        }
        if let Some(invocation) = self.open.last_mut() {
            invocation.add_step(turn.step(label), turn.event, turn.message);
            if invocation.is_opening() {
                invocation.since = turn.recorder.now;
            }
        }
    }

    fn resume_or_start(
        &mut self,
        operation: Operation,
        request: Option<&Component>,
        turn: &mut Turn<'_>,
    ) -> Box<Invocation> {
        let request =
            request.map(|request| (request, turn.message.tpdu(request).unwrap_or_default()));
        match turn.network.refusals.resume(
            self,
            operation,
            request,
            stamp(turn.event),
            turn.recorder,
        ) {
            Some(transfer) => Invocation::new(transfer, operation, turn.recorder.now),
            None => turn.start(operation),
        }
    }

    pub fn take(&mut self, matches: impl Fn(&Invocation) -> bool) -> Option<Box<Invocation>> {
        let place = self.open.iter().position(|open| matches(open))?;
        Some(self.open.remove(place))
    }

    pub fn remember(&mut self, past: Past) {
        self.past
            .retain(|old| (old.invoke_id, old.by_initiator) != (past.invoke_id, past.by_initiator));
        if self.past.is_full() {
            self.past.remove(0);
        }
        self.past.push(past);
    }

    fn remember_invoke(&mut self, component: &Component, fate: Fate, turn: &Turn<'_>) {
        let (invoke_id, name) = (component.invoke_id, component.name);
        self.remember(Past {
            invoke_id,
            by_initiator: turn.message.from_initiator,
            name,
            fate,
        });
    }

    fn unreadable(&mut self, component: &Component, turn: &mut Turn<'_>) {
        self.has_hole = true;
        let mut invocation = (self.open.pop()).unwrap_or_else(|| turn.start(self.purpose));
        invocation.add_step(turn.step(component.name), turn.event, turn.message);
        self.judge_format(&mut invocation, component, turn);
        self.open.push(invocation);
    }

    fn invoke(&mut self, operation: Operation, component: &Component, turn: &mut Turn<'_>) {
        let (event, message) = (turn.event, turn.message);
        if matches!(message.envelope, Envelope::Returned { .. }) && !self.open.is_empty() {
            return;
        }
        let same_id = |open: &Invocation| {
            open.invoke_id == component.invoke_id && open.by_initiator == message.from_initiator
        };
        let mut twin = self.take(|open| same_id(open) && open.awaits_answer());
        if let Some(mut first) = twin.take_if(|first| first.is_repeated_by(component, message)) {
            let step = Step {
                is_repeat: true,
                ..turn.step(component.name)
            };
            first.add_step(step, event, message);
            return self.open.push(first);
        }
        let mut invocation = self
            .take(|open| open.request.is_none() && (open.is_opening() || same_id(open)))
            .unwrap_or_else(|| self.resume_or_start(operation, Some(component), turn));
        invocation.set_operation(operation);
        invocation.set_request(component, event, message);
        invocation.since = turn.recorder.now;
        self.pause = None;
        if let Some(first) = twin {
            self.duplicate_invoke_id(first, &mut invocation, turn);
        }
        self.judge_request(&mut invocation, component, turn);
        turn.network.requested(self, &mut invocation, turn.recorder);
        if invocation.answer.is_some() {
            // Merged files can put an answer just before its request.
            self.answered(&mut invocation, turn);
            return self.conclude(invocation, turn.network, turn.recorder);
        }
        if self.open.len() == MAX_OPEN {
            let oldest = self.open.remove(0);
            self.leave_incomplete(oldest, reasons::TOO_MANY, turn.network, turn.recorder);
            self.has_hole = true;
            turn.recorder.evicted("core-operations", 1);
        }
        self.open.push(invocation);
    }

    fn duplicate_invoke_id(
        &mut self,
        first: Box<Invocation>,
        second: &mut Invocation,
        turn: &mut Turn<'_>,
    ) {
        let frame = first.stamp().map_or(self.first_frame, |at| at.frame);
        if self.has_heard_responder || frame == turn.event.frame {
            let sender = self.party(first.by_initiator);
            let text = format!(
                "{sender} sent {} with the invoke id {}, which its unanswered {} in frame {frame} still holds",
                second.name(),
                first.invoke_id.unwrap_or_default(),
                first.name(),
            );
            let claim = (turn
                .claim(Rule::MAP_DUPLICATE_INVOKE_ID, text)
                .blame(sender.blame))
            .expected("an invoke id that no open operation has")
            .doubtful_if(!self.is_whole_since(frame, turn.recorder));
            turn.recorder.raise(&mut second.transfer, claim);
        }
        // From here on, no answer can be placed for certain.
        self.has_hole = true;
        self.leave_incomplete(first, reasons::ID_REUSED, turn.network, turn.recorder);
    }

    fn inform(&mut self, component: &Component, turn: &mut Turn<'_>) {
        self.remember_invoke(component, Fate::NeverAnswered, turn);
        let mut routing = (self.take(|open| open.operation == Operation::Routing))
            .or_else(|| self.open.pop())
            .unwrap_or_else(|| turn.start(Operation::Routing));
        routing.add_step(turn.step(component.name), turn.event, turn.message);
        routing.is_informed = true;
        self.judge_request(&mut routing, component, turn);
        turn.network
            .waiting
            .informed(&routing.transfer, &component.parameters, turn.recorder.now);
        self.open.push(routing);
    }
}

impl Invocation {
    fn is_repeated_by(&self, component: &Component, message: &CoreMessage<'_>) -> bool {
        self.request.is_some_and(|request| {
            let transfer = &self.transfer;
            let is_same_message = transfer.octets(request.octets) == message.octets;
            // Outside MAP a conversation is one request, which agents may send in another form.
            transfer.conversation.carrier != Carrier::Map
                || is_same_message
                    && message
                        .components
                        .iter()
                        .filter(|c| c.invoke_id == component.invoke_id)
                        .count()
                        == 1
        })
    }
}
