//! Finished transfers to short messages: legs that ran at the same time make an attempt, and
//! attempts, parts and reports make a message.

mod attempt;
mod hops;
mod joints;
mod mapping;
mod open;
mod queue;
mod sighting;
mod thread;
mod threads;

use self::hops::Hops;
use self::sighting::Sighting;
use self::threads::Threads;
use super::batch::{Batch, Entry, MAX_SPARE, Transfers};
use super::recorder::{self, Outlet};
use super::{Finding, Record, Report, Settings, Summary, Transfer};
use crate::event::Carrier;

/// The carriers that have shown SMS so far.
#[derive(Clone, Copy, Default)]
struct Carriers {
    radio: u16,
    core: u16,
}

impl Carriers {
    fn add(&mut self, carrier: Carrier) {
        let side = if carrier.is_core() {
            &mut self.core
        } else {
            &mut self.radio
        };
        *side |= 1 << carrier as u16;
    }

    /// Whether a message can have a leg on the radio side and one in the core.
    fn spans_both(self) -> bool {
        self.radio != 0 && self.core != 0
    }

    fn can_overlap(self) -> bool {
        self.core != 0 || self.radio.count_ones() > 1
    }
}

type Recorder<'r> = recorder::Recorder<Reporter<'r>>;

struct Reporter<'r> {
    report: &'r mut dyn Report,
    spare: Transfers,
}

impl Reporter<'_> {
    fn transfer(&mut self, transfer: Box<Transfer>) {
        self.report.record(Record::Transfer(&transfer));
        if self.spare.len() < MAX_SPARE && transfer.is_of_usual_size() {
            self.spare.push(transfer);
        }
    }
}

impl Outlet for Reporter<'_> {
    fn finding(&mut self, finding: &Finding, open: Option<&Transfer>) {
        self.report.record(Record::Finding(finding, open));
    }
}

/// Takes what the machines have decided, and gives all records to the report.
pub(super) struct Join<'r> {
    recorder: Recorder<'r>,
    carriers: Carriers,
    hops: Hops,
    threads: Threads,
}

impl<'r> Join<'r> {
    pub fn new(settings: Settings, report: &'r mut dyn Report) -> Self {
        Self {
            recorder: Recorder::new(
                settings,
                Reporter {
                    report,
                    spare: Vec::new(),
                },
            ),
            carriers: Carriers::default(),
            hops: Hops::default(),
            threads: Threads::default(),
        }
    }

    /// Leaves the batch without entries.
    pub fn take(&mut self, batch: &mut Batch) {
        self.recorder.out.spare = std::mem::take(&mut batch.spare);
        for entry in batch.drain() {
            let recorder = &mut self.recorder;
            match entry {
                Entry::Begins(time) => recorder.out.report.begins(time),
                Entry::Now(clock) => recorder.set_clock(clock),
                Entry::ClockChange(frame) => recorder.note_clock_change(frame),
                Entry::Settled => self.advance(),
                Entry::FirstOn(carrier) => self.carriers.add(carrier),
                Entry::Gap(path, frame) => recorder.note_gap(path, frame),
                Entry::OverloadedUntil(time) => recorder.overloaded_until = time,
                Entry::Finding(finding, open) => recorder.out.finding(&finding, open.as_deref()),
                Entry::Finished(transfer) => self.add(transfer),
                Entry::End(summary) => self.finish(*summary),
            }
        }
        batch.spare = std::mem::take(&mut self.recorder.out.spare);
    }

    pub fn report(&mut self) -> &mut dyn Report {
        self.recorder.out.report
    }

    pub fn done(&self) -> bool {
        self.recorder.out.report.done()
    }

    fn add(&mut self, mut transfer: Box<Transfer>) {
        let recorder = &mut self.recorder;
        let mut sighting = self.hops.spare.boxed(Sighting::of(&transfer, recorder));
        joints::judge_more_messages(&sighting, &mut transfer, recorder);
        // A finding on a joint should reach the transfer before that is reported.
        if self.carriers.spans_both() {
            sighting.held = Some(transfer);
        } else {
            recorder.out.transfer(transfer);
        }
        self.hops.add(sighting, self.carriers);
        while self.hops.is_over_cap() {
            self.join_earliest();
        }
    }

    /// Closes what has waited long enough.
    #[inline]
    fn advance(&mut self) {
        while self.hops.has_due(self.recorder.now) {
            self.join_earliest();
        }
        self.threads.advance(&mut self.recorder);
    }

    #[cold]
    fn finish(&mut self, mut summary: Summary) {
        while !self.hops.is_empty() {
            self.join_earliest();
        }
        self.threads.finish(&mut self.recorder);
        summary.evicted.append(&mut self.recorder.summary.evicted);
        self.report().record(Record::Summary(&summary));
    }

    fn join_earliest(&mut self) {
        if let Some(attempt) = &mut self.hops.take_earliest(self.carriers, &mut self.recorder) {
            self.threads.add(attempt, self.carriers, &mut self.recorder);
        }
    }
}
