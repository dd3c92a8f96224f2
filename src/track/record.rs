//! What the tracker decides: findings, transfers, messages and the summary.

use std::collections::BTreeMap;

use super::Transfer;
use super::cause::{Cause, Remark};
pub(crate) use super::finding::{FileFrame, Finding};
use super::obstacle::{Attempt, Hint};
use super::transfer::{Kind, Outcome};
use crate::Direction;
use crate::base::budget::Shortfall;
use crate::base::digits::Digits;
pub(crate) use crate::base::terms::Blame;
use crate::base::time::{Span, Time};
use crate::event::{Carrier, Deciphering, Expected, Node, Unreadable};

/// Records come in the order in which they are decided: a finding at once, a transfer when nothing
/// more can belong to it, a message after all its transfers, the summary last.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Record<'a> {
    /// With the transfer that shows it, as it stands, unless that was already reported or there is
    /// none. In the first case the finding comes again in [`Transfer::findings`].
    Finding(&'a Finding, Option<&'a Transfer>),
    Transfer(&'a Transfer),
    Message(&'a Message),
    Attempt(&'a Attempt),
    Summary(&'a Summary),
}

/// Takes the records of one timeline.
pub(crate) trait Report {
    /// The time of the first frame, before any record.
    fn begins(&mut self, _first: Time) {}

    fn record(&mut self, record: Record<'_>);
}

/// One short message over all its legs, parts and attempts. Every transfer belongs to at most one.
#[derive(Clone, Debug)]
pub(crate) struct Message {
    /// In the order in which they started.
    pub legs: smallvec::SmallVec<[Leg; 1]>,
    pub outcome: Outcome,
    /// A transfer's id, unless acked.
    pub stopped_at: Option<u64>,
    /// The cause in one sentence.
    pub reason: Option<String>,
    /// Unless acked.
    pub cause: Option<Cause>,
    pub remarks: Vec<Remark>,
    pub sender_imsi: Option<Digits>,
    pub recipient_imsi: Option<Digits>,
    /// TP-ST of its status report.
    pub status: Option<u8>,
    /// The sender's and the recipient's number, where a leg gave it outside the TPDU.
    pub(super) numbers: [Option<Digits>; 2],
    /// One TPDU for each part, in the order of the parts.
    pub(super) parts: smallvec::SmallVec<[(Direction, Box<[u8]>); 1]>,
    /// Where an application sent or took it: what it says, in place of what the TPDUs do.
    pub(super) content: Option<Box<Content>>,
}

/// What a message keeps of a transfer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leg {
    pub id: u64,
    pub kind: Kind,
    pub carrier: Carrier,
    pub imsi: Option<Digits>,
    pub outcome: Outcome,
    pub start: Time,
    pub end: Time,
    /// Of its answer, or else of its request.
    pub frame: u64,
    pub ends: [Node; 2],
    pub service_centre: Option<Digits>,
    pub answer_time: Option<Span>,
}

/// Who sent what to whom: digits without `+`, or an alphanumeric name.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Content {
    pub from: Option<String>,
    pub to: Option<String>,
    pub text: Option<String>,
    /// What it is or holds, unless that is ordinary text.
    pub contents: Option<String>,
}

/// What the reader and the tracker know of a whole timeline. Transfers and findings are counted by
/// whoever takes the records, so that the counts follow a selection.
#[derive(Clone, Debug, Default)]
pub(crate) struct Summary {
    pub frames: u64,
    /// The times of the first and the latest frame.
    pub period: Option<(Time, Time)>,
    /// SMS messages seen, whether or not they made a transfer. With none, nothing was judged.
    pub sms_messages: u64,
    pub gaps: u64,
    /// Only without SMS messages.
    pub hints: Vec<Hint>,
    pub is_filtered: bool,
    /// The most by which the transport shows clocks to differ.
    pub clock_skew: Option<Span>,
    /// The `expect` lines of a script.
    pub expected: Vec<Expected>,
    pub unreadable: BTreeMap<Unreadable, u64>,
    pub deciphering: Deciphering,
    pub evicted: BTreeMap<&'static str, u64>,
    /// If the budget was too small: about how many octets would do.
    pub memory_needed: Option<usize>,
    /// The protocols that the trace holds.
    pub holds: BTreeMap<&'static str, u64>,
}

impl Summary {
    pub(super) fn add_shortfall(&mut self, shortfall: Shortfall) {
        for (table, count) in shortfall.evicted {
            *self.evicted.entry(table).or_default() += count;
        }
        self.memory_needed = self.memory_needed.max(shortfall.memory_needed);
    }
}
