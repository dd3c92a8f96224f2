//! Finds the legs of one transmission: the same TPDU at the same time on other interfaces.
//!
//! A leg waits until all that ran beside it have finished. Only then is it clear whether a second
//! phone makes the match doubtful.

use smallvec::SmallVec;

use super::answering::Answering;
use super::context::{Carriers, Context};
use super::interworking;
use super::leg::{FinishedLeg, LEEWAY, longest_leg};
use super::leg_index::LegIndex;
use super::pairing;
use super::progress::Progress;
use super::transmission::Transmission;
use crate::base::bounded::Table;
use crate::base::budget::{Allowance, Budget};
use crate::base::time::{Span, Time};
use crate::track::recorder::Recorder;
use crate::track::transfer::Transfer;

/// A leg in the core can stay open for 10 minutes (TS 29.002 17.1.2).
const LONGEST_CORE_WAIT: Span = Span::seconds(720);
/// For a transfer that outlasts the partner that it would have had.
const LONGEST_DELAY: Span = Span::seconds(120);
/// One hurried transmission is remembered for so many octets of the budget.
const MEMORY_PER_HURRIED: usize = 2048;
const MEMORY_PER_UNMATCHED: usize = 128 << 10;

type Legs = SmallVec<[FinishedLeg; 4]>;

/// A transmission that was joined before its time, for lack of memory.
#[derive(Clone, Copy)]
struct Hurried {
    end: Time,
    has_imsi: bool,
}

pub(super) struct WaitingLegs {
    index: LegIndex,
    progress: Progress,
    arrivals: u64,
    allowance: Allowance,
    /// Of all waiting legs.
    octets: usize,
    /// By their keys. Hurrying loses nothing unless a further leg of theirs comes after all.
    hurried: Table<u64, Hurried>,
    /// Answered legs on the radio side whose request in the core may still be open. Most never had
    /// one in the trace, so those that find no room are no loss.
    unmatched: Table<u64, FinishedLeg>,
}

impl WaitingLegs {
    pub fn new(budget: &Budget, memory: usize) -> Self {
        Self {
            index: LegIndex::default(),
            progress: Progress::default(),
            arrivals: 0,
            allowance: budget.allowance("waiting-legs", LEEWAY).urgent(),
            octets: 0,
            hurried: Table::new(memory / MEMORY_PER_HURRIED, LONGEST_DELAY),
            unmatched: Table::new(memory / MEMORY_PER_UNMATCHED, LONGEST_CORE_WAIT),
        }
    }

    /// A transfer has finished that shares its octets with no other leg.
    pub fn pass_over(&mut self, transfer: &Transfer) {
        self.progress.finished(transfer.id, transfer.start);
    }

    pub fn add(&mut self, mut leg: FinishedLeg, carriers: Carriers) {
        self.arrivals += 1;
        leg.arrival = self.arrivals;
        leg.key = carriers.can_overlap().then(|| leg.payload()).flatten();
        if self.hurried.len() > 0 && self.comes_too_late(&leg) {
            // Its whole transmission would have had to wait.
            self.allowance.lose(1, 4 * leg.size(), leg.finished);
        }
        self.progress.finished(leg.id, leg.start);
        self.octets += leg.size();
        self.index.insert(leg);
    }

    fn comes_too_late(&self, leg: &FinishedLeg) -> bool {
        let hurried = |key: Option<u64>| {
            self.hurried
                .peek(&key?)
                .filter(|other| leg.start <= other.end)
        };
        let is_named = leg.conversation.imsi.is_some();
        hurried(leg.named_key()).is_some()
            || hurried(leg.key).is_some_and(|other| !(other.has_imsi && is_named))
    }

    pub fn earliest(&self) -> Option<u64> {
        self.index.by_id.first_key_value().map(|(&id, _)| id)
    }

