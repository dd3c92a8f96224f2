//! The rules on the form of a message: its envelope, each component, and the TPDU in that.

use super::facts::Facts;
use super::incoming::Incoming;
use super::invocation::{Invocation, stamp};
use crate::event::{Component, ComponentKind, Envelope};
use crate::pdu::map::{Context, Operation};
use crate::pdu::observer::Faults;
use crate::pdu::tp::{self, Container};
use crate::track::Blame;
use crate::track::recorder::Claim;
use crate::track::tpdu_summary::TpduSummary;
use crate::{Direction, Rule};

pub(super) fn judge_envelope(dialogue: &Facts, incoming: &Incoming<'_>) -> Option<Claim> {
    let message = incoming.message;
    let sender = incoming.sender;
    let claim = match (message.envelope, message.context, dialogue.context) {
        (Envelope::Returned { .. }, ..) => return None,
        _ if message.damage.is_some() => {
            incoming.claim(Rule::MAP_MALFORMED, message.damage.unwrap_or_default())
        }
        (Envelope::Begin, Some(context @ Context { version: 1, .. }), _) => {
            let text = format!(
                "{sender} named {context} in a dialogue portion, which a version 1 peer cannot read"
            );
            incoming
                .claim(Rule::MAP_EXPLICIT_V1_CONTEXT, text)
                .expected("no dialogue portion in version 1")
        }
        (Envelope::Continue | Envelope::End, Some(accepted), Some(proposed))
            if accepted != proposed && dialogue.is_begun =>
        {
            let text = format!(
                "{sender} accepted the dialogue with {accepted}, but {proposed} was proposed"
            );
            (incoming.claim(Rule::MAP_CONTEXT_CHANGED, text))
                .expected("the proposed context, or a refusal that names another")
        }
        _ => return None,
    };
    Some(claim.blame(sender.blame))
}

/// Raises what the parser found in a component and in its TPDU.
pub(super) fn judge_component(
    invocation: &mut Invocation,
    component: &Component,
    incoming: &mut Incoming<'_>,
) {
    if let Some(claim) = incoming.envelope_claim.take() {
        incoming.recorder.raise(&mut invocation.transfer, claim);
    }
    // The fields of an operation from another version are that same fault again.
    let is_misplaced = invocation.has_finding(Rule::MAP_OPERATION_NOT_IN_CONTEXT);
    for (rule, text) in &component.problems {
        if !(is_misplaced && *rule == Rule::MAP_FIELD_NOT_IN_VERSION) {
            incoming.blame_sender(invocation, incoming.claim(*rule, text));
        }
    }
    if let Some(tpdu) = incoming
        .message
        .tpdu(component)
        .filter(|tpdu| component.parameters.is_sound && !tpdu.is_empty())
    {
        judge_tpdu(invocation, component.kind, tpdu, incoming);
    }
}

fn judge_tpdu(
    invocation: &mut Invocation,
    kind: ComponentKind,
    tpdu: &[u8],
    incoming: &mut Incoming<'_>,
) {
    let forward = if invocation.operation == Operation::Mo {
        Direction::Up
    } else {
        Direction::Down
    };
    let (direction, container) = match kind {
        ComponentKind::Invoke => (forward, Container::RpData),
        ComponentKind::Error => (forward.reverse(), Container::RpError),
        _ => (forward.reverse(), Container::RpAck),
    };
    // The nodes in between pass a TPDU on as it is.
    let author = if direction == Direction::Up {
        Blame::Ms
    } else {
        Blame::ServiceCentre
    };
    let at = stamp(incoming.event);
    let mut observer = Faults::new(|fault, text| {
        let claim = Claim::new(fault.rule, at, text.to_string()).severity(fault.severity);
        incoming
            .recorder
            .raise(&mut invocation.transfer, claim.blame(author));
    });
    let parsed = tp::parse(tpdu, direction, container, &mut observer);
    if let Ok(tpdu) = &parsed
        && kind == ComponentKind::Invoke
        && matches!(invocation.operation, Operation::Mo | Operation::Mt)
    {
        invocation.transfer.tpdu_summary = TpduSummary::of(tpdu);
    }
}
