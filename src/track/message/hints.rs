//! What in a request could explain its failure. Networks often give a general cause for a
//! particular reason, such as "network out of order" for a number that does not exist.

use super::leg::{FinishedLeg, direction};
use crate::Severity;
use crate::pdu::Address;
use crate::pdu::address::TON_INTERNATIONAL;
use crate::pdu::observer::Silent;
use crate::pdu::tp::{self, Body, Container, Dcs, Validity};
use crate::track::transfer::Outcome;

/// No country's full numbers are this short.
const LONGEST_SHORT_CODE: usize = 6;
/// ITU-T E.164 6.1.
const LONGEST_NUMBER: usize = 15;
const MOST_HINTS: usize = 3;

/// `cause` is the name of the cause, which is no hint.
pub(super) fn in_request(leg: &FinishedLeg, cause: &str) -> Vec<String> {
    let request = leg.request.map(|request| request.frame);
    // A silence is raised at the request too, but says nothing about it.
    let faults = leg.findings.iter().filter(|finding| {
        let name = finding.rule.name();
        Some(finding.at.frame) == request
            && name != cause
            && (finding.rule.severity() == Severity::Error
                || finding.rule.severity() == Severity::Warning && name.contains("-bad-"))
    });
    let mut hints: Vec<_> = faults.map(|fault| fault.message.clone()).collect();
    // Only a node that has read the TPDU can have minded what it holds.
    let was_read = leg.outcome == Outcome::Rejected || leg.sip_status >= Some(400);
    if was_read
        && let Ok(tpdu) = tp::parse(
            leg.tpdu(),
            direction(leg.kind),
            Container::RpData,
            &mut Silent,
        )
    {
        if let Body::Submit(submit) = tpdu.body {
            hints.extend(odd_recipient(&submit.destination));
            hints
                .extend((submit.pid != 0).then(|| {
                    format!("TP-PID is {:#04x}, not that of a plain message", submit.pid)
                }));
            if matches!(
                submit.validity,
                Some(Validity::Absolute(_) | Validity::Enhanced(_))
            ) {
                hints.push("the validity period is not in the relative form, the only one that all service centres take".into());
            }
        }
        hints.extend(tpdu.user_data().and_then(|data| odd_coding(data.dcs)));
    }
    hints.truncate(MOST_HINTS);
    hints
}

fn odd_recipient(address: &Address) -> Option<String> {
    let digits: String = address.digits().collect();
    let is_international = address.ton() == TON_INTERNATIONAL;
    let oddity = if digits.is_empty() {
        "is empty".into()
    } else if address.is_alphanumeric() {
        "is a name, which networks do not route".into()
    } else if !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        "holds characters that are not digits".into()
    } else if digits.len() <= LONGEST_SHORT_CODE {
        format!(
            "has only {} digits: a short code, or a mistake",
            digits.len()
        )
    } else if is_international && digits.starts_with('0') {
        "is marked as international, but starts with 0".into()
    } else if digits.len() > LONGEST_NUMBER {
        format!("has {} digits, more than any number", digits.len())
    } else if !is_international {
        "is not in international form".into()
    } else {
        return None;
    };
    Some(format!("the recipient (TP-DA) {oddity}"))
}

fn odd_coding(dcs: Dcs) -> Option<String> {
    let oddity = if dcs.is_reserved() {
        "a reserved coding"
    } else if dcs.is_compressed() {
        "compression, which few support"
    } else if dcs.class() == Some(2) {
        "class 2, which must be stored on the SIM"
    } else if !dcs.is_text() {
        "8-bit data, which many networks filter"
    } else {
        return None;
    };
    Some(format!("TP-DCS {:#04x} stands for {oddity}", dcs.0))
}
