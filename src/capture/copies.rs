//! Telling what was seen a moment ago from what is new.

use std::hash::{BuildHasher, Hash};

use crate::bounded::Table;
use crate::time::{Span, Time};

const MAX_REMEMBERED: usize = 65_536;

#[inline]
pub(crate) fn digest(value: impl Hash) -> u64 {
    foldhash::fast::FixedState::default().hash_one(value)
}

/// Remembers for a while where each digest was first seen.
pub(crate) struct Copies<T> {
    seen: Table<u64, (Time, T)>,
    window: Span,
}

impl<T: Copy> Copies<T> {
    pub fn new(window: Span) -> Self {
        Self {
            seen: Table::new(MAX_REMEMBERED, window),
            window,
        }
    }

    /// What was noted with an equal digest within the window, if `is_copy` agrees, given that and
    /// its age. If not, this one is the original from now on.
    pub fn original(
        &mut self,
        digest: u64,
        now: Time,
        note: T,
        is_copy: impl FnOnce(T, Span) -> bool,
    ) -> Option<T> {
        let mut is_new = false;
        let entry = self.seen.get_or_insert_with(digest, now, || {
            is_new = true;
            (now, note)
        });
        let age = (now - entry.0).max(entry.0 - now);
        if !is_new && age <= self.window && is_copy(entry.1, age) {
            return Some(entry.1);
        }
        *entry = (now, note);
        None
    }
}

impl Copies<()> {
    pub fn is_copy(&mut self, digest: u64, now: Time) -> bool {
        self.original(digest, now, (), |(), _| true).is_some()
    }
}
