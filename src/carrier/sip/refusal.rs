//! What a failure response says beside its status.

use crate::carrier::common::quote::quoted;
use crate::event::{Node, Refusal};
use crate::framing::cause::{Causes, Notice, Subject};
use crate::framing::sip::message::Header;

/// A response names its status itself, in its reason phrase.
static STATUSES: Causes = Causes {
    kind: "SIP status",
    usual: &[],
    names: &[],
};

/// With its reason phrase (RFC 3261 7.2), Reason (RFC 3326), Warning and Retry-After, and `more`.
pub(super) fn refusal(
    subject: Subject,
    (status, phrase): (u16, &[u8]),
    header: &Header<'_>,
    sender: Node,
    more: Option<&str>,
) -> Refusal {
    let fields = [
        ("Reason", "reason"),
        ("Warning", "warning"),
        ("Retry-After", "retry-after"),
    ];
    let fields = fields.into_iter().filter_map(|(title, name)| {
        Some(format!("{title} {}", quoted(header.values([name]).next()?)))
    });
    let phrase = (!phrase.is_empty()).then(|| quoted(phrase));
    let words: Vec<String> = phrase
        .into_iter()
        .chain(fields)
        .chain(more.map(str::to_owned))
        .collect();
    let name = if subject == Subject::Attach {
        "a response to REGISTER"
    } else {
        "a response to MESSAGE"
    };
    Refusal {
        detail: (!words.is_empty()).then(|| words.join(", ").into()),
        ..Refusal::new(
            subject,
            Notice::new(name, Some(STATUSES.of(status))),
            sender,
        )
    }
}
