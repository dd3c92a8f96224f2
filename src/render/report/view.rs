//! What every format of `check`, `list` and `flow` is given.

use super::caveats;
use crate::record::tally::Tally;
use crate::select::Item;
use crate::track::Summary;

/// Ordered by rank: of several timelines, the greatest counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    #[default]
    Passed,
    /// It holds no SMS, or none that the selection asks about.
    NothingJudged,
    Failed,
    /// It could not be read to its end.
    Damaged,
}

impl Verdict {
    pub(super) const fn words(self) -> &'static str {
        match self {
            Self::Passed => "check passed",
            Self::NothingJudged => "nothing judged",
            Self::Failed => "check failed",
            Self::Damaged => "trace not read whole",
        }
    }
}

/// How a timeline ended.
pub(crate) struct Ending<'a> {
    pub name: &'a str,
    pub summary: &'a Summary,
    pub tally: &'a Tally,
    pub verdict: Verdict,
    /// Why it is damaged, or why nothing was judged.
    pub trouble: Option<&'a str>,
}

impl Ending<'_> {
    /// Nothing at all could be read, so the damage is all there is to say.
    pub fn is_unread(&self) -> bool {
        self.verdict == Verdict::Damaged && self.summary.frames == 0
    }

    /// Whether memory ran out, so that some of the trace was not judged.
    pub fn has_dropped(&self) -> bool {
        !self.summary.evicted.is_empty()
    }

    pub fn verdict_words(&self) -> &'static str {
        match self.verdict {
            Verdict::Passed if self.has_dropped() => "check incomplete",
            verdict => verdict.words(),
        }
    }

    /// What makes the verdict less than whole.
    pub fn caveats(&self) -> impl Iterator<Item = String> {
        caveats::caveats(self.summary).chain(caveats::unknown_recipients(self.tally))
    }
}

/// One format. What it appends to `out` goes to standard output.
pub(crate) trait View {
    fn start(&mut self, _name: &str, _out: &mut String) {}

    fn item(&mut self, item: &Item<'_>, out: &mut String);

    /// Gives out what was held back for the sake of order or layout. A live input calls this
    /// now and then.
    fn release(&mut self, _out: &mut String) {}

    fn end(&mut self, _ending: &Ending<'_>, out: &mut String) {
        self.release(out);
    }

    /// After the last timeline.
    fn finish(&mut self, _out: &mut String) {}
}

/// What a row of `list` stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Transfers,
    Messages,
}

impl Subject {
    pub(super) fn has(self, item: &Item<'_>) -> bool {
        matches!(
            (self, item),
            (Self::Transfers, Item::Transfer(_)) | (Self::Messages, Item::Message(_))
        )
    }
}
