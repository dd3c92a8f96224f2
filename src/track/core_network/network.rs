//! What outlives a dialogue: the state of links and of subscribers.

use super::delivery::Deliveries;
use super::facts::Facts;
use super::fallback::Refusals;
use super::invocation::Invocation;
use super::links::Links;
use super::waiting::WaitingData;
use crate::base::budget::Budget;
use crate::pdu::map::Operation;
use crate::track::recorder::Recorder;

pub(super) struct Network {
    pub links: Links,
    pub refusals: Refusals,
    pub deliveries: Deliveries,
    pub waiting: WaitingData,
}

impl Network {
    pub fn new(budget: &Budget) -> Self {
        Self {
            links: Links::default(),
            refusals: Refusals::default(),
            deliveries: Deliveries::new(budget),
            waiting: WaitingData::new(budget),
        }
    }

    pub fn requested(
        &mut self,
        dialogue: &Facts,
        invocation: &mut Invocation,
        recorder: &mut Recorder,
    ) {
        let (Some(request), now) = (invocation.request, recorder.now) else {
            return;
        };
        let known = &mut invocation.transfer.conversation;
        if let (None, Some(imsi)) = (known.msisdn, known.imsi) {
            known.msisdn = (self.deliveries.msisdn_of(imsi, now))
                .or_else(|| self.waiting.msisdn_of(imsi, now));
        }
        match invocation.operation {
            Operation::Mt => self
                .deliveries
                .attempt(dialogue, invocation, &request, recorder),
            Operation::Report => self
                .deliveries
                .report(dialogue, invocation, &request, recorder),
            _ => {}
        }
        self.waiting
            .requested(dialogue, invocation, &request, recorder);
    }

    pub fn answered(&mut self, dialogue: &Facts, invocation: &Invocation, recorder: &mut Recorder) {
        let (Some(request), Some(answer)) = (&invocation.request, &invocation.answer) else {
            return;
        };
        match invocation.operation {
            Operation::Routing => self
                .deliveries
                .routed(dialogue, request, answer, recorder.now),
            Operation::Mt => self.deliveries.attempted(
                dialogue,
                invocation,
                answer,
                &mut self.waiting,
                recorder.now,
            ),
            _ => {}
        }
        self.waiting
            .answered(dialogue, invocation, request, answer, recorder.now);
    }

    /// An operation has ended without an answer.
    pub fn released(&mut self, invocation: &Invocation, recorder: &mut Recorder) {
        if invocation.operation == Operation::Mt && invocation.request.is_some() {
            self.deliveries
                .ended_unseen(&invocation.transfer.conversation, recorder.now);
        }
    }
}
