//! The lines `ask`, `accept` and `refuse`: the steps before SMS, on no carrier in particular.

use crate::Direction::{self, Down, Up};
use crate::base::time::Span;
use crate::event::{Access, AccessStep, Conversation, Refusal, Request};
use crate::framing::cause::{Causes, Notice, Subject};

const ANSWER_TIME: Span = Span::seconds(20);

/// A number means what it does on the carrier that the script is written to.
static CAUSES: Causes = Causes {
    kind: "cause",
    usual: &[],
    names: &[],
};

/// Each with its usual direction.
pub(super) const REQUESTS: [(&str, (AccessStep, Direction)); 3] = [
    ("attach", (AccessStep::Attach, Up)),
    ("paging", (AccessStep::Paging, Down)),
    ("link", (AccessStep::Link, Down)),
];

pub(super) const ACCEPTED: [(&str, AccessStep); 3] = [
    ("attach", AccessStep::Attach),
    ("paging", AccessStep::Paging),
    ("service-request", AccessStep::ServiceRequest),
];

/// Each with its usual direction, and what stands for the name of its message.
#[rustfmt::skip]
pub(super) const REFUSALS: [(&str, (Subject, Direction, &str)); 9] = [
    ("attach",          (Subject::Attach,         Down, "an attach reject")),
    ("sms",             (Subject::SmsService,     Down, "an attach accept without SMS")),
    ("paging",          (Subject::Paging,         Up,   "a paging reject")),
    ("service-request", (Subject::ServiceRequest, Down, "a service reject")),
    ("authentication",  (Subject::Authentication, Down, "an authentication reject")),
    ("link",            (Subject::Link,           Down, "an abort of the link")),
    ("message",         (Subject::Message,        Down, "a status")),
    ("signalling",      (Subject::Signalling,     Down, "an error indication")),
    ("transport",       (Subject::Transport,      Down, "an abort of the transport")),
];

pub(super) fn request(
    conversation: &Conversation,
    step: AccessStep,
    direction: Direction,
) -> Request {
    let message = match step {
        AccessStep::Attach => "an attach",
        AccessStep::Paging => "a paging",
        _ => "a request for SAPI 3",
    };
    let answer = (step != AccessStep::Attach)
        .then_some((conversation.ends[direction.reverse().index()], ANSWER_TIME));
    Request {
        step,
        message,
        direction,
        is_for_sms: true,
        answer,
    }
}

pub(super) fn refusal(
    conversation: &Conversation,
    subject: Subject,
    by: Direction,
    cause: Option<u16>,
) -> Refusal {
    let row = REFUSALS.iter().find(|(_, row)| row.0 == subject);
    let notice = Notice::new(
        row.map_or("a refusal", |(_, row)| row.2),
        cause.map(|cause| CAUSES.of(cause)),
    );
    Refusal::new(subject, notice, conversation.ends[by.index()])
}

pub(super) fn release(cause: u16) -> Notice {
    Notice::new("a message", Some(CAUSES.of(cause)))
}

/// The key for the cause of this message, with a blank before it, unless that is a usual one.
pub(super) fn cause_key(notice: Notice) -> String {
    let cause = notice.cause.filter(|cause| !cause.is_usual());
    cause.map_or_else(String::new, |cause| format!(" cause={}", cause.number))
}

/// The line that gives the cause of this name, if one line does.
pub(super) fn words_for_cause(name: &str, by: Direction) -> Option<String> {
    if name == "paging-unanswered" {
        return Some("ask paging".into());
    }
    let (word, _) = REFUSALS.iter().find(|(_, row)| row.0.name() == name)?;
    Some(format!("{by:<4} refuse {word}"))
}

/// The line for an event, without its time and its subscriber, if a script has one.
pub(super) fn words(access: Access<'_>) -> Option<String> {
    Some(match access {
        Access::Asked(request) => format!("{:<4} ask {}", request.direction, request.step.name()),
        Access::Granted(step) => format!("accept {}", ACCEPTED.iter().find(|row| row.1 == step)?.0),
        Access::Refused(refusal) => {
            let (name, _) = REFUSALS.iter().find(|(_, row)| row.0 == refusal.subject)?;
            let (by, cause) = (refusal.direction(), cause_key(refusal.notice));
            format!("{by:<4} refuse {name}{cause}")
        }
    })
}
