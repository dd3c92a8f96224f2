//! RP causes and SIP statuses as they stand in a sentence.

use crate::pdu::cause::{self, RpTable};
use crate::pdu::tp::codes;
use crate::track::transfer::Kind;

pub(in crate::track) fn request_name(kind: Kind) -> &'static str {
    if kind == Kind::Smma {
        "RP-SMMA"
    } else {
        "RP-DATA"
    }
}

pub(super) fn rp_error(cause: u8, failure_cause: Option<u8>) -> String {
    let (words, failure) = (cause::rp_words(cause), failure(failure_cause));
    format!("RP-ERROR {cause} ({words}{failure})")
}

fn failure(failure_cause: Option<u8>) -> String {
    let words = |cause| format!("; TP-FCS {cause:#04x}, {}", codes::failure_words(cause));
    failure_cause.map(words).unwrap_or_default()
}

fn table(kind: Kind) -> RpTable {
    match kind {
        Kind::Mt => RpTable::Mt,
        Kind::Smma => RpTable::Smma,
        _ => RpTable::Mo,
    }
}

/// The finding, if the table for this kind of transfer lacks the cause.
pub(super) fn unlisted(kind: Kind, cause: u8) -> Option<String> {
    let read_as = table(kind).read_as(cause);
    (read_as != cause).then(|| {
        format!(
            "RP-Cause {cause} ({}) is not defined for the answer to this {}; it is read as {read_as} ({})",
            cause::rp_words(cause),
            request_name(kind),
            cause::rp_words(read_as)
        )
    })
}

/// Why a transfer that got this RP-ERROR did not succeed, and what should follow.
pub(super) fn rejection(kind: Kind, cause: Option<u8>, failure_cause: Option<u8>) -> String {
    let who = if kind == Kind::Mt {
        "the phone"
    } else {
        "the network"
    };
    let Some(cause) = cause else {
        return format!(
            "{who} refused it with an RP-ERROR whose cause cannot be read, which counts as cause 111"
        );
    };
    let code = format!("(cause {cause}{})", failure(failure_cause));
    let read_as = table(kind).read_as(cause);
    if read_as != cause {
        return format!(
            "{who} refused it with a cause that is not defined here {code}, which is read as {}",
            cause::rp_words(read_as)
        );
    }
    let (what, sequel) = match (kind, cause) {
        (Kind::Smma, _) if cause::is_temporary_for_smma(cause) => {
            ("", "; the phone may repeat it once, after TRAM")
        }
        (Kind::Smma, _) => ("", "; the phone must not repeat it"),
        (_, 1) => (
            "the recipient's or the service centre's number is not assigned",
            "",
        ),
        (_, 8) => ("the operator has barred the sender from SMS", ""),
        (_, 10) => ("outgoing SMS is barred for the sender", ""),
        (_, 22) => (
            "the phone's memory is full",
            "; the network should wait for RP-SMMA",
        ),
        (_, 27) => ("the destination is out of order", ""),
        (_, 28) => (
            "the network or the service centre does not know the sender",
            "",
        ),
        (_, 30) => ("the HLR does not know the subscriber", ""),
        (_, 38) => ("the network is out of order", ""),
        (_, 41) => (
            "the failure is temporary",
            "; the phone may try again at once",
        ),
        (_, 42) => (
            "the network or the service centre is congested",
            "; the phone may try again later",
        ),
        (_, 50) => ("the sender has no subscription for SMS", ""),
        (_, 69) => (
            "the network does not offer SMS on this path",
            "; the phone may try another domain",
        ),
        _ => ("", ""),
    };
    if what.is_empty() {
        format!(
            "{who} refused the {}: {} {code}{sequel}",
            request_name(kind),
            cause::rp_words(cause)
        )
    } else if kind == Kind::Mt {
        format!("{what} {code}{sequel}")
    } else {
        // A network often gives a general cause for a particular reason.
        format!("{who} refused it, saying that {what} {code}{sequel}")
    }
}

pub(super) fn sip_status(status: u16) -> String {
    let words = match status {
        300..=399 => "redirected",
        400 => "bad request",
        401 | 407 => "authentication required",
        403 => "forbidden",
        404 | 604 => "user not found",
        405 | 501 => "MESSAGE not supported",
        408 | 504 => "timed out",
        415 => "content type not supported",
        480 => "temporarily unavailable",
        486 | 600 => "busy",
        488 => "not acceptable here",
        500 => "server error",
        503 => "service unavailable",
        603 => "declined",
        _ => return status.to_string(),
    };
    format!("{status} ({words})")
}
