//! What a ServerHello chooses.

use nom::Parser;
use nom::bytes::complete::{tag, take};
use nom::combinator::opt;
use nom::multi::{length_data, many0};
use nom::number::complete::{be_u8, be_u16, be_u24};

use super::key_log::Random;
use crate::keys::cipher::{Aead, Hash};

const CLIENT_HELLO: u8 = 1;
const SERVER_HELLO: u8 = 2;
const TLS_1_2: u16 = 0x0303;
const ENCRYPT_THEN_MAC: u16 = 22;
const SUPPORTED_VERSIONS: u16 = 43;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Aead(Aead),
    /// AES, with the hash of its HMAC.
    Cbc(Hash),
}

#[derive(Clone, Copy)]
pub(super) struct Suite {
    pub mode: Mode,
    pub key_size: usize,
    /// Of the key derivation.
    pub hash: Hash,
    pub is_tls_1_3: bool,
    /// RFC 7366.
    pub encrypts_first: bool,
}

/// The key exchange makes no difference here, so each row has the suites for RSA, DHE and ECDHE.
#[rustfmt::skip]
const SUITES: [(&[u16], Mode, usize, Hash); 8] = [
    (&[0x1301, 0x009c, 0x009e, 0xc02b, 0xc02f], Mode::Aead(Aead::AesGcm), 16, Hash::Sha256),
    (&[0x1302, 0x009d, 0x009f, 0xc02c, 0xc030], Mode::Aead(Aead::AesGcm), 32, Hash::Sha384),
    (&[0x1303, 0xcca8, 0xcca9, 0xccaa], Mode::Aead(Aead::ChaCha20Poly1305), 32, Hash::Sha256),
    (&[0x002f, 0x0033, 0xc009, 0xc013], Mode::Cbc(Hash::Sha1), 16, Hash::Sha256),
    (&[0x0035, 0x0039, 0xc00a, 0xc014], Mode::Cbc(Hash::Sha1), 32, Hash::Sha256),
    (&[0x003c, 0x0067, 0xc023, 0xc027], Mode::Cbc(Hash::Sha256), 16, Hash::Sha256),
    (&[0x003d, 0x006b], Mode::Cbc(Hash::Sha256), 32, Hash::Sha256),
    (&[0xc024, 0xc028], Mode::Cbc(Hash::Sha384), 32, Hash::Sha384),
];

pub(super) enum Hello {
    Client(Random),
    /// Without a suite if that or the version is not one of those here.
    Server(Random, Option<Suite>),
}

impl Hello {
    /// Reads the start of a handshake record.
    pub fn parse(record: &[u8]) -> Option<Self> {
        // The next record may have the rest of a long ClientHello.
        if let [CLIENT_HELLO, 0, _, _, 3, _, ref rest @ ..] = *record {
            return Some(Self::Client(*rest.first_chunk()?));
        }
        let mut message = (tag::<_, _, ()>(&[SERVER_HELLO][..]), length_data(be_u24));
        let (_, (_, body)) = message.parse_complete(record).ok()?;
        let extensions = length_data(be_u16).and_then(many0((be_u16, length_data(be_u16))));
        let session_id = length_data(be_u8::<_, ()>);
        let mut fields = (
            be_u16,
            take(32_u8),
            session_id,
            be_u16,
            be_u8,
            opt(extensions),
        );
        let (_, (version, random, _, number, compression, extensions)) =
            fields.parse_complete(body).ok()?;
        let has = |wanted| extensions.iter().flatten().any(|&(kind, _)| kind == wanted);
        let row = SUITES.iter().find(|row| row.0.contains(&number));
        let suite = row.map(|&(_, mode, key_size, hash)| Suite {
            mode,
            key_size,
            hash,
            is_tls_1_3: has(SUPPORTED_VERSIONS),
            encrypts_first: has(ENCRYPT_THEN_MAC),
        });
        let is_read = version == TLS_1_2 && compression == 0;
        Some(Self::Server(
            random.try_into().ok()?,
            suite.filter(|_| is_read),
        ))
    }
}
