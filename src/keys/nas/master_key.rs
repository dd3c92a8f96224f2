//! The keys from which NAS keys are derived, as the trace shows them.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::event::{KeyProblem, KeySource};
use crate::keys::cipher::{Key128, Key256};

/// An MME fetches several vectors at once, and may use the last one days later.
const VECTOR_LIFE: Span = Span::seconds(7 * 86_400);
const LATEST: usize = 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::keys) enum MasterKind {
    Kasme,
    Kamf,
    /// Gives KAMF once the subscriber is known.
    Kseaf,
}

#[derive(Clone)]
pub(in crate::keys) struct MasterKey {
    pub kind: MasterKind,
    pub key: Key256,
    pub imsi: Option<Digits>,
    pub source: KeySource,
    /// Those without which the trace would not give this key.
    pub frames: Arc<[u64]>,
}

pub(in crate::keys) struct LearnedKeys {
    pub(super) by_rand: Table<Key128, MasterKey>,
    /// The newest first, for a phone whose challenge was missed or that comes back under a name
    /// that was.
    pub(super) latest: VecDeque<MasterKey>,
    /// Why the latest authentication that gave no key did not. That phone's next identity is given
    /// in secret, so it will come back as a stranger whose authentication seems to be missing.
    pub(super) latest_obstacle: Option<KeyProblem>,
}

impl LearnedKeys {
    pub fn new(budget: &Budget) -> Self {
        Self {
            by_rand: Table::within(budget, "s6a-vectors", VECTOR_LIFE),
            latest: VecDeque::new(),
            latest_obstacle: None,
        }
    }

    pub fn add(&mut self, key: MasterKey) {
        self.latest.truncate(LATEST - 1);
        self.latest.push_front(key);
    }

    pub fn add_vector(&mut self, rand: Key128, key: MasterKey, now: Time) {
        self.by_rand.insert(rand, now, key.clone());
        self.add(key);
    }
}
