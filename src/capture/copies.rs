//! Telling what was seen a moment ago from what is new.

use std::collections::hash_map::Entry;

use foldhash::HashMap;

use crate::base::time::{Span, Time};

/// In each of the two generations.
const MAX_REMEMBERED: usize = 57_344;
/// A quiet trace, whose frames may be far out of order, forgets later.
const MIN_GENERATION: usize = 512;

/// Remembers for a while where each digest was first seen. Nearly every packet passes through one,
/// so it forgets a whole generation at once and never searches for what has expired.
pub(crate) struct Copies<T> {
    newer: HashMap<u64, (Time, T)>,
    older: HashMap<u64, (Time, T)>,
    /// When the newer generation began.
    since: Time,
    window: Span,
}

impl<T: Copy> Copies<T> {
    pub fn new(window: Span) -> Self {
        Self {
            newer: HashMap::default(),
            older: HashMap::default(),
            since: Time::MIN,
            window,
        }
    }

    /// What was noted with an equal digest within the window, if `is_copy` agrees, given that and
    /// its age. If not, this one is the original from now on.
    #[inline]
    pub fn original(
        &mut self,
        digest: u64,
        now: Time,
        note: T,
        is_copy: impl FnOnce(T, Span) -> bool,
    ) -> Option<T> {
        let has_aged = self.newer.len() >= MIN_GENERATION && (now - self.since).abs() > self.window;
        if has_aged || self.newer.len() >= MAX_REMEMBERED {
            std::mem::swap(&mut self.newer, &mut self.older);
            self.newer.clear();
            self.since = now;
        }
        let entry = self.newer.entry(digest);
        let first = match &entry {
            Entry::Occupied(entry) => Some(entry.get()),
            Entry::Vacant(_) => self.older.get(&digest),
        };
        if let Some(&(time, first)) = first
            && let age = (now - time).abs()
            && age <= self.window
            && is_copy(first, age)
        {
            return Some(first);
        }
        entry.insert_entry((now, note));
        None
    }
}

impl Copies<()> {
    pub fn is_copy(&mut self, digest: u64, now: Time) -> bool {
        self.original(digest, now, (), |(), _| true).is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_is_known_for_the_whole_window_and_no_longer() {
        let mut copies = Copies::new(Span::seconds(1));
        for number in 0..10_000 {
            let now = Time(0) + Span::millis(number as i64);
            assert!(!copies.is_copy(number, now));
            if number >= 1001 {
                assert!(copies.is_copy(number - 1000, now));
                assert_eq!(copies.original(number - 1001, now, (), |(), _| true), None);
            }
        }
    }
}
