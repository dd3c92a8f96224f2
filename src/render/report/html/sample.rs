//! The messages that the report has room for. Every kind of trouble gets its share before any
//! message that went well.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use crate::Severity;
use crate::base::digest::digest;
use crate::render::report::message_flow::{Entry, MessageFlow};
use crate::track::{Finding, Outcome};

const MAX_MESSAGES: usize = 1000;
/// Each arrow brings its decoded fields, which make up most of the file.
const MAX_ARROWS: usize = 4000;
const MAX_FINDINGS: usize = 200;
const MAX_KINDS: usize = 1024;

/// The gravest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Trouble {
    Finding(Reverse<Severity>, &'static str),
    /// With a digest of its cause.
    Failure(Option<u64>),
    Incomplete,
    None,
}

impl Trouble {
    fn of(flow: &MessageFlow) -> Self {
        let worst = flow.findings().max_by_key(|finding| finding.severity);
        match (worst.filter(|f| f.severity > Severity::Note), flow.outcome) {
            (Some(finding), _) => Self::Finding(Reverse(finding.severity), finding.rule.name()),
            (None, Outcome::Acked) => Self::None,
            (None, Outcome::Incomplete) => Self::Incomplete,
            (None, _) => Self::Failure(flow.cause.as_ref().map(digest)),
        }
    }

    fn rank(self) -> u8 {
        match self {
            Self::Finding(Reverse(Severity::Error), _) => 0,
            Self::Finding(..) => 1,
            Self::Failure(_) => 2,
            Self::Incomplete => 3,
            Self::None => 4,
        }
    }
}

pub(super) struct Kept {
    /// The number of its timeline.
    pub trace: usize,
    pub flow: MessageFlow,
    trouble: Trouble,
}

#[derive(Default)]
pub(super) struct Sample {
    /// By rank, then by how many of its kind came before it. The last is dropped when room runs out.
    kept: BTreeMap<(u8, u64, u64), Kept>,
    seen: HashMap<Trouble, u64>,
    arrows: usize,
    pub offered: u64,
    /// Left out although they have a finding, or were not acked.
    pub troubled_left_out: u64,
    pub findings: Vec<(usize, Finding)>,
    pub findings_left_out: u64,
}

fn arrows(flow: &MessageFlow) -> usize {
    flow.transfers
        .iter()
        .map(|transfer| transfer.steps.len())
        .sum()
}

impl Sample {
    pub fn add(&mut self, trace: usize, entry: Entry) {
        match entry {
            // It has no ladder, and is named among the losses.
            Entry::Attempt(_) => {}
            Entry::Message(flow) => self.add_message(trace, flow),
            Entry::Finding(_) if self.findings.len() == MAX_FINDINGS => self.findings_left_out += 1,
            Entry::Finding(finding) => self.findings.push((trace, finding)),
        }
    }

    fn add_message(&mut self, trace: usize, flow: MessageFlow) {
        let mut trouble = Trouble::of(&flow);
        if self.seen.len() >= MAX_KINDS && matches!(trouble, Trouble::Failure(_)) {
            trouble = Trouble::Failure(None);
        }
        let of_its_kind = self.seen.entry(trouble).or_default();
        *of_its_kind += 1;
        self.offered += 1;
        self.arrows += arrows(&flow);
        let class = trouble.rank().max(Trouble::Failure(None).rank());
        let kept = Kept {
            trace,
            flow,
            trouble,
        };
        self.kept.insert((class, *of_its_kind, self.offered), kept);
        while (self.kept.len() > MAX_MESSAGES || self.arrows > MAX_ARROWS && self.kept.len() > 1)
            && let Some((_, gone)) = self.kept.pop_last()
        {
            self.arrows -= arrows(&gone.flow);
            self.troubled_left_out += u64::from(gone.trouble != Trouble::None);
        }
    }

    /// Faults first, then failures, each in the order of the traces.
    pub fn in_order(&self) -> Vec<&Kept> {
        let mut kept: Vec<_> = self.kept.values().collect();
        kept.sort_by_key(|kept| (kept.trouble.rank(), kept.trace, kept.flow.first_id()));
        kept
    }
}
