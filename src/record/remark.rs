//! A mishap in a `message` record.

use schemars::JsonSchema;
use serde::Serialize;

use crate::track;

/// A mishap that did not stop a message, such as an answer that never reached the sender.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Remark {
    /// A short stable name, such as `late-answer` or `duplicate`.
    pub name: &'static str,
    /// The frame that shows it.
    pub frame: u64,
    /// What happened, in a sentence whose wording may change.
    pub reason: String,
}

impl Remark {
    pub(super) fn new(remark: &track::Remark) -> Self {
        Self {
            name: remark.name,
            frame: remark.frame,
            reason: remark.sentence.clone(),
        }
    }
}
