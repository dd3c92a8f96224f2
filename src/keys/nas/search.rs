//! Finds the key, the integrity algorithm and the COUNT that a message's MAC fits.

use std::sync::Arc;

use super::context::{Context, Integrity, Place};
use super::master_key::{LearnedKeys, MasterKey, MasterKind};
use crate::Direction;
use crate::base::digits::Digits;
use crate::event::{KeyProblem, KeySource};
use crate::framing::nas::security::{Challenge, Generation, Protected};
use crate::keys::aka::{self, Plmn, Sim};
use crate::keys::cipher::NasAlgorithm;
use crate::keys::effort::Effort;
use crate::keys::given::Given;

/// How many times a COUNT may have overflowed unseen: 65,536 messages.
const OVERFLOWS: u32 = 256;
/// The only value that is defined (TS 33.501 A.7.1), for when the challenge was missed.
const INITIAL_ABBA: [u8; 2] = [0, 0];

/// An authentication whose key is not in use yet.
#[derive(Clone)]
pub(super) struct Authentication {
    pub challenge: Challenge,
    /// As the carrier names the serving network.
    pub plmn: Option<[u8; 3]>,
    pub frames: Vec<u64>,
}

pub(super) struct Search<'a> {
    pub message: &'a Protected<'a>,
    pub directions: &'a [Direction],
    pub imsi: Option<Digits>,
    pub current: Option<&'a Context>,
    pub authentication: Option<&'a Authentication>,
    /// The integrity algorithm, if the message is the command that selects it.
    pub selects: Option<NasAlgorithm>,
    pub given: &'a Given,
    pub learned: &'a LearnedKeys,
}

