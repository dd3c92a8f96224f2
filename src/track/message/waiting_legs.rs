//! Finds the legs of one transmission: the same TPDU at the same time on other interfaces.
//!
//! A leg waits until all that ran beside it have finished. Only then is it clear whether a second
//! phone makes the match doubtful.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::context::{Carriers, Context};
use super::interworking;
use super::leg::{FinishedLeg, LEEWAY, longest_leg};
use super::pairing::{self, Ids};
use super::transmission::Transmission;
use crate::base::bounded::Table;
use crate::base::time::{Span, Time};
use crate::track::recorder::Recorder;

const MAX_WAITING: usize = 8192;
/// With more legs of one TPDU than this, only those that name their subscriber are joined.
const MAX_ALIKE: usize = 24;
/// A leg in the core can stay open for 10 minutes (TS 29.002 17.1.2).
const LONGEST_CORE_WAIT: Span = Span::seconds(720);

type Legs = SmallVec<[FinishedLeg; 4]>;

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

pub(super) struct WaitingLegs {
    /// By id, which is the order in which they started.
    legs: BTreeMap<u64, FinishedLeg>,
    /// When the earliest has waited long enough.
    due: Time,
    /// The highest id that has been taken as the earliest.
    reached: u64,
    /// By payload and, where that is crowded, by payload and IMSI.
    alike: HashMap<u64, Alike>,
    /// Answered legs on the radio side whose request in the core may still be open.
    unmatched: Table<u64, FinishedLeg>,
}

impl Default for WaitingLegs {
    fn default() -> Self {
        Self {
            legs: BTreeMap::new(),
            due: Time::MAX,
            reached: 0,
            alike: HashMap::default(),
            unmatched: Table::new(MAX_WAITING, LONGEST_CORE_WAIT),
        }
    }
}

impl WaitingLegs {
    pub fn add(&mut self, mut leg: FinishedLeg, carriers: Carriers) {
        leg.key = carriers.can_overlap().then(|| leg.payload()).flatten();
        if let Some(key) = leg.key {
            self.list(&mut leg, key);
        }
        self.legs.insert(leg.id, leg);
        self.set_due(carriers);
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
            self.legs.get_mut(id).map(&mut list_by_name);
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

    fn set_due(&mut self, carriers: Carriers) {
        self.due = match self.legs.first_key_value() {
            None => Time::MAX,
            // On one interface it waits only for the transfers that started before it.
            Some((&id, _)) if id <= self.reached + 1 && !carriers.can_overlap() => Time::MIN,
            Some((_, first)) => first.due,
        };
    }

    pub fn has_due(&self, now: Time) -> bool {
        self.due < now
    }

    pub fn is_over_cap(&self) -> bool {
        self.legs.len() > MAX_WAITING
    }

    /// Takes the earliest leg with its partners, judges the node between them, and reports the
    /// transfers that were held for that.
    pub fn take_earliest(&mut self, cx: &mut Context) -> Option<Transmission> {
        let (id, first) = self.legs.pop_first()?;
        self.reached = self.reached.max(id);
        let was_over_cap = self.legs.len() >= MAX_WAITING;
        let mut legs = self.gather(first);
        let spans_both = cx.carriers.spans_both();
        // Where legs come in pairs, or this one is very young, its partner may still be open.
        if was_over_cap
            && let [alone] = legs.as_slice()
            && alone.key.is_some()
            && (spans_both || alone.due - cx.recorder.now > longest_leg(cx.recorder) - LEEWAY)
        {
            cx.recorder.evicted("waiting-legs", 1);
        }
        self.set_due(cx.carriers);
        if spans_both {
            self.judge(&mut legs, cx.recorder);
            legs.iter_mut().for_each(|leg| leg.report(cx));
        }
        let awaits_core = spans_both && legs.iter().all(|leg| !leg.is_core());
        let transmission = Transmission::of(&legs, awaits_core);
        if awaits_core
            && let Some(innermost) = (legs.into_iter())
                .filter(|leg| leg.answer.is_some())
                .max_by_key(|leg| leg.segment())
            && let Some(key) = innermost.named_key()
        {
            self.unmatched.insert(key, cx.recorder.now, innermost);
        }
        Some(transmission)
    }

    fn judge(&mut self, legs: &mut Legs, recorder: &mut Recorder) {
        if let [core] = legs.as_mut_slice()
            && core.is_core()
            && core.answer.is_none()
            && let Some(key) = core.named_key()
            && let Some(mut radio) = self.unmatched.remove(&key, recorder.now)
            && (radio.start - core.start).abs() <= LEEWAY + LEEWAY
        {
            return interworking::judge_pair(&mut radio, core, recorder);
        }
        interworking::judge(legs, recorder);
    }

    /// `first`, then the waiting legs that belong to it.
    fn gather(&mut self, first: FinishedLeg) -> Legs {
        let mut legs = Legs::new();
        if self.unlist(&first) {
            let (partners, doubtful) = pairing::choose(&first, &self.candidates(&first));
            for id in doubtful {
                self.legs
                    .entry(id)
                    .and_modify(|twin| twin.is_ambiguous = true);
            }
            legs.extend(partners.iter().filter_map(|id| self.legs.remove(id)));
            legs.iter().for_each(|leg| _ = self.unlist(leg));
        }
        legs.insert(0, first);
        legs
    }

    /// The waiting legs with the same payload, earliest first.
    fn candidates(&self, first: &FinishedLeg) -> SmallVec<[&FinishedLeg; 8]> {
        let listed = |key: Option<u64>| self.alike.get(&key?);
        let alike = match listed(first.key) {
            Some(all) if all.count as usize > all.ids.len() => listed(first.named_key()),
            all => all,
        };
        let ids = alike.into_iter().flat_map(|alike| &alike.ids);
        let mut found: SmallVec<[_; 8]> = ids.filter_map(|id| self.legs.get(id)).collect();
        found.sort_by_key(|leg| (leg.start, leg.id));
        found
    }
}
