//! One memory budget for all that a trace makes smstrace remember.
//!
//! Each table may take three fifths of what the others leave. So a flood in one leaves room for the
//! rest, several floods share alike, and the sum stays within the budget. Sizes are worked out from
//! counts and not asked of the allocator, so every run evicts the same entries.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::time::{Span, Time};

pub(crate) const DEFAULT_MEMORY: usize = 1 << 30;
pub(crate) const LEAST_MEMORY: usize = 16 << 20;
/// For the program itself and its buffers.
const FIXED: usize = 12 << 20;
/// Any table may have this much, whatever the others hold.
const LEAST_GRANT: usize = 128 << 10;

/// The stages may run on different threads. Each has its own part, so that what one evicts does not
/// depend on how far the other has come.
#[derive(Clone, Copy)]
pub(crate) enum Stage {
    /// From frames to events.
    Reading,
    /// From there to finished transfers.
    Tracking,
    /// From there to the output.
    Joining,
}

/// The part of the memory that the tables of one stage share. A clone is the same part.
#[derive(Clone)]
pub(crate) struct Budget(Arc<Mutex<Account>>);

struct Account {
    memory: usize,
    limit: usize,
    granted: usize,
    /// The sum of the most that each table has wanted.
    wanted: usize,
    evicted: BTreeMap<&'static str, u64>,
}

/// What a budget was too small for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shortfall {
    /// Live entries, by the name of their table.
    pub evicted: BTreeMap<&'static str, u64>,
    /// A budget that would have held them: an estimate, on the high side.
    pub memory_needed: Option<usize>,
}

impl Budget {
    /// `memory` is for the whole program, in octets.
    pub fn new(memory: usize, stage: Stage) -> Self {
        // The rest allows for what the allocator wastes.
        let percent = match stage {
            Stage::Reading => 20,
            Stage::Tracking => 34,
            Stage::Joining => 43,
        };
        let memory = memory.max(LEAST_MEMORY);
        Self(Arc::new(Mutex::new(Account {
            memory,
            limit: (memory - FIXED) / 100 * percent,
            granted: 0,
            wanted: 0,
            evicted: BTreeMap::new(),
        })))
    }

    /// For a table whose entries last about `life`. The summary counts its losses under `name`.
    pub fn allowance(&self, name: &'static str, life: Span) -> Allowance {
        Allowance {
            budget: self.clone(),
            name,
            life,
            fifths: 3,
            granted: 0,
            lost: (Time::MIN, 0),
            most_wanted: 0,
        }
    }

    pub fn shortfall(&self) -> Shortfall {
        let account = self.account();
        let times = account.wanted.saturating_mul(2).div_ceil(account.limit);
        let needed = account.memory.saturating_mul(times.max(2));
        Shortfall {
            evicted: account.evicted.clone(),
            memory_needed: (!account.evicted.is_empty()).then_some(needed),
        }
    }

    fn account(&self) -> MutexGuard<'_, Account> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// For a table that is not part of judging a trace.
impl Default for Budget {
    fn default() -> Self {
        Self::new(DEFAULT_MEMORY, Stage::Tracking)
    }
}

/// One table's share of a budget.
pub(crate) struct Allowance {
    budget: Budget,
    name: &'static str,
    life: Span,
    /// How much it may take of what the others leave.
    fifths: usize,
    granted: usize,
    /// The octets evicted since this time, which a larger table might still hold.
    lost: (Time, usize),
    most_wanted: usize,
}

impl Allowance {
    /// For what is under way. It may take four fifths, so that what is only remembered, which in a
    /// long trace fills any budget, gives way to it.
    pub fn urgent(mut self) -> Self {
        self.fifths = 4;
        self
    }

    /// Whether the table may be this large. If not, it evicts entries and calls [`Self::lose`].
    #[inline]
    pub fn allows(&mut self, octets: usize) -> bool {
        let is_snug = octets <= self.granted && self.granted <= 2 * octets + LEAST_GRANT;
        is_snug || octets <= self.ask(octets + octets / 8)
    }

    /// Asks for a new size, and returns how much of it is granted.
    #[cold]
    pub fn ask(&mut self, octets: usize) -> usize {
        let mut account = self.budget.account();
        let others = account.granted - self.granted;
        let most = account.limit.saturating_sub(others) / 5 * self.fifths;
        self.granted = octets.min(most).max(LEAST_GRANT);
        account.granted = others + self.granted;
        let wanted = (self.granted + self.lost.1).max(self.most_wanted);
        account.wanted += wanted - std::mem::replace(&mut self.most_wanted, wanted);
        self.granted
    }

    /// Entries of so many octets have had to go before their time.
    #[cold]
    pub fn lack(&mut self, octets: usize, now: Time) {
        if now - self.lost.0 > self.life {
            self.lost = (now, 0);
        }
        self.lost.1 += octets;
        self.ask(self.granted);
    }

    /// The same, and `count` of them are missed.
    #[cold]
    pub fn lose(&mut self, count: u64, octets: usize, now: Time) {
        self.lack(octets, now);
        *self.budget.account().evicted.entry(self.name).or_default() += count;
    }
}

impl Drop for Allowance {
    fn drop(&mut self) {
        self.budget.account().granted -= self.granted;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LIFE: Span = Span::seconds(60);

    #[test]
    fn floods_share_the_budget_alike_and_stay_within_it() {
        let budget = Budget::new(160 << 20, Stage::Tracking);
        let mut tables = ["a", "b", "c"].map(|name| budget.allowance(name, LIFE));
        let mut grants = [0; 3];
        for _ in 0..100 {
            grants = tables.each_mut().map(|table| table.ask(usize::MAX));
            assert!(grants.iter().sum::<usize>() <= 51 << 20);
        }
        assert!(grants.iter().all(|grant| grant >> 20 == 13), "{grants:?}");
    }

    #[test]
    fn what_one_table_gives_back_another_can_take() {
        let budget = Budget::new(160 << 20, Stage::Tracking);
        let [mut first, mut second] = ["a", "b"].map(|name| budget.allowance(name, LIFE));
        assert!(first.allows(25 << 20) && !second.allows(25 << 20));
        assert!(first.allows(1 << 20) && second.allows(25 << 20));
        assert_eq!(budget.shortfall().memory_needed, None);
    }

    #[test]
    fn the_memory_that_it_asks_for_holds_what_was_lost() {
        let budget = Budget::new(32 << 20, Stage::Joining);
        let mut table = budget.allowance("a", LIFE);
        let held = table.ask(100 << 20);
        table.lose(7, (100 << 20) - held, Time(0));
        let shortfall = budget.shortfall();
        assert_eq!(shortfall.evicted["a"], 7);
        let larger = Budget::new(shortfall.memory_needed.unwrap(), Stage::Joining);
        assert!(larger.allowance("a", LIFE).allows(100 << 20));
    }
}
