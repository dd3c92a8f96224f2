//! A table with a bound and an expiry, for any state whose keys the trace chooses.

use std::hash::Hash;

use foldhash::fast::RandomState;
use indexmap::IndexMap;
use indexmap::map::Entry;

use crate::base::budget::{Allowance, Budget};
use crate::base::time::{Span, Time};

/// Below this size a table is not searched for idle entries.
const FIRST_SWEEP: usize = 1024;

/// What the map spends on an entry beside the entry itself: its hash, and its place in the index.
const INDEX_OCTETS: usize = 28;

enum Bound {
    Entries(usize),
    /// With the octets of one entry.
    Memory(Allowance, usize),
}

struct Slot<V> {
    value: V,
    used_at: Time,
    /// Orders the uses where time stamps cannot, so that eviction never depends on the hash seed.
    use_number: u64,
}

/// Entries that were idle for longer than `idle` count as absent. At the bound, the quarter that
/// was used longest ago is evicted and counted. The hash is keyed, since the trace picks the keys.
pub(crate) struct Table<K, V> {
    /// Packed closely, where a `HashMap` that sees keys come and go is at most half full.
    slots: IndexMap<K, Slot<V>, RandomState>,
    /// The places of the last two entries found. Most tables are asked for the same few again.
    latest: [usize; 2],
    bound: Bound,
    idle: Span,
    uses: u64,
    sweep_at: usize,
    evicted: u64,
}

impl<K: Hash + Eq, V> Table<K, V> {
    /// Of a fixed size, for what does not grow with the traffic.
    pub fn new(cap: usize, idle: Span) -> Self {
        Self {
            slots: IndexMap::default(),
            latest: [0; 2],
            bound: Bound::Entries(cap),
            idle,
            uses: 0,
            sweep_at: FIRST_SWEEP.min(cap),
            evicted: 0,
        }
    }

    /// It grows as far as the budget allows, which counts its evictions under `name`.
    pub fn within(budget: &Budget, name: &'static str, idle: Span) -> Self {
        let entry = size_of::<(K, Slot<V>)>() + INDEX_OCTETS;
        Self {
            bound: Bound::Memory(budget.allowance(name, idle), entry),
            ..Self::new(FIRST_SWEEP, idle)
        }
    }

    /// Charges each entry with the octets that it usually has on the heap.
    pub fn with_heap(mut self, octets: usize) -> Self {
        if let Bound::Memory(_, entry) = &mut self.bound {
            *entry += octets;
        }
        self
    }

    #[inline(always)]
    fn among_latest(&self, key: &K) -> Option<usize> {
        let has_key = |&place: &usize| {
            self.slots
                .get_index(place)
                .is_some_and(|slot| slot.0 == key)
        };
        self.latest.into_iter().find(has_key)
    }

    #[inline(always)]
    fn place_of(&mut self, key: &K) -> Option<usize> {
        self.among_latest(key).or_else(|| {
            let place = self.slots.get_index_of(key)?;
            self.latest = [place, self.latest[0]];
            Some(place)
        })
    }

    /// Looks an entry up, which counts as a use.
    #[inline]
    pub fn get(&mut self, key: &K, now: Time) -> Option<&mut V> {
        let place = self.place_of(key)?;
        let slot = &mut self.slots[place];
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

    #[inline]
    pub fn get_or_insert_with(&mut self, key: K, now: Time, make: impl FnOnce() -> V) -> &mut V {
        self.make_room(now);
        self.uses += 1;
        let (used_at, use_number) = (now, self.uses);
        let slot = match self.among_latest(&key) {
            Some(place) => &mut self.slots[place],
            None => {
                let entry = self.slots.entry(key);
                self.latest = [entry.index(), self.latest[0]];
                match entry {
                    Entry::Occupied(entry) => entry.into_mut(),
                    Entry::Vacant(entry) => {
                        let slot = Slot {
                            value: make(),
                            used_at,
                            use_number,
                        };
                        return &mut entry.insert(slot).value;
                    }
                }
            }
        };
        if now - slot.used_at > self.idle {
            slot.value = make();
        }
        (slot.used_at, slot.use_number) = (used_at, use_number);
        &mut slot.value
    }

    /// Returns the live value that the key had before.
    #[inline]
    pub fn insert(&mut self, key: K, now: Time, value: V) -> Option<V> {
        self.make_room(now);
        self.uses += 1;
        let slot = Slot {
            value,
            used_at: now,
            use_number: self.uses,
        };
        let old = match self.among_latest(&key) {
            Some(place) => std::mem::replace(&mut self.slots[place], slot),
            None => {
                let (place, old) = self.slots.insert_full(key, slot);
                self.latest = [place, self.latest[0]];
                old?
            }
        };
        (now - old.used_at <= self.idle).then_some(old.value)
    }

    #[inline]
    pub fn remove(&mut self, key: &K, now: Time) -> Option<V> {
        let old = self.slots.swap_remove(key)?;
        (now - old.used_at <= self.idle).then_some(old.value)
    }

    /// In no fixed order, and with those that have expired.
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut V> {
        self.slots.values_mut().map(|slot| &mut slot.value)
    }

    pub fn values(&self) -> impl Iterator<Item = &V> {
        self.slots.values().map(|slot| &slot.value)
    }

    /// Idle entries count until they are swept.
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    /// How many live entries the bound has pushed out.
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
        let wanted = (self.slots.len() * 4 / 3).max(FIRST_SWEEP);
        let cap = match &mut self.bound {
            Bound::Entries(cap) => *cap,
            Bound::Memory(allowance, entry) => (allowance.ask(wanted * *entry) / *entry).max(4),
        };
        // Leaving a quarter free keeps the cost of sweeping constant per insertion.
        let excess = self.slots.len().saturating_sub(cap - cap.div_ceil(4));
        if excess > 0 && cap <= self.sweep_at + self.sweep_at / 16 {
            let mut uses: Vec<u64> = self.slots.values().map(|slot| slot.use_number).collect();
            let (_, &mut newest_to_go, _) = uses.select_nth_unstable(excess - 1);
            self.slots.retain(|_, slot| slot.use_number > newest_to_go);
            self.evicted += excess as u64;
            if let Bound::Memory(allowance, entry) = &mut self.bound {
                allowance.lose(excess as u64, excess * *entry, now);
            }
        }
        self.sweep_at = wanted.min(cap);
        if self.slots.capacity() > 2 * self.sweep_at {
            self.slots.shrink_to(self.sweep_at);
        }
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
    fn a_table_grows_until_its_budget_is_spent() {
        let budget = Budget::new(41 << 20, crate::base::budget::Stage::Tracking);
        let mut table = Table::within(&budget, "large", Span::seconds(60)).with_heap(1000);
        for key in 0..20_000_u64 {
            table.insert(key, Time(0), ());
            assert!(table.len() > key.min(4000) as usize && table.len() < 6000);
        }
        let evicted = budget.shortfall().evicted["large"];
        assert_eq!(evicted, 20_000 - table.len() as u64);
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
