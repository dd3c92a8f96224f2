//! Finds the legs of one transmission: the same TPDU at the same time on other interfaces.
//!
//! A leg waits until all that ran beside it have finished. Only then is it clear whether a second
//! phone makes the match doubtful.

use std::collections::hash_map::Entry;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::attempt::Attempt;
use super::queue::Queue;
use super::sighting::Sighting;
use super::{Carriers, joints};
use crate::base::bounded::Table;
use crate::base::time::{Span, Time};

use super::Recorder;
use super::context::Context;
use crate::track::{Kind, Outcome, Record};

const MAX_WAITING: usize = 8192;
/// With more legs of one TPDU than this, only those that name their subscriber are joined.
const MAX_ALIKE: usize = 24;
/// Fewer lone legs than this are not searched for those that wait no longer.
const FIRST_SWEEP: usize = 256;
/// For paging, and for a store-and-forward node or two capture clocks between the legs.
const LEEWAY: Span = Span::seconds(10);
/// A leg in the core can stay open for 10 minutes (TS 29.002 17.1.2).
const LONGEST_CORE_WAIT: Span = Span::seconds(720);

pub(super) type Legs = SmallVec<[Box<Sighting>; 4]>;

#[derive(Default)]
struct Alike {
    ids: SmallVec<[u64; 2]>,
    /// With those that found no room.
    count: u32,
    /// One has found no room, so all are listed by name too.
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

pub(super) struct Hops {
    waiting: Queue,
    /// When the first of them has waited long enough.
    due: Time,
    /// The highest id that has been first.
    reached: u64,
    /// The latest leg with each payload that had no other beside it. Those that wait no longer
    /// stay until the next sweep.
    lone: HashMap<u64, u64>,
    /// By payload and, where that is crowded, by payload and IMSI.
    alike: HashMap<u64, Alike>,
    /// Answered legs whose request in the core may still be open.
    unmatched: Table<u64, Box<Sighting>>,
}

impl Default for Hops {
    fn default() -> Self {
        Self {
            waiting: Queue::default(),
            due: Time::MAX,
            reached: 0,
            lone: HashMap::default(),
            alike: HashMap::default(),
            unmatched: Table::new(MAX_WAITING, LONGEST_CORE_WAIT),
        }
    }
}

impl Hops {
    pub fn add(&mut self, mut sighting: Box<Sighting>, carriers: Carriers) {
        sighting.key = carriers.can_overlap().then(|| sighting.payload()).flatten();
        if let Some(key) = sighting.key
            && self.has_company(key, sighting.leg.id)
        {
            self.list(&mut sighting, key);
        }
        self.waiting.insert(sighting);
        self.set_due(carriers);
    }

    /// Whether a waiting leg has this payload. It is then in the index.
    fn has_company(&mut self, key: u64, id: u64) -> bool {
        if self.alike.contains_key(&key) {
            return true;
        }
        let Some(lone) = self.lone.insert(key, id) else {
            if self.lone.len() > self.waiting.len() * 3 / 2 + FIRST_SWEEP {
                self.sweep_lone(id);
            }
            return false;
        };
        let Some(leg) = self.waiting.get_mut(lone) else {
            return false;
        };
        leg.is_listed = true;
        self.alike.entry(key).or_default().add(lone);
        true
    }

    #[cold]
    fn sweep_lone(&mut self, new: u64) {
        let first = self
            .waiting
            .first()
            .map_or(new, |(first, _)| first.min(new));
        self.lone.retain(|_, id| *id >= first);
        // Behind a leg that finished very late, only a search shows which have left.
        if self.lone.len() > self.waiting.len() + FIRST_SWEEP / 2 {
            self.lone
                .retain(|_, id| *id == new || self.waiting.get(*id).is_some());
        }
    }

    fn list(&mut self, sighting: &mut Sighting, key: u64) {
        let alike = self.alike.entry(key).or_default();
        let is_crowded = alike.is_crowded || alike.ids.len() == MAX_ALIKE;
        let earlier = (is_crowded && !alike.is_crowded).then(|| alike.ids.clone());
        alike.is_crowded = is_crowded;
        alike.add(sighting.leg.id);
        sighting.is_listed = true;
        for id in earlier.iter().flatten() {
            if let Some(leg) = self.waiting.get_mut(*id) {
                list_by_name(leg, &mut self.alike);
            }
        }
        if is_crowded {
            list_by_name(sighting, &mut self.alike);
        }
    }

