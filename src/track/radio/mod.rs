//! CP and RP between the phone and the network (TS 24.011), for many subscribers at once.

mod abort;
mod ack;
mod context;
mod data;
mod exchange;
mod history;
mod link;
mod links;
mod opening;
mod pairing;
mod reaction;
mod reading;
mod relay;
mod request;
mod retransmission;
mod routing;
mod silence;
mod sip;
mod smc;
mod smma;
mod smr;
mod stray;
mod transaction;
mod words;

use self::context::Context;
use self::history::Histories;
use self::links::Links;
use super::Limits;
use super::recorder::Recorder;
use crate::base::time::Time;
use crate::event::Event;

pub(super) struct Radio {
    limits: Limits,
    histories: Histories,
    forgetful_until: Time,
    links: Links,
}

impl Radio {
    pub fn new(limits: Limits) -> Self {
        Self {
            limits,
            histories: Histories::default(),
            forgetful_until: Time::MIN,
            links: Links::default(),
        }
    }

    fn with_context(
        &mut self,
        recorder: &mut Recorder,
        work: impl FnOnce(&mut Links, &mut Context),
    ) {
        let mut cx = Context {
            recorder,
            limits: &self.limits,
            histories: &mut self.histories,
            forgetful_until: self.forgetful_until,
        };
        work(&mut self.links, &mut cx);
        self.forgetful_until = cx.forgetful_until;
    }

    pub fn event(&mut self, event: &Event<'_>, recorder: &mut Recorder) {
        self.with_context(recorder, |links, cx| {
            links.event(event, cx);
            links.keep_within_caps(cx);
        });
    }

    /// Fires the deadlines up to `recorder.now`. Called for every frame. `drain` takes the transfers
    /// as they finish, since one frame can pass the deadlines of all.
    #[inline]
    pub fn advance(&mut self, recorder: &mut Recorder, mut drain: impl FnMut(&mut Recorder)) {
        // First, so that a finding comes before its transfer where one frame passes both deadlines.
        self.histories.advance(&self.limits, recorder);
        while let Some((due, id)) = self.links.deadlines.pop_due(recorder.now) {
            self.with_context(recorder, |links, cx| {
                links.visit(id, cx, |link, cx| {
                    if link.armed == due {
                        link.armed = Time::MAX;
                        link.tick(cx);
                    }
                });
            });
            drain(recorder);
        }
    }

    /// The trace has ended. Finishes one conversation, and returns whether there was one left.
    pub fn finish_next(&mut self, recorder: &mut Recorder) -> bool {
        let mut found = false;
        self.with_context(recorder, |links, cx| {
            if let Some(link) = links.take_earliest() {
                link.finish("the trace ends before the answer was due", cx);
                found = true;
            }
        });
        found
    }

    pub fn evicted_histories(&self) -> u64 {
        self.histories.evicted()
    }
}
