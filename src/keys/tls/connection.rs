//! One connection: its handshake, and the records of each direction in order.

use super::key_log::{KeyLog, Random, Secret};
use super::protection::{Header, Protection};
use super::suite::{Hello, Suite};
use crate::event::{KeyProblem, KeySource};
use crate::keys::effort::{Effort, Misses};

const CHANGE_CIPHER_SPEC: u8 = 20;
const HANDSHAKE: u8 = 22;
const APPLICATION_DATA: u8 = 23;
const KEY_UPDATE: u8 = 24;

/// How many records a gap may hide, and how many under each of a few keys that it also hid.
const MOST_MISSED: u64 = 65_536;
const MOST_MISSED_UNDER_NEW_KEYS: u64 = 1024;
const MOST_MISSED_UPDATES: usize = 4;
/// Without the handshake's secrets, this many records that nothing opens may be its own.
const HANDSHAKE_RECORDS: u32 = 8;

/// Tells the two ends apart. Which is the client shows in the handshake.
pub(crate) type TlsEnd = usize;

type Logs<'a> = [(&'a KeyLog, KeySource); 2];

#[derive(Default)]
pub(crate) struct TlsConnection {
    client: Option<(TlsEnd, Random)>,
    server: Option<(Random, Option<Suite>)>,
    ends: [Sender; 2],
    source: Option<KeySource>,
}

#[derive(Default)]
struct Sender {
    /// The keys in use, then any that are to follow.
    keys: Vec<Protection>,
    sequence: u64,
    has_gap: bool,
    misses: Misses,
    /// How many more records may belong to a handshake whose secrets the log lacks.
    handshake_records: u32,
}

/// What a record has turned out to be.
pub(crate) enum TlsRecord {
    Data(Vec<u8>),
    /// The handshake, a change of keys, an alert.
    Control,
    /// It could not be opened, and may have held data.
    Lost(KeyProblem),
}

impl TlsConnection {
    /// Where its secrets came from.
    pub fn key_source(&self) -> Option<KeySource> {
        self.source
    }

    /// Records of this end were missed.
    pub fn lose(&mut self, end: TlsEnd) {
        self.ends[end].has_gap = true;
        self.ends[end].misses = Misses::default();
    }

    pub(in crate::keys) fn record(
        &mut self,
        end: TlsEnd,
        (header, body): (Header, &[u8]),
        logs: Logs<'_>,
        effort: &mut Effort,
    ) -> TlsRecord {
        let is_plain = match self.suite() {
            Some(suite) if suite.is_tls_1_3 => header[0] != APPLICATION_DATA,
            _ => header[0] != APPLICATION_DATA && self.ends[end].keys.is_empty(),
        };
        if is_plain {
            return self.content(end, header[0], body.to_vec(), logs);
        }
        match self.ends[end].keys.is_empty().then(|| self.keys(end, logs)) {
            Some(Ok(keys)) => {
                if keys.len() == 1 && self.suite().is_some_and(|suite| suite.is_tls_1_3) {
                    self.ends[end].handshake_records = HANDSHAKE_RECORDS;
                }
                self.ends[end].keys = keys;
            }
            Some(Err(problem)) => return TlsRecord::Lost(problem),
            None => {}
        }
        effort.earn();
        let sender = &mut self.ends[end];
        match sender.open(header, body, effort) {
            Some((kind, content)) => self.content(end, kind, content, logs),
            None if sender.handshake_records > 0 => {
                sender.handshake_records -= 1;
                TlsRecord::Control
            }
            None => TlsRecord::Lost(KeyProblem::WrongKey),
        }
    }

    fn suite(&self) -> Option<Suite> {
        self.server?.1
    }

