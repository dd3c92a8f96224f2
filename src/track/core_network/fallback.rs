//! A refused dialogue that is opened again at a lower version is one transfer (TS 29.002 15.2.1).

use std::collections::VecDeque;

use super::facts::Facts;
use super::invocation::Invocation;
use crate::Rule;
use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::event::{Address, Component};
use crate::pdu::map::Operation;
use crate::track::recorder::{Claim, Recorder};
use crate::track::{Outcome, Stamp, Transfer};

const MAX_HELD: usize = 256;
const WAIT: Span = Span::seconds(5);

/// A request with its TPDU, if it has one.
type Sent<'a> = (&'a Component, &'a [u8]);

struct Refused {
    invocation: Box<Invocation>,
    initiator: Option<Address>,
    called: Option<Digits>,
    version: Option<u8>,
    due: Time,
    /// What is raised if no second dialogue comes.
    failure: Claim,
}

impl Refused {
    fn fits(&self, dialogue: &Facts, operation: Operation, request: Option<Sent<'_>>) -> bool {
        let (first, transfer) = (&self.invocation, &self.invocation.transfer);
        let is_same_request = match (first.request, request) {
            (Some(old), Some((new, tpdu))) => {
                first.operation == operation
                    && old.parameters.msisdn == new.parameters.msisdn
                    && (old.parameters.imsi.zip(new.parameters.imsi))
                        .is_none_or(|(old, new)| old == new)
                    && transfer.octets(transfer.tpdu) == tpdu
            }
            // An empty TC-BEGIN shows only whom it calls, and its context.
            _ => {
                let family = |operation| {
                    if operation == Operation::Report {
                        Operation::Routing
                    } else {
                        operation
                    }
                };
                self.called == dialogue.called && family(first.operation) == family(operation)
            }
        };
        is_same_request && dialogue.version < self.version && self.initiator == dialogue.initiator()
    }

    fn fail(mut self, recorder: &mut Recorder) {
        recorder.raise(&mut self.invocation.transfer, self.failure);
        recorder.finish(self.invocation.transfer);
    }
}

#[derive(Default)]
pub(super) struct Refusals(VecDeque<Refused>);

impl Refusals {
    pub fn hold(
        &mut self,
        dialogue: &Facts,
        invocation: Box<Invocation>,
        failure: Claim,
        recorder: &mut Recorder,
    ) {
        if self.0.len() == MAX_HELD
            && let Some(oldest) = self.0.pop_front()
        {
            oldest.fail(recorder);
            recorder.evicted("map-refused-dialogues", 1);
        }
        self.0.push_back(Refused {
            invocation,
            initiator: dialogue.initiator(),
            called: dialogue.called,
            version: dialogue.version,
            due: recorder.now + WAIT,
            failure,
        });
    }

    /// The transfer that this dialogue takes up again, if any.
    pub fn resume(
        &mut self,
        dialogue: &Facts,
        operation: Operation,
        request: Option<Sent<'_>>,
        at: Stamp,
        recorder: &mut Recorder,
    ) -> Option<Box<Transfer>> {
        let version = dialogue.version?;
        let place = self
            .0
            .iter()
            .position(|refused| refused.fits(dialogue, operation, request))?;
        let refused = self.0.remove(place)?;
        let mut transfer = refused.invocation.transfer;
        (transfer.outcome, transfer.reason, transfer.core.aborted) =
            (Outcome::Incomplete, None, false);
        let text = format!(
            "{} refused MAP version {}, so {} opened the dialogue again with version {version}",
            dialogue.party(false),
            refused.version?,
            dialogue.party(true),
        );
        recorder.raise(
            &mut transfer,
            Claim::new(Rule::MAP_VERSION_FALLBACK, at, text),
        );
        // Whoever extracts the transfer needs the dialogue in which it went on.
        transfer.conversation.id = dialogue.conversation.id;
        Some(transfer)
    }

    pub fn advance(&mut self, recorder: &mut Recorder) {
        while self.0.front().is_some_and(|first| first.due < recorder.now)
            && let Some(refused) = self.0.pop_front()
        {
            refused.fail(recorder);
        }
    }

    pub fn finish(&mut self, recorder: &mut Recorder) {
        self.0.drain(..).for_each(|refused| refused.fail(recorder));
    }
}
