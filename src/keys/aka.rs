//! From a subscriber's K to the NAS keys (TS 33.401 annex A, TS 33.501 annex A).

use super::cipher::{self, Hash, Key128, Key256, NasAlgorithm};
use crate::base::digits::Digits;
use crate::framing::nas::security::Generation;

/// The secrets of one SIM.
#[derive(Clone)]
pub(super) struct Sim {
    pub imsi: Digits,
    pub k: Key128,
    pub opc: Key128,
}

impl Sim {
    /// CK and IK, if the challenge was made for this K.
    pub fn answer(&self, rand: &Key128, autn: &Key128) -> Option<[Key128; 2]> {
        cipher::milenage(self.k, self.opc, rand, autn)
    }
}

/// The serving network, whose name goes into the keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Plmn {
    mcc: [u8; 3],
    /// The third digit is `FILLER` where there are two.
    mnc: [u8; 3],
}

const FILLER: u8 = 0x0f;

impl Plmn {
    /// S1AP and NGAP order the digits of a three-digit MNC otherwise than NAS does (TS 36.413
    /// 9.2.3.8), and stacks follow either.
    pub fn readings(octets: [u8; 3]) -> Vec<Self> {
        let [[a, b], [c, d], [e, f]] = octets.map(|octet| [octet & 0x0f, octet >> 4]);
        let orders = [[e, f, d], [d, e, f]];
        let count = if d == FILLER { 1 } else { 2 };
        (orders.into_iter().take(count).map(|mnc| Self {
            mcc: [a, b, c],
            mnc,
        }))
        .collect()
    }

    /// An IMSI does not say how long its MNC is.
    pub fn homes_of(imsi: Digits) -> Vec<Self> {
        let mut digits = imsi.values();
        let [a, b, c, d, e, f] = std::array::from_fn(|_| digits.next().unwrap_or(0));
        ([[d, e, FILLER], [d, e, f]].map(|mnc| Self {
            mcc: [a, b, c],
            mnc,
        }))
        .into()
    }

    /// TS 33.401 A.2.
    fn octets(self) -> [u8; 3] {
        let ([a, b, c], [d, e, f]) = (self.mcc, self.mnc);
        [b << 4 | a, f << 4 | c, e << 4 | d]
    }

    /// TS 24.501 9.12.1.
    fn name(self) -> String {
        let [a, b, c] = self.mcc;
        let [d, e, f] = match self.mnc {
            [d, e, FILLER] => [0, d, e],
            mnc => mnc,
        };
        format!("5G:mnc{d}{e}{f}.mcc{a}{b}{c}.3gppnetwork.org")
    }
}

/// TS 33.220 B.2.
fn kdf(key: &[u8], code: u8, parameters: &[&[u8]]) -> Option<Key256> {
    let mut input = vec![code];
    for parameter in parameters {
        input.extend(*parameter);
        input.extend((parameter.len() as u16).to_be_bytes());
    }
    cipher::hmac(Hash::Sha256, key, &[&input])?.try_into().ok()
}

/// TS 33.401 A.2. AUTN starts with SQN xor AK.
pub(super) fn kasme(ck_ik: &[Key128; 2], plmn: Plmn, autn: &Key128) -> Option<Key256> {
    kdf(ck_ik.as_flattened(), 0x10, &[&plmn.octets(), &autn[..6]])
}

/// By way of KAUSF (TS 33.501 A.2, A.6).
pub(super) fn kseaf(ck_ik: &[Key128; 2], plmn: Plmn, autn: &Key128) -> Option<Key256> {
    let name = plmn.name();
    let kausf = kdf(ck_ik.as_flattened(), 0x6a, &[name.as_bytes(), &autn[..6]])?;
    kdf(&kausf, 0x6c, &[name.as_bytes()])
}

/// TS 33.501 A.7.
pub(super) fn kamf(kseaf: &Key256, imsi: Digits, abba: &[u8]) -> Option<Key256> {
    kdf(kseaf, 0x6d, &[imsi.text().as_bytes(), abba])
}

/// The algorithm type distinguishers.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Ciphering = 1,
    Integrity = 2,
}

/// From KASME or KAMF (TS 33.401 A.7, TS 33.501 A.8).
pub(super) fn nas_key(
    generation: Generation,
    master: &Key256,
    purpose: Purpose,
    algorithm: NasAlgorithm,
) -> Option<Key128> {
    let code = match generation {
        Generation::Eps => 0x15,
        Generation::FiveGs => 0x69,
    };
    let key = kdf(master, code, &[&[purpose as u8], &[algorithm as u8]])?;
    key.last_chunk().copied()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_mnc_of_three_digits_has_two_readings() {
        let names = |octets| Plmn::readings(octets).into_iter().map(Plmn::name);
        assert!(names([0x00, 0xf1, 0x10]).eq(["5G:mnc001.mcc001.3gppnetwork.org"]));
        assert!(names([0x99, 0x39, 0x21]).eq([
            "5G:mnc123.mcc999.3gppnetwork.org",
            "5G:mnc312.mcc999.3gppnetwork.org"
        ]));
        assert_eq!(
            Plmn::readings([0x99, 0x39, 0x21])[1].octets(),
            [0x99, 0x29, 0x13]
        );
    }
}
