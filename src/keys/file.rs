//! The four forms of a key file, told apart line by line. No message quotes a line.

use std::io::Read;
use std::sync::Arc;

use super::aka::Sim;
use super::cipher::{self, Block, Hash};
use super::esp::{Association, Integrity};
use super::given::{Given, Keys};
use crate::base::digits::Digits;
use crate::base::lines::{Lines, TextError, as_typed};

const MAX_FILE: u64 = 64 << 20;

/// Why a key file was refused. It never holds any of the file's contents.
#[derive(Debug, thiserror::Error)]
#[error("line {line}: {cause}")]
#[non_exhaustive]
pub struct KeyFileError {
    /// From 1.
    pub line: u64,
    cause: String,
}

type Refusal = &'static str;

impl Keys {
    /// Adds the keys of one file, which may mix these forms:
    ///
    /// - `imsi=… k=… opc=…`, or with `op=`, `kasme=` or `kamf=`
    /// - the rows of Wireshark's `esp_sa`
    /// - the output of `ip xfrm state`
    /// - a TLS key log, as `SSLKEYLOGFILE` gives it
    pub fn read(&mut self, file: impl Read) -> Result<(), KeyFileError> {
        let mut file = file.take(MAX_FILE);
        let mut reader = Reader {
            given: Arc::make_mut(&mut self.0),
            state: None,
        };
        let (mut lines, mut line) = (Lines::new(&mut file), 0);
        let read = loop {
            line += 1;
            match lines.next() {
                Ok(Some(text)) => match reader.line(text) {
                    Ok(()) => {}
                    Err(refusal) => break Err(refusal.to_owned()),
                },
                Ok(None) => break Ok(()),
                Err(TextError::Io(error)) => break Err(error.to_string()),
                Err(TextError::TooLong) => break Err("it is too long for a key file".to_owned()),
            }
        };
        reader.end_state();
        drop(lines);
        let read = match file.limit() {
            0 => Err("a key file may have up to 64 MiB".to_owned()),
            _ => read,
        };
        read.map_err(|cause| KeyFileError { line, cause })
    }
}

struct Reader<'a> {
    given: &'a mut Given,
    state: Option<XfrmState>,
}

/// What the lines of one state in `ip xfrm state` have said so far.
#[derive(Default)]
struct XfrmState {
    spi: Option<u32>,
    cipher: Option<(Block, Vec<u8>)>,
    integrity: Option<Integrity>,
}

impl Reader<'_> {
    fn line(&mut self, line: &str) -> Result<(), Refusal> {
        let line: String = as_typed(line).collect();
        let words: Vec<&str> = line.split_whitespace().collect();
        let is_indented = line.starts_with(char::is_whitespace);
        match words[..] {
            [] => Ok(()),
            [first, ..] if first.starts_with('#') => Ok(()),
            ["src", _, "dst", ..] => {
                self.end_state();
                self.state = Some(XfrmState::default());
                Ok(())
            }
            [first, ..] if first.trim_start_matches('"').starts_with("IPv") => self.esp_sa(&line),
            _ if line.contains('=') => self.subscriber(&line),
            [label, ..] if is_label(label) => self.given.key_log.add(&words),
            [first, ..] => match &mut self.state {
                Some(state) if is_indented || XFRM_WORDS.contains(&first) => state.line(&words),
                _ => Err(
                    "this is none of `imsi=… k=… opc=…`, a row of Wireshark's esp_sa, \
                          the output of `ip xfrm state` and a TLS key log",
                ),
            },
        }
    }

    /// A value runs up to the next name, since Open5GS shows keys with blanks in them.
    fn subscriber(&mut self, line: &str) -> Result<(), Refusal> {
        let line = line
            .split('#')
            .next()
            .unwrap_or_default()
            .to_ascii_lowercase();
        let mut pieces = line.split('=').map(str::trim).peekable();
        let mut name = pieces.next().unwrap_or_default();
        let (mut imsi, mut k, mut op, mut opc, mut kasme, mut kamf) = Default::default();
        while let Some(piece) = pieces.next() {
            let (value, next_name) = match pieces.peek() {
                Some(_) => (piece.rsplit_once(is_separator)).ok_or("a name has no value")?,
                None => (piece, ""),
            };
            let value: String = value.split(is_separator).collect();
            match name.trim_matches(is_separator) {
                "imsi" => imsi = Some(read_imsi(&value).ok_or("an IMSI has 6 to 15 digits")?),
                "k" | "ki" | "key" => k = Some(key(&value).ok_or("K has 32 hex digits")?),
                "op" => op = Some(key(&value).ok_or("OP has 32 hex digits")?),
                "opc" => opc = Some(key(&value).ok_or("OPc has 32 hex digits")?),
                "kasme" => kasme = Some(key(&value).ok_or("KASME has 64 hex digits")?),
                "kamf" => kamf = Some(key(&value).ok_or("KAMF has 64 hex digits")?),
                // Subscriber lists have these, and deciphering needs none of them.
                "amf" | "sqn" | "msisdn" => {}
                _ => return Err("the names are imsi, k, opc, op, kasme and kamf"),
            }
            name = next_name;
        }
        let imsi = imsi.ok_or("imsi= is missing")?;
        match (k, opc.or_else(|| cipher::opc(k?, op?))) {
            (Some(k), Some(opc)) => self.given.sims.add(imsi, Sim { imsi, k, opc }),
            (Some(_), None) => return Err("k= needs opc= or op="),
            (None, None) if kasme.or(kamf).is_some() => {}
            (None, _) => return Err("it has none of k=, kasme= and kamf="),
        }
        kasme.inspect(|&key| self.given.kasmes.add(imsi, (imsi, key)));
        kamf.inspect(|&key| self.given.kamfs.add(imsi, (imsi, key)));
        Ok(())
    }

    /// The addresses are left aside: the SPI and the check value say whose a packet is.
    fn esp_sa(&mut self, line: &str) -> Result<(), Refusal> {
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

    fn end_state(&mut self) {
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
const XFRM_WORDS: [&str; 11] = [
    "proto", "replay-window", "auth", "auth-trunc", "enc", "aead", "anti-replay", "sel", "encap",
    "lastused", "dir",
];

impl XfrmState {
    /// States with other ciphers are passed over, since a host may have any number of tunnels.
    fn line(&mut self, words: &[&str]) -> Result<(), Refusal> {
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

fn is_label(word: &str) -> bool {
    let is_in_label = |c: u8| c.is_ascii_uppercase() || c.is_ascii_digit() || c == b'_';
    word == "RSA" || word.contains('_') && word.bytes().all(is_in_label)
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || ",;:\"'".contains(c)
}

fn read_imsi(text: &str) -> Option<Digits> {
    let digits = text.trim_start_matches("imsi-");
    let is_imsi = digits.len() >= 6 && digits.bytes().all(|c| c.is_ascii_digit());
    Digits::from_ascii(digits.as_bytes()).filter(|_| is_imsi)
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

fn octets(text: &str) -> Option<Vec<u8>> {
    hex::decode(text.trim_start_matches("0x").trim_start_matches("0X")).ok()
}

fn key<const N: usize>(text: &str) -> Option<[u8; N]> {
    octets(text)?.try_into().ok()
}
