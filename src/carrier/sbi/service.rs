//! The two operations that carry CP messages: Nsmsf_SMService UplinkSMS (TS 29.540 5.2.2.4) and
//! Namf_Communication N1N2MessageTransfer (TS 29.518 5.2.2.3.1).

use memchr::memmem;
use serde_json::Value;

use crate::Direction;
use crate::base::digest::digest;
use crate::base::digits::Digits;
use crate::carrier::common::quote::quoted;
use crate::framing::multipart::{self, MediaType};
use crate::framing::nas;

/// The identifier in the path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum UeContext {
    Imsi(Digits),
    /// A digest of a NAI or of an equipment identity.
    Other(u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Route {
    MayCarrySms(UeContext, Direction),
    /// The activation of SMS for a phone that registers, or its end.
    Activation(UeContext),
    /// Another operation that takes the same way.
    SameService(Direction),
    /// Nsmsf SendMtSMS and its like, which take the place of MAP.
    CoreSms,
    Other,
}

impl Route {
    /// A proxy may have put a prefix before the name of the service.
    pub fn of(path: &[u8]) -> Self {
        let path = path.split(|&c| c == b'?').next().unwrap_or_default();
        let mut segments = path
            .rsplit(|&c| c == b'/')
            .filter(|segment| !segment.is_empty());
        let [operation, id, collection, version, service] =
            [(); 5].map(|()| segments.next().unwrap_or_default());
        let direction = match (service, collection, operation) {
            (b"nsmsf-sms", b"ue-contexts", b"sendsms") => Direction::Up,
            (b"namf-comm", b"ue-contexts", b"n1-n2-messages") => Direction::Down,
            _ if id == b"ue-contexts" && version == b"nsmsf-sms" => {
                return Self::Activation(UeContext::of(operation));
            }
            (_, _, b"sendsms" | b"send-mt-sms") => return Self::CoreSms,
            _ if memmem::find(path, b"/nsmsf-sms/").is_some() => {
                return Self::SameService(Direction::Up);
            }
            _ if memmem::find(path, b"/namf-mt/").is_some() => {
                return Self::SameService(Direction::Down);
            }
            _ => return Self::Other,
        };
        Self::MayCarrySms(UeContext::of(id), direction)
    }
}

impl UeContext {
    fn of(id: &[u8]) -> Self {
        let imsi = id.strip_prefix(b"imsi-").and_then(Digits::from_ascii);
        imsi.map_or_else(|| Self::Other(digest(id)), Self::Imsi)
    }
}

/// The cause and the detail of a response, where it gives them (TS 29.571 5.2.4.1). A failed
/// N1N2MessageTransfer has them one level down, and `sendsms` can fail under a status of success.
pub(super) fn problem_in(body: &[u8]) -> Option<String> {
    let json: Value = serde_json::from_slice(body).ok()?;
    let problem = json.get("error").unwrap_or(&json);
    let failed = json["deliveryStatus"]
        .as_str()
        .filter(|status| status.ends_with("FAILED"));
    let words = [
        failed,
        problem["cause"].as_str(),
        problem["detail"].as_str(),
    ];
    let words: Vec<_> = words
        .into_iter()
        .flatten()
        .map(|text| quoted(text.as_bytes()))
        .collect();
    (!words.is_empty()).then(|| words.join(", "))
}

/// Whom an N1N2 transfer failure notification is about (TS 29.518 6.1.5.6). Its path is the
/// SMSF's own choice, so only the body tells.
pub(super) fn failed_transfer_in(body: &[u8]) -> Option<UeContext> {
    memmem::find(body, b"n1n2MsgDataUri")?;
    let json: Value = serde_json::from_slice(body).ok()?;
    let (collection, _message) = json["n1n2MsgDataUri"].as_str()?.rsplit_once('/')?;
    match Route::of(collection.as_bytes()) {
        Route::MayCarrySms(ue, _) => Some(ue),
        _ => None,
    }
}

/// The subscriber's number in the body of an activation (TS 29.540 6.1.6.2.2).
pub(super) fn number_in(body: &[u8]) -> Option<Digits> {
    let json: Value = serde_json::from_slice(body).ok()?;
    Digits::from_ascii(json["gpsi"].as_str()?.strip_prefix("msisdn-")?.as_bytes())
}

/// The CP message in the body of either operation.
pub(super) fn cp_in(body: &[u8]) -> Option<&[u8]> {
    let boundary = multipart::boundary_in(body)?;
    let parts = || multipart::parts(body, boundary);
    if let Some(part) = parts().find(|part| part.media_type.is(MediaType::SMS)) {
        return Some(part.body);
    }
    let json = parts().next()?.body;
    // Most transfers are about PDU sessions.
    memmem::find(json, b"\"SMS\"").or_else(|| memmem::find(json, b"smsPayload"))?;
    let json: Value = serde_json::from_slice(json).ok()?;
    let container = &json["n1MessageContainer"];
    let reference = match container["n1MessageClass"].as_str() {
        Some("SMS") => &container["n1MessageContent"],
        _ => &json["smsPayload"],
    };
    let id = multipart::unwrapped(reference["contentId"].as_str()?.as_bytes(), b'<', b'>');
    let content = parts().find(|part| part.id == id)?.body;
    // Some senders wrap it in the DL NAS TRANSPORT that is the AMF's to add.
    match nas::parse(content) {
        nas::Message::Sms {
            cp,
            direction: Some(_),
        } => Some(cp),
        _ => Some(content),
    }
}
