//! An SMS that could not start on one interface may be a message on another, as when the MSC
//! refuses an mt-ForwardSM because its paging was refused. That is one failure, so an attempt is
//! held until no message can claim it.

use std::collections::{BTreeMap, VecDeque};

use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::event::Carrier;
use crate::track::obstacle::Attempt;
use crate::track::transfer::{Kind, Transfer};

const MAX_HELD: usize = 4096;
/// No attempt takes longer to fail.
const LONGEST_ATTEMPT: Span = Span::seconds(120);
/// How long a serving node goes on paging for a request that it never answers.
const PAGING_TIME: Span = Span::seconds(30);
/// The clocks of two probes differ by less.
const SKEW: Span = Span::seconds(1);

/// When a transfer that was not acked was open.
#[derive(Clone, Copy)]
struct Period {
    carrier: Carrier,
    start: Time,
    end: Time,
}

impl Period {
    fn covers(self, attempt: &Attempt) -> bool {
        self.carrier != attempt.conversation.carrier
            && (self.start - SKEW..=self.end).contains(&attempt.start)
    }
}

/// An IMSI, and the place of one of its attempts among all.
type Key = (Digits, u64);

pub(super) struct HeldAttempts {
    held: BTreeMap<Key, Box<Attempt>>,
    /// With the time from which each is held.
    order: VecDeque<(Time, Key)>,
    count: u64,
    /// The latest of each subscriber, since a transfer can finish before its attempt does.
    failed: Table<(Digits, Kind), Period>,
}

impl HeldAttempts {
    pub fn new(budget: &Budget) -> Self {
        Self {
            held: BTreeMap::new(),
            order: VecDeque::new(),
            count: 0,
            failed: Table::within(budget, "attempts", LONGEST_ATTEMPT),
        }
    }

    /// Gives it back if it has no IMSI by which a message could claim it.
    pub fn hold(&mut self, attempt: Box<Attempt>, now: Time) -> Option<Box<Attempt>> {
        let Some(imsi) = attempt.conversation.imsi else {
            return Some(attempt);
        };
        let failed = self.failed.peek(&(imsi, attempt.kind));
        if !failed.is_some_and(|period| period.covers(&attempt)) {
            self.count += 1;
            self.order.push_back((now, (imsi, self.count)));
            self.held.insert((imsi, self.count), attempt);
        }
        None
    }

    /// A transfer that was not acked claims what was tried for it on other interfaces.
    #[cold]
    pub fn claim_for(&mut self, transfer: &Transfer, now: Time) {
        let Some(imsi) = transfer.conversation.imsi else {
            return;
        };
        let (carrier, start) = (transfer.conversation.carrier, transfer.start);
        let end = match transfer.answer {
            None if carrier.is_core() => start + PAGING_TIME,
            _ => transfer.steps.last().map_or(start, |step| step.at.time),
        };
        let period = Period {
            carrier,
            start,
            end,
        };
        self.claim(imsi, |own| own.kind == transfer.kind && period.covers(own));
        self.failed.insert((imsi, transfer.kind), now, period);
    }

    pub fn claim(&mut self, imsi: Digits, is_claimed: impl Fn(&Attempt) -> bool) {
        let own = (imsi, 0)..=(imsi, u64::MAX);
        let claimed = self.held.range(own).filter(|held| is_claimed(held.1));
        for key in Vec::from_iter(claimed.map(|held| *held.0)) {
            self.held.remove(&key);
        }
    }

    /// The next that has been held since before `limit`, or for which there is no room.
    #[inline]
    pub fn release(&mut self, limit: impl Fn() -> Time) -> Option<Box<Attempt>> {
        loop {
            let &(since, key) = self.order.front()?;
            if since > limit() && self.order.len() <= MAX_HELD {
                return None;
            }
            self.order.pop_front();
            if let Some(attempt) = self.held.remove(&key) {
                return Some(attempt);
            }
        }
    }
}
