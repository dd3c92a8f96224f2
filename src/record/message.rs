//! The `message` record.

use std::time::Duration;

use schemars::JsonSchema;
use serde::Serialize;

use super::values::{Timestamp, duration};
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
    #[serde(skip)]
    pub carriers: Vec<Carrier>,
    /// The time at which its first transfer started.
    #[serde(skip)]
    pub start: Timestamp,
    /// From there to the end of its last, serialized as seconds.
    #[serde(skip)]
    pub duration: Duration,
}

impl Message {
    /// `content` is the message's own, or what redaction made of it.
    pub(crate) fn new(message: &track::Message, content: Content, file: &str) -> Self {
        let legs = &message.legs;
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
            outcome: message.outcome,
            stopped_at: message.stopped_at,
            reason: message.reason.clone(),
            tp_status: message.status,
            carriers,
            start: Timestamp(start),
            duration: duration(end - start),
        }
    }
}