    fn set_due(&mut self, carriers: Carriers) {
        self.due = match self.waiting.first() {
            None => Time::MAX,
            // On one interface it waits only for the transfers that started before it.
            Some((id, _)) if id <= self.reached + 1 && !carriers.can_overlap() => Time::MIN,
            Some((_, first)) => first.due,
        };
    }

    #[inline]
    pub fn has_due(&self, now: Time) -> bool {
        self.due < now
    }

    pub fn is_over_cap(&self) -> bool {
        self.waiting.len() > MAX_WAITING
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.first().is_none()
    }

    /// Judges the joints of the earliest leg, and reports the transfers that were held for that.
    pub fn take_earliest(&mut self, carriers: Carriers, cx: &mut Context) -> Option<Attempt> {
        let recorder = &mut *cx.recorder;
        let (id, first) = self.waiting.pop_first()?;
        let has_company = self.unlist(&first);
        self.reached = self.reached.max(id);
        let due = first.due;
        let was_over_cap = self.waiting.len() >= MAX_WAITING;
        let mut legs = if has_company {
            self.gather(first)
        } else {
            smallvec::smallvec![first]
        };
        // Where legs come in pairs, or this one is very young, its partner may still be open.
        let is_young = due - recorder.now > longest_leg(recorder) - LEEWAY;
        if was_over_cap
            && legs.len() == 1
            && legs[0].key.is_some()
            && (carriers.spans_both() || is_young)
        {
            recorder.evicted("waiting-legs", 1);
        }
        self.set_due(carriers);
        if carriers.spans_both() {
            self.judge(&mut legs, recorder);
        }
        for transfer in legs.iter_mut().filter_map(|leg| leg.held.take()) {
            cx.report(Record::Transfer(&transfer));
        }
        let awaits_core = carriers.spans_both() && legs.iter().all(|leg| !leg.is_core());
        let attempt = Attempt::of(&mut legs, awaits_core);
        let answered = (0..legs.len()).filter(|&leg| awaits_core && legs[leg].answer.is_some());
        if let Some(deepest) = answered.max_by_key(|&leg| legs[leg].depth())
            && let Some(key) = legs[deepest].named_key()
        {
            self.unmatched
                .insert(key, cx.recorder.now, legs.remove(deepest));
        }
        Some(attempt)
    }

    fn judge(&mut self, legs: &mut Legs, recorder: &mut Recorder) {
        if let [core] = legs.as_mut_slice()
            && core.is_core()
            && core.answer.is_none()
            && let Some(mut radio) = core
                .named_key()
                .and_then(|key| self.unmatched.remove(&key, recorder.now))
            && (radio.leg.start - core.leg.start).abs() <= LEEWAY + LEEWAY
        {
            return joints::judge_pair(&mut radio, core, recorder);
        }
        joints::judge(legs, recorder);
    }

    /// Returns whether other legs have its payload.
    fn unlist(&mut self, sighting: &Sighting) -> bool {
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
            alike.ids.retain(|other| *other != sighting.leg.id);
            true
        };
        if sighting.is_listed_by_name {
            sighting.named_key().map(&mut unlist);
        }
        sighting.is_listed && sighting.key.is_some_and(unlist)
    }

    /// The waiting legs with the same payload, earliest first.
    fn candidates(&self, first: &Sighting) -> SmallVec<[&Sighting; 8]> {
        let listed = |key: Option<u64>| self.alike.get(&key?);
        let alike = match listed(first.key) {
            Some(all) if all.count as usize > all.ids.len() => listed(first.named_key()),
            all => all,
        };
        let ids = alike.into_iter().flat_map(|alike| &alike.ids);
        let mut found: SmallVec<[&Sighting; 8]> =
            ids.filter_map(|&id| self.waiting.get(id)).collect();
        found.sort_by_key(|leg| (leg.leg.start, leg.leg.id));
        found
    }

