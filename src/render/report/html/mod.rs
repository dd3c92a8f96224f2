//! The HTML report: one file that needs no network.

mod fields;
mod messages;
mod page;
mod plots;
mod shelf;

use self::plots::{AnswerTimes, Timeline};
use self::shelf::Shelf;
use super::ladder::Names;
use super::story::Stories;
use super::{Ending, Verdict, View, words};
use crate::render::escape;
use crate::select::{Item, Tally};

/// What is kept of one timeline.
struct Trace {
    name: String,
    verdict: Verdict,
    grounds: String,
    frames: u64,
    /// Why it was not read whole, or what in it could not be read.
    caveats: Vec<String>,
}

/// One report covers all timelines of a run.
#[derive(Default)]
pub(crate) struct Html {
    names: Names,
    is_redacted: bool,
    traces: Vec<Trace>,
    tally: Tally,
    timeline: Timeline,
    answer_times: AnswerTimes,
    stories: Stories,
    shelf: Shelf,
}

impl Html {
    pub fn new(names: Names, is_redacted: bool) -> Self {
        Self {
            names,
            is_redacted,
            ..Self::default()
        }
    }
}

impl View for Html {
    fn item(&mut self, item: &Item<'_>, _out: &mut String) {
        if let Item::Transfer(transfer) = item
            && transfer.is_selected
        {
            self.timeline.add(transfer.start, transfer.outcome);
            self.answer_times.extend(transfer.answer_time());
        }
        if let Some(told) = self.stories.take(item) {
            self.shelf.add(self.traces.len(), told);
        }
    }

    fn end(&mut self, ending: &Ending<'_>, _out: &mut String) {
        for told in self.stories.finish() {
            self.shelf.add(self.traces.len(), told);
        }
        self.tally.absorb(ending.tally);
        let trouble = ending.trouble.and_then(|trouble| trouble.lines().next());
        let caveats = trouble.map(str::to_owned).into_iter();
        self.traces.push(Trace {
            name: ending.name.to_owned(),
            verdict: ending.verdict,
            grounds: words::grounds(ending.tally),
            frames: ending.summary.frames,
            caveats: caveats.chain(words::caveats(ending.summary)).collect(),
        });
    }
}

/// Text that a trace had a hand in. Maud escapes markup; this disarms control characters too, and
/// `bdi` keeps right-to-left text from moving its neighbours.
fn foreign(text: &str) -> maud::Markup {
    maud::html! { bdi { (escape::terminal(text)) } }
}
