//! What stood in the way of an SMS, below or before its own protocols.

use crate::base::terms::Kind;
use crate::base::time::Time;
use crate::event::{AccessStep, Conversation, Node};

#[derive(Clone, Debug)]
pub(crate) struct Obstacle {
    /// Short and stable, to group by, such as `paging-unanswered`.
    pub name: &'static str,
    /// Of the refusal, or of what was never answered.
    pub frame: u64,
    pub time: Time,
    /// The one that refused, or stayed silent.
    pub node: Node,
    pub sentence: String,
}

impl Obstacle {
    /// Its status makes a better name.
    pub const SIP_REFUSED: &str = "sip-refused";
}

/// An SMS that was asked for and never reached its first SMS message.
#[derive(Clone, Debug)]
pub(crate) struct Attempt {
    pub kind: Kind,
    pub conversation: Conversation,
    pub frames: Vec<u64>,
    pub start: Time,
    pub step: AccessStep,
    pub obstacle: Obstacle,
}

/// Failed steps that may or may not have been for SMS, in a trace that holds none.
#[derive(Clone, Debug)]
pub(crate) struct Hint {
    pub sentence: String,
    pub count: u64,
    /// Of the first.
    pub frame: u64,
}
