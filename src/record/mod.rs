//! What a check of a trace gives: findings, transfers, messages and a summary.
//!
//! A [`Record`] serializes to one line of `smstrace check --json`. The columns of `list --csv` and
//! the JSON Schema come from the same declarations, so the comment on a field is also the
//! description of its key. Later releases add records, fields and values.

mod attempt;
mod deciphering;
mod expectation;
mod finding;
mod message;
mod remark;
pub(crate) mod repeats;
mod summary;
pub(crate) mod tally;
mod transfer;
mod values;

use schemars::JsonSchema;
use serde::Serialize;

pub use self::attempt::Attempt;
pub use self::deciphering::{Deciphered, Undeciphered};
pub use self::expectation::Expectation;
pub use self::finding::Finding;
pub use self::message::Message;
pub use self::remark::Remark;
pub use self::summary::Summary;
use self::tally::Tally;
pub use self::transfer::Transfer;
#[cfg(feature = "cli")]
pub(crate) use self::values::seconds;
pub use self::values::{Node, Timestamp};
pub use crate::base::terms::{Blame, Kind, Outcome};
pub use crate::event::Carrier;
use crate::track;

/// One result of a check. Records come in the order in which they are decided.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(tag = "record", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Record {
    /// A rule was broken, or something is worth a note. It comes at once.
    Finding(Finding),
    /// One request with its answer, on one interface. It comes when nothing more can belong to it.
    Transfer(Transfer),
    /// One short message over all its interfaces, parts and attempts. It comes after its transfers.
    Message(Message),
    /// An SMS that was asked for and never reached its first SMS message.
    Attempt(Attempt),
    /// The counts of a whole trace. It comes last.
    Summary(Summary),
}

impl Record {
    /// The tracker's record as others see it. `tally` counts it for the summary.
    pub(crate) fn new(record: track::Record<'_>, file: &str, tally: &mut Tally) -> Self {
        match record {
            track::Record::Finding(finding, transfer) => {
                tally.count_finding(finding, transfer);
                Self::Finding(Finding::new(finding, file))
            }
            track::Record::Transfer(transfer) => {
                tally.count_transfer(transfer);
                Self::Transfer(Transfer::new(transfer, transfer.content(), file))
            }
            track::Record::Message(message) => {
                tally.count_message(message);
                Self::Message(Message::new(message, message.content(), file))
            }
            track::Record::Attempt(attempt) => {
                tally.attempts += 1;
                Self::Attempt(Attempt::new(attempt, file))
            }
            track::Record::Summary(summary) => Self::Summary(Summary::new(summary, tally, file)),
        }
    }
}
