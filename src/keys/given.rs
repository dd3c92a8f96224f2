//! The keys that the user has given.

use std::fmt;
use std::sync::Arc;

use foldhash::HashMap;

use super::aka::Sim;
use super::cipher::Key256;
use super::esp::Association;
use super::tls::KeyLog;
use crate::base::digits::Digits;
use crate::framing::nas::security::Generation;

/// A lab's keys, for NAS, ESP and TLS. Fill it with [`Keys::read`]. A clone shares them.
#[derive(Clone, Default)]
pub struct Keys(pub(super) Arc<Given>);

#[cfg(feature = "cli")]
impl Keys {
    pub(crate) fn count(&self) -> usize {
        let given = &self.0;
        given.sims.of(None).count()
            + given.kasmes.of(None).count()
            + given.kamfs.of(None).count()
            + given.associations.values().flatten().count()
            + given.key_log.len()
    }
}

impl fmt::Debug for Keys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Keys").finish_non_exhaustive()
    }
}

#[derive(Clone, Default)]
pub(super) struct Given {
    pub sims: BySubscriber<Sim>,
    pub kasmes: BySubscriber<(Digits, Key256)>,
    pub kamfs: BySubscriber<(Digits, Key256)>,
    /// By SPI. A row of Wireshark's may stand for any.
    pub associations: HashMap<Option<u32>, Vec<Association>>,
    pub key_log: KeyLog,
}

impl Given {
    pub fn master_keys(&self, generation: Generation) -> &BySubscriber<(Digits, Key256)> {
        match generation {
            Generation::Eps => &self.kasmes,
            Generation::FiveGs => &self.kamfs,
        }
    }
}

/// In the order of the files, so that a bounded search ends alike in every run.
#[derive(Clone)]
pub(super) struct BySubscriber<T>(indexmap::IndexMap<Digits, Vec<T>, foldhash::fast::RandomState>);

impl<T> Default for BySubscriber<T> {
    fn default() -> Self {
        Self(Default::default())
    }
}

impl<T> BySubscriber<T> {
    pub fn add(&mut self, imsi: Digits, key: T) {
        self.0.entry(imsi).or_default().push(key);
    }

    /// Those that could be this subscriber's: all, where the trace does not say who it is.
    pub fn of(&self, imsi: Option<Digits>) -> impl Iterator<Item = &T> {
        let own = imsi.and_then(|imsi| self.0.get(&imsi));
        let all = imsi
            .is_none()
            .then(|| self.0.values())
            .into_iter()
            .flatten();
        own.into_iter().chain(all).flatten()
    }

    pub fn has(&self, imsi: Option<Digits>) -> bool {
        self.of(imsi).next().is_some()
    }
}
