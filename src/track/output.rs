//! What the machines pass on to the joining of legs.

use super::clock::Clock;
use super::obstacle::Attempt;
use super::record::{Finding, Summary};
use super::transfer::Transfer;
use crate::base::time::Time;
use crate::event::{Access, AccessStep, Carrier, Conversation, Event, Evidence, PathId, What};

/// It owns what it holds, so it can cross to another thread.
pub(crate) enum Output {
    /// The time of the first frame.
    Begins(Time),
    /// The time has moved on. Not every frame says so.
    Now(Clock),
    /// The machines have fired all deadlines up to now.
    Settled,
    /// The capture's clock has changed at this frame.
    ClockChange(u64),
    /// The first SMS message on this carrier.
    FirstOn(Carrier),
    /// With the frame that showed it.
    Evidence(PathId, Evidence, u64),
    OverloadedUntil(Time),
    /// With the transfer as it stood, if that was open.
    Finding(Box<Finding>, Option<Box<Transfer>>),
    Finished(Box<Transfer>),
    /// An SMPP session can take receipts from now on, or no longer.
    SmppReceiver(Box<Conversation>, bool),
    Attempt(Box<Attempt>),
    Subscriber(Box<Conversation>, News),
    End(Box<Summary>),
}

/// What a message that is no SMS tells of a subscriber.
#[derive(Clone, Copy)]
pub(crate) enum News {
    /// Its conversation has the IMSI, the number or both.
    Identified,
    Registered,
    /// In this frame, for an SMS or for anything else.
    Paged(u64),
}

impl Output {
    pub(super) fn news(event: &Event<'_>) -> Option<Self> {
        let conversation = event.conversation;
        conversation.imsi.or(conversation.msisdn)?;
        let news = match event.what {
            What::Identified => News::Identified,
            What::Access(Access::Granted(AccessStep::Attach)) => News::Registered,
            What::Access(Access::Asked(request)) if request.step == AccessStep::Paging => {
                News::Paged(event.frame)
            }
            _ => return None,
        };
        Some(Self::Subscriber(Box::new(*conversation), news))
    }
}

/// The transfers that the joining of legs is done with. They go back to be dropped by the thread that
/// made them: an allocator that must take memory back on another has both wait for its lock.
pub(crate) type Spent = Vec<Box<Transfer>>;
