//! The rules on how a dialogue and its operations end: by a message, or by a timer.

use super::facts::Facts;
use super::incoming::Incoming;
use super::invocation::{Answer, IDLE_WAIT, Invocation, Request};
use super::network::Network;
use super::reasons;
use crate::Rule;
use crate::base::time::Time;
use crate::event::Envelope;
use crate::pdu::map::{Key, codes};
use crate::track::recorder::{Claim, Recorder};
use crate::track::{Outcome, Stamp, Step};

/// The last answer of a dialogue that has not ended, and has had no request since.
#[derive(Clone, Copy)]
pub(super) struct Idle {
    pub transfer: u64,
    at: Stamp,
    since: Time,
    /// Of the request.
    name: &'static str,
    expects_more: bool,
}

impl Idle {
    pub fn after(transfer: u64, request: &Request, answer: &Answer, now: Time) -> Self {
        Self {
            transfer,
            at: answer.at,
            since: now,
            name: request.name,
            expects_more: answer.is_success && request.parameters.has(Key::MoreMessages),
        }
    }

    pub fn deadline(self) -> Time {
        self.since + IDLE_WAIT
    }

    pub fn expire(self, dialogue: &Facts, recorder: &mut Recorder) {
        if !dialogue.is_whole_since(self.at.frame, recorder) {
            return;
        }
        let claim = if self.expects_more {
            let text = format!(
                "{} announced more messages, but none followed within {IDLE_WAIT}",
                self.name
            );
            Claim::new(Rule::MAP_MORE_MESSAGES_CLOSED, self.at, text)
                .blame(dialogue.party(true).blame)
        } else {
            let responder = dialogue.party(false);
            let text = format!(
                "{responder} answered {} in a TC-CONTINUE, and nobody ended the dialogue within {IDLE_WAIT}",
                self.name
            );
            (Claim::new(Rule::MAP_DIALOGUE_LEFT_OPEN, self.at, text).blame(responder.blame))
                .expected("the last answer in a TC-END")
        };
        recorder.raise_apart(&dialogue.conversation, Some(self.transfer), claim);
    }
}

/// The step for a message that ends its dialogue, and the reason if that is a failure.
pub(super) fn last_step(incoming: &Incoming<'_>) -> (Step, Option<String>) {
    let sender = incoming.sender;
    match incoming.message.envelope {
        Envelope::Abort { cause, .. } => (
            incoming.step("TC-ABORT"),
            Some(reasons::aborted(sender, cause)),
        ),
        Envelope::Returned { cause } => {
            let mut step = incoming.step("returned by SCCP");
            step.direction = step.direction.map(|direction| direction.reverse());
            (step, Some(reasons::returned(sender, cause)))
        }
        _ => (incoming.step("TC-END"), None),
    }
}

/// A dialogue has ended with no operation open.
pub(super) fn close_idle(
    dialogue: &Facts,
    idle: Option<Idle>,
    failure: Option<&str>,
    incoming: &mut Incoming<'_>,
) {
    if let Some(failure) = failure {
        let claim = incoming.claim(Rule::MAP_FAILED, failure);
        incoming.recorder.raise_apart(
            &dialogue.conversation,
            idle.map(|idle| idle.transfer),
            claim,
        );
    } else if let Some(idle) = idle.filter(|idle| idle.expects_more && dialogue.is_map()) {
        let closer = incoming.sender;
        let text = format!(
            "{closer} ended the dialogue although {} had announced more messages",
            idle.name
        );
        let claim = incoming
            .claim(Rule::MAP_MORE_MESSAGES_CLOSED, text)
            .blame(closer.blame);
        incoming
            .recorder
            .raise_apart(&dialogue.conversation, Some(idle.transfer), claim);
    }
}

/// An abort or a returned message has ended an operation. Gives it back, unless the initiator may
/// still try again with a lower version.
pub(super) fn break_off(
    dialogue: &Facts,
    mut invocation: Box<Invocation>,
    failure: &str,
    incoming: &mut Incoming<'_>,
) -> Option<Box<Invocation>> {
    fail_if_overdue(
        dialogue,
        &mut invocation,
        incoming.network,
        incoming.recorder,
    );
    let offered = incoming
        .message
        .context
        .filter(|_| matches!(incoming.message.envelope, Envelope::Abort { .. }));
    let offer = offered.map(|offered| reasons::offer(offered, dialogue.version));
    let failure = &format!("{failure}{}", offer.unwrap_or_default());
    let transfer = &mut invocation.transfer;
    (transfer.outcome, transfer.core.aborted) = (Outcome::Failed, true);
    transfer.reason = Some(failure.to_owned());
    let claim = incoming.claim(Rule::MAP_FAILED, failure);
    let may_fall_back = matches!(
        incoming.message.envelope,
        Envelope::Abort {
            invites_fallback: true,
            ..
        }
    ) && !incoming.message.from_initiator
        && dialogue.version.is_some_and(|version| version > 1);
    if may_fall_back {
        incoming.network.released(&invocation, incoming.recorder);
        incoming
            .network
            .refusals
            .hold(dialogue, invocation, claim, incoming.recorder);
        None
    } else {
        incoming.recorder.raise(&mut invocation.transfer, claim);
        Some(invocation)
    }
}

