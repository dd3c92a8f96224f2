//! The lines of a key file that have a subscriber's keys: `imsi=… k=… opc=…`.

use super::{Reader, Refusal, octets};
use crate::base::digits::Digits;
use crate::keys::aka::Sim;
use crate::keys::cipher;

impl Reader<'_> {
    /// A value runs up to the next name, since Open5GS shows keys with blanks in them.
    pub(super) fn subscriber(&mut self, line: &str) -> Result<(), Refusal> {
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
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || ",;:\"'".contains(c)
}

fn read_imsi(text: &str) -> Option<Digits> {
    let digits = text.trim_start_matches("imsi-");
    let is_imsi = digits.len() >= 6 && digits.bytes().all(|c| c.is_ascii_digit());
    Digits::from_ascii(digits.as_bytes()).filter(|_| is_imsi)
}

fn key<const N: usize>(text: &str) -> Option<[u8; N]> {
    octets(text)?.try_into().ok()
}
