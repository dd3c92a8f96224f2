//! Reading on a second thread, ahead of the sink. The sink hears the same as it would without.

use super::{Input, Options, ReadError, read};
use crate::event::{
    CallId, Component, Conversation, CoreMessage, Event, PathId, Sink, SipRequest, Unreadable, What,
};
use crate::handover::{self, Take};
use crate::time::Time;

/// A batch is handed over with this many calls, or this many octets of messages.
const BATCH_CALLS: usize = 1024;
const BATCH_OCTETS: usize = 20 << 10;
/// With fewer, three threads leave two cores idle more often.
const BATCHES_AHEAD: usize = 12;

/// Like [`read`], for a sink that does not ask which frames a conversation needs, and need not hear
/// of each at once.
pub(crate) fn read_ahead(
    inputs: Vec<Input>,
    options: Options<'_>,
    sink: &mut dyn Sink,
) -> Result<(), Vec<ReadError>> {
    let record = |take: Take<'_, Batch>| {
        let mut recorder = Recorder {
            batch: Batch::default(),
            take,
            is_wanted: true,
            is_interrupted: options.is_interrupted,
        };
        let result = read(inputs, options, &mut recorder);
        recorder.hand_over();
        result
    };
    let mut replay = |batch: &mut Batch| {
        batch.replay(sink);
        !sink.done()
    };
    handover::beside(BATCHES_AHEAD, record, &mut replay).unwrap_or(Ok(()))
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

/// An event whose borrowed parts are in its batch. It is small, since it must pass from one
/// processor's cache to another's.
struct Kept {
    frame: u64,
    time: Time,
    conversation: Conversation,
    /// `None` for the next of the batch's messages of the core.
    what: Option<What<'static>>,
    /// How many of the batch's octets are its own.
    octets: u32,
    /// The same for its Call-IDs or its components.
    parts: u32,
}

#[derive(Default)]
struct Batch {
    calls: Vec<Call>,
    counts: Vec<(Counted, u64)>,
    events: Vec<Kept>,
    octets: Vec<u8>,
    call_ids: Vec<CallId>,
    /// Each with its damage.
    messages: Vec<(CoreMessage<'static>, Option<String>)>,
    components: Vec<Component>,
}

/// What a replay has not used yet.
struct Unused<'b> {
    events: &'b [Kept],
    octets: &'b [u8],
    call_ids: &'b [CallId],
    messages: &'b [(CoreMessage<'static>, Option<String>)],
    components: &'b [Component],
}

impl Batch {
    #[inline]
    fn keep(&mut self, event: &Event<'_>) {
        let (mut own, mut parts): (&[u8], _) = (&[], 0);
        let what = match event.what {
            What::Cp {
                octets,
                direction,
                sapi,
            } => {
                own = octets;
                Some(What::Cp {
                    octets: &[],
                    direction,
                    sapi,
                })
            }
            What::Rp {
                octets,
                direction,
                sip,
            } => {
                let named = sip.map_or(&[][..], |sip| sip.in_reply_to);
                self.call_ids.extend(named);
                (own, parts) = (octets, named.len());
                let sip = sip.map(|sip| SipRequest {
                    in_reply_to: &[],
                    ..sip
                });
                Some(What::Rp {
                    octets: &[],
                    direction,
                    sip,
                })
            }
            What::Core(message) => {
                self.components.extend_from_slice(message.components);
                (own, parts) = (message.octets, message.components.len());
                let bare = CoreMessage {
                    octets: &[],
                    components: &[],
                    damage: None,
                    ..*message
                };
                self.messages.push((bare, message.damage.map(String::from)));
                None
            }
            What::SipResponse(response) => Some(What::SipResponse(response)),
            What::ServiceRequest => Some(What::ServiceRequest),
            What::Released { by, cause } => Some(What::Released { by, cause }),
            What::NotDelivered { cause } => Some(What::NotDelivered { cause }),
            What::Moved { followed } => Some(What::Moved { followed }),
            What::Updated => Some(What::Updated),
        };
        self.octets.extend_from_slice(own);
        self.calls.push(Call::Event);
        self.events.push(Kept {
            frame: event.frame,
            time: event.time,
            conversation: *event.conversation,
            what,
            octets: own.len() as u32,
            parts: parts as u32,
        });
    }

    /// Leaves it empty.
    fn replay(&mut self, sink: &mut dyn Sink) {
        let mut unused = Unused {
            events: &self.events,
            octets: &self.octets,
            call_ids: &self.call_ids,
            messages: &self.messages,
            components: &self.components,
        };
        for call in &self.calls {
            match call {
                Call::Frame(number, time) => sink.frame(*number, *time),
                Call::Event => _ = unused.show_event(sink),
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
        self.messages.clear();
        self.components.clear();
    }
}

impl Unused<'_> {
    #[inline]
    fn show_event(&mut self, sink: &mut dyn Sink) -> Option<()> {
        let kept = self.events.split_off_first()?;
        let (octets, parts) = (
            self.octets.split_off(..kept.octets as usize)?,
            ..kept.parts as usize,
        );
        let whole;
        let what = match kept.what {
            Some(What::Cp {
                direction, sapi, ..
            }) => What::Cp {
                octets,
                direction,
                sapi,
            },
            Some(What::Rp { direction, sip, .. }) => {
                let in_reply_to = self.call_ids.split_off(parts)?;
                let sip = sip.map(|sip| SipRequest { in_reply_to, ..sip });
                What::Rp {
                    octets,
                    direction,
                    sip,
                }
            }
            Some(what) => what,
            None => {
                let (bare, damage) = self.messages.split_off_first()?;
                let components = self.components.split_off(parts)?;
                whole = CoreMessage {
                    octets,
                    components,
                    damage: damage.as_deref(),
                    ..*bare
                };
                What::Core(&whole)
            }
        };
        sink.event(&Event {
            frame: kept.frame,
            time: kept.time,
            conversation: &kept.conversation,
            what,
        });
        Some(())
    }
}

struct Recorder<'a> {
    batch: Batch,
    take: Take<'a, Batch>,
    is_wanted: bool,
    /// The sink may hear nothing for long where a trace has no SMS.
    is_interrupted: Option<fn() -> bool>,
}

impl Recorder<'_> {
    #[cold]
    fn hand_over(&mut self) {
        self.is_wanted = (self.take)(&mut self.batch);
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
        !self.is_wanted
            || self
                .is_interrupted
                .is_some_and(|is_interrupted| is_interrupted())
    }
}
