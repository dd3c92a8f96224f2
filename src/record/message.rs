//! The `message` record.

use std::time::Duration;

use schemars::JsonSchema;
use serde::Serialize;

use super::remark::Remark;
use super::values::{Node, Timestamp, digits, duration, seconds};
use crate::event::Carrier;
use crate::track::{self, Content, Outcome};

/// One short message over all its interfaces, parts and attempts.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Message {
    /// The name of the trace.
    pub file: String,
    /// The ids of its transfers.
    pub transfers: Vec<u64>,
    /// The sender: digits without `+`, or a name.
    pub from: Option<String>,
    /// The recipient.
    pub to: Option<String>,
    /// The text, with its parts joined.
    pub text: Option<String>,
    /// How it ended.
    pub outcome: Outcome,
    /// The id of the transfer at which it stopped, unless it was acked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped_at: Option<u64>,
    /// Why it stopped, in a sentence whose wording may change.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// TP-ST of its status report.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tp_status: Option<u8>,
    /// The interfaces that show it, in the order in which it crossed them.
    pub carriers: Vec<Carrier>,
    /// The time at which its first transfer started.
    pub start: Timestamp,
    /// From there to the end of its last, serialized as seconds.
    #[serde(serialize_with = "seconds")]
    #[schemars(with = "f64")]
    pub duration: Duration,
    /// The IMSI of the sender.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sender_imsi: Option<String>,
    /// The IMSI of the recipient.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub recipient_imsi: Option<String>,
    /// The earliest thing that went wrong, as a short stable name to group by, such as `rp-22`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
    /// The frame that shows it; for a silence, that of the request.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause_frame: Option<u64>,
    /// The node that refused, fell silent or broke a rule.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause_node: Option<Node>,
    /// What followed from the cause, in a sentence each.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub effects: Vec<String>,
    /// What in the message or the trace could explain the cause.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub hints: Vec<String>,
    /// Mishaps that did not stop it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub remarks: Vec<Remark>,
    /// What it is or holds, such as an MMS notification, in words that may change.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub contents: Option<String>,
}

impl Message {
    /// `content` is the message's own, or what redaction made of it.
    pub(crate) fn new(message: &track::Message, content: Content, file: &str) -> Self {
        let (legs, cause) = (&message.legs, message.cause.as_ref());
        let start = legs.iter().map(|leg| leg.start).min().unwrap_or_default();
        let end = legs.iter().map(|leg| leg.end).max().unwrap_or_default();
        let mut carriers = Vec::new();
        for leg in legs {
            if !carriers.contains(&leg.carrier) {
                carriers.push(leg.carrier);
            }
        }
        Self {
            file: file.to_owned(),
            transfers: legs.iter().map(|leg| leg.id).collect(),
            from: content.from,
            to: content.to,
            text: content.text,
            contents: content.contents,
            outcome: message.outcome,
            stopped_at: message.stopped_at,
            reason: message.reason.clone(),
            tp_status: message.status,
            carriers,
            start: Timestamp(start),
            duration: duration(end - start),
            sender_imsi: digits(message.sender_imsi),
            recipient_imsi: digits(message.recipient_imsi),
            cause: cause.map(|cause| cause.name.to_string()),
            cause_frame: cause.map(|cause| cause.frame),
            cause_node: cause.and_then(|cause| cause.node).map(Node),
            effects: cause.map(|cause| cause.effects.clone()).unwrap_or_default(),
            hints: cause.map(|cause| cause.hints.clone()).unwrap_or_default(),
            remarks: message.remarks.iter().map(Remark::new).collect(),
        }
    }
}
