//! Which of the legs with one TPDU belong to one transmission.

use smallvec::SmallVec;

use super::leg::{FinishedLeg, LEEWAY};
use crate::base::time::Time;
use crate::track::transfer::{Kind, Outcome};

/// The ids of some legs.
pub(super) type Ids = SmallVec<[u64; 2]>;

/// Of the `candidates`, which have the payload of `first` and come earliest first: its other legs,
/// and the legs of other phones that made a match doubtful.
pub(super) fn choose(first: &FinishedLeg, candidates: &[&FinishedLeg]) -> (Ids, Ids) {
    let mut chosen: SmallVec<[&FinishedLeg; 4]> = smallvec::smallvec![first];
    let mut doubtful = Ids::new();
    for &candidate in candidates {
        if !fits(&chosen, candidate, candidates) {
            continue;
        }
        let is_named = chosen
            .iter()
            .any(|leg| leg.is_same_subscriber(candidate) == Some(true));
        // The same TPDU is no evidence for an RP-SMMA, which has none.
        if !is_named && matches!(candidate.kind, Kind::Smma | Kind::Ready) {
            continue;
        }
        let has_twin = |leg: &FinishedLeg| {
            leg.is_ambiguous || candidates.iter().any(|other| are_twins(leg, other))
        };
        if is_named || !(has_twin(candidate) || chosen.iter().any(|leg| has_twin(leg))) {
            chosen.push(candidate);
        } else {
            doubtful.extend(
                candidates
                    .iter()
                    .filter(|other| are_twins(first, other))
                    .map(|other| other.id),
            );
        }
    }
    (chosen[1..].iter().map(|leg| leg.id).collect(), doubtful)
}

/// No further leg of its transmission starts later.
pub(super) fn latest_partner(leg: &FinishedLeg) -> Time {
    match (leg.cut_off(), leg.outcome) {
        // Its last message says little about when its sender stopped waiting.
        (None, Outcome::Failed | Outcome::Incomplete) => leg.end + LEEWAY + LEEWAY + LEEWAY,
        (cut_off, _) => cut_off.unwrap_or(leg.end) + LEEWAY,
    }
}

/// Two phones with the same TPDU on one interface at one time.
fn are_twins(one: &FinishedLeg, other: &FinishedLeg) -> bool {
    one.id != other.id
        && one.carrier() == other.carrier()
        && one.overlaps(other)
        && one.is_same_subscriber(other) != Some(true)
}

/// Whether nothing speaks against `candidate` being a further leg beside the `chosen`.
fn fits(chosen: &[&FinishedLeg], candidate: &FinishedLeg, all: &[&FinishedLeg]) -> bool {
    let contradicts = |leg: &&FinishedLeg| {
        let is_other_transaction = leg
            .transaction()
            .zip(candidate.transaction())
            .is_some_and(|(one, other)| one != other);
        // In the core one transmission can pass several nodes, or be forwarded twice.
        let takes_its_place = leg.carrier() == candidate.carrier() && !candidate.is_core();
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
    // What follows a refusal is the next try.
    let is_next_try =
        first.outcome == Outcome::Rejected && (first.is_core() || candidate.is_core());
    if is_next_try
        || chosen
            .iter()
            .any(|leg| leg.carrier() == candidate.carrier())
    {
        return false;
    }
    let has_closer_partner = all
        .iter()
        .any(|other| other.carrier() == first.carrier() && other.overlaps(candidate));
    candidate.start <= latest_partner(first) && !has_closer_partner
}
