//! The message that is being judged, with all that judging it needs.

use super::invocation::{Invocation, Party, stamp, step};
use super::network::Network;
use crate::Rule;
use crate::event::{CoreMessage, Event};
use crate::pdu::map::Operation;
use crate::track::Step;
use crate::track::recorder::{Claim, Recorder};

pub(super) struct Incoming<'t> {
    pub event: &'t Event<'t>,
    pub message: &'t CoreMessage<'t>,
    pub sender: Party,
    pub network: &'t mut Network,
    pub recorder: &'t mut Recorder,
    /// A finding on the envelope, which waits for the transfer that a component will start.
    pub envelope_claim: Option<Claim>,
}

impl Incoming<'_> {
    pub fn claim(&self, rule: Rule, message: impl Into<String>) -> Claim {
        Claim::new(rule, stamp(self.event), message)
    }

    pub fn blame_sender(&mut self, invocation: &mut Invocation, claim: Claim) {
        let claim = claim.blame(self.sender.blame);
        self.recorder.raise(&mut invocation.transfer, claim);
    }

    pub fn step(&self, label: &'static str) -> Step {
        step(label, self.event, self.message)
    }

    pub fn add_step(&self, invocation: &mut Invocation, label: &'static str) {
        invocation.add_step(self.step(label), self.event, self.message);
    }

    pub fn start(&mut self, operation: Operation) -> Box<Invocation> {
        Invocation::start(operation, self.event, self.recorder)
    }
}
