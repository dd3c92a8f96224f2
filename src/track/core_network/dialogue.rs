//! One dialogue: it pairs requests with answers, and ends their transfers.

use smallvec::SmallVec;

use super::ending::{self, Idle};
use super::facts::Facts;
use super::incoming::Incoming;
use super::invocation::{Invocation, InvokeId, stamp};
use super::network::Network;
use super::past::{self, Fate, PastInvokes};
use super::series::{self, MtSeries};
use super::{answers, format, reasons, requests};
use crate::base::time::Time;
use crate::event::{Component, ComponentKind, CoreMessage, Envelope, Event};
use crate::pdu::map::Operation;
use crate::track::recorder::Recorder;

/// Past this many open operations in one dialogue, the oldest is given up.
const MAX_OPEN: usize = 32;

pub(super) struct Dialogue {
    facts: Facts,
    open: SmallVec<[Box<Invocation>; 2]>,
    past: PastInvokes,
    mt: Option<MtSeries>,
    idle: Option<Idle>,
    is_closed: bool,
}

impl Dialogue {
    pub fn new(event: &Event<'_>, message: &CoreMessage<'_>) -> Self {
        Self {
            facts: Facts::new(event, message),
            open: SmallVec::new(),
            past: PastInvokes::default(),
            mt: None,
            idle: None,
            is_closed: false,
        }
    }

    pub fn message(
        &mut self,
        event: &Event<'_>,
        message: &CoreMessage<'_>,
        network: &mut Network,
        recorder: &mut Recorder,
    ) {
        self.facts.learn(event, message);
        let incoming = &mut Incoming {
            event,
            message,
            sender: self.facts.party(message.from_initiator),
            network,
            recorder,
            envelope_claim: None,
        };
        if message.components.is_empty() {
            self.handshake(incoming);
        }
        self.judge_envelope(incoming);
        for component in message.components {
            match (component.kind, component.operation) {
                (ComponentKind::Invoke, None) if component.parameters.is_sound => {
                    let id = InvokeId::of_request(component, message);
                    self.past.remember(id, component.name, Fate::Unjudged);
                }
                (ComponentKind::Unreadable, _) | (ComponentKind::Invoke, None) => {
                    self.unreadable(component, incoming)
                }
                (ComponentKind::Invoke, Some(Operation::Inform)) => {
                    self.inform(component, incoming)
                }
                (ComponentKind::Invoke, Some(operation)) => {
                    self.invoke(operation, component, incoming)
                }
                _ => self.answer(component, incoming),
            }
        }
        if let Some(claim) = incoming.envelope_claim.take() {
            incoming
                .recorder
                .raise_apart(event.conversation, None, claim);
        }
        if !matches!(message.envelope, Envelope::Begin | Envelope::Continue) {
            self.close(incoming);
        }
    }

    /// `None` once there is nothing left to wait for.
    pub fn next_deadline(&self, now: Time) -> Option<Time> {
        let open = self.open.iter().map(|open| open.deadline()).min();
        if open.is_some() || self.is_closed {
            return open;
        }
        (self.idle.map(Idle::deadline)).or(self.past.deadline().filter(|&due| due >= now))
    }

    pub fn expire(&mut self, network: &mut Network, recorder: &mut Recorder) {
        let now = recorder.now;
        while let Some(invocation) = self.take(|open| open.deadline() < now) {
            self.give_up(invocation, reasons::UNSEEN, network, recorder);
        }
        if self.open.is_empty()
            && let Some(idle) = self.idle.take_if(|idle| idle.deadline() < now)
            && !self.is_closed
        {
            idle.expire(&self.facts, recorder);
        }
    }

    /// The trace has ended, or there is no room for this dialogue.
    pub fn abandon(&mut self, network: &mut Network, recorder: &mut Recorder) {
        for invocation in std::mem::take(&mut self.open) {
            self.give_up(invocation, reasons::TRACE_ENDS, network, recorder);
        }
    }

    fn take(&mut self, matches: impl Fn(&Invocation) -> bool) -> Option<Box<Invocation>> {
        let place = self.open.iter().position(|open| matches(open))?;
        Some(self.open.remove(place))
    }

