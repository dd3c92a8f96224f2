//! The messages that the report has room for. Every kind of trouble gets its share before any
//! message that went well.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use crate::Severity;
use crate::render::report::story::{Story, Told};
use crate::select::Cause;
use crate::track::{Finding, Outcome};

const MAX_STORIES: usize = 1000;
/// Each arrow brings its decoded fields, which make up most of the file.
const MAX_ARROWS: usize = 4000;
const MAX_STRAYS: usize = 200;
const MAX_KINDS: usize = 1024;

/// The gravest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Trouble {
    Finding(Reverse<Severity>, &'static str),
    Failure(Option<Cause>),
    Incomplete,
    None,
}

impl Trouble {
    fn of(story: &Story) -> Self {
        let worst = story.findings().max_by_key(|finding| finding.severity);
        match (worst.filter(|f| f.severity > Severity::Note), story.outcome) {
            (Some(finding), _) => Self::Finding(Reverse(finding.severity), finding.rule.name()),
            (None, Outcome::Acked) => Self::None,
            (None, Outcome::Incomplete) => Self::Incomplete,
            (None, _) => Self::Failure(story.transfers.iter().find_map(Cause::of)),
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
    pub story: Story,
    trouble: Trouble,
}

#[derive(Default)]
pub(super) struct Shelf {
    /// The last is the first to go: by whether it is no failure, then how many of its kind came
    /// before it.
    kept: BTreeMap<(u8, u64, u64), Kept>,
    seen: HashMap<Trouble, u64>,
    arrows: usize,
    pub stories: u64,
    /// Left out although they have a finding, or were not acked.
    pub troubled_left_out: u64,
    pub strays: Vec<(usize, Finding)>,
    pub strays_left_out: u64,
}

fn arrows(story: &Story) -> usize {
    story
        .transfers
        .iter()
        .map(|transfer| transfer.steps.len())
        .sum()
}

impl Shelf {
    pub fn add(&mut self, trace: usize, told: Told) {
        match told {
            Told::Story(story) => self.add_story(trace, story),
            Told::Stray(_) if self.strays.len() == MAX_STRAYS => self.strays_left_out += 1,
            Told::Stray(finding) => self.strays.push((trace, finding)),
        }
    }

    fn add_story(&mut self, trace: usize, story: Story) {
        let mut trouble = Trouble::of(&story);
        if self.seen.len() >= MAX_KINDS && matches!(trouble, Trouble::Failure(_)) {
            trouble = Trouble::Failure(None);
        }
        let of_its_kind = self.seen.entry(trouble).or_default();
        *of_its_kind += 1;
        self.stories += 1;
        self.arrows += arrows(&story);
        let class = trouble.rank().max(Trouble::Failure(None).rank());
        let kept = Kept {
            trace,
            story,
            trouble,
        };
        self.kept.insert((class, *of_its_kind, self.stories), kept);
        while (self.kept.len() > MAX_STORIES || self.arrows > MAX_ARROWS && self.kept.len() > 1)
            && let Some((_, gone)) = self.kept.pop_last()
        {
            self.arrows -= arrows(&gone.story);
            self.troubled_left_out += u64::from(gone.trouble != Trouble::None);
        }
    }

    /// Faults first, then failures, each in the order of the traces.
    pub fn in_order(&self) -> Vec<&Kept> {
        let mut kept: Vec<_> = self.kept.values().collect();
        kept.sort_by_key(|kept| (kept.trouble.rank(), kept.trace, kept.story.first_id()));
        kept
    }
}
