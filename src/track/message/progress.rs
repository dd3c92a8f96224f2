//! Up to which time all transfers have finished, so that no further leg can turn up there.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::time::Time;

pub(super) struct Progress {
    /// Every transfer up to this id has finished, or is waited for no longer.
    through: u64,
    /// When that transfer started.
    pub until: Time,
    /// The ids and starts of those that have finished before their turn.
    ahead: BinaryHeap<Reverse<(u64, Time)>>,
}

impl Default for Progress {
    fn default() -> Self {
        Self {
            through: 0,
            until: Time::MIN,
            ahead: BinaryHeap::new(),
        }
    }
}

impl Progress {
    pub fn finished(&mut self, id: u64, start: Time) {
        if id == self.through + 1 {
            self.until = start;
            self.give_up_before(id);
        } else if id > self.through {
            self.ahead.push(Reverse((id, start)));
        }
    }

    /// Waits no longer for the transfers before this finished one.
    pub fn give_up_before(&mut self, id: u64) {
        self.through = self.through.max(id);
        while let Some(&Reverse((next, start))) = self.ahead.peek()
            && next <= self.through + 1
        {
            (self.through, self.until) = (self.through.max(next), start);
            self.ahead.pop();
        }
    }

    pub fn has_reached(&self, id: u64) -> bool {
        id <= self.through
    }
}
