//! What `check`, `list` and `flow` show. One file per format.

mod json;
pub(crate) mod words;

pub(crate) use self::json::JsonLines;
use crate::select::{Item, Tally};
use crate::track::Summary;

/// How a timeline ended.
pub(crate) struct Ending<'a> {
    pub name: &'a str,
    pub summary: &'a Summary,
    pub tally: &'a Tally,
    /// Why it could not be read to its end.
    pub damage: Option<&'a str>,
    /// Why nothing was judged: it holds no SMS, or none that the selection asks about.
    pub emptiness: Option<&'a str>,
}

impl Ending<'_> {
    /// Nothing at all could be read, so the damage is all there is to say.
    pub fn is_unread(&self) -> bool {
        self.damage.is_some() && self.summary.frames == 0
    }
}

/// One format. What it appends to `out` goes to standard output.
pub(crate) trait View {
    fn start(&mut self, _name: &str, _out: &mut String) {}

    fn item(&mut self, item: &Item<'_>, out: &mut String);

    /// The input is quiet: give out what was held back for the sake of layout.
    fn waiting(&mut self, _out: &mut String) {}

    fn end(&mut self, _ending: &Ending<'_>, _out: &mut String) {}
}