    /// A message without components belongs to the transfer that it prepares.
    fn handshake(&mut self, incoming: &mut Incoming<'_>) {
        let label = match incoming.message.envelope {
            Envelope::Begin => "TC-BEGIN",
            Envelope::Continue => "TC-CONTINUE",
            _ => return,
        };
        if incoming.message.envelope == Envelope::Begin && self.open.is_empty() {
            let invocation = self.resume_or_start(self.facts.purpose, None, incoming);
            self.open.push(invocation);
        }
        if let Some(invocation) = self.open.last_mut() {
            incoming.add_step(invocation, label);
            if invocation.is_opening() {
                invocation.since = incoming.recorder.now;
            }
        }
    }

    fn judge_envelope(&mut self, incoming: &mut Incoming<'_>) {
        let Some(claim) = format::judge_envelope(&self.facts, incoming) else {
            return;
        };
        let mut components = incoming.message.components.iter();
        match self.open.last_mut() {
            Some(invocation) => incoming.recorder.raise(&mut invocation.transfer, claim),
            None if components.any(|component| component.operation.is_some()) => {
                incoming.envelope_claim = Some(claim)
            }
            None => incoming
                .recorder
                .raise_apart(&self.facts.conversation, None, claim),
        }
    }

    /// Goes on with the transfer of a dialogue that was refused for its version, if one fits.
    fn resume_or_start(
        &self,
        operation: Operation,
        request: Option<&Component>,
        incoming: &mut Incoming<'_>,
    ) -> Box<Invocation> {
        let request =
            request.map(|request| (request, incoming.message.tpdu(request).unwrap_or_default()));
        let (refusals, at) = (&mut incoming.network.refusals, stamp(incoming.event));
        match refusals.resume(&self.facts, operation, request, at, incoming.recorder) {
            Some(transfer) => Invocation::new(transfer, operation, incoming.recorder.now),
            None => incoming.start(operation),
        }
    }

    fn unreadable(&mut self, component: &Component, incoming: &mut Incoming<'_>) {
        self.facts.lose_track();
        let mut invocation =
            (self.open.pop()).unwrap_or_else(|| incoming.start(self.facts.purpose));
        incoming.add_step(&mut invocation, component.name);
        format::judge_component(&mut invocation, component, incoming);
        self.open.push(invocation);
    }

    fn invoke(&mut self, operation: Operation, component: &Component, incoming: &mut Incoming<'_>) {
        let (event, message) = (incoming.event, incoming.message);
        if matches!(message.envelope, Envelope::Returned { .. }) && !self.open.is_empty() {
            return;
        }
        let id = InvokeId::of_request(component, message);
        let mut same_id = self.take(|open| open.id == id && open.awaits_answer());
        if let Some(mut first) = same_id.take_if(|first| first.is_repeated_by(component, message)) {
            let mut step = incoming.step(component.name);
            step.is_repeat = true;
            first.add_step(step, event, message);
            return self.open.push(first);
        }
        let mut invocation = self
            .take(|open| open.request.is_none() && (open.is_opening() || open.id == id))
            .unwrap_or_else(|| self.resume_or_start(operation, Some(component), incoming));
        invocation.set_operation(operation);
        invocation.set_request(component, event, message);
        invocation.since = incoming.recorder.now;
        self.idle = None;
        if let Some(first) = same_id {
            requests::judge_duplicate_id(&self.facts, &first, &mut invocation, incoming);
            self.displace(first, reasons::ID_REUSED, incoming);
        }
        self.judge_request(&mut invocation, component, incoming);
        incoming
            .network
            .requested(&self.facts, &mut invocation, incoming.recorder);
        if invocation.answer.is_some() {
            // Merged files can put an answer just before its request.
            self.paired(&mut invocation, incoming);
            return self.conclude(invocation, incoming.network, incoming.recorder);
        }
        if self.open.len() == MAX_OPEN {
            let oldest = self.open.remove(0);
            self.displace(oldest, reasons::TOO_MANY, incoming);
            incoming.recorder.evicted("core-operations", 1);
        }
        self.open.push(invocation);
    }

