//! The identities by which a phone names itself.

use crate::base::digits::Digits;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Identity {
    Imsi(Digits),
    Temporary(Tmsi),
}

/// A temporary identity. Each kind is allocated by another node, so equal values of different
/// kinds are different phones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Tmsi {
    Circuit(u32),
    Packet(u32),
    /// The MME code and the M-TMSI.
    Eps(u8, u32),
    /// The AMF set and pointer, and the 5G-TMSI.
    FiveGs(u16, u32),
}

const IMSI: u8 = 1;
const TMSI: u8 = 4;
const EPS_GUTI: u8 = 6;
const SUCI: u8 = 1;
const FIVEGS_GUTI: u8 = 2;
const FIVEGS_S_TMSI: u8 = 4;
const ODD: u8 = 0x08;

impl Identity {
    /// The value of a mobile identity (TS 24.008 10.5.1.4) in the circuit domain.
    pub fn parse(value: &[u8]) -> Option<Self> {
        Self::parse_with(value, Tmsi::Circuit)
    }

    pub(super) fn parse_with(value: &[u8], kind: fn(u32) -> Tmsi) -> Option<Self> {
        match *value {
            [first, a, b, c, d] if first & 7 == TMSI => {
                // All ones stands for "no valid TMSI" (TS 23.003 2.4).
                let tmsi = u32::from_be_bytes([a, b, c, d]);
                (tmsi != u32::MAX).then(|| Self::Temporary(kind(tmsi)))
            }
            _ => Self::parse_imsi(value).map(Self::Imsi),
        }
    }

    /// The value of a mobile identity, if it is an IMSI.
    pub fn parse_imsi(value: &[u8]) -> Option<Digits> {
        let (first, rest) = value.split_first()?;
        if first & 7 != IMSI || rest.len() < 2 {
            return None;
        }
        Digits::from_tbcd_after(first >> 4, rest)
    }

    /// The value of an EPS mobile identity (TS 24.301 9.9.3.12).
    pub(super) fn parse_eps(value: &[u8]) -> Option<Self> {
        match *value {
            [first, _, _, _, _, _, code, a, b, c, d] if first & 7 == EPS_GUTI => {
                let tmsi = u32::from_be_bytes([a, b, c, d]);
                Some(Self::Temporary(Tmsi::Eps(code, tmsi)))
            }
            _ => Self::parse_imsi(value).map(Self::Imsi),
        }
    }

    /// The value of a 5GS mobile identity (TS 24.501 9.11.3.4). Only the null scheme leaves the
    /// IMSI readable in a SUCI.
    pub(super) fn parse_5gs(value: &[u8]) -> Option<Self> {
        match (value.first()? & 7, value) {
            (SUCI, &[first, mcc, mixed, mnc, _, _, scheme, _, ref msin @ ..])
                if first & 0x70 == 0 && scheme & 0x0f == 0 =>
            {
                let plmn = [mcc & 0x0f, mcc >> 4, mixed & 0x0f, mnc & 0x0f, mnc >> 4];
                let third_of_mnc = Some(mixed >> 4).filter(|&digit| digit != 0x0f);
                let values = plmn.into_iter().chain(third_of_mnc).chain(digits(msin));
                Digits::from_values(values).map(Self::Imsi)
            }
            (FIVEGS_GUTI, &[_, _, _, _, _, set, pointer, a, b, c, d])
            | (FIVEGS_S_TMSI, &[_, set, pointer, a, b, c, d]) => {
                let amf = u16::from_be_bytes([set, pointer]);
                let tmsi = u32::from_be_bytes([a, b, c, d]);
                Some(Self::Temporary(Tmsi::FiveGs(amf, tmsi)))
            }
            _ => None,
        }
    }

    pub fn imsi(self) -> Option<Digits> {
        match self {
            Self::Imsi(imsi) => Some(imsi),
            Self::Temporary(_) => None,
        }
    }

    pub fn temporary(self) -> Option<Tmsi> {
        match self {
            Self::Imsi(_) => None,
            Self::Temporary(tmsi) => Some(tmsi),
        }
    }

    /// Appends a mobile identity (TS 24.008 10.5.1.4) with its length octet.
    pub fn emit_lv(self, out: &mut Vec<u8>) {
        match self {
            Self::Imsi(imsi) => {
                let mut values = imsi.values();
                let count = values.len();
                let odd = if count % 2 == 1 { ODD } else { 0 };
                out.push(count as u8 / 2 + 1);
                out.push(values.next().unwrap_or(0) << 4 | odd | IMSI);
                if let Some(rest) = Digits::from_values(values) {
                    rest.emit_tbcd(out);
                }
            }
            Self::Temporary(tmsi) => {
                out.extend([5, 0xf0 | TMSI]);
                out.extend(tmsi.value().to_be_bytes());
            }
        }
    }
}

impl Tmsi {
    /// The 32 bits that every kind has.
    pub fn value(self) -> u32 {
        let (Self::Circuit(value)
        | Self::Packet(value)
        | Self::Eps(_, value)
        | Self::FiveGs(_, value)) = self;
        value
    }
}

fn digits(tbcd: &[u8]) -> impl Iterator<Item = u8> {
    let halves = tbcd.iter().flat_map(|octet| [octet & 0x0f, octet >> 4]);
    halves.take_while(|&half| half != 0x0f)
}

#[cfg(test)]
mod tests {
    use super::super::tests::{imsi, octets};
    use super::*;

    #[test]
    fn imsis_of_odd_and_even_length() {
        for (text, hex) in [
            ("001010000000123", "08 09 10 10 00 00 00 10 32"),
            ("00101000000123", "08 01 10 10 00 00 00 21 f3"),
        ] {
            let mut emitted = Vec::new();
            imsi(text).emit_lv(&mut emitted);
            assert_eq!(emitted, octets(hex));
            assert_eq!(Identity::parse(&emitted[1..]), Some(imsi(text)));
        }
    }

    #[test]
    fn an_imei_is_no_subscriber() {
        assert_eq!(Identity::parse(&octets("0a 10 10 00 00 00 10 32")), None);
    }

    #[test]
    fn only_a_null_scheme_suci_gives_the_imsi() {
        let read = |hex| Identity::parse_5gs(&octets(hex));
        assert_eq!(
            read("01 00f110 f0ff 00 00 0000001032"),
            Some(imsi("001010000000123"))
        );
        assert_eq!(
            read("01 001100 f0ff 00 00 00000021f3"),
            Some(imsi("001001000000123"))
        );
        assert_eq!(read("01 00f110 f0ff 01 01 0000001032"), None);
    }
}
