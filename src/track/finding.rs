//! A broken rule, and where it shows.

use crate::base::digits::Digits;
use crate::base::terms::Blame;
use crate::base::time::Time;
use crate::event::{Carrier, Node};
use crate::{Rule, Severity};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stamp {
    pub frame: u64,
    pub time: Time,
}

/// In its sentences, and in the reasons of transfers and messages, whatever could identify a person
/// (a number, an IMSI, a sender's name) stands in double quotes, where redaction finds it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Finding {
    pub rule: Rule,
    pub severity: Severity,
    /// The offending message; for a deadline, the unanswered one.
    pub at: Stamp,
    /// Where that frame is, in a timeline of several files.
    pub in_file: Option<FileFrame>,
    pub transfer: Option<u64>,
    pub carrier: Carrier,
    pub imsi: Option<Digits>,
    pub blame: Option<Blame>,
    /// The node at fault, or the nearest to it that the interface shows.
    pub node: Option<Node>,
    /// What happened, in the trace's own values.
    pub message: String,
    /// What the clause asked for instead.
    pub expected: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FileFrame {
    pub file: std::sync::Arc<str>,
    pub frame: u64,
}
