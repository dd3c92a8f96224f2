//! Reading on a second thread, ahead of the sink. The sink hears the same as it would without.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;

use super::{Input, Options, ReadError, read};
use crate::event::{
    CallId, Component, Conversation, CoreMessage, Event, PathId, Sink, SipRequest, Unreadable, What,
};
use crate::time::Time;

/// Less input than this is read before a thread has started.
const WORTHWHILE: u64 = 64 << 10;
/// A batch is handed over with this many calls, or this many octets of messages.
const BATCH_CALLS: usize = 1024;
const BATCH_OCTETS: usize = 256 << 10;
const BATCHES_AHEAD: usize = 3;

/// Like [`read`], for a sink that does not ask which frames a conversation needs.
pub(crate) fn read_ahead(
    inputs: Vec<Input>,
    options: Options<'_>,
    sink: &mut dyn Sink,
) -> Result<(), Vec<ReadError>> {
    // A pipe must show each result at once, so it cannot wait for a batch to fill.
    let size: Option<u64> = inputs.iter().map(|input| input.size).sum();
    let cores = || thread::available_parallelism().map_or(1, NonZeroUsize::get);
    if size < Some(WORTHWHILE) || cores() == 1 {
        return read(inputs, options, sink);
    }
    let (is_done, octets_read) = (&AtomicBool::new(false), &AtomicU64::new(0));
    let (full, full_batches) = mpsc::sync_channel(BATCHES_AHEAD);
    let (spent_batches, spent) = mpsc::channel();
    // The inputs follow once it is known that there is a thread.
    let (start, started) = mpsc::sync_channel(1);
    let decode_as = options.decode_as;
    let reading = move || {
        let mut recorder = Recorder {
            batch: Batch::default(),
            full,
            spent,
            is_done,
        };
        let options = Options {
            decode_as,
            progress: Some(&|count| octets_read.store(count, Ordering::Relaxed)),
            is_interrupted: None,
        };
        let result = read(started.recv().unwrap_or_default(), options, &mut recorder);
        recorder.hand_over();
        result
    };
    thread::scope(|scope| {
        let Ok(reader) = thread::Builder::new().spawn_scoped(scope, reading) else {
            return read(inputs, options, sink);
        };
        start.send(inputs).ok();
        for mut batch in full_batches {
            batch.replay(sink);
            // The reader may have finished.
            spent_batches.send(batch).ok();
            is_done.store(sink.done(), Ordering::Relaxed);
            options
                .progress
                .inspect(|progress| progress(octets_read.load(Ordering::Relaxed)));
        }
        reader
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

enum Call {
    Frame(u64, Time),
    /// The next of the batch's events.
    Event,
    Gap(PathId),
    FramesLeftOut(Time),
}

/// These only add up, so their place among the calls does not matter.
#[derive(Clone, Copy)]
enum Counted {
    Unreadable(Unreadable),
    Holds(&'static str),
    Evicted(&'static str),
}

/// An event whose borrowed parts are in its batch.
struct Kept {
    frame: u64,
    time: Time,
    conversation: Conversation,
    what: What<'static>,
    octets: Range<usize>,
    /// Its Call-IDs or its components.
    parts: Range<usize>,
    damage: Option<Range<usize>>,
}

#[derive(Default)]
struct Batch {
    calls: Vec<Call>,
    counts: Vec<(Counted, u64)>,
    events: Vec<Kept>,
    octets: Vec<u8>,
    call_ids: Vec<CallId>,
    components: Vec<Component>,
}

fn append<T>(all: &mut Vec<T>, more: impl IntoIterator<Item = T>) -> Range<usize> {
    let start = all.len();
    all.extend(more);
    start..all.len()
}

fn append_octets(all: &mut Vec<u8>, more: &[u8]) -> Range<usize> {
    all.extend_from_slice(more);
    all.len() - more.len()..all.len()
}

impl Batch {
    #[inline]
    fn keep(&mut self, event: &Event<'_>) {
        let (mut parts, mut damage) = (0..0, None);
        let (what, octets): (What<'static>, &[u8]) = match event.what {
            What::Cp {
                octets,
                direction,
                sapi,
            } => (
                What::Cp {
                    octets: &[],
                    direction,
                    sapi,
                },
                octets,
            ),
            What::Rp {
                octets,
                direction,
                sip,
            } => {
                let sip = sip.map(|sip| {
                    parts = append(&mut self.call_ids, sip.in_reply_to.iter().copied());
                    SipRequest {
                        in_reply_to: &[],
                        ..sip
                    }
                });
                (
                    What::Rp {
                        octets: &[],
                        direction,
                        sip,
                    },
                    octets,
                )
            }
            What::Core(message) => {
                parts = append(&mut self.components, message.components.iter().cloned());
                damage =
                    (message.damage).map(|text| append_octets(&mut self.octets, text.as_bytes()));
                let bare = CoreMessage {
                    octets: &[],
                    components: &[],
                    damage: None,
                    ..message
                };
                (What::Core(bare), message.octets)
            }
            What::SipResponse(response) => (What::SipResponse(response), &[]),
            What::ServiceRequest => (What::ServiceRequest, &[]),
            What::Released { by, cause } => (What::Released { by, cause }, &[]),
            What::NotDelivered { cause } => (What::NotDelivered { cause }, &[]),
            What::Moved { followed } => (What::Moved { followed }, &[]),
            What::Updated => (What::Updated, &[]),
        };
        self.calls.push(Call::Event);
        self.events.push(Kept {
            frame: event.frame,
            time: event.time,
            conversation: *event.conversation,
            what,
            octets: append_octets(&mut self.octets, octets),
            parts,
            damage,
        });
    }

    /// Leaves it empty.
    fn replay(&mut self, sink: &mut dyn Sink) {
        let mut events = self.events.iter();
        for call in &self.calls {
            match call {
                Call::Frame(number, time) => sink.frame(*number, *time),
                Call::Event => events
                    .next()
                    .into_iter()
                    .for_each(|kept| self.show(kept, sink)),
                Call::Gap(path) => sink.gap(*path),
                Call::FramesLeftOut(time) => sink.frames_left_out(*time),
            }
        }
        for (counted, count) in self.counts.drain(..) {
            match counted {
                Counted::Unreadable(what) => sink.unreadable(what, count),
                Counted::Holds(protocol) => sink.holds(protocol, count),
                Counted::Evicted(table) => sink.evicted(table, count),
            }
        }
        self.calls.clear();
        self.events.clear();
        self.octets.clear();
        self.call_ids.clear();
        self.components.clear();
    }

    #[inline]
    fn show(&self, kept: &Kept, sink: &mut dyn Sink) {
        let slice = |range: &Range<usize>| &self.octets[range.clone()];

        let mut what = kept.what;
        match &mut what {
            What::Cp { octets, .. } => *octets = slice(&kept.octets),
            What::Rp { octets, sip, .. } => {
                *octets = slice(&kept.octets);
                if let Some(sip) = sip {
                    sip.in_reply_to = &self.call_ids[kept.parts.clone()];
                }
            }
            What::Core(message) => {
                message.components = &self.components[kept.parts.clone()];
                message.octets = slice(&kept.octets);
                message.damage = kept
                    .damage
                    .as_ref()
                    .and_then(|text| str::from_utf8(slice(text)).ok());
            }
            _ => {}
        }
        sink.event(&Event {
            frame: kept.frame,
            time: kept.time,
            conversation: &kept.conversation,
            what,
        });
    }
}

struct Recorder<'a> {
    batch: Batch,
    full: SyncSender<Batch>,
    spent: Receiver<Batch>,
    is_done: &'a AtomicBool,
}

impl Recorder<'_> {
    #[cold]
    fn hand_over(&mut self) {
        let next = self.spent.try_recv().unwrap_or_default();
        if self
            .full
            .send(std::mem::replace(&mut self.batch, next))
            .is_err()
        {
            self.is_done.store(true, Ordering::Relaxed);
        }
    }
}

impl Sink for Recorder<'_> {
    fn frame(&mut self, number: u64, time: Time) {
        if self.batch.calls.len() >= BATCH_CALLS || self.batch.octets.len() >= BATCH_OCTETS {
            self.hand_over();
        }
        self.batch.calls.push(Call::Frame(number, time));
    }

    fn event(&mut self, event: &Event<'_>) {
        // One frame can hold thousands of messages.
        if self.batch.events.len() >= BATCH_CALLS {
            self.hand_over();
        }
        self.batch.keep(event);
    }

    fn gap(&mut self, path: PathId) {
        self.batch.calls.push(Call::Gap(path));
    }

    fn frames_left_out(&mut self, time: Time) {
        self.batch.calls.push(Call::FramesLeftOut(time));
    }

    fn unreadable(&mut self, what: Unreadable, count: u64) {
        self.batch.counts.push((Counted::Unreadable(what), count));
    }

    fn holds(&mut self, protocol: &'static str, count: u64) {
        self.batch.counts.push((Counted::Holds(protocol), count));
    }

    fn evicted(&mut self, table: &'static str, count: u64) {
        self.batch.counts.push((Counted::Evicted(table), count));
    }

    fn done(&self) -> bool {
        self.is_done.load(Ordering::Relaxed)
    }
}
