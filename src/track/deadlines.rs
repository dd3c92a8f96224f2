//! Timers as a queue of deadlines in capture time.

use std::cmp::Ordering;
use std::collections::{BinaryHeap, VecDeque};

use crate::base::time::Time;

const RUNS: usize = 4;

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
    /// Timers have few different lengths, so most deadlines continue one of a few rising runs, and
    /// need no sorting.
    runs: [VecDeque<Entry<K>>; RUNS],
    others: BinaryHeap<Entry<K>>,
    /// The rank of the first in each run, then among the others.
    firsts: [i128; RUNS + 1],
    /// Which of them is the least, and its time.
    next: usize,
    earliest: Time,
    len: usize,
    added: u64,
}

impl<K> Default for Deadlines<K> {
    fn default() -> Self {
        Self {
            runs: Default::default(),
            others: BinaryHeap::new(),
            firsts: [i128::MAX; RUNS + 1],
            next: RUNS,
            earliest: Time::MAX,
            len: 0,
            added: 0,
        }
    }
}

impl<K> Deadlines<K> {
    pub fn add(&mut self, due: Time, key: K) {
        self.added += 1;
        self.len += 1;
        let entry = Entry {
            due,
            number: self.added,
            key,
        };
        let is_continued = |run: &VecDeque<Entry<K>>| run.back().is_none_or(|last| last.due <= due);
        let place = self.runs.iter().position(is_continued).unwrap_or(RUNS);
        if entry.rank() < self.firsts[self.next] {
            (self.next, self.earliest) = (place, due);
        }
        self.firsts[place] = self.firsts[place].min(entry.rank());
        match self.runs.get_mut(place) {
            Some(run) => run.push_back(entry),
            None => self.others.push(entry),
        }
    }

    /// The earliest deadline that the trace has gone past.
    #[inline]
    pub fn pop_due(&mut self, now: Time) -> Option<(Time, K)> {
        if self.has_due(now) { self.pop() } else { None }
    }

    #[inline]
    pub fn has_due(&self, now: Time) -> bool {
        self.earliest < now
    }

    pub fn pop(&mut self) -> Option<(Time, K)> {
        let entry = match self.runs.get_mut(self.next) {
            Some(run) => run.pop_front(),
            None => self.others.pop(),
        }?;
        self.len -= 1;
        self.note_first(self.next);
        Some((entry.due, entry.key))
    }

    #[inline]
    fn note_first(&mut self, place: usize) {
        let first = self
            .runs
            .get(place)
            .map_or(self.others.peek(), VecDeque::front);
        self.firsts[place] = first.map_or(i128::MAX, Entry::rank);
        let least = (0..=RUNS).min_by_key(|&place| self.firsts[place]);
        self.next = least.unwrap_or(RUNS);
        self.earliest = Time((self.firsts[self.next] >> 64) as i64);
    }

    /// Drops stale entries once they far outnumber the `live` ones, which bounds the queue in a
    /// trace whose time stands still.
    #[inline]
    pub fn prune(&mut self, live: usize, matters: impl FnMut(Time, &K) -> bool) {
        if self.len > 2 * live + 4096 {
            self.retain(matters);
        }
    }

    #[cold]
    fn retain(&mut self, mut matters: impl FnMut(Time, &K) -> bool) {
        let mut matters = |entry: &Entry<K>| matters(entry.due, &entry.key);
        self.others.retain(&mut matters);
        self.len = self.others.len();
        for run in &mut self.runs {
            run.retain(&mut matters);
            run.shrink_to(2 * run.len());
            self.len += run.len();
        }
        (0..=RUNS).for_each(|place| self.note_first(place));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn deadlines_fire_in_the_order_of_a_sorted_list() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut deadlines, mut sorted) = (Deadlines::default(), Vec::new());
        for key in 0..5000 {
            let now = Time(key / 2);
            let due = Time(now.0 + random.i64(0..12) * 10);
            deadlines.add(due, key);
            sorted.insert(sorted.partition_point(|&(time, _)| time <= due), (due, key));
            if key % 1000 == 0 {
                deadlines.retain(|_, key| key % 3 != 0);
                sorted.retain(|(_, key)| key % 3 != 0);
            }
            while sorted.first().is_some_and(|&(due, _)| due < now) {
                assert_eq!(deadlines.pop_due(now), Some(sorted.remove(0)));
            }
            assert_eq!(deadlines.pop_due(now), None);
        }
        assert!(std::iter::from_fn(|| deadlines.pop()).eq(sorted));
    }
}
