//! The rules on an answer: by itself, against its request, and without one.

use super::facts::Facts;
use super::incoming::Incoming;
use super::invocation::{Answer, Invocation, Request};
use super::network::Network;
use super::reasons;
use super::waiting::retransmission_time;
use crate::event::Role;
use crate::event::{Component, ComponentKind};
use crate::pdu::map::{Key, Operation, codes};
use crate::track::recorder::{Claim, Recorder};
use crate::{Rule, Severity};

const NODE_INDICATORS: [Key; 4] = [
    Key::NodeIsSgsn,
    Key::NodeIsIpSmGw,
    Key::NodeIsSmsf,
    Key::NodeIsSmsfNon3gpp,
];

/// What a routing result may hold only if the query offered it.
const OFFERS: [(Key, &[Key]); 3] = [
    (Key::GprsSupport, &[Key::AdditionalMsc, Key::AdditionalSgsn]),
    (
        Key::SmsfSupport,
        &[
            Key::SmsfNumber,
            Key::SmsfName,
            Key::SmsfNon3gppNumber,
            Key::SmsfNon3gppName,
            Key::NodeIsSmsf,
            Key::NodeIsSmsfNon3gpp,
        ],
    ),
    (Key::GuidanceSupport, &[Key::MinimumDeliveryTime]),
];

pub(super) fn judge(
    dialogue: &Facts,
    invocation: &mut Invocation,
    component: &Component,
    incoming: &mut Incoming<'_>,
) {
    let Some(answer) = &invocation.answer else {
        return;
    };
    let sender = incoming.sender;
    invocation.transfer.core.waiting_flags = component
        .parameters
        .waiting_flags
        .or(invocation.transfer.core.waiting_flags);
    if component.is_from_relay {
        invocation.transfer.conversation.ends[incoming.message.direction.index()].role =
            Role::Proxy;
    }
    let failure = match component.kind {
        ComponentKind::Error => Some(reasons::refused(sender, answer, component)),
        ComponentKind::Reject => Some(reasons::rejected(sender, invocation.name(), component.name)),
        _ => None,
    };
    if let Some(failure) = failure {
        invocation.transfer.reason = Some(failure.clone());
        let claim = incoming.claim(Rule::MAP_FAILED, failure);
        incoming.recorder.raise(&mut invocation.transfer, claim);
    }
    let is_route = dialogue.is_map() && invocation.operation == Operation::Routing;
    let claims = [
        unwanted(invocation, component, incoming),
        wrong_failure_cause(invocation.operation, answer),
        is_route.then(|| contradictory_route(answer)).flatten(),
    ];
    if claims.iter().any(Option::is_some) {
        for claim in claims.into_iter().flatten() {
            incoming.blame_sender(invocation, claim);
        }
    }
}

fn unwanted(
    invocation: &Invocation,
    component: &Component,
    incoming: &Incoming<'_>,
) -> Option<Claim> {
    let (asked, name) = (invocation.request?.code?, invocation.name());
    let sender = incoming.sender;
    let text = match component.code {
        _ if component.kind == ComponentKind::Reject => return None,
        _ if invocation.is_never_answered() => {
            format!("{sender} answered {name}, which has no answer")
        }
        Some(code) if code != asked => {
            format!("{sender} answered {name} ({asked}) with the result of operation {code}")
        }
        _ => return None,
    };
    Some(incoming.claim(Rule::MAP_UNMATCHED_ANSWER, text))
}

pub(super) fn judge_pair(dialogue: &Facts, invocation: &mut Invocation, recorder: &mut Recorder) {
    let (Some(request), Some(answer)) = (&invocation.request, &invocation.answer) else {
        return;
    };
    let claims = [
        error_not_allowed(dialogue, invocation, request, answer),
        late(dialogue, invocation, request, answer, recorder),
        retransmission_time(request, answer),
        not_offered(request, answer).filter(|_| dialogue.is_map()),
    ];
    if claims.iter().any(Option::is_some) {
        let blame = dialogue.party(!invocation.id.by_initiator).blame;
        for claim in claims.into_iter().flatten() {
            recorder.raise(&mut invocation.transfer, claim.blame(blame));
        }
    }
}

fn error_not_allowed(
    dialogue: &Facts,
    invocation: &Invocation,
    request: &Request,
    answer: &Answer,
) -> Option<Claim> {
    let (code, error) = (request.code?, answer.error?);
    let has = |version, error| codes::errors_of(code, version).contains(&error);
    let is_allowed = dialogue
        .version
        .map_or((1..=3).any(|version| has(version, error)), |version| {
            has(version, error)
        });
    let is_misplaced = invocation.has_finding(Rule::MAP_OPERATION_NOT_IN_CONTEXT);
    if is_allowed || is_misplaced || invocation.is_never_answered() {
        return None;
    }
    let version = dialogue.version.unwrap_or(3);
    let allowed = codes::errors_of(code, version);
    let is_other_absent =
        codes::error::is_absent(error) && allowed.iter().copied().any(codes::error::is_absent);
    let place = dialogue
        .version
        .map_or("any version".into(), |version| format!("version {version}"));
    let text = format!(
        "{} ({error}) is not an error of {} in {place}",
        answer.name, request.name
    );
    let list: Vec<String> = allowed.iter().map(i32::to_string).collect();
    let claim = Claim::new(Rule::MAP_ERROR_NOT_ALLOWED, answer.at, text);
    Some(
        claim
            .expected(format!("one of the errors {}", list.join(", ")))
            .doubtful_if(dialogue.version.is_none() || is_other_absent),
    )
}

