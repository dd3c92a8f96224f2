//! CP messages that seem to have overtaken their cause. They wait for the other direction, with all
//! that follows them, so that the machines see the order in which the two ends saw them.

use foldhash::HashMap;

use crate::Direction;
use crate::base::interleaver::Interleaver;
use crate::base::time::{Span, Time};
use crate::event::{Conversation, ConversationId, Event, Sapi, What};
use crate::track::context::Context;
use crate::track::cp::message::Cp;
use crate::track::cp::transaction::Transaction;
use crate::track::cp::turn::Turn;
use crate::track::deadlines::Deadlines;
use crate::track::timers::Moment;

/// Past these, messages are taken as they come.
const MAX_CONVERSATIONS: usize = 8192;
const MAX_WAITING: usize = 64;

enum Content {
    Cp(Box<[u8]>, Option<Direction>, Option<Sapi>),
    Signal(What<'static>),
}

pub(super) struct Waiting {
    content: Content,
    pub when: Moment,
}

impl Waiting {
    /// With its direction, if known. `None` for an event whose place among CP messages is of no
    /// account.
    fn of(what: What<'_>, when: Moment) -> Option<(Self, Option<Direction>)> {
        let (up, signal) = (Some(Direction::Up), Content::Signal);
        let (content, from) = match what {
            What::Cp {
                octets,
                direction,
                sapi,
            } => (Content::Cp(octets.into(), direction, sapi), direction),
            What::ServiceRequest => (signal(What::ServiceRequest), up),
            What::Released { by, cause } => (signal(What::Released { by, cause }), by),
            What::NotDelivered { cause } => (signal(What::NotDelivered { cause }), up),
            What::Moved { followed } => (signal(What::Moved { followed }), None),
            _ => return None,
        };
        Some((Self { content, when }, from))
    }

    pub fn what(&self) -> What<'_> {
        match self.content {
            Content::Cp(ref octets, direction, sapi) => What::Cp {
                octets,
                direction,
                sapi,
            },
            Content::Signal(what) => what,
        }
    }
}

/// How long a message waits for what should have come before it.
#[inline]
pub(super) fn patience(turn: Turn, conversation: &Conversation, cx: &Context) -> Span {
    let (path, trust) = (conversation.path, &cx.recorder.trust);
    match turn {
        Turn::Expected | Turn::Indifferent => Span::ZERO,
        // It could be a fault, which only a small skew may explain away.
        Turn::AheadOfAnswer => trust.skew(path),
        // Where messages are missing, its cause is more likely among them than still to come.
        Turn::AheadOfCause if cx.recorder.gap_within(path, cx.linger()) => trust.skew(path),
        Turn::AheadOfCause => cx.limits.crossing,
    }
}

struct Queue {
    /// As its latest event showed it.
    conversation: Conversation,
    messages: Interleaver<Waiting>,
}

#[derive(Default)]
pub(super) struct Early {
    queues: HashMap<ConversationId, Queue>,
    pub deadlines: Deadlines<ConversationId>,
}

impl Early {
    #[inline]
    pub fn has(&self, id: ConversationId) -> bool {
        !self.queues.is_empty() && self.queues.contains_key(&id)
    }

    pub fn has_room(&self) -> bool {
        self.queues.len() < MAX_CONVERSATIONS
    }

    /// Returns whether it has kept the event.
    pub fn add(&mut self, event: &Event<'_>, when: Moment) -> bool {
        let queue = self
            .queues
            .entry(event.conversation.id)
            .or_insert_with(|| Queue {
                conversation: *event.conversation,
                messages: Interleaver::default(),
            });
        queue.conversation = *event.conversation;
        let Some((waiting, from)) = Waiting::of(event.what, when) else {
            return false;
        };
        let oldest = queue.messages.heads().next().map_or(0, |(side, _)| side);
        queue
            .messages
            .push(from.map_or(oldest, Direction::index), waiting);
        true
    }

    /// The next message of the conversation whose turn has come by `now`. The one that arrived
    /// first goes first, unless it is early and the other direction has one that was expected.
    pub fn next(
        &mut self,
        id: ConversationId,
        now: Time,
        legs: &[Box<Transaction>],
        cx: &Context,
    ) -> Option<(Conversation, Waiting)> {
        let Queue {
            conversation,
            messages,
        } = self.queues.get_mut(&id)?;
        let (mut ready, mut due) = (None, Time::MAX);
        for (place, (side, head)) in messages.heads().enumerate() {
            let turn = match head.content {
                Content::Cp(ref octets, from, sapi) => {
                    Turn::of(&Cp::read(octets, from, sapi), from, legs)
                }
                Content::Signal(What::ServiceRequest) => Turn::of_request(Direction::Up, legs),
                Content::Signal(_) => Turn::Indifferent,
            };
            if place > 0 && matches!(turn, Turn::Indifferent | Turn::AheadOfCause) {
                break;
            }
            let patience = patience(turn, conversation, cx);
            let until = head.when.clock + patience;
            if patience == Span::ZERO
                || until < now
                || now == Time::MAX
                || messages.len() > MAX_WAITING
            {
                ready = Some(side);
                break;
            }
            due = due.min(until);
        }
        let Some(side) = ready else {
            self.deadlines.add(due, id);
            let queues = &self.queues;
            self.deadlines
                .prune(MAX_WAITING * queues.len(), |_, id| queues.contains_key(id));
            return None;
        };
        let next = (*conversation, messages.pop(side)?);
        if messages.len() == 0 {
            self.queues.remove(&id);
        }
        Some(next)
    }
}
