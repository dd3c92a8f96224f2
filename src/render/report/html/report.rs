//! What the report keeps of the records as they pass.

use super::plots::{AnswerTimes, Timeline};
use super::sample::Sample;
use crate::record::tally::Tally;
use crate::render::report::ladder::Names;
use crate::render::report::message_flow::Collector;
use crate::render::report::view::{Ending, Verdict, View};
use crate::render::report::words;
use crate::select::Item;

/// What is kept of one timeline.
pub(super) struct Trace {
    pub(super) name: String,
    pub(super) verdict: Verdict,
    pub(super) totals: String,
    pub(super) frames: u64,
    /// Why it was not read whole, or what in it could not be read.
    pub(super) caveats: Vec<String>,
}

/// One report covers all timelines of a run.
#[derive(Default)]
pub(crate) struct Html {
    pub(super) names: Names,
    pub(super) is_redacted: bool,
    pub(super) traces: Vec<Trace>,
    pub(super) tally: Tally,
    pub(super) timeline: Timeline,
    pub(super) answer_times: AnswerTimes,
    collector: Collector,
    pub(super) sample: Sample,
}

impl Html {
    pub fn new(names: Names, is_redacted: bool) -> Self {
        Self {
            names,
            is_redacted,
            ..Self::default()
        }
    }

    /// A trace is named only where there are several.
    pub(super) fn name_of(&self, trace: usize) -> Option<&str> {
        let trace = self.traces.get(trace).filter(|_| self.traces.len() > 1)?;
        Some(&trace.name)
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
        if let Some(entry) = self.collector.take(item) {
            self.sample.add(self.traces.len(), entry);
        }
    }

    fn end(&mut self, ending: &Ending<'_>, _out: &mut String) {
        for entry in self.collector.finish() {
            self.sample.add(self.traces.len(), entry);
        }
        self.tally.absorb(ending.tally);
        let trouble = ending.trouble.and_then(|trouble| trouble.lines().next());
        let caveats = trouble.map(str::to_owned).into_iter();
        self.traces.push(Trace {
            name: ending.name.to_owned(),
            verdict: ending.verdict,
            totals: words::totals(ending.tally),
            frames: ending.summary.frames,
            caveats: caveats.chain(words::caveats(ending.summary)).collect(),
        });
    }
}
