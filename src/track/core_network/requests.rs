//! The rules on a request.

use super::facts::Facts;
use super::incoming::Incoming;
use super::invocation::Invocation;
use crate::Rule;
use crate::base::time::Span;
use crate::event::{Component, Role};
use crate::pdu::map::{Context, Key, Operation, Parameters};
use crate::track::recorder::Claim;
use crate::track::trust::Order;

/// `second` has the invoke id of `first`, which has no answer yet.
pub(super) fn judge_duplicate_id(
    dialogue: &Facts,
    first: &Invocation,
    second: &mut Invocation,
    incoming: &mut Incoming<'_>,
) {
    let frame = first.stamp().map_or(dialogue.first_frame, |at| at.frame);
    if !dialogue.has_heard_responder && frame != incoming.event.frame {
        return;
    }
    // The answer may have been sent just before, and be stamped later by another clock.
    let may_be_answered = frame != incoming.event.frame
        && incoming
            .recorder
            .trust
            .order(dialogue.conversation.path, Span::ZERO)
            < Order::Certain;
    let text = format!(
        "{} sent {} with the invoke id {}, which its unanswered {} in frame {frame} still holds",
        incoming.sender,
        second.name(),
        first.id.number.unwrap_or_default(),
        first.name(),
    );
    let claim = (incoming.claim(Rule::MAP_DUPLICATE_INVOKE_ID, text))
        .expected("an invoke id that no open operation has")
        .doubtful_if(may_be_answered || !dialogue.is_whole_since(frame, incoming.recorder));
    incoming.blame_sender(second, claim);
}

pub(super) fn judge_context(
    dialogue: &Facts,
    invocation: &mut Invocation,
    component: &Component,
    incoming: &mut Incoming<'_>,
) {
    if let Some(claim) = misplaced(dialogue, component, incoming) {
        incoming.blame_sender(invocation, claim);
    }
}

pub(super) fn judge_parameters(
    dialogue: &Facts,
    invocation: &mut Invocation,
    component: &Component,
    incoming: &mut Incoming<'_>,
) {
    let fields = &component.parameters;
    if !fields.is_sound {
        return;
    }
    let claim = match component.operation {
        Some(Operation::Mo) if dialogue.is_map() => mo_addresses(dialogue, component, incoming),
        Some(Operation::Mt)
            if fields.has(Key::MaximumRetransmission) && !fields.has(Key::GmscAddress) =>
        {
            let text = format!(
                "{} has a maximum retransmission time, but no SMS-GMSC address",
                component.name
            );
            Some(
                incoming
                    .claim(Rule::MAP_GMSC_ADDRESS_MISSING, text)
                    .expected("the address that the serving node is to alert"),
            )
        }
        Some(Operation::Report) if dialogue.is_map() => conflicting_outcomes(fields, incoming),
        Some(Operation::Alert)
            if dialogue.is_map()
                && dialogue.party(true).role != Role::Hlr
                && !fields.has(Key::Imsi) =>
        {
            let text = format!(
                "{} sent {} without the IMSI",
                dialogue.party(true),
                component.name
            );
            Some(
                incoming
                    .claim(Rule::MAP_CONFLICTING_FIELDS, text)
                    .expected("the IMSI in every alert from a serving node"),
            )
        }
        _ => None,
    };
    if let Some(claim) = claim {
        incoming.blame_sender(invocation, claim);
    }
}

fn misplaced(dialogue: &Facts, component: &Component, incoming: &Incoming<'_>) -> Option<Claim> {
    let (code, operation, name) = (component.code?, component.operation?, component.name);
    let sender = incoming.sender;
    let text = if dialogue.is_begun
        && incoming.message.from_initiator == (operation == Operation::Inform)
    {
        format!("{sender} invoked {name}, which only the other side of the dialogue may do")
    } else {
        let own = Context::of(code, operation, dialogue.version?);
        match dialogue.context {
            Some(context) if own != Some(context) => {
                let way = if operation == Operation::Mt {
                    " to a phone"
                } else {
                    ""
                };
                format!(
                    "{sender} invoked {name} ({code}){way} in {context}, which has no such operation"
                )
            }
            None if own.is_none() => format!(
                "{sender} invoked {name} ({code}) in a dialogue without a context, but version 1 has no such operation"
            ),
            _ => return None,
        }
    };
    Some(incoming.claim(Rule::MAP_OPERATION_NOT_IN_CONTEXT, text))
}

fn mo_addresses(dialogue: &Facts, component: &Component, incoming: &Incoming<'_>) -> Option<Claim> {
    let (fields, name) = (&component.parameters, component.name);
    if !fields.has(Key::DaSmsc) || !fields.has(Key::OaMsisdn) {
        let text = format!("{name} has {}", addresses(fields));
        let expected = "the service centre as sm-RP-DA and the sender's MSISDN as sm-RP-OA";
        return Some(
            incoming
                .claim(Rule::MAP_MO_ADDRESSES, text)
                .expected(expected),
        );
    }
    (dialogue.version == Some(3) && !fields.has(Key::Imsi)).then(|| {
        incoming
            .claim(Rule::MAP_MO_IMSI_MISSING, format!("{name} has no IMSI"))
            .expected("the sender's IMSI")
    })
}

pub(super) fn addresses(fields: &Parameters) -> String {
    let kind = |kinds: &[(Key, &'static str)]| {
        kinds
            .iter()
            .find(|(key, _)| fields.has(*key))
            .map_or("no address", |kind| kind.1)
    };
    let destination = kind(&[
        (Key::DaImsi, "an IMSI"),
        (Key::DaLmsi, "an LMSI"),
        (Key::DaRoamingNumber, "a roaming number"),
        (Key::DaSmsc, "a service centre"),
    ]);
    let origin = kind(&[
        (Key::OaMsisdn, "an MSISDN"),
        (Key::OaSmsc, "a service centre"),
    ]);
    format!("{destination} as sm-RP-DA and {origin} as sm-RP-OA")
}

fn conflicting_outcomes(fields: &Parameters, incoming: &Incoming<'_>) -> Option<Claim> {
    let (indicator, outcome) = [
        (Key::OutcomeForGprs, Key::AdditionalOutcome),
        (Key::OutcomeForIpSmGw, Key::IpSmGwOutcome),
        (Key::OutcomeForSmsf, Key::SmsfOutcome),
        (Key::OutcomeForSmsfNon3gpp, Key::SmsfNon3gppOutcome),
    ]
    .into_iter()
    .find(|&(indicator, outcome)| fields.has(indicator) && fields.has(outcome))?;
    let text = format!(
        "the report has both {} and {}, so it gives two outcomes for one domain",
        indicator.label(),
        outcome.label()
    );
    Some(
        incoming
            .claim(Rule::MAP_CONFLICTING_FIELDS, text)
            .expected("one of the two"),
    )
}
