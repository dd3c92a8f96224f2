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
mod state;
mod subscriber;
mod transfer;

use self::batch::{Batch, Entry};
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
    machines: Machines,
    next: Next<'r>,
}

/// All that judges single legs.
struct Machines {
    ledger: Ledger,
    radio: Radio,
    core: Core,
    /// One bit for each that has shown SMS.
    carriers: u16,
}

impl Machines {
    fn new(settings: Settings) -> Self {
        Self {
            radio: Radio::new(settings.limits),
            ledger: Ledger::new(settings, Batch::default()),
            core: Core::default(),
            carriers: 0,
        }
    }
}

enum Next<'r> {
    Here(Box<Join<'r>>),
    Away(Take<'r, Batch>),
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
            Self::Away(take) => _ = take(batch),
        }
    }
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
    let mut machines = Some(Machines::new(settings.clone()));
    let mut join = Box::new(Join::new(settings.clone(), report));
    let lent = &mut machines;
    let mut judge = move |input: &mut I, take: Take<'_, Batch>| {
        *lent = lent.take().map(|machines| {
            let mut tracker = Tracker {
                machines,
                next: Next::Away(take),
            };
            replay(input, &mut tracker);
            tracker.machines
        });
    };
    let result = handover::in_stages(cores, read, &mut judge, &mut |batch| {
        join.take(batch);
        !join.done()
    });
    Tracker {
        machines: machines?,
        next: Next::Here(join),
    }
    .finish();
    result
}

impl<'r> Tracker<'r> {
    pub fn new(settings: Settings, report: &'r mut dyn Report) -> Self {
        Self {
            next: Next::Here(Box::new(Join::new(settings.clone(), report))),
            machines: Machines::new(settings),
        }
    }

    /// The trace has ended: reports what is still open, then the summary.
    pub fn finish(mut self) {
        let (ledger, next) = (&mut self.machines.ledger, &mut self.next);
        self.machines
            .core
            .finish(ledger, |ledger| next.drain(ledger));
        next.drain(ledger);
        while self.machines.radio.finish_next(ledger) {
            next.drain(ledger);
        }
        ledger.evicted(
            "subscriber-histories",
            self.machines.radio.evicted_histories(),
        );
        let summary = std::mem::take(&mut ledger.summary);
        ledger.out.entries.push(Entry::End(Box::new(summary)));
        next.take(&mut ledger.out);
    }
}

impl Sink for Tracker<'_> {
    fn frame(&mut self, number: u64, time: Time) {
        let (ledger, next) = (&mut self.machines.ledger, &mut self.next);
        let has_told_time = ledger.count_frame(number, time);
        self.machines
            .radio
            .advance(ledger, |ledger| next.drain(ledger));
        self.machines
            .core
            .advance(ledger, |ledger| next.drain(ledger));
        if has_told_time {
            ledger.out.entries.push(Entry::Settled);
        }
        next.drain(ledger);
    }

    fn frames_left_out(&mut self, time: Time) {
        let last = self.machines.ledger.frame;
        self.frame(last + 1, time);
        self.machines.ledger.summary.frames -= 1;
    }

    fn event(&mut self, event: &Event<'_>) {
        let carrier = event.conversation.carrier;
        if self.machines.carriers & 1 << carrier as u16 == 0
            && matches!(
                event.what,
                What::Cp { .. } | What::Rp { .. } | What::Core(_)
            )
        {
            self.machines.carriers |= 1 << carrier as u16;
            self.machines
                .ledger
                .out
                .entries
                .push(Entry::FirstOn(carrier));
        }
        match &event.what {
            What::Core(message) => {
                self.machines
                    .core
                    .message(event, message, &mut self.machines.ledger)
            }
            what => {
                self.machines.ledger.summary.sms_messages +=
                    u64::from(matches!(what, What::Cp { .. } | What::Rp { .. }));
                self.machines.radio.event(event, &mut self.machines.ledger);
            }
        }
        self.next.drain(&mut self.machines.ledger);
    }

    fn gap(&mut self, path: PathId) {
        let frame = self.machines.ledger.frame;
        self.machines.ledger.note_gap(path, frame);
        self.machines
            .ledger
            .out
            .entries
            .push(Entry::Gap(path, frame));
    }

    fn unreadable(&mut self, what: Unreadable, count: u64) {
        if count > 0 {
            *self
                .machines
                .ledger
                .summary
                .unreadable
                .entry(what)
                .or_default() += count;
        }
    }

    fn holds(&mut self, protocol: &'static str, count: u64) {
        if count > 0 {
            *self
                .machines
                .ledger
                .summary
                .holds
                .entry(protocol)
                .or_default() += count;
        }
    }

    fn evicted(&mut self, table: &'static str, count: u64) {
        self.machines.ledger.evicted(table, count);
    }

    fn waiting(&mut self) {
        self.next.take(&mut self.machines.ledger.out);
        if let Next::Here(join) = &mut self.next {
            join.report().waiting();
        }
    }

    fn done(&self) -> bool {
        matches!(&self.next, Next::Here(join) if join.done())
    }
}
