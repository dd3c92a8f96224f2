//! The `attempt` record.

use schemars::JsonSchema;
use serde::Serialize;

use super::values::{Node, Timestamp, digits};
use crate::event::{AccessStep, Carrier};
use crate::track::{self, Kind, Outcome};

/// An SMS that was asked for and never reached its first SMS message.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Attempt {
    /// The name of the trace.
    pub file: String,
    /// Whether it was from the phone or to it.
    pub kind: Kind,
    /// The interface.
    pub carrier: Carrier,
    /// The subscriber.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub imsi: Option<String>,
    /// The frames that show it.
    pub frames: Vec<u64>,
    /// The time of the first.
    pub start: Timestamp,
    /// It has always failed.
    pub outcome: Outcome,
    /// The step that failed: `attach`, `paging`, `service-request`, `authentication` or `link`.
    #[schemars(extend("enum" = AccessStep::ALL.map(AccessStep::name)))]
    pub step: &'static str,
    /// Why, in a sentence whose wording may change.
    pub reason: String,
    /// The same as a short stable name to group by, such as `paging-unanswered`.
    pub cause: &'static str,
    /// The frame of the refusal, or of what was never answered.
    pub cause_frame: u64,
    /// The node that refused or fell silent.
    pub cause_node: Node,
}

impl Attempt {
    pub(crate) fn new(attempt: &track::Attempt, file: &str) -> Self {
        let obstacle = &attempt.obstacle;
        Self {
            file: file.to_owned(),
            kind: attempt.kind,
            carrier: attempt.conversation.carrier,
            imsi: digits(attempt.conversation.imsi),
            frames: attempt.frames.clone(),
            start: Timestamp(attempt.start),
            outcome: Outcome::Failed,
            step: attempt.step.name(),
            reason: obstacle.sentence.clone(),
            cause: obstacle.name,
            cause_frame: obstacle.frame,
            cause_node: Node(obstacle.node),
        }
    }
}
