//! The bound on searches for a key, a COUNT or a sequence number.

/// A trial of a longer text counts as several.
const OCTETS_IN_A_TRIAL: usize = 512;
/// In trials, each of which is about one MAC or one key derivation.
const LEAST_FOR_A_SEARCH: u32 = 1024;
const MOST_FOR_A_SEARCH: u32 = 1 << 20;
const MOST_SAVED: u32 = 8 << 20;
const EARNED_BY_A_MESSAGE: u32 = 16;

/// A few searches may go deep, while all together take time in step with the trace.
pub(super) struct Effort {
    saved: u32,
    /// For the current search.
    left: u32,
}

impl Default for Effort {
    fn default() -> Self {
        Self {
            saved: MOST_SAVED,
            left: 0,
        }
    }
}

impl Effort {
    pub fn earn(&mut self) {
        self.saved = MOST_SAVED.min(self.saved + EARNED_BY_A_MESSAGE);
    }

    pub fn begin_search(&mut self) {
        self.left = self.saved.clamp(LEAST_FOR_A_SEARCH, MOST_FOR_A_SEARCH);
    }

    /// Pays for one trial on this text, if the search may go on.
    pub fn spend(&mut self, text: &[u8]) -> Option<()> {
        let cost = 1 + (text.len() / OCTETS_IN_A_TRIAL) as u32;
        let may_go_on = !self.is_spent();
        self.left = self.left.saturating_sub(cost);
        self.saved = self.saved.saturating_sub(cost);
        may_go_on.then_some(())
    }

    pub fn is_spent(&self) -> bool {
        self.left == 0
    }
}

/// Counts the messages in a row that no key fitted, so that searches for them grow rare.
#[derive(Clone, Copy, Default)]
pub(super) struct Misses(u32);

impl Misses {
    /// Counts one more, and says whether it is worth a search: the 1st, 2nd, 4th, 8th and so on.
    pub fn merit_search(&mut self) -> bool {
        self.0 = self.0.saturating_add(1);
        self.0.is_power_of_two()
    }
}