impl Search<'_> {
    pub fn run(&self, effort: &mut Effort) -> Result<(MasterKey, Integrity, Place), KeyProblem> {
        effort.begin_search();
        self.find(effort).ok_or_else(|| match effort.is_spent() {
            true => KeyProblem::SearchLimit,
            false => self.problem(),
        })
    }

    /// Tries every key with the likeliest COUNT before any with a less likely one.
    fn find(&self, effort: &mut Effort) -> Option<(MasterKey, Integrity, Place)> {
        let mut tried = Vec::new();
        for master in self.candidates() {
            effort.spend(self.message.signed)?;
            let Some(master) = master else { continue };
            for algorithm in NasAlgorithm::ALL {
                if self.selects.is_none_or(|selected| selected == algorithm) {
                    effort.spend(self.message.signed)?;
                    let integrity = Integrity::derive(self.message.generation, &master, algorithm)?;
                    if let Some(place) = self.trial(&master, &integrity, 0) {
                        return Some((master, integrity, place));
                    }
                    tried.push((master.clone(), integrity));
                }
            }
        }
        // The command that takes a fresh key into use starts the COUNTs at 0.
        if self.selects.is_some() && self.authentication.is_some() {
            tried.retain(|(master, _)| self.current_under(master).is_some());
        }
        for overflows in 1..OVERFLOWS {
            for (master, integrity) in &tried {
                effort.spend(self.message.signed)?;
                if let Some(place) = self.trial(master, integrity, overflows) {
                    return Some((master.clone(), integrity.clone(), place));
                }
            }
        }
        None
    }

    fn trial(&self, master: &MasterKey, integrity: &Integrity, overflows: u32) -> Option<Place> {
        self.directions.iter().find_map(|&direction| {
            let seen = self
                .current_under(master)
                .map_or(0, |it| it.overflow(direction));
            integrity.proves(self.message, direction, seen + overflows)
        })
    }

    fn current_under(&self, master: &MasterKey) -> Option<&Context> {
        self.current.filter(|it| it.master.key == master.key)
    }

    /// The likeliest first. `None` stands for work that gave no key.
    fn candidates(&self) -> impl Iterator<Item = Option<MasterKey>> {
        let generation = self.message.generation;
        let vector =
            (self.authentication).and_then(|it| self.learned.by_rand.peek(&it.challenge.rand));
        let derived = self.authentication.into_iter().flat_map(|authentication| {
            (self.given.sims.of(self.imsi)).flat_map(|sim| {
                let keys = self.derive(sim, authentication);
                keys.into_iter().flatten().map(Some).chain([None])
            })
        });
        let given =
            (self.given.master_keys(generation).of(self.imsi)).map(move |&(imsi, key)| MasterKey {
                kind: kind_for(generation),
                key,
                imsi: Some(imsi),
                source: KeySource::KeyFile,
                frames: Arc::default(),
            });
        let could_be_own = |it: &&MasterKey| it.imsi.zip(self.imsi).is_none_or(|(a, b)| a == b);
        let latest = self.learned.latest.iter().filter(could_be_own);
        let current = self.current.map(|it| &it.master);
        let usable = |key| self.usable(key);
        (current.into_iter().chain(vector).map(usable))
            .chain(derived)
            .chain(latest.map(usable))
            .chain(given.map(Some))
    }

    fn derive(&self, sim: &Sim, authentication: &Authentication) -> Option<Vec<MasterKey>> {
        let Challenge { rand, autn, abba } = &authentication.challenge;
        let ck_ik = sim.answer(rand, autn)?;
        let networks =
            (authentication.plmn).map_or_else(|| Plmn::homes_of(sim.imsi), Plmn::readings);
        let derive = |plmn| {
            let key = match self.message.generation {
                Generation::Eps => aka::kasme(&ck_ik, plmn, autn)?,
                Generation::FiveGs => aka::kamf(&aka::kseaf(&ck_ik, plmn, autn)?, sim.imsi, abba)?,
            };
            Some(MasterKey {
                kind: kind_for(self.message.generation),
                key,
                imsi: self.owner(sim),
                source: KeySource::Sim,
                frames: authentication.frames.as_slice().into(),
            })
        };
        networks.into_iter().map(derive).collect()
    }

    /// The IMSI goes into KAMF but not into KASME, so a K that SIMs share names nobody in EPS.
    fn owner(&self, sim: &Sim) -> Option<Digits> {
        let shares_k = |other: &Sim| other.k == sim.k && other.imsi != sim.imsi;
        let is_named = self.message.generation == Generation::FiveGs
            || !self.given.sims.of(self.imsi).any(shares_k);
        is_named.then_some(sim.imsi)
    }

    fn usable(&self, known: &MasterKey) -> Option<MasterKey> {
        match (known.kind, kind_for(self.message.generation)) {
            (MasterKind::Kseaf, MasterKind::Kamf) => {
                let imsi = known.imsi.or(self.imsi)?;
                let abba = (self.authentication).map_or(&INITIAL_ABBA[..], |it| &it.challenge.abba);
                Some(MasterKey {
                    kind: MasterKind::Kamf,
                    key: aka::kamf(&known.key, imsi, abba)?,
                    imsi: Some(imsi),
                    ..known.clone()
                })
            }
            (kind, wanted) => (kind == wanted).then(|| known.clone()),
        }
    }

    fn problem(&self) -> KeyProblem {
        let has_master_key = self
            .given
            .master_keys(self.message.generation)
            .has(self.imsi);
        match (self.given.sims.has(self.imsi), self.authentication) {
            (true, None) => (self.learned.latest_obstacle)
                .filter(|_| self.imsi.is_none())
                .unwrap_or(KeyProblem::NoAuthentication),
            (true, Some(_)) => KeyProblem::WrongKey,
            _ if has_master_key => KeyProblem::WrongKey,
            _ => KeyProblem::NoKey,
        }
    }
}

fn kind_for(generation: Generation) -> MasterKind {
    match generation {
        Generation::Eps => MasterKind::Kasme,
        Generation::FiveGs => MasterKind::Kamf,
    }
}
