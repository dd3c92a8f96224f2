//! The two operations that carry CP messages: Nsmsf_SMService UplinkSMS (TS 29.540 5.2.2.4) and
//! Namf_Communication N1N2MessageTransfer (TS 29.518 5.2.2.3.1).

use memchr::memmem;
use serde_json::Value;

use crate::Direction;
use crate::base::digest::digest;
use crate::base::digits::Digits;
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
    /// Another operation that takes the same way, such as the activation of SMS.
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
        let [operation, id, collection, _version, service] =
            [(); 5].map(|()| segments.next().unwrap_or_default());
        let direction = match (service, collection, operation) {
            (b"nsmsf-sms", b"ue-contexts", b"sendsms") => Direction::Up,
            (b"namf-comm", b"ue-contexts", b"n1-n2-messages") => Direction::Down,
            (_, _, b"sendsms" | b"send-mt-sms") => return Self::CoreSms,
            _ if memmem::find(path, b"/nsmsf-sms/").is_some() => {
                return Self::SameService(Direction::Up);
            }
            _ if memmem::find(path, b"/namf-mt/").is_some() => {
                return Self::SameService(Direction::Down);
            }
            _ => return Self::Other,
        };
        let imsi = id.strip_prefix(b"imsi-").and_then(Digits::from_ascii);
        let other = || UeContext::Other(digest(id));
        Self::MayCarrySms(imsi.map_or_else(other, UeContext::Imsi), direction)
    }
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