    fn gather(&mut self, first: Box<Sighting>) -> Legs {
        let (partners, twins) = self.choose(&first);
        for id in twins {
            if let Some(twin) = self.waiting.get_mut(id) {
                twin.is_ambiguous = true;
            }
        }
        let mut legs: Legs = smallvec::smallvec![first];
        legs.extend(partners.iter().filter_map(|&id| self.waiting.remove(id)));
        legs[1..].iter().for_each(|leg| _ = self.unlist(leg));
        legs
    }

    /// The other legs of this one, and the legs of other phones that made a match doubtful.
    fn choose(&self, first: &Sighting) -> (SmallVec<[u64; 4]>, SmallVec<[u64; 4]>) {
        let candidates = self.candidates(first);
        let mut chosen: SmallVec<[&Sighting; 4]> = smallvec::smallvec![first];
        let mut doubtful: SmallVec<[u64; 4]> = SmallVec::new();
        for &candidate in &candidates {
            if !fits(&chosen, candidate, &candidates) {
                continue;
            }
            let is_named = chosen
                .iter()
                .any(|leg| leg.is_same_subscriber(candidate) == Some(true));
            // The same TPDU is no evidence for an RP-SMMA, which has none.
            if !is_named && matches!(candidate.leg.kind, Kind::Smma | Kind::Ready) {
                continue;
            }
            let has_twin = |leg: &Sighting| {
                leg.is_ambiguous || candidates.iter().any(|other| are_twins(leg, other))
            };
            if is_named || !(has_twin(candidate) || chosen.iter().any(|leg| has_twin(leg))) {
                chosen.push(candidate);
            } else {
                doubtful.extend(
                    candidates
                        .iter()
                        .filter(|other| are_twins(first, other))
                        .map(|other| other.leg.id),
                );
            }
        }
        (chosen[1..].iter().map(|leg| leg.leg.id).collect(), doubtful)
    }
}

fn list_by_name(leg: &mut Sighting, alike: &mut HashMap<u64, Alike>) {
    if let Some(key) = leg.named_key() {
        leg.is_listed_by_name = true;
        alike.entry(key).or_default().add(leg.leg.id);
    }
}

/// From the start of a leg until all that ran beside it have finished.
pub(super) fn longest_leg(recorder: &Recorder) -> Span {
    let limits = &recorder.settings.limits;
    limits.mt_answer + limits.tc1_max + LEEWAY + LEEWAY
}

/// Two phones with the same TPDU on one interface at one time.
fn are_twins(one: &Sighting, other: &Sighting) -> bool {
    one.leg.id != other.leg.id
        && one.leg.carrier == other.leg.carrier
        && one.overlaps(other)
        && one.is_same_subscriber(other) != Some(true)
}

/// Whether nothing speaks against `candidate` being a further leg beside the `chosen`.
fn fits(chosen: &[&Sighting], candidate: &Sighting, all: &[&Sighting]) -> bool {
    let contradicts = |leg: &&Sighting| {
        let is_other_transaction = leg
            .transaction
            .zip(candidate.transaction)
            .is_some_and(|(one, other)| one != other);
        // In the core one transmission can pass several nodes, or be forwarded twice.
        let takes_its_place = leg.leg.carrier == candidate.leg.carrier && !candidate.is_core();
        is_other_transaction || takes_its_place || leg.is_same_subscriber(candidate) == Some(false)
    };
    if chosen.iter().any(contradicts) {
        return false;
    }
    if chosen.iter().any(|leg| leg.overlaps(candidate)) {
        return true;
    }
    let Some(first) = chosen.first() else {
        return false;
    };
    let is_other_side = first.is_core() != candidate.is_core();
    let reach = match first.leg.outcome {
        _ if chosen
            .iter()
            .any(|leg| leg.leg.carrier == candidate.leg.carrier) =>
        {
            return false;
        }
        // What follows a refusal is the next attempt.
        Outcome::Rejected if is_other_side || first.is_core() => return false,
        Outcome::Failed | Outcome::Incomplete if first.cut_off.is_none() => {
            LEEWAY + LEEWAY + LEEWAY
        }
        _ => LEEWAY,
    };
    let has_closer_partner = all
        .iter()
        .any(|other| other.leg.carrier == first.leg.carrier && other.overlaps(candidate));
    let ends: Time = first.cut_off.unwrap_or(first.leg.end);
    candidate.leg.start <= ends + reach && !has_closer_partner
}
