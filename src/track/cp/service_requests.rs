//! The CM SERVICE REQUESTs of one connection that no transfer has used yet (TS 24.011 5.4).

use crate::Direction;
use crate::base::time::{Span, Time};
use crate::track::context::Context;
use crate::track::timers::Moment;
use crate::track::transfer::{Stamp, Step, StepKind};

/// How long one is remembered for the CP-DATA that it announces.
const MEMORY: Span = Span::seconds(300);

#[derive(Default)]
pub(super) struct ServiceRequests {
    unused: u8,
    /// The latest, until a transfer shows it as a step.
    latest: Option<Stamp>,
    forgotten_at: Time,
}

pub(super) fn step(at: Stamp) -> Step {
    Step::new(
        at,
        StepKind::ServiceRequest,
        Some(Direction::Up),
        "CM SERVICE REQUEST",
    )
}

impl ServiceRequests {
    pub fn add(&mut self, when: Moment) {
        self.unused = self.unused.saturating_add(1);
        (self.latest, self.forgotten_at) = (Some(when.at), when.clock + MEMORY);
    }

    pub fn any(&self) -> bool {
        self.unused > 0
    }

    /// Uses one up, and returns its step if that is known.
    pub fn take(&mut self) -> Option<Step> {
        self.unused = self.unused.checked_sub(1)?;
        self.latest.take().map(step)
    }

    pub fn due(&self, cx: &Context) -> Time {
        // No later than the deadlines of the request that it announces, which then need no entry
        // of their own in the queue.
        let soon = cx.recorder.now + cx.limits.tr1m_min + Span::seconds(1);
        if self.any() {
            self.forgotten_at.min(soon)
        } else {
            Time::MAX
        }
    }

    pub fn tick(&mut self, now: Time) {
        if self.forgotten_at < now {
            self.unused = 0;
        }
    }
}
