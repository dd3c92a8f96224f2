//! The waiting legs, by id and by what they carry.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::leg::FinishedLeg;
use super::pairing::Ids;

/// With more legs of one TPDU than this, only those that name their subscriber are joined.
const MAX_ALIKE: usize = 24;

/// The waiting legs that share a key.
#[derive(Default)]
struct Alike {
    /// At most [`MAX_ALIKE`].
    ids: Ids,
    /// With those that `ids` had no room for.
    count: u32,
    /// One has found no room, so all are listed by IMSI too.
    is_crowded: bool,
}

impl Alike {
    fn add(&mut self, id: u64) {
        self.count += 1;
        if self.ids.len() < MAX_ALIKE {
            self.ids.push(id);
        }
    }
}

#[derive(Default)]
pub(super) struct LegIndex {
    /// Ids rise in the order in which transfers start.
    pub by_id: BTreeMap<u64, FinishedLeg>,
    /// By payload and, where that is crowded, by payload and IMSI.
    alike: HashMap<u64, Alike>,
}

impl LegIndex {
    pub fn insert(&mut self, mut leg: FinishedLeg) {
        if let Some(key) = leg.key {
            self.list(&mut leg, key);
        }
        self.by_id.insert(leg.id, leg);
    }

    /// With whether other legs have its payload.
    pub fn remove(&mut self, id: u64) -> Option<(FinishedLeg, bool)> {
        let leg = self.by_id.remove(&id)?;
        let has_company = self.unlist(&leg);
        Some((leg, has_company))
    }

    fn list(&mut self, leg: &mut FinishedLeg, key: u64) {
        let alike = self.alike.entry(key).or_default();
        let was_crowded = alike.is_crowded;
        alike.is_crowded |= alike.ids.len() == MAX_ALIKE;
        alike.add(leg.id);
        if !alike.is_crowded {
            return;
        }
        let earlier = (!was_crowded).then(|| alike.ids.clone());
        let mut list_by_name = |leg: &mut FinishedLeg| {
            if let Some(key) = leg.named_key() {
                leg.is_listed_by_name = true;
                self.alike.entry(key).or_default().add(leg.id);
            }
        };
        for id in earlier.iter().flatten() {
            self.by_id.get_mut(id).map(&mut list_by_name);
        }
        list_by_name(leg);
    }

    /// Returns whether other legs have its payload.
    fn unlist(&mut self, leg: &FinishedLeg) -> bool {
        let mut unlist = |key| {
            let Entry::Occupied(mut entry) = self.alike.entry(key) else {
                return false;
            };
            let alike = entry.get_mut();
            alike.count -= 1;
            if alike.count == 0 {
                entry.remove();
                return false;
            }
            alike.ids.retain(|other| *other != leg.id);
            true
        };
        if leg.is_listed_by_name {
            leg.named_key().map(&mut unlist);
        }
        leg.key.is_some_and(unlist)
    }

    /// The waiting legs with the same payload, earliest first.
    pub fn candidates(&self, first: &FinishedLeg) -> SmallVec<[&FinishedLeg; 8]> {
        let listed = |key: Option<u64>| self.alike.get(&key?);
        let alike = match listed(first.key) {
            Some(all) if all.count as usize > all.ids.len() => listed(first.named_key()),
            all => all,
        };
        let ids = alike.into_iter().flat_map(|alike| &alike.ids);
        let mut found: SmallVec<[_; 8]> = ids.filter_map(|id| self.by_id.get(id)).collect();
        found.sort_by_key(|leg| (leg.start, leg.id));
        found
    }
}
