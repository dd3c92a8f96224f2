//! The lines of a key file that have ESP's keys: Wireshark's `esp_sa`, and `ip xfrm state`.

use super::{Reader, Refusal, octets};
use crate::keys::cipher::{Block, Hash};
use crate::keys::esp::{Association, Integrity};

/// What the lines of one state in `ip xfrm state` have said so far.
#[derive(Default)]
pub(super) struct XfrmState {
    spi: Option<u32>,
    cipher: Option<(Block, Vec<u8>)>,
    integrity: Option<Integrity>,
}

impl Reader<'_> {
    /// The addresses are left aside: the SPI and the check value say whose a packet is.
    pub(super) fn esp_sa(&mut self, line: &str) -> Result<(), Refusal> {
        const COLUMNS: Refusal = "a row of esp_sa has eight columns";
        let mut rows = (csv::ReaderBuilder::new()
            .has_headers(false)
            .trim(csv::Trim::All))
        .from_reader(line.trim().as_bytes());
        let row = rows.records().next().and_then(Result::ok).ok_or(COLUMNS)?;
        let [
            _,
            _,
            _,
            spi,
            cipher,
            cipher_key,
            integrity,
            integrity_key,
            ..,
        ] = row.iter().collect::<Vec<_>>()[..]
        else {
            return Err(COLUMNS);
        };
        let block = match cipher {
            _ if cipher.starts_with("AES-CBC") => Block::Aes,
            _ if cipher.starts_with("TripleDES-CBC") => Block::TripleDes,
            _ => return Ok(()),
        };
        let secret = |text: &str| match text.get(..2) {
            Some("0x" | "0X") => octets(text).ok_or("a key is not hex"),
            _ => Ok(text.as_bytes().to_vec()),
        };
        let known = WIRESHARK_MACS.iter().find(|it| integrity.starts_with(it.0));
        let integrity = match known {
            Some(&(_, hash, size)) if !integrity_key.is_empty() => {
                let key = secret(integrity_key)?;
                Some(Integrity { hash, key, size })
            }
            _ => None,
        };
        let spi = (spi != "*").then(|| read_spi(spi)).transpose()?;
        self.add(spi, block, secret(cipher_key)?, integrity);
        Ok(())
    }

    pub(super) fn end_state(&mut self) {
        if let Some(XfrmState {
            spi: spi @ Some(_),
            cipher: Some((block, key)),
            integrity,
        }) = self.state.take()
        {
            self.add(spi, block, key, integrity);
        }
    }

    fn add(&mut self, spi: Option<u32>, block: Block, key: Vec<u8>, integrity: Option<Integrity>) {
        let association = Association::given(block, key, integrity);
        (self.given.associations.entry(spi).or_default()).push(association);
    }
}

/// The start of each name, the hash, and the octets of the check value.
const WIRESHARK_MACS: [(&str, Hash, usize); 6] = [
    ("HMAC-MD5-96", Hash::Md5, 12),
    ("HMAC-SHA-1-96", Hash::Sha1, 12),
    ("HMAC-SHA-256-96", Hash::Sha256, 12),
    ("HMAC-SHA-256-128", Hash::Sha256, 16),
    ("HMAC-SHA-384-192", Hash::Sha384, 24),
    ("HMAC-SHA-512-256", Hash::Sha512, 32),
];

/// How the lines of a state start, for output that lost its indentation in a ticket.
#[rustfmt::skip]
pub(super) const XFRM_WORDS: [&str; 11] = [
    "proto", "replay-window", "auth", "auth-trunc", "enc", "aead", "anti-replay", "sel", "encap",
    "lastused", "dir",
];

impl XfrmState {
    /// States with other ciphers are passed over, since a host may have any number of tunnels.
    pub fn line(&mut self, words: &[&str]) -> Result<(), Refusal> {
        let secret = |text| octets(text).ok_or("a key is not hex");
        match *words {
            ["proto", "esp", "spi", spi, ..] => self.spi = Some(read_spi(spi)?),
            ["enc", "cbc(aes)", key, ..] => self.cipher = Some((Block::Aes, secret(key)?)),
            ["enc", "cbc(des3_ede)", key, ..] => {
                self.cipher = Some((Block::TripleDes, secret(key)?));
            }
            ["auth" | "auth-trunc", name, key, ref rest @ ..] => {
                let hash = match name {
                    "hmac(md5)" => Hash::Md5,
                    "hmac(sha1)" => Hash::Sha1,
                    "hmac(sha256)" => Hash::Sha256,
                    "hmac(sha384)" => Hash::Sha384,
                    "hmac(sha512)" => Hash::Sha512,
                    _ => return Ok(()),
                };
                let bits = rest.last().and_then(|bits| bits.parse().ok());
                self.integrity = Some(Integrity {
                    hash,
                    key: secret(key)?,
                    size: bits.unwrap_or(96_usize) / 8,
                });
            }
            _ => {}
        }
        Ok(())
    }
}

/// `ip -s xfrm state` adds the decimal value in brackets.
fn read_spi(text: &str) -> Result<u32, Refusal> {
    let text = text.split('(').next().unwrap_or_default();
    let spi = match text.get(..2) {
        Some("0x" | "0X") => u32::from_str_radix(&text[2..], 16),
        _ => text.parse(),
    };
    spi.map_err(|_| "the SPI is not a number of 32 bits")
}
