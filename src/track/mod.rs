//! Events in, records out. Capture time is the only clock.

mod batch;
mod clock;
mod content;
mod core_network;
mod deadlines;
mod message;
mod radio;
mod record;
mod recorder;
mod settings;
mod state;
mod subscriber;
mod tpdu_summary;
mod transfer;

use self::batch::{Batch, Entry};
use self::core_network::Core;
use self::message::Join;
use self::radio::Radio;
pub(crate) use self::record::*;
use self::recorder::Recorder;
pub(crate) use self::settings::*;
pub(crate) use self::state::*;
pub(crate) use self::transfer::*;
use crate::base::time::Time;
use crate::event::{Event, PathId, Sink, Unreadable, What};
use crate::handover::{self, Take};

/// Judges one timeline.
pub(crate) struct Tracker<'r> {
    machines: Machines,
    next: Next<'r>,
}

/// All that judges single legs.
struct Machines {
    recorder: Recorder,
    radio: Radio,
    core: Core,
    /// One bit for each that has shown SMS.
    carriers: u16,
}

impl Machines {
    fn new(settings: Settings) -> Self {
        Self {
            radio: Radio::new(settings.limits),
            recorder: Recorder::new(settings, Batch::default()),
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
    fn drain(&mut self, recorder: &mut Recorder) {
        if !recorder.finished.is_empty() || recorder.out.is_full() {
            self.take_finished(recorder);
        }
    }

    fn take_finished(&mut self, recorder: &mut Recorder) {
        for transfer in recorder.finished.drain(..) {
            recorder.out.add_finished(transfer);
        }
        if recorder.out.is_full() || matches!(self, Self::Here(_)) {
            self.take(&mut recorder.out);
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
        let (recorder, next) = (&mut self.machines.recorder, &mut self.next);
        self.machines
            .core
            .finish(recorder, |recorder| next.drain(recorder));
        next.drain(recorder);
        while self.machines.radio.finish_next(recorder) {
            next.drain(recorder);
        }
        recorder.evicted(
            "subscriber-histories",
            self.machines.radio.evicted_histories(),
        );
        let summary = std::mem::take(&mut recorder.summary);
        recorder.out.entries.push(Entry::End(Box::new(summary)));
        next.take(&mut recorder.out);
    }
}

impl Sink for Tracker<'_> {
    fn frame(&mut self, number: u64, time: Time) {
        let (recorder, next) = (&mut self.machines.recorder, &mut self.next);
        let has_told_time = recorder.count_frame(number, time);
        self.machines
            .radio
            .advance(recorder, |recorder| next.drain(recorder));
        self.machines
            .core
            .advance(recorder, |recorder| next.drain(recorder));
        if has_told_time {
            recorder.out.entries.push(Entry::Settled);
        }
        next.drain(recorder);
    }

    fn frames_left_out(&mut self, time: Time) {
        let last = self.machines.recorder.frame;
        self.frame(last + 1, time);
        self.machines.recorder.summary.frames -= 1;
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
                .recorder
                .out
                .entries
                .push(Entry::FirstOn(carrier));
        }
        match &event.what {
            What::Core(message) => {
                self.machines
                    .core
                    .message(event, message, &mut self.machines.recorder)
            }
            what => {
                self.machines.recorder.summary.sms_messages +=
                    u64::from(matches!(what, What::Cp { .. } | What::Rp { .. }));
                self.machines
                    .radio
                    .event(event, &mut self.machines.recorder);
            }
        }
        self.next.drain(&mut self.machines.recorder);
    }

    fn gap(&mut self, path: PathId) {
        let frame = self.machines.recorder.frame;
        self.machines.recorder.note_gap(path, frame);
        self.machines
            .recorder
            .out
            .entries
            .push(Entry::Gap(path, frame));
    }

    fn unreadable(&mut self, what: Unreadable, count: u64) {
        if count > 0 {
            *self
                .machines
                .recorder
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
                .recorder
                .summary
                .holds
                .entry(protocol)
                .or_default() += count;
        }
    }

    fn evicted(&mut self, table: &'static str, count: u64) {
        self.machines.recorder.evicted(table, count);
    }

    fn waiting(&mut self) {
        self.next.take(&mut self.machines.recorder.out);
        if let Next::Here(join) = &mut self.next {
            join.report().waiting();
        }
    }

    fn done(&self) -> bool {
        matches!(&self.next, Next::Here(join) if join.done())
    }
}