    /// The earliest leg, if it has waited long enough.
    pub fn due(&self, cx: &Context) -> Option<u64> {
        let (&id, first) = self.index.by_id.first_key_value()?;
        let has_all_company = self.progress.has_reached(id)
            && (!cx.carriers.can_overlap() || self.progress.until > pairing::latest_partner(first));
        let is_overdue =
            || cx.recorder.now - cx.recorder.steady(first.start) > longest_leg(cx.recorder);
        (has_all_company || is_overdue()).then_some(id)
    }

    /// If memory is short: the eighth of the legs that have waited longest, in the order of their
    /// ids. A slow transfer starts early and finishes late, and its partners will too.
    pub fn surplus(&mut self) -> Vec<u64> {
        if self.allowance.allows(self.octets) {
            return Vec::new();
        }
        let legs = &self.index.by_id;
        let mut arrivals: Vec<_> = legs.values().map(|leg| leg.arrival).collect();
        let (_, &mut last, _) = arrivals.select_nth_unstable(legs.len() / 8);
        legs.iter()
            .filter(|(_, leg)| leg.arrival <= last)
            .map(|(&id, _)| id)
            .collect()
    }

    /// If this leg still waits: the first to start of it and those that may be its partners.
    pub fn earliest_beside(&self, id: u64) -> Option<u64> {
        let leg = self.index.by_id.get(&id)?;
        let candidates = self.index.candidates(leg).into_iter();
        let beside = candidates
            .filter(|other| other.overlaps(leg) && other.is_same_subscriber(leg) != Some(false));
        beside.map(|other| other.id).chain([id]).min()
    }

    /// Takes a leg with its partners, judges the node between them, and reports the transfers that
    /// were held for that.
    pub fn take(
        &mut self,
        id: u64,
        is_early: bool,
        answering: &Answering,
        cx: &mut Context,
    ) -> Option<Transmission> {
        let mut legs = self.gather(id)?;
        self.progress.give_up_before(id);
        self.octets -= legs.iter().map(FinishedLeg::size).sum::<usize>();
        let (spans_both, now) = (cx.carriers.spans_both(), cx.recorder.now);
        if spans_both {
            self.judge(&mut legs, cx.recorder);
            legs.iter_mut().for_each(|leg| leg.report(cx));
        }
        let awaits_core = spans_both && legs.iter().all(|leg| !leg.is_core());
        let sent = Transmission::of(&legs, awaits_core, answering, cx.recorder);
        if is_early {
            let hurried = Hurried {
                end: sent.verdict.end,
                has_imsi: sent.conversation.imsi.is_some(),
            };
            for key in legs[0]
                .key
                .into_iter()
                .chain(legs.iter().find_map(FinishedLeg::named_key))
            {
                self.hurried.insert(key, now, hurried);
            }
        }
        let answered = legs
            .iter()
            .enumerate()
            .filter(|(_, leg)| awaits_core && leg.answer.is_some());
        if let Some((place, innermost)) = answered.max_by_key(|(_, leg)| leg.segment())
            && let Some(key) = innermost.named_key()
        {
            self.unmatched.insert(key, now, legs.remove(place));
        }
        cx.spent
            .extend(legs.into_iter().map(FinishedLeg::into_transfer));
        Some(sent)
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

    /// This leg, then the waiting legs that belong to it.
    fn gather(&mut self, id: u64) -> Option<Legs> {
        let (first, has_company) = self.index.remove(id)?;
        let mut legs: Legs = smallvec::smallvec![first];
        if has_company {
            let (partners, doubtful) = pairing::choose(&legs[0], &self.index.candidates(&legs[0]));
            for id in doubtful {
                self.index
                    .by_id
                    .entry(id)
                    .and_modify(|twin| twin.is_ambiguous = true);
            }
            legs.extend(
                partners
                    .iter()
                    .filter_map(|&id| Some(self.index.remove(id)?.0)),
            );
        }
        Some(legs)
    }
}
