//! Why a transfer did not succeed, in words.

use std::fmt::Write;

use super::invocation::{Answer, Party};
use crate::event::Component;
use crate::framing::nas::causes::GMM;
use crate::pdu::cause;
use crate::pdu::map::{Context, Key, codes, time_of};

pub(super) const TRACE_ENDS: &str = "the trace ends before the answer";
pub(super) const UNSEEN: &str = "the trace does not show the answer, and may have missed it";
pub(super) const NEVER_ANSWERED: &str =
    "MAP version 1 never answers this operation, so the trace cannot show whether it worked";
pub(super) const ID_REUSED: &str = "its invoke id was used again before an answer was seen";
pub(super) const TOO_MANY: &str = "its dialogue had too many open operations to follow them all";

pub(super) fn aborted(sender: Party, cause: &str) -> String {
    format!("{sender} aborted the dialogue: {cause}")
}

/// For an abort that names an application context. `asked` is the version that was refused.
pub(super) fn offer(offered: Context, asked: Option<u8>) -> String {
    match asked == Some(offered.version) {
        true => format!(
            "; it offers {offered}, the same version that it refused, so trying again cannot help"
        ),
        false => format!("; it offers {offered}"),
    }
}

pub(super) fn returned(sender: Party, cause: &str) -> String {
    format!("the SS7 network could not deliver a message from {sender} and returned it: {cause}")
}

pub(super) fn rejected(sender: Party, request: &str, problem: &str) -> String {
    format!("{sender} rejected {request} without carrying it out: {problem}")
}

pub(super) fn refused(sender: Party, answer: &Answer, component: &Component) -> String {
    let details = &answer.parameters;
    let relay = if component.is_from_relay {
        "a relay on the way to "
    } else {
        ""
    };
    let mut text = format!("{relay}{sender} answered with {}", answer.name);
    let code = (details.diameter_result.map(i64::from)).or(answer.error.map(i64::from));
    let mut meaning = answer
        .error
        .and_then(|error| codes::find(codes::ERRORS, error))
        .map(|row| row.2);
    // Writing to a `String` cannot fail.
    if let Some(code) = code {
        _ = write!(text, " ({code})");
    }
    if let Some(cause) = details.failure_cause {
        let row = codes::find(codes::FAILURE_CAUSES, cause.into());
        _ = write!(
            text,
            ", cause {} ({cause})",
            row.map_or("unknown", |row| row.1)
        );
        meaning = row.map(|row| row.2).or(meaning);
    }
    if let Some(cause) = details
        .barring_cause
        .and_then(|cause| codes::name_in(codes::BARRING_CAUSES, cause.into()))
    {
        _ = write!(text, ", cause {cause}");
    }
    if details.has(Key::UnauthorisedOriginator) {
        meaning = Some("the HLR filters out messages from this sender");
    }
    if let Some(cause) = details.rp_cause {
        _ = write!(text, ", RP cause {cause}");
        meaning = cause::words_in(cause::RP_CAUSES, cause);
    }
    if let Some(cause) = details.gmm_cause {
        _ = write!(text, ", {}", GMM.of(cause));
    }
    if let Some(meaning) = meaning {
        _ = write!(text, ": {meaning}");
    }
    for diagnostic in [details.diagnostic, details.additional_diagnostic]
        .into_iter()
        .flatten()
    {
        _ = write!(text, " ({})", absence(diagnostic));
    }
    if let Some(detail) = &component.detail {
        _ = write!(text, "; {detail}");
    }
    if let Some(time) = details.requested_retransmission {
        _ = write!(text, "; it asks for another attempt at {}", time_of(time));
    }
    text
}

pub(super) fn absence(diagnostic: u8) -> String {
    match codes::name_in(codes::ABSENCE_REASONS, diagnostic.into()) {
        Some(name) => format!("diagnostic {diagnostic}, {name}"),
        None => format!("diagnostic {diagnostic}"),
    }
}
