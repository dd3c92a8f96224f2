//! Timers as a queue of deadlines in capture time.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::base::time::Time;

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
    heap: BinaryHeap<Entry<K>>,
    /// The earliest, which every frame asks for. `Time::MAX` if there is none.
    first: Time,
    added: u64,
}

impl<K> Default for Deadlines<K> {
    fn default() -> Self {
        Self {
            heap: BinaryHeap::new(),
            first: Time::MAX,
            added: 0,
        }
    }
}

impl<K> Deadlines<K> {
    pub fn add(&mut self, due: Time, key: K) {
        self.added += 1;
        let number = self.added;
        self.first = self.first.min(due);
        self.heap.push(Entry { due, number, key });
    }

    /// The earliest deadline that the trace has gone past.
    #[inline]
    pub fn pop_due(&mut self, now: Time) -> Option<(Time, K)> {
        if self.has_due(now) { self.pop() } else { None }
    }

    #[inline]
    pub fn has_due(&self, now: Time) -> bool {
        self.first < now
    }

    pub fn pop(&mut self) -> Option<(Time, K)> {
        let entry = self.heap.pop()?;
        self.find_first();
        Some((entry.due, entry.key))
    }

    fn find_first(&mut self) {
        self.first = self.heap.peek().map_or(Time::MAX, |first| first.due);
    }

    /// Drops stale entries once they outnumber the `live` ones. That keeps the heap shallow, and
    /// bounds it in a trace whose time stands still.
    #[inline]
    pub fn prune(&mut self, live: usize, mut matters: impl FnMut(Time, &K) -> bool) {
        if self.heap.len() > 2 * live + 64 {
            self.heap.retain(|entry| matters(entry.due, &entry.key));
            self.find_first();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn deadlines_fire_once_passed_and_equal_ones_in_the_order_set() {
        let mut deadlines = Deadlines::default();
        for (due, key) in [(5, 'c'), (2, 'b'), (2, 'a'), (2, 'd')] {
            deadlines.add(Time(due), key);
        }
        let passed = std::iter::from_fn(|| Some(deadlines.pop_due(Time(5))?.1));
        assert_eq!(passed.collect::<String>(), "bad");
        assert_eq!(deadlines.pop(), Some((Time(5), 'c')));
    }
}
