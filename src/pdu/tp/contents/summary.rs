//! What a message is and holds, in a few words.

use super::{mms, push};
use crate::Rule;
use crate::pdu::field::Value;
use crate::pdu::observer::FieldList;
use crate::pdu::tp::dcs::Dcs;
use crate::pdu::tp::header::MESSAGE_WAITING;
use crate::pdu::tp::header::field::WAITING_KINDS;
use crate::pdu::tp::user_data::UserData;

/// TS 23.040 9.2.3.9.
const SILENT: i64 = 0x40;
/// TS 23.040 9.2.3.24.10.
const EMS_ELEMENTS: std::ops::RangeInclusive<i64> = 0x0a..=0x19;

#[derive(Debug, Default)]
pub(crate) struct Summary {
    /// Such as `flash` and `MMS notification from +447700900123`.
    pub phrases: Vec<String>,
    /// The subject or the text within the data.
    pub text: Option<String>,
}

/// Whether there is nothing to say of a message but its text. Most are so, and this needs no keys.
pub(crate) fn is_ordinary(pid: u8, data: &UserData<'_>) -> bool {
    let is_marked = |iei: u8| iei == MESSAGE_WAITING || EMS_ELEMENTS.contains(&iei.into());
    let mut elements = data
        .header()
        .into_iter()
        .flat_map(|header| header.elements());
    data.dcs.is_text()
        && i64::from(pid) != SILENT
        && data.dcs.class() != Some(0)
        && data.dcs.waiting().is_none()
        && !elements.any(|element| is_marked(element.iei))
}

/// From the keys of a PDU. Nothing is escaped.
pub(crate) fn summary(keys: &FieldList<'_>) -> Summary {
    let text = |path| keys.values(path).next().map(|value| value.to_string());
    let mut phrases = marks(keys);
    let is_broken = (keys.problems.iter()).any(|problem| problem.rule == Rule::TP_BAD_CONTENTS);
    let lead = if is_broken { "broken " } else { "" };
    phrases.extend(holds(keys).map(|phrase| format!("{lead}{phrase}")));
    Summary {
        phrases,
        text: ["mms.subject", "wap.text", "data.text"]
            .into_iter()
            .find_map(text),
    }
}

fn numbers<'k>(keys: &'k FieldList<'_>, path: &'k str) -> impl Iterator<Item = i64> + 'k {
    keys.values(path).filter_map(|value| match value {
        Value::Number(number) => Some(*number),
        _ => None,
    })
}

/// What TP-PID, TP-DCS and the header ask the phone to do.
fn marks(keys: &FieldList<'_>) -> Vec<String> {
    let dcs = numbers(keys, "tp.dcs").next().map(|dcs| Dcs(dcs as u8));
    let mut marks = Vec::new();
    if numbers(keys, "tp.pid").any(|pid| pid == SILENT) {
        marks.push("silent (type 0)".to_owned());
    } else if dcs.and_then(Dcs::class) == Some(0) {
        marks.push("flash".to_owned());
    }
    let kind = |code: usize| WAITING_KINDS.get(code).copied().unwrap_or("reserved");
    let counts = numbers(keys, "tp.udh.waiting").zip(numbers(keys, "tp.udh.count"));
    let counts: Vec<_> = counts
        .map(|(code, count)| format!("{}: {count} waiting", kind(code as usize)))
        .collect();
    // TS 23.040 9.2.3.24.2: the header overrides TP-DCS.
    match dcs.and_then(Dcs::waiting).filter(|_| counts.is_empty()) {
        Some((code, true)) => marks.push(format!("{} waiting", kind(code))),
        Some((code, false)) => marks.push(format!("{} no longer waiting", kind(code))),
        None => marks.extend(counts),
    }
    if numbers(keys, "tp.udh.iei").any(|iei| EMS_ELEMENTS.contains(&iei)) {
        marks.push("EMS".to_owned());
    }
    marks
}

fn holds(keys: &FieldList<'_>) -> Option<String> {
    let text = |path| keys.values(path).next().map(|value| value.to_string());
    // What stands between two texts, or nothing.
    let told = |before: &str, path, after: &str| {
        text(path).map_or_else(String::new, |value| {
            format!("{before}{}{after}", value.trim_end_matches("/TYPE=PLMN"))
        })
    };
    if let Some(kind) = text("mms.type") {
        return Some(match kind.as_str() {
            mms::NOTIFICATION => {
                let (from, size) = (
                    told(" from ", "mms.from", ""),
                    told(", ", "mms.size", " octets"),
                );
                format!("MMS notification{from}{size}")
            }
            mms::DELIVERY_REPORT => {
                let (to, status) = (told(" for ", "mms.to", ""), told(": ", "mms.status", ""));
                format!("MMS delivery report{to}{status}")
            }
            mms::READ_REPORT => {
                let (from, status) = (
                    told(" from ", "mms.from", ""),
                    told(": ", "mms.read_status", ""),
                );
                format!("MMS read report{from}{status}")
            }
            _ => format!("MMS {kind}"),
        });
    }
    if let Some(kind) = text("ota.type") {
        let status = text("ota.status_name").or(text("ota.ciphertext").map(|_| "ciphered".into()));
        let status =
            status.map(|words| format!(": {}", words.split(':').next().unwrap_or_default()));
        let (tar, status) = (told(", TAR ", "ota.tar", ""), status.unwrap_or_default());
        return Some(format!("SIM {kind} packet{tar}{status}"));
    }
    if text("wap").is_some() {
        let media = text("wap.content_type")
            .unwrap_or_default()
            .to_ascii_lowercase();
        return Some(match media.as_str() {
            push::SERVICE_INDICATION => {
                format!("Service Indication{}", told(" for ", "wap.url", ""))
            }
            push::SERVICE_LOADING => format!("Service Loading{}", told(" of ", "wap.url", "")),
            push::PROVISIONING => format!("provisioning{}", told(" of ", "wap.settings.group", "")),
            _ => format!("WAP Push{}", told(" of ", "wap.content_type", "")),
        });
    }
    text("data").map(|_| text("data.kind").unwrap_or("8-bit text".into()))
}
