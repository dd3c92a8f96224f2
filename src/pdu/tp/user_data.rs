//! User data: its length, its header and its text (TS 23.040 9.2.3.16, 9.2.3.24).

use super::dcs::Dcs;
use super::header::{Concatenation, Header};
use crate::pdu::alphabet::{self, Decoder};

/// TP-UD, with the fields that say how to read it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct UserData<'a> {
    /// TP-DCS.
    pub dcs: Dcs,
    /// TP-UDHI.
    pub has_header: bool,
    /// TP-UDL: septets for the 7-bit alphabet, otherwise octets.
    pub length: u8,
    /// TP-UD, header included.
    pub octets: &'a [u8],
}

impl<'a> UserData<'a> {
    /// User data that has come without its TP-UDL, as in a modem's text mode.
    pub(crate) fn whole(dcs: Dcs, has_header: bool, octets: &'a [u8]) -> Self {
        let length = match octets {
            _ if !dcs.counts_septets() => octets.len(),
            // Seven spare bits hold zeros or CR (TS 23.038 6.1.2.3.1).
            [.., last] if octets.len().is_multiple_of(7) && matches!(last >> 1, 0 | b'\r') => {
                octets.len() * 8 / 7 - 1
            }
            _ => octets.len() * 8 / 7,
        };
        let length = length.try_into().unwrap_or(u8::MAX);
        Self {
            dcs,
            has_header,
            length,
            octets,
        }
    }

    /// The most octets in an SMS-SUBMIT or SMS-DELIVER.
    pub(crate) const MAX_OCTETS: usize = 140;

    /// The header, if there is one and it lies within the data.
    pub fn header(&self) -> Option<Header<'a>> {
        let header = Header::at_start_of(self.octets).filter(|_| self.has_header)?;
        (self.units_in(header.size()) <= self.length.into()).then_some(header)
    }

    /// Which part of a longer message this is. An impossible part number counts as none.
    pub fn concatenation(&self) -> Option<Concatenation> {
        self.header()?
            .concatenation()
            .filter(Concatenation::is_valid)
    }

    /// The octets after the header. 7-bit text starts after its fill bits.
    pub fn payload(&self) -> &'a [u8] {
        &self.octets[self.header().map_or(0, |header| header.size())..]
    }

    /// The text, unless it is 8-bit data, compressed, or hidden by a broken header.
    pub fn text(&self) -> Option<String> {
        join_text([*self])
    }

    pub(crate) fn has_text(&self) -> bool {
        self.dcs.is_text() && (!self.has_header || self.header().is_some())
    }

    /// How much of TP-UDL these octets take up.
    pub(super) fn units_in(&self, octets: usize) -> usize {
        if self.dcs.counts_septets() {
            alphabet::septets_in(octets)
        } else {
            octets
        }
    }

    /// How many octets TP-UDL asks for.
    pub(crate) fn octets_needed(&self) -> usize {
        let length = usize::from(self.length);
        if self.dcs.counts_septets() {
            (length * 7).div_ceil(8)
        } else {
            length
        }
    }
}

/// The text of the parts of one message, given in order. A character may be split between two of
/// them. `None` if any part holds no text.
pub fn join_text<'a>(parts: impl IntoIterator<Item = UserData<'a>>) -> Option<String> {
    let mut decoder = Decoder::default();
    let mut parts = parts.into_iter().peekable();
    while let Some(part) = parts.next() {
        if !part.has_text() {
            return None;
        }
        if part.dcs.counts_septets() {
            let header = part.header();
            let first = alphabet::septets_in(header.map_or(0, |header| header.size()));
            let tables = header.map(|header| header.tables()).unwrap_or_default();
            decoder.septets(part.octets, first..part.length.into(), tables);
        } else {
            decoder.ucs2(part.payload());
            if !parts
                .peek()
                .is_some_and(|next| continues_code_unit(part.payload(), next.payload()))
            {
                decoder.drop_odd_octet();
            }
        }
    }
    Some(decoder.finish())
}

/// After a header of odd size, some senders pad each part and others cut a code unit in two. The
/// high octets of one script are alike, which tells the two apart.
fn continues_code_unit(payload: &[u8], next: &[u8]) -> bool {
    let distinct = |start: usize| {
        let mut seen = [false; 256];
        let highs = next.iter().skip(start).step_by(2);
        highs
            .filter(|&&high| !std::mem::replace(&mut seen[usize::from(high)], true))
            .count()
    };
    payload.len() % 2 == 1 && (distinct(1), next.len().is_multiple_of(2)) < (distinct(0), true)
}