fn late(
    dialogue: &Facts,
    invocation: &Invocation,
    request: &Request,
    answer: &Answer,
    recorder: &mut Recorder,
) -> Option<Claim> {
    let (took, timer) = (recorder.now - invocation.since, invocation.timer());
    let slack = recorder.settings.limits.slack;
    if took <= timer.lower + slack || !dialogue.is_whole_since(request.at.frame, recorder) {
        return None;
    }
    let (severity, verdict) = if took > timer.upper + slack {
        (
            Severity::Warning,
            format!("{} runs for {} at most", timer.name, timer.upper),
        )
    } else {
        (
            Severity::Note,
            format!("{} may run out after {}", timer.name, timer.lower),
        )
    };
    let text = format!(
        "{} answered {} after {took}; {verdict}",
        dialogue.party(!invocation.id.by_initiator),
        request.name
    );
    Some(Claim::new(Rule::MAP_LATE_ANSWER, answer.at, text).severity(severity))
}

/// An answer has made a transfer of its own, and its request has not come after all.
pub(super) fn judge_missing_request(
    dialogue: &Facts,
    invocation: &mut Invocation,
    network: &mut Network,
    recorder: &mut Recorder,
) {
    let Some(answer) = invocation.answer else {
        return;
    };
    if !dialogue.has_heard_initiator {
        network
            .links
            .hear_stray(dialogue.link.reverse(), recorder.now);
    }
    let would_be_seen = match dialogue.is_map() {
        true => dialogue.is_whole(recorder),
        false => {
            dialogue.conversation.from_start
                && dialogue.conversation.two_way
                && dialogue.is_whole_since(0, recorder)
        }
    };
    if would_be_seen {
        let sender = dialogue.party(false);
        let text = format!(
            "{sender} sent {}, but no request for it is open",
            answer.name
        );
        let claim = Claim::new(Rule::MAP_UNMATCHED_ANSWER, answer.at, text).blame(sender.blame);
        recorder.raise(&mut invocation.transfer, claim);
    }
}

fn wrong_failure_cause(operation: Operation, answer: &Answer) -> Option<Claim> {
    let cause = answer.parameters.failure_cause?;
    let (way, expected) = match (operation, cause) {
        (Operation::Mo, 0 | 2) => ("from", "cause 1, or one of 3 to 6"),
        (Operation::Mt, 3..=6) => ("to", "cause 0, 1 or 2"),
        _ => return None,
    };
    let name = codes::find(codes::FAILURE_CAUSES, cause.into())?.1;
    let text =
        format!("the failure cause {name} ({cause}) does not apply to a message {way} a phone");
    Some(Claim::new(Rule::MAP_FAILURE_CAUSE_MISMATCH, answer.at, text).expected(expected))
}

fn contradictory_route(answer: &Answer) -> Option<Claim> {
    let route = &answer.parameters;
    let mut indicators = NODE_INDICATORS.into_iter().filter(|&key| route.has(key));
    if let (Some(first), Some(second)) = (indicators.next(), indicators.next()) {
        let text = format!(
            "the routing result has both {} and {} for one node",
            first.label(),
            second.label()
        );
        return Some(
            Claim::new(Rule::MAP_CONFLICTING_FIELDS, answer.at, text)
                .expected("one node indicator at most"),
        );
    }
    let names_msc =
        !route.has(Key::NodeIsSgsn) || route.has(Key::AdditionalMsc) || route.has(Key::ThirdMsc);
    (route.has(Key::Lmsi) && !names_msc).then(|| {
        Claim::new(
            Rule::MAP_LMSI_TO_SGSN,
            answer.at,
            "the routing result has an LMSI, but names only an SGSN",
        )
        .expected("an LMSI only beside the number of an MSC")
    })
}

fn not_offered(request: &Request, answer: &Answer) -> Option<Claim> {
    let (query, route) = (&request.parameters, &answer.parameters);
    if request.code != Some(codes::op::ROUTING) || !query.is_sound || query.has(Key::T4Trigger) {
        return None;
    }
    let (offer, field) =
        (OFFERS.iter().filter(|(offer, _)| !query.has(*offer))).find_map(|(offer, fields)| {
            Some((offer, fields.iter().find(|&&field| route.has(field))?))
        })?;
    let text = format!(
        "the routing result has {}, but the query in frame {} had no {}",
        field.label(),
        request.at.frame,
        offer.label()
    );
    Some(
        Claim::new(Rule::MAP_ROUTING_NOT_OFFERED, answer.at, text)
            .expected("only what the gateway has said that it supports"),
    )
}
