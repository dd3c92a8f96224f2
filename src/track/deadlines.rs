//! Timers as a queue of deadlines in capture time.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::time::Time;

struct Entry<K> {
    due: Time,
    /// Equal deadlines fire in the order in which they were set.
    number: u64,
    key: K,
}

impl<K> Entry<K> {
    /// One integer compares without a branch.
    fn rank(&self) -> i128 {
        i128::from(self.due.0) << 64 | i128::from(self.number)
    }
}

/// The earliest is the greatest.
impl<K> Ord for Entry<K> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.rank().cmp(&self.rank())
    }
}

impl<K> PartialOrd for Entry<K> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<K> PartialEq for Entry<K> {
    fn eq(&self, other: &Self) -> bool {
        self.rank() == other.rank()
    }
}

impl<K> Eq for Entry<K> {}

/// A timer is never cancelled: whoever gets its key checks whether it still matters.
pub(super) struct Deadlines<K> {
    queue: BinaryHeap<Entry<K>>,
    added: u64,
}

impl<K> Default for Deadlines<K> {
    fn default() -> Self {
        Self {
            queue: BinaryHeap::new(),
            added: 0,
        }
    }
}

impl<K> Deadlines<K> {
    pub fn add(&mut self, due: Time, key: K) {
        self.added += 1;
        self.queue.push(Entry {
            due,
            number: self.added,
            key,
        });
    }

    /// The earliest deadline that the trace has gone past.
    #[inline]
    pub fn pop_due(&mut self, now: Time) -> Option<(Time, K)> {
        if self.has_due(now) { self.pop() } else { None }
    }

    #[inline]
    pub fn has_due(&self, now: Time) -> bool {
        self.queue.peek().is_some_and(|entry| entry.due < now)
    }

    pub fn pop(&mut self) -> Option<(Time, K)> {
        self.queue.pop().map(|entry| (entry.due, entry.key))
    }

    /// Drops stale entries once they far outnumber the `live` ones, which bounds the queue in a
    /// trace whose time stands still.
    pub fn prune(&mut self, live: usize, mut matters: impl FnMut(Time, &K) -> bool) {
        if self.queue.len() > 4 * live + 4096 {
            self.queue.retain(|entry| matters(entry.due, &entry.key));
        }
    }
}
