//! Timers as a queue of deadlines in capture time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::time::Time;

/// A timer is never cancelled: whoever gets its key checks whether it still matters.
pub(super) struct Deadlines<K> {
    queue: BinaryHeap<Reverse<(Time, K)>>,
}

impl<K: Ord> Default for Deadlines<K> {
    fn default() -> Self {
        Self {
            queue: BinaryHeap::new(),
        }
    }
}

impl<K: Ord> Deadlines<K> {
    pub fn add(&mut self, due: Time, key: K) {
        self.queue.push(Reverse((due, key)));
    }

    /// The earliest deadline that the trace has gone past.
    #[inline]
    pub fn pop_due(&mut self, now: Time) -> Option<(Time, K)> {
        if self.has_due(now) { self.pop() } else { None }
    }

    #[inline]
    pub fn has_due(&self, now: Time) -> bool {
        self.queue
            .peek()
            .is_some_and(|Reverse((due, _))| *due < now)
    }

    /// Drops stale entries from the front, so that the earliest one matters.
    pub fn drop_while(&mut self, is_stale: impl Fn(&K) -> bool) {
        while self
            .queue
            .peek()
            .is_some_and(|Reverse((_, key))| is_stale(key))
        {
            self.queue.pop();
        }
    }

    pub fn pop(&mut self) -> Option<(Time, K)> {
        self.queue.pop().map(|Reverse(entry)| entry)
    }

    /// Drops stale entries once they far outnumber the `live` ones, which bounds the queue in a
    /// trace whose time stands still.
    pub fn prune(&mut self, live: usize, mut matters: impl FnMut(Time, &K) -> bool) {
        if self.queue.len() > 4 * live + 4096 {
            self.queue.retain(|Reverse((due, key))| matters(*due, key));
        }
    }
}
