//! A table with a cap and an expiry, for any state whose keys the trace chooses.

use std::hash::Hash;

use foldhash::fast::RandomState;
use indexmap::IndexMap;
use indexmap::map::Entry;

use crate::time::{Span, Time};

/// Below this size a table is not searched for idle entries.
const FIRST_SWEEP: usize = 1024;

struct Slot<V> {
    value: V,
    used_at: Time,
    /// Orders the uses where time stamps cannot, so that eviction never depends on the hash seed.
    use_number: u64,
}

/// Entries that were idle for longer than `idle` count as absent. At the cap, the quarter that was
/// used longest ago is evicted and counted. The hash is keyed, since the trace picks the keys.
pub(crate) struct Table<K, V> {
    /// Packed closely, where a `HashMap` that sees keys come and go is at most half full.
    slots: IndexMap<K, Slot<V>, RandomState>,
    cap: usize,
    idle: Span,
    uses: u64,
    sweep_at: usize,
    evicted: u64,
}

impl<K: Hash + Eq, V> Table<K, V> {
    pub fn new(cap: usize, idle: Span) -> Self {
        Self {
            slots: IndexMap::default(),
            cap,
            idle,
            uses: 0,
            sweep_at: FIRST_SWEEP.min(cap),
            evicted: 0,
        }
    }

    /// Looks an entry up, which counts as a use.
    #[inline]
    pub fn get(&mut self, key: &K, now: Time) -> Option<&mut V> {
        let slot = self.slots.get_mut(key)?;
        if now - slot.used_at > self.idle {
            return None;
        }
        self.uses += 1;
        (slot.used_at, slot.use_number) = (now, self.uses);
        Some(&mut slot.value)
    }

    /// Looks an entry up without using it, even if it is idle.
    pub fn peek(&self, key: &K) -> Option<&V> {
        self.slots.get(key).map(|slot| &slot.value)
    }

    pub fn get_or_insert_with(&mut self, key: K, now: Time, make: impl FnOnce() -> V) -> &mut V {
        self.make_room(now);
        self.uses += 1;
        let (used_at, use_number) = (now, self.uses);
        let slot = match self.slots.entry(key) {
            Entry::Occupied(entry) => {
                let slot = entry.into_mut();
                if now - slot.used_at > self.idle {
                    slot.value = make();
                }
                (slot.used_at, slot.use_number) = (used_at, use_number);
                slot
            }
            Entry::Vacant(entry) => entry.insert(Slot {
                value: make(),
                used_at,
                use_number,
            }),
        };
        &mut slot.value
    }

    /// Returns the live value that the key had before.
    pub fn insert(&mut self, key: K, now: Time, value: V) -> Option<V> {
        self.make_room(now);
        self.uses += 1;
        let slot = Slot {
            value,
            used_at: now,
            use_number: self.uses,
        };
        let old = self.slots.insert(key, slot)?;
        (now - old.used_at <= self.idle).then_some(old.value)
    }

    pub fn remove(&mut self, key: &K, now: Time) -> Option<V> {
        let old = self.slots.swap_remove(key)?;
        (now - old.used_at <= self.idle).then_some(old.value)
    }

    /// In no fixed order, and with those that have expired.
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut V> {
        self.slots.values_mut().map(|slot| &mut slot.value)
    }

    /// Idle entries count until they are swept.
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    /// How many live entries the cap has pushed out.
    pub fn evicted(&self) -> u64 {
        self.evicted
    }

    #[inline]
    fn make_room(&mut self, now: Time) {
        if self.slots.len() >= self.sweep_at {
            self.sweep(now);
        }
    }

    #[cold]
    fn sweep(&mut self, now: Time) {
        let idle = self.idle;
        self.slots.retain(|_, slot| now - slot.used_at <= idle);
        // Leaving a quarter free keeps the cost of sweeping constant per insertion.
        let keep = self.cap - self.cap.div_ceil(4);
        if self.sweep_at == self.cap && self.slots.len() > keep {
            let excess = self.slots.len() - keep;
            let mut uses: Vec<u64> = self.slots.values().map(|slot| slot.use_number).collect();
            let (_, &mut newest_to_go, _) = uses.select_nth_unstable(excess - 1);
            self.slots.retain(|_, slot| slot.use_number > newest_to_go);
            self.evicted += excess as u64;
        }
        self.sweep_at = (self.slots.len() * 3 / 2).max(FIRST_SWEEP).min(self.cap);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cap_evicts_what_was_used_longest_ago() {
        let mut table = Table::new(8, Span::seconds(60));
        for key in 0..100 {
            table.insert(key, Time(0), key);
            assert_eq!(table.get(&0, Time(0)), Some(&mut 0));
        }
        assert!(table.slots.len() <= 8);
        assert_eq!(table.evicted(), 100 - table.slots.len() as u64);
        assert_eq!(table.get(&1, Time(0)), None);
    }

    #[test]
    fn idle_entries_expire_without_counting_as_evicted() {
        let mut table = Table::new(8, Span::seconds(1));
        for key in 0..100 {
            table.insert(key, Time(0) + Span::seconds(2 * key), ());
        }
        assert_eq!(table.get(&98, Time(0) + Span::seconds(198)), None);
        assert_eq!(table.evicted(), 0);
    }
}
