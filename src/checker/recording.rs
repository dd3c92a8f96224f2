//! What a stretch of a trace has shown, kept so that another thread can judge it.
//!
//! An event borrows from its frame. Here it borrows from an arena instead, which is freed in one
//! piece: an allocator is slow to take back on one thread what it gave out on another.

use bumpalo::Bump;
use self_cell::self_cell;
use typed_arena::Arena;

use crate::base::budget::Shortfall;
use crate::base::time::Time;
use crate::event::{
    Access, At, Component, CoreMessage, Deciphering, Event, Evidence, Expected, PathId, Refusal,
    Sink, SipRequest, SipResponse, Unreadable, What,
};

/// About what the events of one batch take.
const USUAL_OCTETS: usize = 96 << 10;
const USUAL_CALLS: usize = 2048;

/// A [`Bump`] drops nothing, so what owns memory has an arena of its own.
#[derive(Default)]
struct Arenas {
    plain: Bump,
    components: Arena<Component>,
    refusals: Arena<Refusal>,
    turns: Arena<At>,
}

type Rare = Box<dyn FnOnce(&mut dyn Sink) + Send>;

/// Of a method of [`Sink`].
enum Call<'a> {
    Frame(u64, Time),
    Event(&'a Event<'a>),
    Unreadable(&'a Unreadable, u64),
    Rare(Rare),
}

type Calls<'a> = Vec<Call<'a>>;

self_cell!(
    pub(super) struct Recording {
        owner: Arenas,
        #[covariant]
        dependent: Calls,
    }
);

impl Default for Recording {
    fn default() -> Self {
        let arenas = Arenas {
            plain: Bump::with_capacity(USUAL_OCTETS),
            ..Arenas::default()
        };
        Self::new(arenas, |_| Vec::with_capacity(USUAL_CALLS))
    }
}

impl Recording {
    pub fn play(mut self, sink: &mut impl Sink) {
        self.with_dependent_mut(|_, calls| {
            for call in calls.drain(..) {
                match call {
                    Call::Frame(number, time) => sink.frame(number, time),
                    Call::Event(event) => sink.event(event),
                    Call::Unreadable(&what, count) => sink.unreadable(what, count),
                    Call::Rare(call) => call(sink),
                }
            }
        });
    }

    fn rare(&mut self, call: impl FnOnce(&mut dyn Sink) + Send + 'static) {
        self.with_dependent_mut(|_, calls| calls.push(Call::Rare(Box::new(call))));
    }
}

impl Sink for Recording {
    fn frame(&mut self, number: u64, time: Time) {
        self.with_dependent_mut(|_, calls| calls.push(Call::Frame(number, time)));
    }

    fn event(&mut self, event: &Event<'_>) {
        self.with_dependent_mut(|arenas, calls| calls.push(Call::Event(arenas.event(event))));
    }

    fn unreadable(&mut self, what: Unreadable, count: u64) {
        self.with_dependent_mut(|arenas, calls| {
            calls.push(Call::Unreadable(arenas.plain.alloc(what), count));
        });
    }

    fn gap(&mut self, path: PathId) {
        self.rare(move |sink| sink.gap(path));
    }

    fn evidence(&mut self, path: PathId, evidence: Evidence) {
        self.rare(move |sink| sink.evidence(path, evidence));
    }

    fn expects(&mut self, what: Expected) {
        self.rare(move |sink| sink.expects(what));
    }

    fn deciphered(&mut self, report: Deciphering) {
        self.rare(|sink| sink.deciphered(report));
    }

    fn holds(&mut self, protocol: &'static str, count: u64) {
        self.rare(move |sink| sink.holds(protocol, count));
    }

    fn evicted(&mut self, table: &'static str, count: u64) {
        self.rare(move |sink| sink.evicted(table, count));
    }

    fn fell_short(&mut self, shortfall: Shortfall) {
        self.rare(|sink| sink.fell_short(shortfall));
    }

    fn frames_left_out(&mut self, time: Time) {
        self.rare(move |sink| sink.frames_left_out(time));
    }
}

impl Arenas {
    fn event<'a>(&'a self, event: &Event<'_>) -> &'a Event<'a> {
        let conversation = self.plain.alloc(*event.conversation);
        self.plain.alloc_with(|| Event {
            conversation,
            what: self.what(&event.what),
            ..*event
        })
    }

    fn what<'a>(&'a self, what: &What<'_>) -> What<'a> {
        let keep = |octets: &[u8]| &*self.plain.alloc_slice_copy(octets);
        let refusal = |refusal: &Refusal| &*self.refusals.alloc(refusal.clone());
        match *what {
            What::Cp {
                octets,
                direction,
                sapi,
            } => What::Cp {
                octets: keep(octets),
                direction,
                sapi,
            },
            What::Rp {
                octets,
                direction,
                sip,
            } => What::Rp {
                octets: keep(octets),
                direction,
                sip: sip.map(|sip| SipRequest {
                    call_id_text: keep(sip.call_id_text),
                    in_reply_to: self.plain.alloc_slice_copy(sip.in_reply_to),
                    hop: sip.hop.map(|&hop| &*self.plain.alloc(hop)),
                    ..sip
                }),
            },
            What::SipResponse(response) => What::SipResponse(SipResponse {
                refusal: response.refusal.map(refusal),
                ..response
            }),
            What::SipHop(&hop) => What::SipHop(self.plain.alloc(hop)),
            What::Core(message) => What::Core(self.plain.alloc(CoreMessage {
                octets: keep(message.octets),
                components: (self.components).alloc_extend(message.components.iter().cloned()),
                damage: message.damage.map(|text| &*self.plain.alloc_str(text)),
                ..*message
            })),
            What::Smpp { octets, direction } => What::Smpp {
                octets: keep(octets),
                direction,
            },
            What::At(turn) => What::At(self.turns.alloc(turn.clone())),
            What::Access(access) => What::Access(match access {
                Access::Asked(&request) => Access::Asked(self.plain.alloc(request)),
                Access::Granted(step) => Access::Granted(step),
                Access::Refused(refused) => Access::Refused(refusal(refused)),
            }),
            What::Relayed(relaying) => What::Relayed(relaying),
            What::ServiceRequest => What::ServiceRequest,
            What::Identified => What::Identified,
            What::Released { by, cause } => What::Released { by, cause },
            What::NotDelivered { cause } => What::NotDelivered { cause },
            What::Moved { followed } => What::Moved { followed },
            What::Updated => What::Updated,
        }
    }
}
