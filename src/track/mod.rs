//! Events in, records out. Capture time is the only clock.

mod batch;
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
mod spare;
mod state;
mod subscriber;
mod transfer;

use self::batch::{BATCHES_AHEAD, Batch, Entry};
use self::core::Core;
use self::join::Join;
use self::ledger::Ledger;
use self::radio::Radio;
pub(crate) use self::record::*;
pub(crate) use self::settings::*;
pub(crate) use self::state::*;
pub(crate) use self::transfer::*;
use crate::event::{Event, PathId, Sink, Unreadable, What};
use crate::handover::{self, Take};
use crate::time::Time;

/// Judges one timeline.
pub(crate) struct Tracker<'r> {
    ledger: Ledger,
    radio: Radio,
    core: Core,
    /// One bit for each that has shown SMS.
    carriers: u16,
    next: Next<'r>,
}

enum Next<'r> {
    Here(Box<Join<'r>>),
    Away {
        take: Take<'r, Batch>,
        is_wanted: bool,
    },
}

impl Next<'_> {
    /// Takes the transfers that have finished, and hands the batch over if that is due.
    #[inline(always)]
    fn drain(&mut self, ledger: &mut Ledger) {
        if !ledger.finished.is_empty() || ledger.out.is_full() {
            self.take_finished(ledger);
        }
    }

    fn take_finished(&mut self, ledger: &mut Ledger) {
        for transfer in ledger.finished.drain(..) {
            ledger.out.add_finished(transfer);
        }
        if ledger.out.is_full() || matches!(self, Self::Here(_)) {
            self.take(&mut ledger.out);
        }
    }

    fn take(&mut self, batch: &mut Batch) {
        match self {
            Self::Here(join) => join.take(batch),
            Self::Away { take, is_wanted } => *is_wanted = take(batch),
        }
    }
}

/// Judges what `read` gives its sink on another thread, while this one joins the legs and reports.
/// The records are those of a [`Tracker`], but they do not come at once.
pub(crate) fn judge_beside<T: Send>(
    settings: &Settings,
    report: &mut dyn Report,
    read: impl FnOnce(&mut dyn Sink) -> T + Send,
) -> Option<T> {
    let judge = |take: Take<'_, Batch>| {
        let mut tracker = Tracker::before(
            Next::Away {
                take,
                is_wanted: true,
            },
            settings.clone(),
        );
        let result = read(&mut tracker);
        tracker.finish();
        result
    };
    let mut join = Join::new(settings.clone(), report);
    handover::beside(BATCHES_AHEAD, judge, &mut |batch| {
        join.take(batch);
        !join.done()
    })
}

impl<'r> Tracker<'r> {
    pub fn new(settings: Settings, report: &'r mut dyn Report) -> Self {
        Self::before(
            Next::Here(Box::new(Join::new(settings.clone(), report))),
            settings,
        )
    }

    fn before(next: Next<'r>, settings: Settings) -> Self {
        Self {
            radio: Radio::new(settings.limits),
            ledger: Ledger::new(settings, Batch::default()),
            core: Core::default(),
            carriers: 0,
            next,
        }
    }

    /// The trace has ended: reports what is still open, then the summary.
    pub fn finish(mut self) {
        let (ledger, next) = (&mut self.ledger, &mut self.next);
        self.core.finish(ledger, |ledger| next.drain(ledger));
        next.drain(ledger);
        while self.radio.finish_next(ledger) {
            next.drain(ledger);
        }
        ledger.evicted("subscriber-histories", self.radio.evicted_histories());
        let summary = std::mem::take(&mut ledger.summary);
        ledger.out.entries.push(Entry::End(Box::new(summary)));
        next.take(&mut ledger.out);
    }
}

impl Sink for Tracker<'_> {
    fn frame(&mut self, number: u64, time: Time) {
        let (ledger, next) = (&mut self.ledger, &mut self.next);
        let has_told_time = ledger.count_frame(number, time);
        self.radio.advance(ledger, |ledger| next.drain(ledger));
        self.core.advance(ledger, |ledger| next.drain(ledger));
        if has_told_time {
            ledger.out.entries.push(Entry::Settled);
        }
        next.drain(ledger);
    }

    fn frames_left_out(&mut self, time: Time) {
        let last = self.ledger.frame;
        self.frame(last + 1, time);
        self.ledger.summary.frames -= 1;
    }

    fn event(&mut self, event: &Event<'_>) {
        let carrier = event.conversation.carrier;
        if self.carriers & 1 << carrier as u16 == 0
            && matches!(
                event.what,
                What::Cp { .. } | What::Rp { .. } | What::Core(_)
            )
        {
            self.carriers |= 1 << carrier as u16;
            self.ledger.out.entries.push(Entry::FirstOn(carrier));
        }
        match &event.what {
            What::Core(message) => self.core.message(event, message, &mut self.ledger),
            what => {
                self.ledger.summary.sms_messages +=
                    u64::from(matches!(what, What::Cp { .. } | What::Rp { .. }));
                self.radio.event(event, &mut self.ledger);
            }
        }
        self.next.drain(&mut self.ledger);
    }

    fn gap(&mut self, path: PathId) {
        let frame = self.ledger.frame;
        self.ledger.note_gap(path, frame);
        self.ledger.out.entries.push(Entry::Gap(path, frame));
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
        self.next.take(&mut self.ledger.out);
        if let Next::Here(join) = &mut self.next {
            join.report().waiting();
        }
    }

    fn done(&self) -> bool {
        match &self.next {
            Next::Here(join) => join.done(),
            Next::Away { is_wanted, .. } => !is_wanted,
        }
    }
}
