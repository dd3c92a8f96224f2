//! A steady clock made from time stamps that may not be.

use crate::base::time::{Span, Time};

/// Frames of several interfaces are often written a little out of order.
const LONGEST_DISORDER: Span = Span::seconds(60);
/// A longer pause is a clock being set, as when a handset first learns the date.
const LONGEST_PAUSE: Span = Span::seconds(7 * 24 * 3600);

/// Follows capture time, never steps back, and stands still across a change of the capture's clock.
#[derive(Clone, Copy, Default)]
pub(crate) struct Clock {
    /// The latest time stamp of the clock that is in use.
    latest: Option<Time>,
    /// The same for the clock before it, to which interleaved files return.
    former: Option<Time>,
    now: Time,
}

impl Clock {
    /// Returns the steady time, and whether the capture's clock has changed.
    #[inline]
    pub fn advance(&mut self, stamp: Time) -> (Time, bool) {
        let Some(latest) = self.latest else {
            // Half the range leaves room for deadlines after an absurd first stamp.
            (self.latest, self.now) = (Some(stamp), stamp.min(Time(i64::MAX / 2)));
            return (self.now, false);
        };
        let step = stamp - latest;
        if step.abs() > LONGEST_DISORDER && self.is_change(stamp, step) {
            (self.former, self.latest) = (Some(latest), Some(stamp));
            return (self.now, true);
        }
        if step > Span::ZERO {
            (self.latest, self.now) = (Some(stamp), self.now + step);
        }
        (self.now, false)
    }

    pub fn now(&self) -> Time {
        self.now
    }

    /// Where a stamp of the clock in use lies on the steady one, and never in the future.
    pub fn place(&self, stamp: Time) -> Time {
        self.now
            - self
                .latest
                .map_or(Span::ZERO, |latest| (latest - stamp).max(Span::ZERO))
    }

    fn is_change(&self, stamp: Time, step: Span) -> bool {
        let returns = |former: Time| (stamp - former).abs() <= LONGEST_DISORDER;
        step < Span::ZERO || step > LONGEST_PAUSE || self.former.is_some_and(returns)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(stamps: &[i64]) -> Vec<(i64, bool)> {
        let mut clock = Clock::default();
        let advance = |&seconds| {
            let (now, changed) = clock.advance(Time(0) + Span::seconds(seconds));
            (now.0 / Span::seconds(1).0, changed)
        };
        stamps.iter().map(advance).collect()
    }

    #[test]
    fn slight_disorder_is_no_change() {
        assert_eq!(run(&[10, 9, 12]), [(10, false), (10, false), (12, false)]);
    }

    #[test]
    fn time_runs_on_after_a_step_back() {
        assert_eq!(
            run(&[1000, 0, 5]),
            [(1000, false), (1000, true), (1005, false)]
        );
    }

    #[test]
    fn interleaved_clocks_do_not_make_time_fly() {
        assert_eq!(run(&[5000, 0, 5001, 1]).last(), Some(&(5000, true)));
    }

    #[test]
    fn a_clock_that_is_set_passes_no_deadline() {
        assert_eq!(run(&[0, 1_700_000_000]), [(0, false), (0, true)]);
    }
}
