//! The timers of one transfer between the phone and the network, and what a machine does with them.

use super::transfer::Stamp;
use crate::base::time::{Span, Time};

/// Shorter intervals come from copies or made-up time stamps, not from a timer.
pub(super) const SHORTEST_REAL_INTERVAL: Span = Span::millis(20);

/// A place in the trace, and its time on the steady clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Moment {
    pub at: Stamp,
    pub clock: Time,
}

impl Moment {
    /// The same place, for something that happens at another time.
    pub fn delayed_to(self, clock: Time) -> Self {
        Self { clock, ..self }
    }

    pub fn since(self, earlier: Self) -> Span {
        self.clock - earlier.clock
    }
}

/// Each runs for as long as a conforming node may take. Timers that are due together expire in
/// this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Timer {
    /// A finding waits for messages that may have been captured out of order.
    HeldFinding,
    /// For the final response to a SIP request.
    SipResponse,
    /// The phone's TR1M or TR2M, where its expiry calls for a CP-ERROR.
    PhoneAbort,
    /// The opener's TR1*.
    Tr1,
    PhoneTc1,
    NetworkTc1,
    /// For another branch or attempt to accept an answer that SIP has refused.
    SipRefusal,
}

impl Timer {
    #[rustfmt::skip]
    const ALL: [Self; 7] = [
        Self::HeldFinding, Self::SipResponse, Self::PhoneAbort, Self::Tr1, Self::PhoneTc1,
        Self::NetworkTc1, Self::SipRefusal,
    ];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Keep,
    /// With the time of expiry. A timer that runs starts again.
    Start(Time),
    Stop,
}

/// When each timer expires. A stopped one never does.
pub(super) struct Timers([Time; Timer::ALL.len()]);

impl Default for Timers {
    fn default() -> Self {
        Self([Time::MAX; Timer::ALL.len()])
    }
}

impl Timers {
    pub fn apply(&mut self, timer: Timer, action: Action) {
        match action {
            Action::Keep => {}
            Action::Start(due) => self.0[timer as usize] = due,
            Action::Stop => self.0[timer as usize] = Time::MAX,
        }
    }

    /// When it expires, if it runs.
    pub fn due(&self, timer: Timer) -> Option<Time> {
        Some(self.0[timer as usize]).filter(|&due| due < Time::MAX)
    }

    pub fn next_due(&self) -> Option<Time> {
        self.0.into_iter().min().filter(|&due| due < Time::MAX)
    }

    /// Stops and returns the first timer that has expired before `now`.
    pub fn take_expired(&mut self, now: Time) -> Option<(Timer, Time)> {
        let due = self.next_due().filter(|&due| due < now)?;
        let mut timers = Timer::ALL.into_iter();
        let timer = timers.find(|&timer| self.due(timer) == Some(due))?;
        self.apply(timer, Action::Stop);
        Some((timer, due))
    }
}

#[cfg(test)]
pub(super) fn second(second: i64) -> Moment {
    let time = Time(0) + Span::seconds(second);
    let at = Stamp { frame: 1, time };
    Moment { at, clock: time }
}
