//! The `transfer` record.

use std::time::Duration;

use schemars::JsonSchema;
use serde::Serialize;

use super::values::{Node, Timestamp, digits, duration, seconds};
use crate::event::Carrier;
use crate::track::{self, Content, Kind, Outcome};

/// One request with its answer, on one interface.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Transfer {
    /// The name of the trace.
    pub file: String,
    /// From 1 in each trace, in the order in which the transfers start.
    pub id: u64,
    /// What was asked for.
    pub kind: Kind,
    /// The interface.
    pub carrier: Carrier,
    /// The subscriber.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub imsi: Option<String>,
    /// The CP transaction identifier.
    pub ti: Option<u8>,
    /// The RP message reference.
    pub rp_ref: Option<u8>,
    /// The frames in which one of its SMS messages ends.
    pub frames: Vec<u64>,
    /// How it ended.
    pub outcome: Outcome,
    /// The cause of its RP-ERROR.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rp_cause: Option<u8>,
    /// The cause of its CP-ERROR.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cp_cause: Option<u8>,
    /// The MAP error code.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub map_error: Option<u8>,
    /// The Diameter result code.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diameter_result: Option<u32>,
    /// The status of the final SIP response.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sip_status: Option<u16>,
    /// The command_status with which SMPP refused it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub smpp_status: Option<u32>,
    /// The code of the modem's `+CMS ERROR`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cms_error: Option<u16>,
    /// Why it was not acked, in a sentence whose wording may change.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The sender: digits without `+`, or a name.
    pub from: Option<String>,
    /// The recipient.
    pub to: Option<String>,
    /// The text of the part that it carries.
    pub text: Option<String>,
    /// How many messages were repeated, in both directions.
    pub retransmissions: u32,
    /// The time of its first SMS message.
    pub start: Timestamp,
    /// From there to its last, serialized as seconds.
    #[serde(serialize_with = "seconds")]
    #[schemars(with = "f64")]
    pub duration: Duration,
    /// From the first transmission of the request to the answer, serialized as seconds.
    #[serde(serialize_with = "seconds", skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<f64>")]
    pub answer_time: Option<Duration>,
    /// The node that sent the request on this interface.
    pub source: Node,
    /// The node that it was sent to.
    pub destination: Node,
    /// The number of the service centre.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub smsc: Option<String>,
    /// The Call-ID of the SIP MESSAGE that carried the request.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub call_id: Option<String>,
    /// What it is or holds, such as an MMS notification, in words that may change.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub contents: Option<String>,
}

impl Transfer {
    /// `content` is the transfer's own, or what redaction made of it.
    pub(crate) fn new(transfer: &track::Transfer, content: Content, file: &str) -> Self {
        let conversation = &transfer.conversation;
        let [source, destination] = transfer.nodes().map(Node);
        Self {
            file: file.to_owned(),
            id: transfer.id,
            kind: transfer.kind,
            carrier: conversation.carrier,
            imsi: digits(conversation.imsi),
            ti: transfer.ti,
            rp_ref: transfer.rp_ref,
            frames: transfer.frames().collect(),
            outcome: transfer.outcome,
            rp_cause: transfer.rp_cause,
            cp_cause: transfer.cp_cause,
            map_error: transfer.map_error,
            diameter_result: transfer.diameter_result,
            sip_status: transfer.sip_status,
            smpp_status: transfer.smpp_status(),
            cms_error: transfer.cms_error,
            reason: transfer.reason.clone(),
            from: content.from,
            to: content.to,
            text: content.text,
            contents: content.contents,
            retransmissions: transfer.retransmissions,
            start: Timestamp(transfer.start),
            duration: duration(transfer.duration()),
            answer_time: transfer.answer_time().map(duration),
            source,
            destination,
            smsc: digits(transfer.service_centre),
            call_id: Some(transfer.octets(transfer.call_id))
                .filter(|id| !id.is_empty())
                .map(|id| String::from_utf8_lossy(id).into_owned()),
        }
    }
}