    /// Ends a transfer whose answer could no longer be told from that of another.
    fn displace(
        &mut self,
        mut invocation: Box<Invocation>,
        reason: &str,
        incoming: &mut Incoming<'_>,
    ) {
        self.facts.lose_track();
        invocation.transfer.reason = Some(reason.to_owned());
        self.conclude(invocation, incoming.network, incoming.recorder);
    }

    fn inform(&mut self, component: &Component, incoming: &mut Incoming<'_>) {
        let id = InvokeId::of_request(component, incoming.message);
        self.past.remember(id, component.name, Fate::NeverAnswered);
        let mut routing = (self.take(|open| open.operation == Operation::Routing))
            .or_else(|| self.open.pop())
            .unwrap_or_else(|| incoming.start(Operation::Routing));
        incoming.add_step(&mut routing, component.name);
        routing.is_informed = true;
        routing.transfer.core.waiting_flags = component.parameters.waiting_flags;
        self.judge_request(&mut routing, component, incoming);
        let (waiting, now) = (&mut incoming.network.waiting, incoming.recorder.now);
        waiting.informed(&routing.transfer, &component.parameters, now);
        self.open.push(routing);
    }

    fn judge_request(
        &mut self,
        invocation: &mut Invocation,
        component: &Component,
        incoming: &mut Incoming<'_>,
    ) {
        requests::judge_context(&self.facts, invocation, component, incoming);
        format::judge_component(invocation, component, incoming);
        if component.operation == Some(Operation::Mt) && self.facts.is_map() {
            series::follow(
                &mut self.mt,
                &self.facts,
                invocation,
                &component.parameters,
                incoming,
            );
            let next = (stamp(incoming.event), invocation.transfer.id);
            for earlier in &mut self.open {
                if earlier.operation == Operation::Mt && earlier.awaits_answer() {
                    earlier.overtaken_by.get_or_insert(next);
                }
            }
        }
        requests::judge_parameters(&self.facts, invocation, component, incoming);
    }

    fn answer(&mut self, component: &Component, incoming: &mut Incoming<'_>) {
        if matches!(incoming.message.envelope, Envelope::Returned { .. }) {
            return;
        }
        let id = InvokeId::of_answer(component, incoming.message);
        let found = self.take(|open| {
            // A reject has no invoke id if the component was too broken to give one.
            (open.id == id || id.number.is_none() && open.id.by_initiator == id.by_initiator)
                && open.request.is_some()
                && open.answer.is_none()
        });
        let Some(mut invocation) = found.or_else(|| self.without_request(id, component, incoming))
        else {
            return;
        };
        invocation.set_answer(component, incoming.event, incoming.message);
        if component.kind == ComponentKind::PartialResult {
            return self.open.push(invocation);
        }
        format::judge_component(&mut invocation, component, incoming);
        answers::judge(&self.facts, &mut invocation, component, incoming);
        if invocation.request.is_some() {
            self.paired(&mut invocation, incoming);
        }
        invocation.since = incoming.recorder.now;
        // informServiceCentre may follow a routing answer, and a request its early answer.
        if invocation.operation == Operation::Routing || invocation.request.is_none() {
            self.open.push(invocation);
        } else {
            self.conclude(invocation, incoming.network, incoming.recorder);
        }
    }

    /// The request and the answer of an operation are both known.
    fn paired(&mut self, invocation: &mut Invocation, incoming: &mut Incoming<'_>) {
        answers::judge_pair(&self.facts, invocation, incoming.recorder);
        incoming
            .network
            .answered(&self.facts, invocation, incoming.recorder);
        let (Some(request), Some(answer)) = (&invocation.request, &invocation.answer) else {
            return;
        };
        let (transfer, frame) = (invocation.transfer.id, answer.at.frame);
        self.past.remember(
            invocation.id,
            request.name,
            Fate::Answered { transfer, frame },
        );
        if let Some(series) = &mut self.mt {
            series.answered(request, answer);
        }
        self.idle = Some(Idle::after(
            transfer,
            request,
            answer,
            incoming.recorder.now,
        ));
    }

