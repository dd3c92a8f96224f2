//! Why a message did not get through, and what went amiss with one that did.

use std::borrow::Cow;

use crate::base::time::Time;
use crate::event::Node;

/// The earliest thing that went wrong with a message. Its sentence is the message's `reason`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cause {
    /// Short and stable, to group by: `rp-22`, `sip-404`, `no-answer`, or the name of a rule.
    pub name: Cow<'static, str>,
    /// For a silence, the frame of the request.
    pub frame: u64,
    /// The node that refused, fell silent or broke a rule, as far as the trace shows.
    pub node: Option<Node>,
    /// When a node ended the transfer without an answer, which it may have been waiting for itself.
    pub broken_off_at: Option<Time>,
    /// What followed from it, in a sentence each.
    pub effects: Vec<String>,
    /// What in the message or the trace could explain it. Each is a fact; the link is a guess.
    pub hints: Vec<String>,
}

impl Cause {
    pub(super) fn new(name: impl Into<Cow<'static, str>>, frame: u64, node: Option<Node>) -> Self {
        Self {
            name: name.into(),
            frame,
            node,
            broken_off_at: None,
            effects: Vec::new(),
            hints: Vec::new(),
        }
    }
}

/// A mishap that did not stop the message, such as an answer that never reached the sender.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Remark {
    /// `late-answer`, `answer-refused`, `answer-lost`, `duplicate` or `retried`.
    pub name: &'static str,
    pub frame: u64,
    pub sentence: String,
}

impl Remark {
    pub(super) const LATE_ANSWER: &str = "late-answer";
    pub(super) const ANSWER_REFUSED: &str = "answer-refused";
    pub(super) const ANSWER_LOST: &str = "answer-lost";
    pub(super) const RETRIED: &str = "retried";
    pub(super) const DUPLICATE: &str = "duplicate";
}
