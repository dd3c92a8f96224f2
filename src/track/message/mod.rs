//! Finished transfers to short messages: legs that ran at the same time make an attempt, and
//! attempts, parts and reports make a message.

mod attempt;
mod context;
mod hops;
mod joints;
mod mapping;
mod open;
mod queue;
mod sighting;
mod thread;
mod threads;

use self::context::Context;
use self::hops::Hops;
use self::sighting::Sighting;
use self::threads::Threads;
use super::output::Output;
use super::recorder::Recorder;
use super::{Record, Report, Settings, Summary, Transfer};
use crate::event::Carrier;

/// The carriers that have shown SMS so far.
#[derive(Clone, Copy, Default)]
struct Carriers {
    radio: u32,
    core: u32,
}

impl Carriers {
    fn add(&mut self, carrier: Carrier) {
        let side = if carrier.is_core() {
            &mut self.core
        } else {
            &mut self.radio
        };
        *side |= 1 << carrier as u32;
    }

    /// Whether a message can have a leg on the radio side and one in the core.
    fn spans_both(self) -> bool {
        self.radio != 0 && self.core != 0
    }

    fn can_overlap(self) -> bool {
        self.core != 0 || self.radio.count_ones() > 1
    }
}

/// The second stage of judging: takes what the machines have decided, and reports all records.
pub(crate) struct Joiner {
    recorder: Recorder,
    waiting: Waiting,
}

#[derive(Default)]
struct Waiting {
    carriers: Carriers,
    hops: Hops,
    threads: Threads,
}

impl Joiner {
    pub fn new(settings: Settings) -> Self {
        Self {
            recorder: Recorder::new(settings),
            waiting: Waiting::default(),
        }
    }

    /// The machines' last output makes it report all that still waits, then the summary.
    pub fn take(&mut self, output: Output, report: &mut dyn Report) {
        let recorder = &mut self.recorder;
        let cx = &mut Context { recorder, report };
        match output {
            Output::Begins(time) => cx.report.begins(time),
            Output::Now(clock) => cx.recorder.set_clock(clock),
            Output::ClockChange(frame) => cx.recorder.note_clock_change(frame),
            Output::Settled => self.waiting.advance(cx),
            Output::FirstOn(carrier) => self.waiting.carriers.add(carrier),
            Output::Gap(path, frame) => cx.recorder.note_gap(path, frame),
            Output::OverloadedUntil(time) => cx.recorder.overloaded_until = time,
            Output::Finding(finding, open) => cx.report(Record::Finding(&finding, open.as_deref())),
            Output::Finished(transfer) => self.waiting.add(transfer, cx),
            Output::End(summary) => self.waiting.finish(*summary, cx),
        }
        cx.report_findings();
    }
}

impl Waiting {
    fn add(&mut self, mut transfer: Box<Transfer>, cx: &mut Context) {
        let mut sighting = Box::new(Sighting::of(&transfer, cx.recorder));
        joints::judge_more_messages(&sighting, &mut transfer, cx.recorder);
        // A finding on a joint should reach the transfer before that is reported.
        if self.carriers.spans_both() {
            sighting.held = Some(transfer);
        } else {
            cx.report(Record::Transfer(&transfer));
        }
        self.hops.add(sighting, self.carriers);
        while self.hops.is_over_cap() {
            self.join_earliest(cx);
        }
    }

    /// Closes what has waited long enough.
    fn advance(&mut self, cx: &mut Context) {
        while self.hops.has_due(cx.recorder.now) {
            self.join_earliest(cx);
        }
        self.threads.advance(cx);
    }

    fn finish(&mut self, mut summary: Summary, cx: &mut Context) {
        while !self.hops.is_empty() {
            self.join_earliest(cx);
        }
        self.threads.finish(cx);
        summary.evicted.append(&mut cx.recorder.summary.evicted);
        cx.report(Record::Summary(&summary));
    }

    fn join_earliest(&mut self, cx: &mut Context) {
        if let Some(attempt) = &mut self.hops.take_earliest(self.carriers, cx) {
            self.threads.add(attempt, self.carriers, cx);
        }
    }
}
