//! The `finding` record.

use schemars::JsonSchema;
use serde::Serialize;

use super::values::{Node, Timestamp, digits};
use crate::event::Carrier;
use crate::track::{self, Blame};
use crate::{Rule, Severity};

/// A rule was broken, or something is worth a note.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Finding {
    /// The name of the trace.
    pub file: String,
    /// The rule, which `smstrace explain` describes.
    pub rule: Rule,
    /// How sure it is that somebody is at fault.
    pub severity: Severity,
    /// The frame of the offending message; for a deadline, of the unanswered one.
    pub frame: u64,
    /// The time of that frame.
    pub time: Timestamp,
    /// The id of its transfer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transfer: Option<u64>,
    /// The interface.
    pub carrier: Carrier,
    /// The subscriber.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub imsi: Option<String>,
    /// The side that is at fault.
    pub blame: Option<Blame>,
    /// The specification and its clause.
    pub clause: &'static str,
    /// What happened, in the trace's own values. The wording may change: match on the rule.
    pub message: String,
    /// What the clause asks for instead.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expected: Option<String>,
    /// In a folder or with `--merge`: the file that holds the frame.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub capture: Option<String>,
    /// The number of the frame in that file. `frame` counts through the whole timeline.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub capture_frame: Option<u64>,
    /// The node at fault, or the nearest to it that the interface shows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub node: Option<Node>,
}

impl Finding {
    pub(crate) fn new(finding: &track::Finding, file: &str) -> Self {
        Self {
            file: file.to_owned(),
            rule: finding.rule,
            severity: finding.severity,
            frame: finding.at.frame,
            time: Timestamp(finding.at.time),
            transfer: finding.transfer,
            carrier: finding.carrier,
            imsi: digits(finding.imsi),
            blame: finding.blame,
            clause: finding.rule.clause(),
            message: finding.message.clone(),
            expected: finding.expected.clone(),
            capture: finding.in_file.as_ref().map(|place| place.file.to_string()),
            capture_frame: finding.in_file.as_ref().map(|place| place.frame),
            node: finding.node.map(Node),
        }
    }
}
