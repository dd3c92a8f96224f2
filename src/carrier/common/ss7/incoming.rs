//! An SCCP message as it arrives, and what both kinds of service need to know of it.

use crate::base::time::Span;
use crate::capture::{Origin, Side};
use crate::carrier::common::context::Context;
use crate::carrier::common::readers::Readers;
use crate::event::Carrier;
use crate::framing::cause::Notice;
use crate::framing::ss7::Label;

/// How long a signalling transfer point may take to pass a message on.
pub(super) const RELAY_TIME: Span = Span::seconds(2);
/// Segmented messages that are put together at once, and the most that each may take up.
pub(super) const MAX_SEGMENTED: usize = 4096;
pub(super) const MAX_SEGMENTED_SIZE: usize = 8 << 10;

/// One direction of one link or association.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Hop(pub u64);

impl Hop {
    pub fn of(origin: &Origin<'_>, sender: Side) -> Self {
        Self(origin.path.0 << 1 | sender.index() as u64)
    }
}

/// Where a message was seen, and the readers that may take its user data.
pub(super) struct Incoming<'a, 's> {
    pub cx: &'a mut Context<'s>,
    pub readers: &'a mut Readers,
    pub origin: &'a Origin<'a>,
    pub label: Option<Label>,
}

impl Incoming<'_, '_> {
    pub fn hop(&self) -> Hop {
        Hop::of(self.origin, self.origin.sender)
    }
}

/// A node has dropped all its connections with another, and releases none of them.
#[derive(Clone, Copy)]
pub(super) struct Reset {
    pub carrier: Carrier,
    pub notice: Notice,
}