    fn content(&mut self, end: TlsEnd, kind: u8, content: Vec<u8>, logs: Logs<'_>) -> TlsRecord {
        let is_tls_1_3 = self.suite().is_some_and(|suite| suite.is_tls_1_3);
        let next_keys = match (kind, &content[..]) {
            (APPLICATION_DATA, _) => return TlsRecord::Data(content),
            (CHANGE_CIPHER_SPEC, _) if !is_tls_1_3 => match self.keys(end, logs) {
                Ok(keys) => keys,
                Err(problem) => return TlsRecord::Lost(problem),
            },
            (HANDSHAKE, [KEY_UPDATE, 0, 0, 1, _]) if is_tls_1_3 => {
                Vec::from_iter(self.ends[end].keys.last().and_then(Protection::updated))
            }
            (HANDSHAKE, _) => {
                match Hello::parse(&content) {
                    Some(Hello::Client(random)) => self.client = Some((end, random)),
                    Some(Hello::Server(random, suite)) => self.server = Some((random, suite)),
                    None => {}
                }
                return TlsRecord::Control;
            }
            _ => return TlsRecord::Control,
        };
        self.ends[end] = Sender {
            keys: next_keys,
            ..Sender::default()
        };
        TlsRecord::Control
    }

    /// The keys with which this end starts.
    fn keys(&mut self, end: TlsEnd, logs: Logs<'_>) -> Result<Vec<Protection>, KeyProblem> {
        let ((client, client_random), (server_random, suite)) = self
            .client
            .zip(self.server)
            .ok_or(KeyProblem::NoHandshake)?;
        let (suite, is_client) = (suite.ok_or(KeyProblem::UnknownCipher)?, end == client);
        let from_log = |(log, source): (&KeyLog, KeySource)| {
            let secret = |kind| log.get(client_random, kind);
            let keys = if suite.is_tls_1_3 {
                let keys = |kind| Protection::from_traffic_secret(suite, secret(kind)?);
                let traffic = keys(Secret::Traffic { is_client })?;
                (keys(Secret::Handshake { is_client })
                    .into_iter()
                    .chain([traffic]))
                .collect()
            } else {
                let randoms = [client_random, server_random];
                vec![Protection::from_master_secret(
                    suite,
                    secret(Secret::Master)?,
                    randoms,
                    is_client,
                )?]
            };
            Some((keys, source))
        };
        let (keys, source) = logs
            .into_iter()
            .find_map(from_log)
            .ok_or(KeyProblem::NoKey)?;
        self.source = Some(source);
        Ok(keys)
    }
}

impl Sender {
    /// The tag shows when the handshake's keys give way to those of the traffic.
    fn open(&mut self, header: Header, body: &[u8], effort: &mut Effort) -> Option<(u8, Vec<u8>)> {
        let starts = [self.sequence, 0];
        let expected =
            (self.keys.iter().zip(starts).enumerate()).find_map(|(index, (keys, sequence))| {
                Some((index, sequence, keys.open(sequence, header, body)?))
            });
        let found = expected.or_else(|| self.search(header, body, effort));
        let Some((index, sequence, record)) = found else {
            self.has_gap |= self.sequence > 0;
            return None;
        };
        self.keys.drain(..index);
        (self.sequence, self.has_gap, self.handshake_records) = (sequence + 1, false, 0);
        self.misses = Misses::default();
        Some(record)
    }

    /// Finds the sequence number after a gap, under the keys in use or those of an update.
    fn search(
        &mut self,
        header: Header,
        body: &[u8],
        effort: &mut Effort,
    ) -> Option<(usize, u64, (u8, Vec<u8>))> {
        if !self.has_gap || !self.misses.merit_search() {
            return None;
        }
        effort.begin_search();
        let mut keys = self.keys.clone();
        let given = keys.len();
        for _ in 0..MOST_MISSED_UPDATES {
            keys.extend(keys.last().and_then(Protection::updated));
        }
        for missed in 0..MOST_MISSED {
            let within_reach = if missed < MOST_MISSED_UNDER_NEW_KEYS {
                keys.len()
            } else {
                given
            };
            for index in 0..within_reach {
                effort.spend(body)?;
                let sequence = missed + if index == 0 { self.sequence } else { 0 };
                if let Some(record) = keys[index].open(sequence, header, body) {
                    keys.truncate(given.max(index + 1));
                    self.keys = keys;
                    return Some((index, sequence, record));
                }
            }
        }
        None
    }
}
