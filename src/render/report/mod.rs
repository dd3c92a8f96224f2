//! What `check`, `list` and `flow` show. One file per format.

mod comments;
mod findings;
mod flow;
mod html;
mod json;
mod junit;
mod ladder;
mod listing;
pub(super) mod look;
mod mermaid;
mod script;
mod story;
mod summary;
mod table;
mod text_ladder;
pub(crate) mod words;

pub(crate) use self::comments::Comments;
pub(crate) use self::findings::Findings;
pub(crate) use self::flow::{Flow, FlowFormat};
pub(crate) use self::html::Html;
pub(crate) use self::json::JsonLines;
pub(crate) use self::junit::Junit;
pub(crate) use self::ladder::Names;
pub(crate) use self::listing::{Csv, Subject};
pub(crate) use self::look::Look;
pub(crate) use self::script::Script;
pub(crate) use self::table::Table;
use crate::select::{Item, Tally};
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
}
