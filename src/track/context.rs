//! What the CP and RP machines draw on, and how much of a conversation the trace covers.

use super::history::Histories;
use super::recorder::Recorder;
use super::settings::Limits;
use super::timers::Moment;
use crate::Direction;
use crate::base::time::{Span, Time};
use crate::event::{Conversation, Domain};

/// No connection is released and another set up on its identifiers in less.
pub(super) const SHORTEST_REUSE: Span = Span::seconds(1);

pub(super) struct Context<'a> {
    pub recorder: &'a mut Recorder,
    pub limits: &'a Limits,
    pub histories: &'a mut Histories,
    /// Until then a late message may belong to a transfer that a cap made the tracker forget.
    pub forgetful_until: &'a mut Time,
}

impl Context<'_> {
    /// Whether every message of the conversation after that frame would be in the trace.
    pub fn sees_all(&self, conversation: &Conversation, frame: u64) -> bool {
        self.recorder.doubt(conversation, frame).is_none()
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
    /// The time stamp of the latest message that was surely this subscriber's.
    vouched_at: Time,
    /// The frames of the first requests of the phone and of the network since the last release.
    opened: [Option<u64>; 2],
}

impl Coverage {
    pub fn new(conversation: &Conversation, now: Time) -> Self {
        Self {
            conversation: *conversation,
            first_heard: now,
            vouched_at: Time::MIN,
            opened: [None; 2],
        }
    }

    pub fn conversation(&self) -> &Conversation {
        &self.conversation
    }

    /// Takes over what the carrier has learnt, and returns whether any of it is new.
    #[inline]
    pub fn update(&mut self, conversation: &Conversation, when: Moment, cx: &Context) -> bool {
        if conversation.imsi.is_some() && self.may_have_changed_hands(conversation, when, cx) {
            return self.learn(&Conversation {
                imsi: None,
                ..*conversation
            });
        }
        self.vouched_at = when.at.time;
        self.learn(conversation)
    }

    /// Whether the connection's identifiers may have passed to another phone during a pause, with
    /// the release and the set-up unseen. That takes more than the loss of a frame or two.
    fn may_have_changed_hands(
        &self,
        conversation: &Conversation,
        when: Moment,
        cx: &Context,
    ) -> bool {
        let pause = when.at.time - self.vouched_at.max(conversation.named_at);
        let (recorder, path) = (&cx.recorder, conversation.path);
        pause > SHORTEST_REUSE
            && !conversation.carrier.descriptor().follows_subscriber
            && (recorder.trust.is_filtered(path)
                || !conversation.two_way && recorder.gap_within(path, pause))
    }

    fn learn(&mut self, conversation: &Conversation) -> bool {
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

    pub fn note_request(&mut self, from: Direction, when: Moment) {
        self.opened[from.index()].get_or_insert(when.at.frame);
    }

    pub fn note_release(&mut self) {
        self.opened = [None; 2];
    }

    /// In the packet domain a transaction does not depend on the signalling connection.
    pub fn outlives_connection(&self) -> bool {
        let Conversation {
            carrier, domain, ..
        } = self.conversation;
        carrier.descriptor().outlives_release && domain == Some(Domain::Packet)
    }

    /// Whether every request that this side may have had open by then was seen.
    pub fn knows_all_of(&self, opener: Direction, when: Moment, cx: &mut Context) -> bool {
        let conversation = &self.conversation;
        let is_keyed_by_phone = conversation.carrier.descriptor().follows_subscriber;
        let watched_since =
            if is_keyed_by_phone || self.outlives_connection() && conversation.from_start {
                cx.recorder.began
            } else {
                self.first_heard
            };
        let has_seen_start = conversation.from_start && !self.outlives_connection()
            || self.opened[opener.index()].is_some_and(|frame| frame < when.at.frame)
            || cx.recorder.now - watched_since > cx.lifetime();
        has_seen_start && conversation.two_way && !self.may_have_missed(cx)
    }

    /// Whether a CM SERVICE REQUEST for the phone's next transfer would have been seen.
    pub fn shows_service_request(&self, cx: &mut Context) -> bool {
        let conversation = &self.conversation;
        conversation.shows_service_requests
            && conversation.domain == Some(Domain::Circuit)
            && (conversation.from_start || self.opened[Direction::Up.index()].is_some())
            && !self.may_have_missed(cx)
    }

    fn may_have_missed(&self, cx: &mut Context) -> bool {
        let lifetime = cx.lifetime();
        cx.recorder.now <= *cx.forgetful_until
            || cx.recorder.gap_within(self.conversation.path, lifetime)
    }
}
