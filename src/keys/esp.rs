//! ESP (RFC 4303), with keys that were given or that an IMS registration agreed (TS 33.203 annex I).

use std::collections::VecDeque;
use std::net::IpAddr;
use std::sync::Arc;

use super::cipher::{self, Block, Hash, Key128};
use super::effort::{Effort, Misses};
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::time::{Span, Time};
use crate::event::{KeyOwner, KeyProblem, KeySource};

/// The SPI and the sequence number.
const HEADER: usize = 8;
/// The sizes that a check value may have, for a row that gives no key for it.
const CHECK_SIZES: [usize; 5] = [12, 16, 24, 32, 0];
const IDLE: Span = Span::seconds(7 * 86_400);
/// The first packet follows its challenge at once, so only the latest ones are tried.
const LATEST_CHALLENGES: usize = 256;
/// Those of a registration, and those of the one that replaces it.
const KEPT_FOR_HOSTS: usize = 2;

#[derive(Clone)]
pub(super) struct Integrity {
    pub hash: Hash,
    pub key: Vec<u8>,
    /// Of the check value, in octets.
    pub size: usize,
}

#[derive(Clone)]
pub(super) struct Association {
    block: Block,
    key: Vec<u8>,
    integrity: Option<Integrity>,
    source: KeySource,
    /// Those in which the trace showed its keys.
    frames: Arc<[u64]>,
}

/// The deciphered payload of a packet.
pub(crate) struct EspPayload {
    pub protocol: u8,
    pub octets: Vec<u8>,
    pub(super) key_source: KeySource,
    /// The frames that gave its keys.
    pub key_frames: Arc<[u64]>,
}

/// Takes the trailer off a deciphered payload, if that and the header in it are sound.
pub(super) type Unpad<'a> = &'a dyn Fn(&[u8]) -> Option<(u8, &[u8])>;

impl Association {
    pub fn given(block: Block, key: Vec<u8>, integrity: Option<Integrity>) -> Self {
        Self {
            block,
            key,
            integrity,
            source: KeySource::KeyFile,
            frames: Arc::default(),
        }
    }

    fn open(&self, packet: &[u8], unpad: Unpad<'_>) -> Option<EspPayload> {
        let open = |check_size: usize| {
            let (signed, check) = packet.split_at(packet.len().checked_sub(check_size)?);
            if let Some(Integrity { hash, key, .. }) = &self.integrity {
                cipher::hmac(*hash, key, &[signed]).filter(|mac| mac.starts_with(check))?;
            }
            let plain = cipher::cbc(self.block, &self.key, signed.get(HEADER..)?)?;
            unpad(&plain).map(|(protocol, payload)| EspPayload {
                protocol,
                octets: payload.to_vec(),
                key_source: self.source,
                key_frames: self.frames.clone(),
            })
        };
        match &self.integrity {
            Some(integrity) => open(integrity.size),
            None => CHECK_SIZES.into_iter().find_map(open),
        }
    }
}

/// What one authentication in IMS has agreed.
#[derive(Clone, PartialEq)]
pub(super) struct ImsKeys {
    pub ck_ik: [Key128; 2],
    pub source: KeySource,
    pub frames: Arc<[u64]>,
}

impl ImsKeys {
    /// The packet shows which algorithms were chosen, so Security-Server need not be seen.
    fn associations(&self) -> impl Iterator<Item = Association> {
        let [ck, ik] = self.ck_ik;
        let ciphers = [
            (Block::Aes, ck.to_vec()),
            (Block::TripleDes, [&ck, &ck[..8]].concat()),
        ];
        ciphers.into_iter().flat_map(move |(block, key)| {
            [Hash::Sha1, Hash::Md5].map(|hash| Association {
                block,
                key: key.clone(),
                integrity: Some(Integrity {
                    hash,
                    key: ik.to_vec(),
                    size: 12,
                }),
                source: self.source,
                frames: self.frames.clone(),
            })
        })
    }
}

#[derive(Default)]
struct Channel {
    association: Option<Association>,
    misses: Misses,
}

pub(super) struct EspKeys {
    /// By the destination and the SPI.
    channels: Table<(IpAddr, u32), Channel>,
    latest: VecDeque<ImsKeys>,
    /// A registration has four SPIs, two of which may first be used hours later.
    by_hosts: Table<KeyOwner, VecDeque<ImsKeys>>,
    /// Those between which a challenge passed that no K fits.
    refused: Table<KeyOwner, ()>,
}

impl EspKeys {
    pub fn new(budget: &Budget) -> Self {
        Self {
            channels: Table::within(budget, "esp-keys", IDLE),
            latest: VecDeque::new(),
            by_hosts: Table::within(budget, "esp-keys", IDLE),
            refused: Table::within(budget, "esp-keys", IDLE),
        }
    }

    pub fn learn(&mut self, keys: ImsKeys) {
        if self.latest.front().is_none_or(|it| it.ck_ik != keys.ck_ik) {
            self.latest.truncate(LATEST_CHALLENGES - 1);
            self.latest.push_front(keys);
        }
    }

    pub fn note_wrong_k(&mut self, hosts: [IpAddr; 2], now: Time) {
        self.refused.insert(KeyOwner::hosts(hosts), now, ());
    }

    /// `given` are the associations that the user gave for this packet's SPI.
    pub fn open<'a>(
        &mut self,
        (hosts, spi, now): ([IpAddr; 2], u32, Time),
        packet: &[u8],
        unpad: Unpad<'_>,
        given: impl Iterator<Item = &'a Association>,
        effort: &mut Effort,
    ) -> Result<EspPayload, KeyProblem> {
        let owner = KeyOwner::hosts(hosts);
        let mut given = given.peekable();
        let problem = match given.peek().is_some() || self.refused.peek(&owner).is_some() {
            true => KeyProblem::WrongKey,
            false if self.latest.is_empty() => return Err(KeyProblem::NoKey),
            false => KeyProblem::NoKey,
        };
        let channel = (self.channels).get_or_insert_with((hosts[1], spi), now, Channel::default);
        if let Some(opened) = (channel.association.as_ref()).and_then(|it| it.open(packet, unpad)) {
            channel.misses = Misses::default();
            return Ok(opened);
        }
        if !channel.misses.merit_search() {
            return Err(problem);
        }
        effort.begin_search();
        let mut trial = |it: Association| {
            effort.spend(packet)?;
            Some((it.open(packet, unpad)?, it))
        };
        let opened = given.cloned().find_map(&mut trial).or_else(|| {
            let own = self.by_hosts.get_or_insert_with(owner, now, VecDeque::new);
            let (keys, opened) = (own.iter().chain(&self.latest))
                .find_map(|keys| Some((keys.clone(), keys.associations().find_map(&mut trial)?)))?;
            if !own.contains(&keys) {
                own.truncate(KEPT_FOR_HOSTS - 1);
                own.push_front(keys);
            }
            Some(opened)
        });
        let payload;
        (payload, channel.association) = opened.unzip();
        payload.ok_or(problem)
    }
}
