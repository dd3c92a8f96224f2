//! Events in, records out. Capture time is the only clock.

mod content;
mod core;
mod deadlines;
mod ledger;
mod record;
mod settings;
mod state;
mod transfer;

use self::core::Core;
use self::ledger::Ledger;
pub(crate) use self::record::*;
pub(crate) use self::settings::*;
pub(crate) use self::state::*;
pub(crate) use self::transfer::*;
use crate::event::{Event, PathId, Sink, Unreadable, What};
use crate::time::Time;

/// Judges one timeline.
pub(crate) struct Tracker<'r> {
    ledger: Ledger<'r>,
    core: Core,
}

impl<'r> Tracker<'r> {
    pub fn new(settings: Settings, report: &'r mut dyn Report) -> Self {
        Self {
            ledger: Ledger::new(settings, report),
            core: Core::default(),
        }
    }

    /// The trace has ended: reports what is still open, then the summary.
    pub fn finish(mut self) {
        self.core.finish(&mut self.ledger);
        self.report_finished();
        self.ledger
            .report
            .record(Record::Summary(&self.ledger.summary));
    }

    fn report_finished(&mut self) {
        for transfer in self.ledger.finished.drain(..) {
            self.ledger.report.record(Record::Transfer(&transfer));
        }
    }
}

impl Sink for Tracker<'_> {
    fn frame(&mut self, _number: u64, time: Time) {
        let ledger = &mut self.ledger;
        if ledger.summary.frames == 0 {
            ledger.report.begins(time);
        }
        ledger.summary.frames += 1;
        ledger.now = ledger.now.max(time);
        ledger.summary.period.get_or_insert((time, time)).1 = ledger.now;
        self.core.advance(ledger);
        self.report_finished();
    }

    fn event(&mut self, event: &Event<'_>) {
        match &event.what {
            What::Core(message) => self.core.message(event, message, &mut self.ledger),
            What::Cp { .. } | What::Rp { .. } => self.ledger.summary.sms_messages += 1,
            _ => {}
        }
        self.report_finished();
    }

    fn gap(&mut self, path: PathId) {
        self.ledger.note_gap(path);
    }

    fn unreadable(&mut self, what: Unreadable, count: u64) {
        if count > 0 {
            *self.ledger.summary.unreadable.entry(what).or_default() += count;
        }
    }

    fn holds(&mut self, protocol: &'static str, count: u64) {
        if count > 0 {
            *self.ledger.summary.holds.entry(protocol).or_default() += count;
        }
    }

    fn evicted(&mut self, table: &'static str, count: u64) {
        self.ledger.evicted(table, count);
    }

    fn waiting(&mut self) {
        self.ledger.report.waiting();
    }

    fn done(&self) -> bool {
        self.ledger.report.done()
    }
}
