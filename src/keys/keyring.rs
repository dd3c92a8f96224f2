//! All keys of one timeline: those that were given, and those that the trace has shown so far.

use std::net::IpAddr;

use super::cipher::{Key128, Key256};
use super::effort::Effort;
use super::esp::{EspKeys, EspPayload, ImsKeys, Unpad};
use super::given::Keys;
use super::nas::{
    Contexts, LearnedKeys, MasterKey, MasterKind, NasReading, NasSecurity, NasSetting, Resources,
};
use super::tls::{KeyLog, TlsConnection, TlsEnd, TlsRecord};
use crate::base::budget::Budget;
use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::event::{Ciphered, Deciphering, KeyOwner, KeySource};

/// The octets of a context with its key.
const CONTEXT_SIZE: usize = 256;
const CONTEXT_LIFE: Span = Span::seconds(7 * 86_400);
const MAX_SECRETS_IN_TRACE: usize = 1 << 20;
/// Without the ciphers, a key that the trace holds would be called wrong.
const LEARNS: bool = cfg!(feature = "decipher");

pub(crate) struct Keyring {
    given: Keys,
    learned: LearnedKeys,
    contexts: Contexts,
    esp: EspKeys,
    key_log: KeyLog,
    effort: Effort,
    pub report: Deciphering,
}

/// The values of WWW-Authenticate in a 401 of IMS.
pub(crate) struct ImsChallenge<'a> {
    pub rand_autn: Option<[Key128; 2]>,
    /// The P-CSCF takes these out before it passes the challenge on.
    pub ck_ik: Option<[Key128; 2]>,
    pub imsi: Option<Digits>,
    pub hosts: Option<[IpAddr; 2]>,
    pub frames: &'a [u64],
}

impl Keyring {
    pub fn new(given: Keys, budget: &Budget) -> Self {
        Self {
            given,
            learned: LearnedKeys::new(budget),
            contexts: Contexts::within(budget, "nas-contexts", CONTEXT_LIFE)
                .with_heap(CONTEXT_SIZE),
            esp: EspKeys::new(budget),
            key_log: KeyLog::default(),
            effort: Effort::default(),
            report: Deciphering::default(),
        }
    }

    /// From an Authentication-Information-Answer.
    pub fn learn_vector(
        &mut self,
        rand: Key128,
        kasme: Key256,
        imsi: Option<Digits>,
        frames: &[u64],
        now: Time,
    ) {
        let key = MasterKey {
            kind: MasterKind::Kasme,
            key: kasme,
            imsi,
            source: KeySource::S6a,
            frames: frames.into(),
        };
        if LEARNS {
            self.learned.add_vector(rand, key, now);
        }
    }

    /// From the AUSF's confirmation of an authentication.
    pub fn learn_kseaf(&mut self, kseaf: Key256, imsi: Option<Digits>, frames: &[u64]) {
        let key = MasterKey {
            kind: MasterKind::Kseaf,
            key: kseaf,
            imsi,
            source: KeySource::Nausf,
            frames: frames.into(),
        };
        if LEARNS {
            self.learned.add(key);
        }
    }

    pub fn learn_ims_challenge(&mut self, challenge: &ImsChallenge<'_>, now: Time) {
        let sims = &self.given.0.sims;
        // A public identity can be a number that only looks like an IMSI.
        let imsi = challenge.imsi.filter(|&imsi| sims.has(Some(imsi)));
        let from_k = || {
            let [rand, autn] = challenge.rand_autn?;
            self.effort.begin_search();
            let mut affordable = sims
                .of(imsi)
                .take_while(|_| self.effort.spend(&rand).is_some());
            Some((
                affordable.find_map(|sim| sim.answer(&rand, &autn))?,
                KeySource::Sim,
            ))
        };
        let shown = challenge.ck_ik.filter(|_| LEARNS);
        match shown
            .map(|ck_ik| (ck_ik, KeySource::SipChallenge))
            .or_else(from_k)
        {
            Some((ck_ik, source)) => self.esp.learn(ImsKeys {
                ck_ik,
                source,
                frames: challenge.frames.into(),
            }),
            None => {
                _ = imsi
                    .and(challenge.hosts)
                    .map(|hosts| self.esp.note_wrong_k(hosts, now))
            }
        }
    }

    /// From a block of a pcapng file. A bad line there is nobody's to mend, so it is passed over.
    pub fn learn_key_log(&mut self, text: &[u8]) {
        for line in String::from_utf8_lossy(text).lines() {
            if LEARNS && self.key_log.len() < MAX_SECRETS_IN_TRACE {
                _ = self
                    .key_log
                    .add(&line.split_whitespace().collect::<Vec<_>>());
            }
        }
    }

    #[inline(never)]
    pub fn read_nas(
        &mut self,
        security: &mut NasSecurity,
        octets: &[u8],
        setting: &NasSetting<'_>,
    ) -> NasReading {
        let mut resources = Resources {
            given: &self.given.0,
            learned: &mut self.learned,
            contexts: &mut self.contexts,
            effort: &mut self.effort,
            report: &mut self.report,
        };
        security.read(octets, setting, &mut resources)
    }

    /// `hosts` has the source first.
    pub fn open_esp(
        &mut self,
        hosts: [IpAddr; 2],
        packet: &[u8],
        now: Time,
        unpad: Unpad<'_>,
    ) -> Option<EspPayload> {
        let spi = u32::from_be_bytes(*packet.first_chunk()?);
        let rows = [Some(spi), None].map(|spi| self.given.0.associations.get(&spi));
        self.effort.earn();
        let given = rows.into_iter().flatten().flatten();
        match (self.esp).open((hosts, spi, now), packet, unpad, given, &mut self.effort) {
            Ok(payload) => {
                self.report.succeeded(Ciphered::Esp, payload.key_source);
                Some(payload)
            }
            Err(problem) => {
                (self.report).failed(Ciphered::Esp, problem, Some(KeyOwner::hosts(hosts)), 1);
                None
            }
        }
    }

    pub fn has_tls_secrets(&self) -> bool {
        self.key_log.len() + self.given.0.key_log.len() > 0
    }

    /// Takes the next whole record of one end.
    pub fn read_tls(
        &mut self,
        connection: &mut TlsConnection,
        end: TlsEnd,
        header: [u8; 5],
        body: &[u8],
    ) -> TlsRecord {
        let logs = [
            (&self.given.0.key_log, KeySource::KeyFile),
            (&self.key_log, KeySource::Pcapng),
        ];
        connection.record(end, (header, body), logs, &mut self.effort)
    }
}
