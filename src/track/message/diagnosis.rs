//! The one cause of a failed transmission among its legs, and the mishaps of one that got through.

use super::hints;
use super::interworking::{ORDER_UNCERTAINTY, ending};
use super::leg::FinishedLeg;
use super::stop::{NO_ANSWER, PATIENCE, Stop};
use super::verdict::Failure;
use crate::base::time::Span;
use crate::track::cause::Remark;
use crate::track::record::{Blame, Finding};
use crate::track::transfer::{Kind, Outcome};
use crate::{Direction, Rule, Severity};

/// The legs in the order in which the request crosses them.
fn along_the_path(legs: &[FinishedLeg]) -> Vec<&FinishedLeg> {
    let mut path: Vec<_> = legs.iter().collect();
    path.sort_by_key(|leg| {
        let inwards = leg.segment() as i8;
        if leg.kind == Kind::Mt {
            -inwards
        } else {
            inwards
        }
    });
    path
}

/// A failure travels back from where it began, so the cause lies on the furthest leg that failed,
/// unless a nearer one was broken off first. `decisive` gave the outcome, which is not `Acked`.
#[cold]
pub(super) fn failure(legs: &[FinishedLeg], decisive: &FinishedLeg) -> Box<Failure> {
    let path = along_the_path(legs);
    let has_failed = |leg: &FinishedLeg| matches!(leg.outcome, Outcome::Rejected | Outcome::Failed);
    let gave_up_at = (path.iter().filter(|leg| has_failed(leg)))
        .map(|leg| leg.cut_off().unwrap_or(leg.end))
        .max();
    // Its own timer may be longer than the trace, but the side that waited for it has given up.
    let waited = |leg: &FinishedLeg| {
        let is_open = leg.outcome == Outcome::Incomplete && leg.is_watched && leg.is_core();
        let waited = gave_up_at? - leg.request?.time;
        (is_open && leg.kind == Kind::Mo && waited > PATIENCE).then_some(waited)
    };
    let stops = (path.iter().rev())
        .filter(|leg| has_failed(leg) || waited(leg).is_some())
        .map(|&leg| (leg, Stop::of(leg)));
    let (leg, stop) = stops
        .reduce(|further, nearer| {
            if precedes(&nearer.1, &further.1, nearer.0.skew) {
                nearer
            } else {
                further
            }
        })
        .unwrap_or_else(|| (decisive, Stop::of(decisive)));
    let (place, reason) = (
        (decisive.outcome, leg.id),
        leg.reason.clone().unwrap_or_default(),
    );
    let mut failure = if let Some(waited) = waited(leg) {
        let reason = format!("{} in the {waited} that the sender waited", unanswered(leg));
        Failure::new(
            place,
            NO_ANSWER,
            (stop.at.frame, Some(leg.receiver())),
            reason,
        )
    } else if let Some((leg, fault)) = first_fault(&path) {
        let from = fault.blame.map(|blame| match blame {
            Blame::Ms | Blame::Host => Direction::Up,
            _ => Direction::Down,
        });
        let at = (fault.at.frame, from.map(|from| leg.sender(from)));
        let mut failure = Failure::new(place, fault.rule.name(), at, fault.message.clone());
        // The reason of a transfer ends by naming the fault, which is told first here.
        let effect = reason.split(", after the fault in frame").next();
        let effect = effect.filter(|&it| it != fault.message).map(str::to_owned);
        failure.cause.effects.extend(effect);
        failure
    } else {
        // The reason of a transfer tells of its obstacle first.
        let (first, then) = reason.split_once("; then ").unzip();
        let at = (stop.at.frame, stop.node);
        let mut failure = Failure::new(
            place,
            stop.name.clone(),
            at,
            first.unwrap_or(&reason).to_owned(),
        );
        failure.cause.effects.extend(then.map(str::to_owned));
        if leg.outcome == Outcome::Failed && leg.obstacle.is_none() {
            failure.cause.broken_off_at = leg.cut_off();
        }
        failure
    };
    // The interfaces of one side show the same messages, so one of them tells the effect.
    let other_side = path
        .iter()
        .rfind(|other| other.is_core() != leg.is_core() && has_failed(other));
    let at_phone = path.iter().find(|other| {
        !leg.is_core()
            && other.segment() < leg.segment()
            && has_failed(other)
            && Stop::of(other).name != stop.name
    });
    for other in other_side.into_iter().chain(at_phone) {
        let title = other.carrier().title();
        failure.cause.effects.push(match &other.reason {
            Some(reason) if other.outcome == Outcome::Failed => format!("on {title}, {reason}"),
            _ => format!("on {title}, it ended with {}", ending(other)),
        });
    }
    if decisive.outcome != Outcome::Incomplete {
        failure.cause.hints = hints::in_request(leg, &failure.cause.name);
    }
    failure
}

