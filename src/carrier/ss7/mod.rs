//! SCCP as several carriers share it: connections for `a` and `iu`, unitdata for `map`.

mod connection;
mod connections;
mod unitdata;
pub(super) mod write;

pub(super) use self::connection::Connection;
use self::connections::Connections;
use self::unitdata::Connectionless;
pub(super) use self::unitdata::Unitdata;
use super::Context;
use super::readers::Readers;
use crate::base::time::Span;
use crate::capture::{Origin, Side};
use crate::event::{Carrier, Unreadable};
use crate::framing::ss7::sccp::Message;
use crate::framing::ss7::{Content, Label};

/// How long a signalling transfer point may take to pass a message on.
const RELAY_TIME: Span = Span::seconds(2);
/// Segmented messages that are put together at once, and the most that each may take up.
const MAX_SEGMENTED: usize = 4096;
const MAX_SEGMENTED_SIZE: usize = 8 << 10;

const MALFORMED: Unreadable = Unreadable {
    name: "malformed-ss7",
    what: "SS7 messages that do not parse",
    cure: "look at them in Wireshark",
};

/// One direction of one link or association.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct Hop(u64);

impl Hop {
    fn of(origin: &Origin<'_>, sender: Side) -> Self {
        Self(origin.path.0 << 1 | sender.index() as u64)
    }
}

/// One message on its way, with all that is needed to hand it on.
struct Passage<'a, 's> {
    cx: &'a mut Context<'s>,
    readers: &'a mut Readers,
    origin: &'a Origin<'a>,
    label: Option<Label>,
}

impl Passage<'_, '_> {
    fn hop(&self) -> Hop {
        Hop::of(self.origin, self.origin.sender)
    }
}

/// A node has dropped all its connections with another, and releases none of them.
#[derive(Clone, Copy)]
struct Reset {
    carrier: Carrier,
    name: &'static str,
}

pub(super) struct Ss7 {
    connections: Connections,
    connectionless: Connectionless,
}

impl Ss7 {
    pub fn new() -> Self {
        Self {
            connections: Connections::new(),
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
            Content::Broken => {
                cx.sink.unreadable(MALFORMED, 1);
                return cx.gap(origin.path);
            }
        };
        let passage = &mut Passage {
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
                .step(passage, step, destination, source, data),
            Message::Request {
                source,
                ref called,
                ref calling,
                data,
            } => self
                .connections
                .request(passage, source, called, calling, data),
            Message::Unitdata(ref message) => {
                if let Some(reset) = self.connectionless.take(passage, message) {
                    self.connections.reset(passage, reset);
                }
            }
            Message::Other => passage.cx.holds("SCCP"),
        }
    }

    pub fn finish(&self, cx: &mut Context<'_>) {
        self.connections.finish(cx);
        self.connectionless.finish(cx);
    }
}