/// A TC-END has come instead of the answer.
pub(super) fn close_unanswered(
    dialogue: &Facts,
    invocation: &mut Invocation,
    incoming: &mut Incoming<'_>,
) {
    if invocation.is_never_answered() {
        invocation.transfer.reason = Some(reasons::NEVER_ANSWERED.to_owned());
        return;
    }
    let frame = invocation
        .stamp()
        .map_or(dialogue.first_frame, |at| at.frame);
    if !dialogue.has_heard_responder
        || !dialogue.has_heard_initiator
        || !dialogue.is_whole_since(frame, incoming.recorder)
    {
        invocation.transfer.reason = Some(reasons::UNSEEN.to_owned());
        return;
    }
    let closer = incoming.sender;
    let text = match invocation.request {
        Some(request) => format!(
            "{closer} ended the dialogue while {} had no answer",
            request.name
        ),
        None => format!("{closer} ended the dialogue before any operation was sent"),
    };
    invocation.transfer.outcome = Outcome::Failed;
    invocation.transfer.core.aborted = true;
    invocation.transfer.reason = Some(text.clone());
    let claim = match invocation.request {
        Some(_) if !invocation.has_finding(Rule::MAP_UNMATCHED_ANSWER) => (incoming
            .claim(Rule::MAP_CLOSED_WITHOUT_ANSWER, text))
        .blame(closer.blame)
        .expected("a result or an error, in the TC-END or before it"),
        _ => incoming.claim(Rule::MAP_FAILED, text),
    };
    incoming.recorder.raise(&mut invocation.transfer, claim);
}

/// A routing dialogue has ended well, so informServiceCentre can no longer come.
pub(super) fn judge_inform(
    dialogue: &Facts,
    routing: &mut Invocation,
    incoming: &mut Incoming<'_>,
) {
    let (Some(request), Some(answer)) = (&routing.request, &routing.answer) else {
        return;
    };
    let could_inform = dialogue.is_map() && dialogue.version.is_some_and(|version| version > 1);
    if routing.is_informed || !could_inform || !dialogue.is_whole(incoming.recorder) {
        return;
    }
    if answer.is_success {
        incoming
            .network
            .waiting
            .all_clear(&routing.transfer, incoming.recorder.now);
    } else if answer.error.is_some_and(codes::error::is_absent) && request.parameters.wants_alert()
    {
        let text = format!(
            "the HLR answered with {} and sent no informServiceCentre",
            answer.name
        );
        let claim = (Claim::new(Rule::MAP_INFORM_MISSING, answer.at, text))
            .blame(dialogue.party(false).blame)
            .expected("informServiceCentre, which tells the centre whether it will be alerted");
        incoming.recorder.raise(&mut routing.transfer, claim);
    }
}

/// Whether the trace would have shown an answer, and has gone on past the timer.
fn is_overdue(
    dialogue: &Facts,
    invocation: &Invocation,
    network: &mut Network,
    recorder: &mut Recorder,
) -> bool {
    let (now, back) = (recorder.now, dialogue.link.reverse());
    let awaits_responder =
        invocation.awaits_answer() || invocation.is_opening() && !dialogue.has_heard_responder;
    awaits_responder
        && now - invocation.since > invocation.timer().upper + recorder.settings.limits.slack
        && (dialogue.conversation.two_way
            || dialogue.has_heard_responder
            || network.links.is_heard(back, now))
        && !(dialogue.is_map() && network.links.is_shared(back, now))
        && invocation
            .stamp()
            .is_some_and(|at| dialogue.is_whole_since(at.frame, recorder))
}

/// Returns whether it did fail.
pub(super) fn fail_if_overdue(
    dialogue: &Facts,
    invocation: &mut Invocation,
    network: &mut Network,
    recorder: &mut Recorder,
) -> bool {
    let is_overdue = is_overdue(dialogue, invocation, network, recorder);
    let Some(at) = invocation.stamp().filter(|_| is_overdue) else {
        return false;
    };
    let timer = invocation.timer();
    let responder = dialogue.party(!invocation.id.by_initiator);
    let text = format!(
        "{responder} did not answer {} within {}",
        invocation.name(),
        timer.upper
    );
    invocation.transfer.outcome = Outcome::Failed;
    invocation.transfer.reason = Some(text.clone());
    let claim = (Claim::new(Rule::MAP_NO_ANSWER, at, text).blame(responder.blame)).expected(
        format!("a result or an error before {} runs out", timer.name),
    );
    recorder.raise(&mut invocation.transfer, claim);
    true
}
