//! Reading on a second thread, ahead of the sink. The sink hears the same as it would without.

use super::timeline::{Options, read};
use crate::Direction;
use crate::base::time::Time;
use crate::capture::{Input, ReadError};
use crate::event::{
    CallId, Component, Conversation, CoreMessage, Event, PathId, Sapi, Sink, SipRequest,
    SipResponse, Unreadable, What,
};
use crate::handover::Take;

/// A batch is handed over with this many calls, or this many octets of messages.
const BATCH_CALLS: usize = 1024;
const BATCH_OCTETS: usize = 20 << 10;

/// Like [`read`], for a sink that does not ask which frames a conversation needs, and need not hear
/// of each at once. It hears of them by [`Batch::replay`].
pub(crate) fn read_ahead(
    inputs: Vec<Input>,
    options: Options<'_>,
    take: Take<'_, Batch>,
) -> Result<(), Vec<ReadError>> {
    let mut recorder = Recorder {
        batch: Batch::default(),
        take,
        is_wanted: true,
        is_interrupted: options.is_interrupted,
    };
    let result = read(inputs, options, &mut recorder);
    recorder.hand_over();
    result
}

/// Small, since it must pass from one processor's cache to another's. An event takes the next of
/// the batch's conversations, and so many of its octets, Call-IDs and components.
enum Call {
    Frame(u64, Time),
    /// The frame and the time of the events that follow, if not those of the call before.
    At(u64, Time),
    Cp {
        octets: u32,
        direction: Option<Direction>,
        sapi: Option<Sapi>,
    },
    Rp {
        octets: u32,
        direction: Option<Direction>,
        call_id: Option<CallId>,
        in_reply_to: u32,
    },
    SipResponse(SipResponse),
    /// With the next of the batch's messages of the core.
    Core {
        octets: u32,
        components: u32,
    },
    ServiceRequest,
    Released {
        by: Option<Direction>,
        cause: Option<&'static str>,
    },
    NotDelivered(&'static str),
    Moved {
        followed: bool,
    },
    Updated,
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

#[derive(Default)]
pub(crate) struct Batch {
    calls: Vec<Call>,
    /// What the last `Frame` or `At` says.
    at: (u64, Time),
    counts: Vec<(Counted, u64)>,
    conversations: Vec<Conversation>,
    octets: Vec<u8>,
    call_ids: Vec<CallId>,
    /// Each with its damage.
    messages: Vec<(CoreMessage<'static>, Option<Box<str>>)>,
    components: Vec<Component>,
}

impl Batch {
    #[inline]
    fn keep(&mut self, event: &Event<'_>) {
        if self.at != (event.frame, event.time) {
            self.at = (event.frame, event.time);
            self.calls.push(Call::At(event.frame, event.time));
        }
        self.conversations.push(*event.conversation);
        let calls = &mut self.calls;
        match event.what {
            What::Cp {
                octets,
                direction,
                sapi,
            } => calls.push(Call::Cp {
                octets: append(&mut self.octets, octets),
                direction,
                sapi,
            }),
            What::Rp {
                octets,
                direction,
                sip,
            } => calls.push(Call::Rp {
                octets: append(&mut self.octets, octets),
                direction,
                call_id: sip.map(|sip| sip.call_id),
                in_reply_to: sip.map_or(0, |sip| append(&mut self.call_ids, sip.in_reply_to)),
            }),
            What::Core(message) => {
                let bare = CoreMessage {
                    octets: &[],
                    components: &[],
                    damage: None,
                    ..*message
                };
                self.messages.push((bare, message.damage.map(Box::from)));
                calls.push(Call::Core {
                    octets: append(&mut self.octets, message.octets),
                    components: append(&mut self.components, message.components),
                })
            }
            What::SipResponse(response) => calls.push(Call::SipResponse(response)),
            What::ServiceRequest => calls.push(Call::ServiceRequest),
            What::Released { by, cause } => calls.push(Call::Released { by, cause }),
            What::NotDelivered { cause } => calls.push(Call::NotDelivered(cause)),
            What::Moved { followed } => calls.push(Call::Moved { followed }),
            What::Updated => calls.push(Call::Updated),
        }
    }

    /// Leaves it empty.
    pub fn replay(&mut self, sink: &mut dyn Sink) {
        self.make_calls(sink);
        for (counted, count) in self.counts.drain(..) {
            match counted {
                Counted::Unreadable(what) => sink.unreadable(what, count),
                Counted::Holds(protocol) => sink.holds(protocol, count),
                Counted::Evicted(table) => sink.evicted(table, count),
            }
        }
        self.at = Default::default();
        self.calls.clear();
        self.conversations.clear();
        self.octets.clear();
        self.call_ids.clear();
        self.messages.clear();
        self.components.clear();
    }

    fn make_calls(&self, sink: &mut dyn Sink) -> Option<()> {
        let (mut conversations, mut messages) = (&self.conversations[..], &self.messages[..]);
        let (mut all_octets, mut call_ids) = (&self.octets[..], &self.call_ids[..]);
        let mut all_components = &self.components[..];
        let (mut frame, mut time) = Default::default();
        for call in &self.calls {
            let whole;
            let what = match *call {
                Call::Frame(number, at) => {
                    (frame, time) = (number, at);
                    sink.frame(number, at);
                    continue;
                }
                Call::At(number, at) => {
                    (frame, time) = (number, at);
                    continue;
                }
                Call::Gap(path) => {
                    sink.gap(path);
                    continue;
                }
                Call::FramesLeftOut(time) => {
                    sink.frames_left_out(time);
                    continue;
                }
                Call::Cp {
                    octets,
                    direction,
                    sapi,
                } => What::Cp {
                    octets: take(&mut all_octets, octets)?,
                    direction,
                    sapi,
                },
                Call::Rp {
                    octets,
                    direction,
                    call_id,
                    in_reply_to,
                } => {
                    let in_reply_to = take(&mut call_ids, in_reply_to)?;
                    What::Rp {
                        octets: take(&mut all_octets, octets)?,
                        direction,
                        sip: call_id.map(|call_id| SipRequest {
                            call_id,
                            in_reply_to,
                        }),
                    }
                }
                Call::Core { octets, components } => {
                    let (bare, damage) = take(&mut messages, 1)?.first()?;
                    whole = CoreMessage {
                        octets: take(&mut all_octets, octets)?,
                        components: take(&mut all_components, components)?,
                        damage: damage.as_deref(),
                        ..*bare
                    };
                    What::Core(&whole)
                }
                Call::SipResponse(response) => What::SipResponse(response),
                Call::ServiceRequest => What::ServiceRequest,
                Call::Released { by, cause } => What::Released { by, cause },
                Call::NotDelivered(cause) => What::NotDelivered { cause },
                Call::Moved { followed } => What::Moved { followed },
                Call::Updated => What::Updated,
            };
            sink.event(&Event {
                frame,
                time,
                conversation: take(&mut conversations, 1)?.first()?,
                what,
            });
        }
        Some(())
    }
}

/// Returns how many there are.
#[inline(always)]
fn append<T: Clone>(all: &mut Vec<T>, more: &[T]) -> u32 {
    all.extend_from_slice(more);
    more.len() as u32
}

#[inline(always)]
fn take<'b, T>(unused: &mut &'b [T], count: u32) -> Option<&'b [T]> {
    unused.split_off(..count as usize)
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
        self.batch.at = (number, time);
        self.batch.calls.push(Call::Frame(number, time));
    }

    fn event(&mut self, event: &Event<'_>) {
        // One frame can hold thousands of messages.
        if self.batch.conversations.len() >= BATCH_CALLS {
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