    /// An answer that fits no open request. Returns the transfer that it makes, if any.
    fn without_request(
        &mut self,
        id: InvokeId,
        component: &Component,
        incoming: &mut Incoming<'_>,
    ) -> Option<Box<Invocation>> {
        let past = self.past.find(id);
        if past.is_some()
            || component.kind == ComponentKind::Reject
            || !id.by_initiator
            || self.open.iter().any(|open| open.request.is_some())
        {
            let answered_last = self.idle.map(|idle| idle.transfer);
            let (transfer, claim) =
                past::judge_stray_answer(&self.facts, past, answered_last, component, incoming)?;
            match self.open.last_mut().filter(|_| transfer.is_none()) {
                Some(invocation) => {
                    incoming.add_step(invocation, component.name);
                    incoming.recorder.raise(&mut invocation.transfer, claim);
                }
                None => incoming
                    .recorder
                    .raise_apart(&self.facts.conversation, transfer, claim),
            }
            return None;
        }
        let purpose = self.facts.purpose;
        let mut invocation =
            (self.take(Invocation::is_opening)).unwrap_or_else(|| incoming.start(purpose));
        invocation.set_operation(match component.operation {
            Some(Operation::Mo) | None => purpose,
            Some(named) => named,
        });
        invocation.id = id;
        if let Some(series) = &self.mt {
            invocation.transfer.conversation.imsi = series.imsi;
        }
        Some(invocation)
    }

    /// A TC-END, an abort or a returned message ends all that is open.
    fn close(&mut self, incoming: &mut Incoming<'_>) {
        self.is_closed = true;
        let (step, failure) = ending::last_step(incoming);
        if self.open.is_empty() {
            ending::close_idle(&self.facts, self.idle.take(), failure.as_deref(), incoming);
        }
        for mut invocation in std::mem::take(&mut self.open) {
            let facts = &self.facts;
            if invocation.answer.is_none() {
                invocation.add_step(step, incoming.event, incoming.message);
            }
            match (invocation.answer.is_some(), &failure) {
                (true, _) if invocation.request.is_none() => {
                    self.open.push(invocation);
                    continue;
                }
                (true, Some(_)) => {}
                (true, None) => ending::judge_inform(facts, &mut invocation, incoming),
                (false, None) => ending::close_unanswered(facts, &mut invocation, incoming),
                (false, Some(failure)) => {
                    match ending::break_off(facts, invocation, failure, incoming) {
                        Some(failed) => invocation = failed,
                        None => continue,
                    }
                }
            }
            self.conclude(invocation, incoming.network, incoming.recorder);
        }
    }

    /// Stops waiting for whatever an operation still lacks.
    fn give_up(
        &mut self,
        mut invocation: Box<Invocation>,
        reason: &str,
        network: &mut Network,
        recorder: &mut Recorder,
    ) {
        if invocation.answer.is_some() {
            if invocation.request.is_none() {
                answers::judge_missing_request(&self.facts, &mut invocation, network, recorder);
            }
        } else if invocation.is_never_answered() {
            invocation.transfer.reason = Some(reasons::NEVER_ANSWERED.to_owned());
        } else {
            self.idle = None;
            if ending::fail_if_overdue(&self.facts, &mut invocation, network, recorder) {
                let fate = Fate::GivenUp {
                    transfer: invocation.transfer.id,
                    since: invocation.since,
                    limit: invocation.timer().upper,
                };
                self.past.remember(invocation.id, invocation.name(), fate);
            } else {
                invocation.transfer.reason = Some(reason.to_owned());
            }
        }
        self.conclude(invocation, network, recorder);
    }

    /// Every transfer leaves through here, but for one that waits for a fallback.
    fn conclude(
        &mut self,
        invocation: Box<Invocation>,
        network: &mut Network,
        recorder: &mut Recorder,
    ) {
        if let Some((next, claim)) = series::overlap(&self.facts, &invocation, recorder) {
            match self.open.iter_mut().find(|open| open.transfer.id == next) {
                Some(open) => recorder.raise(&mut open.transfer, claim),
                None => recorder.raise_apart(&invocation.transfer.conversation, Some(next), claim),
            }
        }
        if invocation.answer.is_none() {
            network.released(&invocation, recorder);
        }
        recorder.finish(invocation.transfer);
    }
}
