//! Both stages of judging, one straight after the other.

use super::machines::Machines;
use super::message::Joiner;
use super::output::Output;
use super::record::Report;
use super::settings::Settings;
use crate::base::time::Time;
use crate::event::{Event, PathId, Sink, Unreadable};
use crate::handover::{self, Take};

/// Judges one timeline.
pub(crate) struct Tracker<'r> {
    machines: Machines,
    joiner: Joiner,
    report: &'r mut dyn Report,
}

/// Judges what `read` records on another thread and `replay` tells a sink. The records are those of
/// a [`Tracker`], but they do not come at once.
pub(crate) fn judge_in_stages<I: Default + Send, T: Send>(
    cores: usize,
    settings: &Settings,
    report: &mut dyn Report,
    read: impl FnOnce(Take<'_, I>) -> T + Send,
    replay: impl Fn(&mut I, &mut dyn Sink) + Send,
) -> Option<T> {
    let mut tracker = Tracker::new(settings.clone(), report);
    let machines = &mut tracker.machines;
    let mut judge = move |input: &mut I, take: Take<'_, Vec<Output>>| {
        replay(input, machines);
        take(machines.outputs());
    };
    let result = handover::in_stages(cores, read, &mut judge, &mut |outputs| {
        for output in outputs.drain(..) {
            tracker.joiner.take(output, tracker.report);
        }
        !tracker.report.done()
    });
    tracker.finish();
    result
}

impl<'r> Tracker<'r> {
    pub fn new(settings: Settings, report: &'r mut dyn Report) -> Self {
        Self {
            joiner: Joiner::new(settings.clone()),
            machines: Machines::new(settings),
            report,
        }
    }

    /// The trace has ended: reports what is still open, then the summary.
    pub fn finish(mut self) {
        self.machines.finish();
        self.pass_on();
    }

    #[inline]
    fn pass_on(&mut self) {
        if !self.machines.outputs().is_empty() {
            for output in self.machines.outputs().drain(..) {
                self.joiner.take(output, self.report);
            }
        }
    }
}

impl Sink for Tracker<'_> {
    fn frame(&mut self, number: u64, time: Time) {
        self.machines.frame(number, time);
        self.pass_on();
    }

    fn frames_left_out(&mut self, time: Time) {
        self.machines.frames_left_out(time);
        self.pass_on();
    }

    fn event(&mut self, event: &Event<'_>) {
        self.machines.event(event);
        self.pass_on();
    }

    fn gap(&mut self, path: PathId) {
        self.machines.gap(path);
    }

    fn unreadable(&mut self, what: Unreadable, count: u64) {
        self.machines.unreadable(what, count);
    }

    fn holds(&mut self, protocol: &'static str, count: u64) {
        self.machines.holds(protocol, count);
    }

    fn evicted(&mut self, table: &'static str, count: u64) {
        self.machines.evicted(table, count);
    }

    fn waiting(&mut self) {
        self.report.waiting();
    }

    fn done(&self) -> bool {
        self.report.done()
    }
}
