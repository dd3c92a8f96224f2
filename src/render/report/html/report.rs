//! What the report keeps of the records as they pass.

use super::plots::{AnswerTimes, Timeline};
use super::sample::Sample;
use crate::record::tally::Tally;
use crate::render::report::delivery::Delivery;
use crate::render::report::message_flow::Collector;
use crate::render::report::names::Names;
use crate::render::report::view::{Ending, Verdict, View};
use crate::render::report::words;
use crate::select::Item;
use crate::stats::{Key, Stats};

/// Messages that are named for each cause.
const EXAMPLES: usize = 5;

/// What is kept of one timeline.
pub(super) struct Trace {
    pub(super) name: String,
    pub(super) verdict: Verdict,
    pub(super) totals: String,
    pub(super) has_dropped: bool,
    pub(super) frames: u64,
    /// Why it was not read whole, or what in it could not be read.
    pub(super) caveats: Vec<String>,
}

/// One report covers all timelines of a run.
pub(crate) struct Html {
    pub(super) names: Names,
    pub(super) is_redacted: bool,
    pub(super) traces: Vec<Trace>,
    pub(super) tally: Tally,
    pub(super) delivery: Delivery,
    pub(super) whole: Stats,
    pub(super) nodes: Stats,
    pub(super) timeline: Timeline,
    pub(super) answer_times: AnswerTimes,
    collector: Collector,
    pub(super) sample: Sample,
}

impl Html {
    pub fn new(names: Names, is_redacted: bool, memory: usize) -> Self {
        Self {
            names,
            is_redacted,
            traces: Vec::new(),
            tally: Tally::default(),
            delivery: Delivery::new(EXAMPLES),
            whole: Stats::new(Vec::new()),
            nodes: Stats::new(vec![Key::Node]),
            timeline: Timeline::default(),
            answer_times: AnswerTimes::default(),
            collector: Collector::new(memory),
            sample: Sample::default(),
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
        self.delivery.add(item, self.traces.len());
        self.whole.add(item, "");
        self.nodes.add(item, "");
        if let Item::Message(message) = item
            && message.is_selected
        {
            let start = message.legs.iter().map(|leg| leg.start).min();
            self.timeline
                .add(start.unwrap_or_default(), message.outcome);
            for leg in &message.legs {
                self.answer_times.extend(leg.answer_time);
            }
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
            has_dropped: ending.has_dropped(),
            frames: ending.summary.frames,
            caveats: caveats.chain(ending.caveats()).collect(),
        });
    }
}
