//! The keys of one direction, and the records that they open.

use super::key_log::Random;
use super::suite::{Mode, Suite};
use crate::keys::cipher::{self, Aead, Block, Hash};

const NONCE: usize = 12;
const TAG: usize = 16;
/// Of a nonce in TLS 1.2 with GCM. Each record has the rest (RFC 5288 3).
const SALT: usize = 4;

/// The type, the version and the length.
pub(super) type Header = [u8; 5];

#[derive(Clone)]
pub(super) struct Protection {
    suite: Suite,
    key: Vec<u8>,
    iv: Vec<u8>,
    /// The MAC key in TLS 1.2, and the traffic secret in TLS 1.3.
    secret: Vec<u8>,
}

impl Protection {
    /// RFC 5246 6.3.
    pub fn from_master_secret(
        suite: Suite,
        master: &[u8],
        [client, server]: [Random; 2],
        is_client: bool,
    ) -> Option<Self> {
        let (mac_size, iv_size) = match suite.mode {
            Mode::Aead(Aead::AesGcm) => (0, SALT),
            Mode::Aead(Aead::ChaCha20Poly1305) => (0, NONCE),
            Mode::Cbc(hash) => (hash.size(), 0),
        };
        let seed = [&b"key expansion"[..], &server, &client].concat();
        let block = prf(
            suite.hash,
            master,
            &seed,
            2 * (mac_size + suite.key_size + iv_size),
        )?;
        let mut rest = &block[..];
        let [secret, key, iv] = [mac_size, suite.key_size, iv_size].map(|size| {
            let pair;
            (pair, rest) = rest.split_at(2 * size);
            pair[usize::from(!is_client) * size..][..size].to_vec()
        });
        Some(Self {
            suite,
            key,
            iv,
            secret,
        })
    }

    /// RFC 8446 7.3.
    pub fn from_traffic_secret(suite: Suite, secret: &[u8]) -> Option<Self> {
        Some(Self {
            suite,
            key: expand_label(suite.hash, secret, "key", suite.key_size)?,
            iv: expand_label(suite.hash, secret, "iv", NONCE)?,
            secret: secret.to_vec(),
        })
    }

    /// The keys after a KeyUpdate (RFC 8446 7.2).
    pub fn updated(&self) -> Option<Self> {
        let hash = Some(self.suite.hash).filter(|_| self.suite.is_tls_1_3)?;
        let secret = expand_label(hash, &self.secret, "traffic upd", hash.size())?;
        Self::from_traffic_secret(self.suite, &secret)
    }

    /// The type and the content of a record, if its MAC or its tag is right.
    pub fn open(&self, sequence: u64, header: Header, body: &[u8]) -> Option<(u8, Vec<u8>)> {
        // What TLS 1.2 signs beside the content (RFC 5246 6.2.3).
        let preamble = |size: usize| {
            [
                &sequence.to_be_bytes(),
                &header[..3],
                &(size as u16).to_be_bytes(),
            ]
            .concat()
        };
        let content = match self.suite.mode {
            Mode::Aead(aead) if self.suite.is_tls_1_3 => {
                let mut content =
                    cipher::aead(aead, &self.key, &self.nonce(sequence), &header, body)?;
                content.truncate(content.iter().rposition(|&octet| octet != 0)? + 1);
                return Some((content.pop()?, content));
            }
            Mode::Aead(aead) => {
                let (explicit, text) = body.split_at_checked(NONCE - self.iv.len())?;
                let nonce = match explicit {
                    [] => self.nonce(sequence),
                    _ => [&self.iv, explicit].concat(),
                };
                cipher::aead(
                    aead,
                    &self.key,
                    &nonce,
                    &preamble(text.len().checked_sub(TAG)?),
                    text,
                )?
            }
            Mode::Cbc(hash) => {
                let verified = |text: &[u8]| {
                    let (signed, mac) = text.split_at(text.len().checked_sub(hash.size())?);
                    let due = cipher::hmac(hash, &self.secret, &[&preamble(signed.len()), signed])?;
                    (due == mac).then(|| signed.to_vec())
                };
                match self.suite.encrypts_first {
                    true => self.unpadded(&verified(body)?)?,
                    false => verified(&self.unpadded(body)?)?,
                }
            }
        };
        Some((header[0], content))
    }

    fn nonce(&self, sequence: u64) -> Vec<u8> {
        let padded = u128::from(sequence).to_be_bytes();
        (self
            .iv
            .iter()
            .zip(&padded[16 - NONCE..])
            .map(|(a, b)| a ^ b))
        .collect()
    }

    fn unpadded(&self, text: &[u8]) -> Option<Vec<u8>> {
        let mut plain = cipher::cbc(Block::Aes, &self.key, text)?;
        let padding = plain.pop()?;
        plain.truncate(plain.len().checked_sub(padding.into())?);
        Some(plain)
    }
}

/// RFC 5246 5.
fn prf(hash: Hash, secret: &[u8], seed: &[u8], size: usize) -> Option<Vec<u8>> {
    let (mut chain, mut out) = (seed.to_vec(), Vec::new());
    while out.len() < size {
        chain = cipher::hmac(hash, secret, &[&chain])?;
        out.extend(cipher::hmac(hash, secret, &[&chain, seed])?);
    }
    Some(out)
}

/// RFC 8446 7.1, with no context.
fn expand_label(hash: Hash, secret: &[u8], label: &str, size: usize) -> Option<Vec<u8>> {
    let label = format!("tls13 {label}");
    let sizes = [0, size as u8, label.len() as u8];
    cipher::hkdf_expand(hash, secret, &[&sizes, label.as_bytes(), &[0]], size)
}
