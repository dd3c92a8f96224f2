//! What every judgement between the phone and the network can draw on.

use super::history::Histories;
use crate::Direction;
use crate::base::time::{Span, Time};
use crate::event::Conversation;
use crate::track::recorder::Recorder;
use crate::track::{Blame, Limits, Stamp};

/// Shorter intervals come from copies or made-up time stamps, not from a timer.
pub(super) const SHORTEST_REAL_INTERVAL: Span = Span::millis(20);

pub(super) struct Context<'a> {
    pub recorder: &'a mut Recorder,
    pub limits: &'a Limits,
    pub histories: &'a mut Histories,
    /// Until then a straggler may belong to a transaction that a cap made the tracker forget.
    pub forgetful_until: Time,
}

impl Context<'_> {
    /// Whether every message of the conversation after that frame would be in the trace.
    pub fn sees_all(&mut self, conversation: &Conversation, frame: u64) -> bool {
        conversation.two_way && !self.recorder.gap_after(conversation.path, frame)
    }

    /// How long a finished transaction is kept to explain stragglers.
    pub fn linger(&self) -> Span {
        self.limits.tc1_max
    }
}

/// A place in the trace, and its time on the steady clock.
#[derive(Clone, Copy, Debug)]
pub(super) struct Moment {
    pub at: Stamp,
    pub clock: Time,
}

impl Moment {
    pub fn since(self, earlier: Self) -> Span {
        self.clock - earlier.clock
    }
}

/// `the phone` or `the network`.
pub(super) fn sender(direction: Direction) -> &'static str {
    Blame::sender(direction).party()
}

/// The earliest of the timers that are running.
#[inline]
pub(super) fn earliest<T: Copy, const N: usize>(
    timers: [(Option<Time>, T); N],
) -> Option<(Time, T)> {
    let mut first: Option<(Time, T)> = None;
    for (due, timer) in timers {
        if let Some(due) = due.filter(|&due| first.is_none_or(|(first, _)| due < first)) {
            first = Some((due, timer));
        }
    }
    first
}
