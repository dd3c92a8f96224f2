//! What is known of a dialogue as a whole. The rules read it; only the dialogue changes it.

use super::invocation::Party;
use crate::Direction;
use crate::base::digits::Digits;
use crate::event::{Address, Carrier, Conversation, CoreMessage, Envelope, Event, Link};
use crate::pdu::map::{Context, Operation};
use crate::track::recorder::Recorder;

pub(super) struct Facts {
    pub conversation: Conversation,
    pub purpose: Operation,
    /// The context that the initiator proposed, or else the first that was seen.
    pub context: Option<Context>,
    pub version: Option<u8>,
    /// The frame of its first message, and whether that opened it.
    pub first_frame: u64,
    pub is_begun: bool,
    /// The way of the initiator's messages.
    pub link: Link,
    direction: Direction,
    pub called: Option<Digits>,
    pub destination_reference: Option<Option<Digits>>,
    pub has_heard_initiator: bool,
    pub has_heard_responder: bool,
    /// One of its messages is known to be missed or damaged.
    has_hole: bool,
}

impl Facts {
    pub fn new(event: &Event<'_>, message: &CoreMessage<'_>) -> Self {
        let (link, direction) = match message.from_initiator {
            true => (message.link, message.direction),
            false => (message.link.reverse(), message.direction.reverse()),
        };
        Self {
            conversation: *event.conversation,
            purpose: message.purpose,
            context: message.context,
            version: message.version,
            first_frame: event.frame,
            is_begun: false,
            link,
            direction,
            called: None,
            destination_reference: None,
            has_heard_initiator: false,
            has_heard_responder: false,
            has_hole: false,
        }
    }

    pub fn learn(&mut self, event: &Event<'_>, message: &CoreMessage<'_>) {
        self.conversation = *event.conversation;
        self.version = message.version;
        if let Envelope::Returned { .. } = message.envelope {
            self.has_hole |= !message.components.is_empty();
            return;
        }
        let is_begin = message.envelope == Envelope::Begin;
        if is_begin {
            self.is_begun = true;
            self.context = message.context;
            self.called = message.called;
            self.destination_reference = message.destination_reference;
        }
        // The initiator can go on only after a reply.
        self.has_hole |=
            message.from_initiator && !is_begin && self.is_begun && !self.has_heard_responder;
        self.has_hole |= message.damage.is_some();
        self.has_heard_initiator |= message.from_initiator;
        self.has_heard_responder |= !message.from_initiator;
    }

    /// From here on, no answer can be paired with its request for certain.
    pub fn lose_track(&mut self) {
        self.has_hole = true;
    }

    pub fn is_map(&self) -> bool {
        self.conversation.carrier == Carrier::Map
    }

    pub fn initiator(&self) -> Option<Address> {
        self.conversation.ends[self.direction.index()].address
    }

    pub fn party(&self, is_initiator: bool) -> Party {
        let end = self.direction.index() ^ usize::from(!is_initiator);
        Party::new(&self.conversation, end, self.purpose)
    }

    /// Whether none of its messages is known to be missed since that frame.
    pub fn is_whole_since(&self, frame: u64, recorder: &mut Recorder) -> bool {
        !self.has_hole && !recorder.gap_after(self.conversation.path, frame)
    }

    /// Whether it was seen from its start, and without a gap.
    pub fn is_whole(&self, recorder: &mut Recorder) -> bool {
        self.is_begun && self.is_whole_since(self.first_frame, recorder)
    }
}