/// `skew` is how much too early the nearer one may be stamped.
fn precedes(nearer: &Stop, further: &Stop, skew: Span) -> bool {
    let margin = if further.is_silence {
        PATIENCE
    } else if nearer.is_by_sender && further.is_by_sender {
        // A release or an abort travels on like the request.
        ORDER_UNCERTAINTY.max(skew)
    } else {
        Span::ZERO - ORDER_UNCERTAINTY.max(skew)
    };
    !nearer.is_silence && nearer.at.time < further.at.time + margin
}

/// A broken rule that the machines hold to have spoilt the transfer, where it first shows.
fn first_fault<'a>(path: &[&'a FinishedLeg]) -> Option<(&'a FinishedLeg, &'a Finding)> {
    let faults = path.iter().filter_map(|&leg| {
        let is_it = |finding: &&Finding| Some((finding.rule, finding.at.frame)) == leg.fault;
        Some((leg, leg.findings.iter().find(is_it)?))
    });
    faults.min_by_key(|(_, fault)| fault.at.time)
}

/// Such as `the SMSC did not answer mo-ForwardSM`.
pub(super) fn unanswered(leg: &FinishedLeg) -> String {
    let request = leg.request_step().map_or("the request", |step| step.label);
    format!(
        "the {} did not answer {request}",
        leg.receiver().role.name()
    )
}

/// At most one of each name.
pub(super) fn remarks(legs: &[FinishedLeg], outcome: Outcome) -> Vec<Remark> {
    let mut remarks = Vec::new();
    let mut remark = |name, frame, sentence: &dyn Fn() -> String| {
        if !remarks.iter().any(|known: &Remark| known.name == name) {
            remarks.push(Remark {
                name,
                frame,
                sentence: sentence(),
            });
        }
    };
    for leg in legs {
        for finding in &leg.findings {
            if let Some(name) = remark_on(finding, leg) {
                remark(name, finding.at.frame, &|| finding.message.clone());
            }
        }
        if leg.is_duplicate {
            let sentence = || {
                format!(
                    "it was delivered again after the {} had acknowledged it",
                    leg.receiver().role.name()
                )
            };
            remark(Remark::DUPLICATE, leg.asked().frame, &sentence);
        }
        if outcome == Outcome::Acked
            && matches!(leg.outcome, Outcome::Rejected | Outcome::Failed)
            && let Some(reason) = &leg.reason
        {
            let title = leg.carrier().title();
            let sentence =
                || format!("its sender was not told of the success: on {title}, {reason}");
            remark(Remark::ANSWER_LOST, Stop::of(leg).at.frame, &sentence);
        }
    }
    remarks
}

fn remark_on(finding: &Finding, leg: &FinishedLeg) -> Option<&'static str> {
    let is_about_answer = leg
        .answer
        .is_some_and(|answer| answer.frame <= finding.at.frame);
    let rule = finding.rule;
    if rule == Rule::TP_DUPLICATE_DELIVERY && leg.outcome == Outcome::Acked
        || rule == Rule::FORWARDED_TWICE
    {
        Some(Remark::DUPLICATE)
    } else if finding.severity == Severity::Note {
        None
    } else if rule == Rule::MAP_LATE_ANSWER || rule == Rule::RP_ANSWER_AFTER_TR1M {
        Some(Remark::LATE_ANSWER)
    } else if rule == Rule::SIP_NO_RESPONSE && is_about_answer {
        Some(Remark::ANSWER_LOST)
    } else if rule == Rule::SIP_REJECTED && is_about_answer {
        Some(Remark::ANSWER_REFUSED)
    } else {
        (rule == Rule::OUTCOME_NOT_RELAYED && leg.outcome == Outcome::Incomplete)
            .then_some(Remark::ANSWER_LOST)
    }
}
