//! Called and calling party addresses (Q.713 3.4).

use crate::base::digits::Digits;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Address {
    pub point_code: Option<u32>,
    /// The subsystem number.
    pub ssn: Option<u8>,
    /// Its first 15 digits.
    pub global_title: Option<Digits>,
}

/// Reserved for national use in Q.713, and set in every ANSI address.
const NATIONAL: u8 = 0x80;

impl Address {
    /// What cannot be read is left out. `is_wide` says that the label has point codes of 24 bits.
    #[inline]
    pub(super) fn parse(octets: &[u8], is_wide: bool) -> Self {
        let Some((&indicator, rest)) = octets.split_first() else {
            return Self::default();
        };
        let title_kind = indicator >> 2 & 0x0f;
        let (first, second) = (usize::from(indicator & 1), usize::from(indicator >> 1 & 1));
        let is_ansi = indicator & NATIONAL != 0
            && match title_kind {
                0 => rest.len() == first + 3 * second,
                kind => kind <= 2,
            };
        // ANSI has the subsystem first, both in the indicator and after it.
        let (ssn, code, title) = if is_ansi {
            (0..first, first..first + 3 * second, first + 3 * second)
        } else {
            let is_wide = if title_kind == 0 {
                rest.len() == 3 + second
            } else {
                is_wide
            };
            let len = first * if is_wide { 3 } else { 2 };
            (len..len + second, 0..len, len + second)
        };
        let code = rest.get(code).filter(|code| !code.is_empty());
        // The octets before the digits, and which of them says whether their count is odd.
        let title = rest.get(title..).unwrap_or_default();
        let global_title = match (title_kind, is_ansi, title) {
            (1, false, [nature, digits @ ..]) => global_title(digits, nature & 0x80 != 0),
            (2, _, [_, digits @ ..]) => global_title(digits, false),
            (1, true, [_, scheme, digits @ ..])
            | (3, _, [_, scheme, digits @ ..])
            | (4, _, [_, scheme, _, digits @ ..]) => global_title(digits, scheme & 0x0f == 1),
            _ => None,
        };
        Self {
            point_code: code.map(little_endian),
            ssn: rest
                .get(ssn)
                .and_then(<[u8]>::first)
                .copied()
                .filter(|&ssn| ssn != 0),
            global_title,
        }
    }

    /// Appends it in the ITU form, after its length. A global title is international E.164.
    pub(super) fn emit(&self, out: &mut Vec<u8>) {
        let start = out.len();
        let routing = if self.global_title.is_some() {
            0x10
        } else {
            0x40
        };
        let present = u8::from(self.ssn.is_some()) << 1 | u8::from(self.point_code.is_some());
        out.extend([0, routing | present]);
        if let Some(code) = self.point_code {
            out.extend((code as u16).to_le_bytes());
        }
        out.extend(self.ssn);
        if let Some(title) = self.global_title {
            let is_odd = title.values().len() % 2 == 1;
            out.extend([0, if is_odd { 0x11 } else { 0x12 }, 0x04]);
            title.emit_tbcd(out);
            if let Some(last) = out.last_mut().filter(|_| is_odd) {
                *last &= 0x0f;
            }
        }
        out[start] = (out.len() - start - 1) as u8;
    }
}

/// The digits up to the first that is not decimal.
pub(in crate::framing::ss7) fn global_title(octets: &[u8], is_odd: bool) -> Option<Digits> {
    let count = (2 * octets.len()).saturating_sub(is_odd.into());
    let halves = octets.iter().flat_map(|octet| [octet & 0x0f, octet >> 4]);
    Digits::from_values(
        halves
            .take(count.min(Digits::MAX_LEN))
            .take_while(|&half| half < 10),
    )
}

/// Of at most three octets.
#[inline]
pub(super) fn little_endian(octets: &[u8]) -> u32 {
    let high_first = octets.iter().take(3).rev();
    high_first.fold(0, |value, &octet| value << 8 | u32::from(octet))
}
