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
use super::ledger::Ledger;
use crate::event::Event;
use crate::time::Time;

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

    fn with_context(&mut self, ledger: &mut Ledger, work: impl FnOnce(&mut Links, &mut Context)) {
        let mut cx = Context {
            ledger,
            limits: &self.limits,
            histories: &mut self.histories,
            forgetful_until: self.forgetful_until,
        };
        work(&mut self.links, &mut cx);
        self.forgetful_until = cx.forgetful_until;
    }

    pub fn event(&mut self, event: &Event<'_>, ledger: &mut Ledger) {
        self.with_context(ledger, |links, cx| {
            links.event(event, cx);
            links.keep_within_caps(cx);
        });
    }

    /// Fires the deadlines up to `ledger.now`. Called for every frame. `drain` takes the transfers
    /// as they finish, since one frame can pass the deadlines of all.
    #[inline]
    pub fn advance(&mut self, ledger: &mut Ledger, mut drain: impl FnMut(&mut Ledger)) {
        // First, so that a finding comes before its transfer where one frame passes both deadlines.
        self.histories.advance(&self.limits, ledger);
        while let Some((due, id)) = self.links.deadlines.pop_due(ledger.now) {
            self.with_context(ledger, |links, cx| {
                links.visit(id, cx, |link, cx| {
                    if link.armed == due {
                        link.armed = Time::MAX;
                        link.tick(cx);
                    }
                });
            });
            drain(ledger);
        }
    }

    /// The trace has ended. Finishes one conversation, and returns whether there was one left.
    pub fn finish_next(&mut self, ledger: &mut Ledger) -> bool {
        let mut found = false;
        self.with_context(ledger, |links, cx| {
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
