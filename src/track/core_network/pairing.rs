//! Finds the request of an answer, and records how its transfer ended.

use super::dialogue::{Dialogue, Fate, Past, Pause, Turn};
use super::invocation::{Answer, Invocation, stamp};
use crate::event::{Component, ComponentKind, Envelope};
use crate::pdu::map::{Key, Operation, codes};
use crate::track::{Outcome, Step};

impl Dialogue {
    pub fn answer(&mut self, component: &Component, turn: &mut Turn<'_>) {
        if matches!(turn.message.envelope, Envelope::Returned { .. }) {
            return;
        }
        let by_initiator = !turn.message.from_initiator;
        let found = self.take(|open| {
            // A reject has no invoke id if the component was too broken to give one.
            (open.invoke_id == component.invoke_id || component.invoke_id.is_none())
                && open.by_initiator == by_initiator
                && open.request.is_some()
                && open.answer.is_none()
        });
        let Some(mut invocation) = found.or_else(|| self.without_request(component, turn)) else {
            return;
        };
        let code = (component.parameters.rp_cause.map(i32::from))
            .or(component
                .parameters
                .diameter_result
                .map(|result| result as i32))
            .or(component.error)
            .filter(|_| component.kind == ComponentKind::Error)
            .and_then(|code| u16::try_from(code).ok());
        // A result often leaves its operation out.
        let asked = invocation.request.and_then(|request| request.code);
        let label = (asked
            .filter(|_| component.kind == ComponentKind::Result && component.code.is_none()))
        .and_then(|code| codes::operation_names(code, self.version))
        .map_or(component.name, |names| names[1]);
        let step = Step {
            code,
            ..turn.step(label)
        };
        let octets = invocation.add_step(step, turn.event, turn.message);
        if component.kind == ComponentKind::PartialResult {
            return self.open.push(invocation);
        }
        let (at, parameters) = (stamp(turn.event), component.parameters);
        let is_success = component.kind == ComponentKind::Result;
        let answer = Answer {
            at,
            is_success,
            name: component.name,
            error: component.error,
            parameters,
        };
        invocation.answer = Some(answer);
        invocation.learn(&parameters);
        let is_map = self.is_map();
        let transfer = &mut invocation.transfer;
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
        if let Some(report) = turn.message.tpdu(component) {
            transfer.report = transfer.keep_part(octets, turn.message.octets, report);
        }
        self.judge_answer(&mut invocation, component, turn);
        if invocation.request.is_some() {
            self.answered(&mut invocation, turn);
        }
        invocation.since = turn.recorder.now;
        // informServiceCentre may follow a routing answer, and a request its early answer.
        if invocation.operation == Operation::Routing || invocation.request.is_none() {
            self.open.push(invocation);
        } else {
            self.conclude(invocation, turn.network, turn.recorder);
        }
    }

    /// Both halves of an operation are known.
    pub fn answered(&mut self, invocation: &mut Invocation, turn: &mut Turn<'_>) {
        self.judge_pair(invocation, turn);
        turn.network.answered(self, invocation, turn.recorder);
        let (Some(request), Some(answer)) = (&invocation.request, &invocation.answer) else {
            return;
        };
        let transfer = invocation.transfer.id;
        let (invoke_id, by_initiator, name) =
            (invocation.invoke_id, invocation.by_initiator, request.name);
        let fate = Fate::Answered {
            transfer,
            frame: answer.at.frame,
        };
        self.remember(Past {
            invoke_id,
            by_initiator,
            name,
            fate,
        });
        if let Some(series) = self
            .mt
            .as_mut()
            .filter(|series| series.last_frame == request.at.frame)
        {
            series.error = (!answer.is_success).then_some(answer.name);
        }
        let expects_more = answer.is_success && request.parameters.has(Key::MoreMessages);
        self.pause = Some(Pause {
            at: answer.at,
            since: turn.recorder.now,
            transfer,
            name,
            expects_more,
        });
    }

    /// An answer that fits no open request. Returns the transfer that it makes, if any.
    fn without_request(
        &mut self,
        component: &Component,
        turn: &mut Turn<'_>,
    ) -> Option<Box<Invocation>> {
        let by_initiator = !turn.message.from_initiator;
        let named = |past: &&Past| {
            past.invoke_id == component.invoke_id && past.by_initiator == by_initiator
        };
        let past = self.past.iter().find(named).copied();
        if past.is_some()
            || component.kind == ComponentKind::Reject
            || !by_initiator
            || self.open.iter().any(|open| open.request.is_some())
        {
            self.judge_stray_answer(past, component, turn);
            return None;
        }
        let mut invocation =
            (self.take(Invocation::is_opening)).unwrap_or_else(|| turn.start(self.purpose));
        invocation.set_operation(match component.operation {
            Some(Operation::Mo) | None => self.purpose,
            Some(named) => named,
        });
        invocation.invoke_id = component.invoke_id;
        if let Some(series) = &self.mt {
            invocation.transfer.conversation.imsi = series.imsi;
        }
        Some(invocation)
    }
}
