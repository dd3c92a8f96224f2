//! SCCP as several carriers share it: connections for `a` and `iu`, unitdata for `map`.

pub(crate) mod connection;
mod connections;
mod incoming;
mod unitdata;
pub(crate) mod write;

use self::connections::Connections;
use self::incoming::Incoming;
use self::unitdata::Connectionless;
use crate::base::budget::Budget;
use crate::carrier::common::context::Context;
use crate::event::Carrier;

use crate::carrier::common::readers::Readers;

use crate::capture::Origin;
use crate::event::Unreadable;
use crate::framing::ss7::Content;
use crate::framing::ss7::sccp::Message;

const MALFORMED: Unreadable = Unreadable {
    name: "malformed-ss7",
    what: "SS7 messages that do not parse",
    cure: "look at them in Wireshark",
};

pub(crate) struct Ss7 {
    connections: Connections,
    connectionless: Connectionless,
}

impl Ss7 {
    pub fn new(budget: &Budget) -> Self {
        Self {
            connections: Connections::new(budget),
            connectionless: Connectionless::new(),
        }
    }

    #[inline]
    pub fn take(
        &mut self,
        cx: &mut Context<'_>,
        readers: &mut Readers,
        origin: &Origin<'_>,
        content: &Content<'_>,
    ) {
        let (label, message) = match content {
            Content::Sccp(label, message) => (*label, message),
            Content::Other(protocol) => return cx.holds(protocol),
            &Content::Refusal(subject, notice) => {
                cx.holds("SS7 management");
                return cx.refuse_path(origin, Carrier::Map, subject, notice);
            }
            Content::Broken => {
                cx.sink.unreadable(MALFORMED, 1);
                return cx.gap(origin.path);
            }
        };
        let incoming = &mut Incoming {
            cx,
            readers,
            origin,
            label,
        };
        match *message {
            Message::Connected {
                step,
                destination,
                source,
                data,
            } => self
                .connections
                .step(incoming, step, destination, source, data),
            Message::Request {
                source,
                ref called,
                ref calling,
                data,
            } => self
                .connections
                .request(incoming, source, called, calling, data),
            Message::Unitdata(ref message) => {
                if let Some(reset) = self.connectionless.take(incoming, message) {
                    self.connections.reset(incoming, reset);
                }
            }
            Message::Other => incoming.cx.holds("SCCP"),
        }
    }

    pub fn finish(&self, cx: &mut Context<'_>) {
        self.connections.finish(cx);
        self.connectionless.finish(cx);
    }
}
