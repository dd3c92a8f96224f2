//! What ended one leg that did not succeed: by which name, when, and at which node.

use std::borrow::Cow;

use super::leg::FinishedLeg;
use crate::base::time::Span;
use crate::event::Node;
use crate::pdu::map::codes::{self, ERRORS, FAILURE_CAUSES};
use crate::track::obstacle::Obstacle;
use crate::track::transfer::{Outcome, Stamp, Step, StepKind};

pub(super) const NO_ANSWER: &str = "no-answer";
/// The cause of whatever is `incomplete`.
pub(super) const UNSEEN: &str = "end-not-seen";

/// No timer for an answer is shorter. A side that gives up sooner had a reason of its own.
pub(super) const PATIENCE: Span = Span::seconds(5);

pub(super) struct Stop {
    pub name: Cow<'static, str>,
    /// For a silence, the request.
    pub at: Stamp,
    pub node: Option<Node>,
    pub is_silence: bool,
    /// The side that sent the request broke it off.
    pub is_by_sender: bool,
}

impl Stop {
    pub fn of(leg: &FinishedLeg) -> Self {
        let (asked, receiver) = (leg.asked(), Some(leg.receiver()));
        if let Some(obstacle) = &leg.obstacle {
            let status = code_name(leg).filter(|_| obstacle.name == Obstacle::SIP_REFUSED);
            return Self {
                name: status.map_or(obstacle.name.into(), Cow::Owned),
                at: Stamp {
                    frame: obstacle.frame,
                    time: obstacle.time,
                },
                node: Some(obstacle.node),
                is_silence: false,
                is_by_sender: obstacle.node
                    == leg.conversation.ends[leg.request_direction().index()],
            };
        }
        let last = match leg.outcome {
            Outcome::Rejected => {
                return Self {
                    name: code_name(leg).map_or("refused".into(), Cow::Owned),
                    at: leg.answer.unwrap_or(asked),
                    node: receiver,
                    is_silence: false,
                    is_by_sender: false,
                };
            }
            Outcome::Failed => last_word(leg),
            _ => None,
        };
        let has_given_up = |step: &&Step| {
            step.direction == Some(leg.request_direction()) && step.at.time - asked.time > PATIENCE
        };
        let Some(step) = last.filter(|step| !has_given_up(step)) else {
            let is_failed = leg.outcome == Outcome::Failed;
            return Self {
                name: if is_failed { NO_ANSWER } else { UNSEEN }.into(),
                at: asked,
                node: receiver.filter(|_| is_failed),
                is_silence: true,
                is_by_sender: false,
            };
        };
        let plain = match step.kind {
            StepKind::Release => "released",
            StepKind::NotDelivered => "not-delivered",
            _ => "aborted",
        };
        Self {
            name: code_name(leg).map_or(plain.into(), Cow::Owned),
            at: step.at,
            // Whoever clears a connection does so on this interface, not from end to end.
            node: step.direction.map(|from| match step.kind {
                StepKind::Release | StepKind::NotDelivered => leg.conversation.ends[from.index()],
                _ => leg.sender(from),
            }),
            is_silence: false,
            is_by_sender: step.direction == Some(leg.request_direction()),
        }
    }
}

/// The step that ended a failed leg, unless a timer did.
fn last_word(leg: &FinishedLeg) -> Option<&Step> {
    if leg.core.aborted {
        return leg.steps.last();
    }
    leg.steps.iter().find(|step| match step.kind {
        StepKind::Cp => leg.cp_cause.is_some() && step.label.starts_with("CP-ERROR"),
        StepKind::SipResponse => step.code == leg.sip_status && step.code >= Some(300),
        StepKind::Release | StepKind::NotDelivered => leg.cp_cause.is_none(),
        _ => false,
    })
}

/// The cause, error or status that it carries.
fn code_name(leg: &FinishedLeg) -> Option<String> {
    let map_error = |error| {
        let inner =
            (leg.core.failure_cause).and_then(|cause| codes::find(FAILURE_CAUSES, cause.into()));
        match inner.or(codes::find(ERRORS, error)) {
            Some((_, name, _)) => format!("map-{name}"),
            None => format!("map-{error}"),
        }
    };
    (leg.rp_cause.map(|cause| format!("rp-{cause}")))
        .or_else(|| {
            leg.diameter_result
                .map(|result| format!("diameter-{result}"))
        })
        .or_else(|| leg.cms_error.map(|error| format!("cms-{error}")))
        .or_else(|| leg.core.error.map(map_error))
        .or_else(|| leg.cp_cause.map(|cause| format!("cp-{cause}")))
        .or_else(|| {
            (leg.sip_status.filter(|&status| status >= 300)).map(|status| format!("sip-{status}"))
        })
}
