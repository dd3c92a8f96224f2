//! What the CP and RP machines draw on, and how much of a conversation the trace covers.

use super::history::Histories;
use super::recorder::Recorder;
use super::settings::Limits;
use crate::Direction;
use crate::base::time::{Span, Time};
use crate::event::{Conversation, Domain};

pub(super) struct Context<'a> {
    pub recorder: &'a mut Recorder,
    pub limits: &'a Limits,
    pub histories: &'a mut Histories,
    /// Until then a late message may belong to a transfer that a cap made the tracker forget.
    pub forgetful_until: &'a mut Time,
}

impl Context<'_> {
    /// Whether every message of the conversation after that frame would be in the trace.
    pub fn sees_all(&mut self, conversation: &Conversation, frame: u64) -> bool {
        conversation.two_way && !self.recorder.gap_after(conversation.path, frame)
    }

    /// How long a finished transfer is kept to explain late messages.
    pub fn linger(&self) -> Span {
        self.limits.tc1_max
    }

    /// A cap has made the tracker give up a transfer before its time.
    pub fn note_forgotten(&mut self) {
        *self.forgetful_until = self.recorder.now + self.linger();
    }

    /// The longest that a transfer can go on.
    fn lifetime(&self) -> Span {
        self.limits.tr1m_max.max(self.limits.mt_answer) + self.limits.tc1_max
    }
}

/// A conversation, and how far back the trace shows it.
pub(super) struct Coverage {
    conversation: Conversation,
    first_heard: Time,
    /// Whether the phone and the network have sent a request since the last release.
    has_opened: [bool; 2],
}

impl Coverage {
    pub fn new(conversation: &Conversation, now: Time) -> Self {
        Self {
            conversation: *conversation,
            first_heard: now,
            has_opened: [false; 2],
        }
    }

    pub fn conversation(&self) -> &Conversation {
        &self.conversation
    }

    /// Takes over what the carrier has learnt, and returns whether any of it is new.
    pub fn update(&mut self, conversation: &Conversation) -> bool {
        let is_new = conversation.adds_to(&self.conversation);
        if is_new {
            let known = std::mem::replace(&mut self.conversation, *conversation);
            // Not every SIP message shows where both ends are.
            for (end, known) in self.conversation.ends.iter_mut().zip(known.ends) {
                end.address = end.address.or(known.address);
            }
        }
        is_new
    }

    pub fn note_request(&mut self, from: Direction) {
        self.has_opened[from.index()] = true;
    }

    pub fn note_release(&mut self) {
        self.has_opened = [false; 2];
    }

    /// In the packet domain a transaction does not depend on the signalling connection.
    pub fn outlives_connection(&self) -> bool {
        let Conversation {
            carrier, domain, ..
        } = self.conversation;
        carrier.descriptor().outlives_release && domain == Some(Domain::Packet)
    }

    /// Whether every request that this side may have open was seen.
    pub fn knows_all_of(&self, opener: Direction, cx: &mut Context) -> bool {
        let conversation = &self.conversation;
        let is_keyed_by_phone = conversation.carrier.descriptor().follows_subscriber;
        let watched_since =
            if is_keyed_by_phone || self.outlives_connection() && conversation.from_start {
                cx.recorder.began
            } else {
                self.first_heard
            };
        let has_seen_start = conversation.from_start && !self.outlives_connection()
            || self.has_opened[opener.index()]
            || cx.recorder.now - watched_since > cx.lifetime();
        has_seen_start && conversation.two_way && !self.may_have_missed(cx)
    }

    /// Whether a CM SERVICE REQUEST for the phone's next transfer would have been seen.
    pub fn shows_service_request(&self, cx: &mut Context) -> bool {
        let conversation = &self.conversation;
        conversation.shows_service_requests
            && conversation.domain == Some(Domain::Circuit)
            && (conversation.from_start || self.has_opened[Direction::Up.index()])
            && !self.may_have_missed(cx)
    }

    fn may_have_missed(&self, cx: &mut Context) -> bool {
        let lifetime = cx.lifetime();
        cx.recorder.now <= *cx.forgetful_until
            || cx.recorder.gap_within(self.conversation.path, lifetime)
    }
}
