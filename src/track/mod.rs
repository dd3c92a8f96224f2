//! Events in, records out. Capture time is the only clock.

mod clock;
mod content;
mod core;
mod deadlines;
mod gist;
mod join;
mod ledger;
mod radio;
mod record;
mod settings;
mod state;
mod subscriber;
mod transfer;

use self::core::Core;
use self::join::Join;
use self::ledger::Ledger;
use self::radio::Radio;
pub(crate) use self::record::*;
pub(crate) use self::settings::*;
pub(crate) use self::state::*;
pub(crate) use self::transfer::*;
use crate::event::{Event, PathId, Sink, Unreadable, What};
use crate::time::Time;

/// Judges one timeline.
pub(crate) struct Tracker<'r> {
    ledger: Ledger<'r>,
    radio: Radio,
    core: Core,
    join: Join,
}

impl<'r> Tracker<'r> {
    pub fn new(settings: Settings, report: &'r mut dyn Report) -> Self {
        Self {
            radio: Radio::new(settings.limits),
            ledger: Ledger::new(settings, report),
            core: Core::default(),
            join: Join::default(),
        }
    }

    /// The trace has ended: reports what is still open, then the summary.
    pub fn finish(mut self) {
        self.core
            .finish(&mut self.ledger, |ledger| self.join.take_finished(ledger));
        self.join.take_finished(&mut self.ledger);
        while self.radio.finish_next(&mut self.ledger) {
            self.join.take_finished(&mut self.ledger);
        }
        let ledger = &mut self.ledger;
        self.join.finish(ledger);
        ledger.evicted("subscriber-histories", self.radio.evicted_histories());
        ledger.report.record(Record::Summary(&ledger.summary));
    }
}

impl Sink for Tracker<'_> {
    fn frame(&mut self, number: u64, time: Time) {
        self.ledger.count_frame(number, time);
        self.radio
            .advance(&mut self.ledger, |ledger| self.join.take_finished(ledger));
        self.core.advance(&mut self.ledger);
        self.join.take_finished(&mut self.ledger);
        self.join.advance(&mut self.ledger);
    }

    fn frames_left_out(&mut self, time: Time) {
        let last = self.ledger.frame;
        self.frame(last + 1, time);
        self.ledger.summary.frames -= 1;
    }

    fn event(&mut self, event: &Event<'_>) {
        if matches!(
            event.what,
            What::Cp { .. } | What::Rp { .. } | What::Core(_)
        ) {
            self.join.saw(event.conversation.carrier);
        }
        match &event.what {
            What::Core(message) => self.core.message(event, message, &mut self.ledger),
            what => {
                self.ledger.summary.sms_messages +=
                    u64::from(matches!(what, What::Cp { .. } | What::Rp { .. }));
                self.radio.event(event, &mut self.ledger);
            }
        }
        self.join.take_finished(&mut self.ledger);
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
