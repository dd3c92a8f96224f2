//! Text or data to user data: the alphabet, the header and the parts.

use super::error::{Error, ErrorKind};
use crate::pdu::Language;
use crate::pdu::alphabet::{self, ESCAPE, Tables};
use crate::pdu::tp::{Alphabet, Dcs, Header, Ports, UserData, header};

/// What a message says, and how it is to be coded.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Content<'a> {
    payload: Payload<'a>,
    /// Without it, text takes the 7-bit alphabet if it fits, and UCS-2 otherwise.
    pub alphabet: Option<Alphabet>,
    /// The message class, 0 (flash) to 3.
    pub class: Option<u8>,
    /// TP-DCS itself, in place of `alphabet` and `class`.
    pub dcs: Option<Dcs>,
    /// A language whose tables may be used where the text needs them.
    pub language: Option<Language>,
    /// A single shift table to use whether it is needed or not.
    pub single_shift: Option<Language>,
    /// A locking shift table to use whether it is needed or not.
    pub locking_shift: Option<Language>,
    /// Application ports, put in every part.
    pub ports: Option<Ports>,
    /// The reference that the parts share; above 255 it takes 16 bits. Without it, it is a
    /// checksum of the content.
    pub concatenation_reference: Option<u16>,
    /// Further header elements for every part: identifier and data.
    pub elements: Vec<(u8, Vec<u8>)>,
}

#[derive(Clone, Copy, Debug)]
enum Payload<'a> {
    Text(&'a str),
    Data(&'a [u8]),
}

impl Default for Payload<'_> {
    fn default() -> Self {
        Self::Text("")
    }
}

/// The user data of one TPDU.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    dcs: Dcs,
    has_header: bool,
    length: u8,
    octets: Vec<u8>,
}

impl Part {
    /// `units` are septets if TP-UDL counts those, otherwise octets.
    pub(crate) fn new(dcs: Dcs, elements: Option<&[u8]>, units: &[u8]) -> Result<Self, Error> {
        let mut octets = header_octets(elements)?;
        let length = if dcs.counts_septets() {
            let length = alphabet::septets_in(octets.len()) + units.len();
            alphabet::pack(units, &mut octets);
            length
        } else {
            octets.extend_from_slice(units);
            octets.len()
        };
        let length = u8::try_from(length).map_err(|_| {
            ErrorKind::TooLong.because(format!(
                "TP-UDL would be {length}; one TPDU holds 160 septets or 140 octets"
            ))
        })?;
        Ok(Self {
            dcs,
            has_header: elements.is_some(),
            length,
            octets,
        })
    }

    /// The part as a TPDU holds it.
    pub fn user_data(&self) -> UserData<'_> {
        UserData {
            dcs: self.dcs,
            has_header: self.has_header,
            length: self.length,
            octets: &self.octets,
        }
    }
}

impl From<UserData<'_>> for Part {
    fn from(data: UserData<'_>) -> Self {
        Self {
            dcs: data.dcs,
            has_header: data.has_header,
            length: data.length,
            octets: data.octets.to_vec(),
        }
    }
}

/// The elements after their length octet, or nothing.
pub(super) fn header_octets(elements: Option<&[u8]>) -> Result<Vec<u8>, Error> {
    let Some(elements) = elements else {
        return Ok(Vec::new());
    };
    let length = u8::try_from(elements.len())
        .map_err(|_| ErrorKind::TooLong.because("the header does not fit in a TPDU"))?;
    Ok([&[length], elements].concat())
}

pub(super) fn push_element(iei: u8, data: &[u8], elements: &mut Vec<u8>) {
    // An element too long to count also makes the header too long, which is refused.
    elements.extend([iei, data.len() as u8]);
    elements.extend_from_slice(data);
}

/// The septets or octets of `text` under this TP-DCS.
pub(super) fn text_units(text: &str, dcs: Dcs, tables: Tables) -> Result<Vec<u8>, Error> {
    match dcs.alphabet() {
        _ if dcs.is_compressed() => {
            Err(ErrorKind::Alphabet.because(format!("TP-DCS {:#04x} means compressed text: give the octets as data", dcs.0)))
        }
        Alphabet::Gsm7 => tables.encode(text).map_err(|lacking| {
            ErrorKind::Alphabet.because(format!(
                "{lacking:?} is not in the 7-bit alphabet that TP-DCS {:#04x} gives; UCS-2 (TP-DCS 8) holds it",
                dcs.0
            ))
        }),
        Alphabet::Ucs2 => Ok(text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        Alphabet::EightBit => Ok(text.as_bytes().to_vec()),
    }
}

impl<'a> Content<'a> {
    /// Text, in the alphabet that suits it.
    pub fn text(text: &'a str) -> Self {
        Self {
            payload: Payload::Text(text),
            ..Self::default()
        }
    }

    /// 8-bit data.
    pub fn data(octets: &'a [u8]) -> Self {
        Self {
            payload: Payload::Data(octets),
            ..Self::default()
        }
    }

    /// Takes over the elements of a header. Those that name a shift table also choose it.
    pub(crate) fn add_header(&mut self, header: Header<'_>) {
        let tables = header.tables();
        self.single_shift = tables.single.or(self.single_shift);
        self.locking_shift = tables.locking.or(self.locking_shift);
        let others = header.elements().filter(|element| match element.iei {
            header::SINGLE_SHIFT => tables.single.is_none(),
            header::LOCKING_SHIFT => tables.locking.is_none(),
            _ => true,
        });
        (self.elements).extend(others.map(|element| (element.iei, element.data.to_vec())));
    }

    /// One part if it fits, otherwise up to 255 with a concatenation header. No cut falls inside
    /// an escape or a surrogate pair.
    pub fn split(&self) -> Result<Vec<Part>, Error> {
        let (dcs, elements, units) = self.encode()?;
        if units.len() <= room(dcs, elements.len()) {
            return Ok(vec![Part::new(dcs, non_empty(&elements), &units)?]);
        }
        let reference = self
            .concatenation_reference
            .unwrap_or_else(|| checksum(&units).into());
        let (iei, reference) = match reference.to_be_bytes() {
            [0, low] => (header::CONCATENATION_8, vec![low]),
            both => (header::CONCATENATION_16, both.to_vec()),
        };
        let pieces = cut(&units, dcs, room(dcs, elements.len() + reference.len() + 4))?;
        let total = pieces.len() as u8;
        let parts = pieces.into_iter().zip(1..=total).map(|(piece, number)| {
            let mut all = Vec::new();
            push_element(iei, &[&reference[..], &[total, number]].concat(), &mut all);
            all.extend_from_slice(&elements);
            Part::new(dcs, Some(&all), piece)
        });
        parts.collect()
    }

    /// Everything in one part, even if that is more than a TPDU may hold.
    pub(crate) fn whole(&self) -> Result<Part, Error> {
        let (dcs, elements, units) = self.encode()?;
        Part::new(dcs, non_empty(&elements), &units)
    }

    fn encode(&self) -> Result<(Dcs, Vec<u8>, Vec<u8>), Error> {
        if let Some(class @ 4..) = self.class {
            return Err(ErrorKind::Value.because(format!(
                "there is no message class {class}: it takes 0 to 3"
            )));
        }
        let dcs_or = |alphabet| {
            self.dcs
                .unwrap_or(Dcs::new(self.alphabet.unwrap_or(alphabet), self.class))
        };
        let mut tables = Tables {
            locking: self.locking_shift,
            single: self.single_shift,
        };
        let (dcs, units) = match self.payload {
            Payload::Text(text) => {
                let fitting = self.tables_for(text);
                let forced = tables != Tables::default();
                let dcs = dcs_or(if fitting.is_some() || forced {
                    Alphabet::Gsm7
                } else {
                    Alphabet::Ucs2
                });
                tables = fitting.filter(|_| dcs.counts_septets()).unwrap_or(tables);
                (dcs, text_units(text, dcs, tables)?)
            }
            Payload::Data(octets) => match dcs_or(Alphabet::EightBit) {
                dcs if dcs.counts_septets() => {
                    return Err(ErrorKind::Alphabet.because(format!(
                        "TP-DCS {:#04x} means 7-bit text, which cannot hold data",
                        dcs.0
                    )));
                }
                dcs => (dcs, octets.to_vec()),
            },
        };
        Ok((dcs, self.header_elements(tables), units))
    }

    /// The allowed tables that hold the text in the fewest septets.
    fn tables_for(&self, text: &str) -> Option<Tables> {
        let choices = |forced: Option<Language>| [forced, forced.or(self.language)];
        let candidates = choices(self.locking_shift).into_iter().flat_map(|locking| {
            choices(self.single_shift).map(|single| Tables { locking, single })
        });
        let costs = candidates.filter_map(|tables| {
            let header = header_octets(non_empty(&self.header_elements(tables))).ok()?;
            Some((
                alphabet::septets_in(header.len()) + tables.encode(text).ok()?.len(),
                tables,
            ))
        });
        costs
            .min_by_key(|&(septets, _)| septets)
            .map(|(_, tables)| tables)
    }

    fn header_elements(&self, tables: Tables) -> Vec<u8> {
        let mut elements = Vec::new();
        if let Some(ports) = self.ports {
            let data = [ports.destination.to_be_bytes(), ports.source.to_be_bytes()];
            push_element(header::PORTS_16, data.as_flattened(), &mut elements);
        }
        for (iei, table) in [
            (header::SINGLE_SHIFT, tables.single),
            (header::LOCKING_SHIFT, tables.locking),
        ] {
            if let Some(language) = table {
                push_element(iei, &[language as u8], &mut elements);
            }
        }
        for (iei, data) in &self.elements {
            push_element(*iei, data, &mut elements);
        }
        elements
    }
}

fn non_empty(elements: &[u8]) -> Option<&[u8]> {
    (!elements.is_empty()).then_some(elements)
}

/// How many septets or octets fit beside header elements of this size.
fn room(dcs: Dcs, elements: usize) -> usize {
    let header = if elements == 0 { 0 } else { elements + 1 };
    if dcs.counts_septets() {
        alphabet::septets_in(UserData::MAX_OCTETS).saturating_sub(alphabet::septets_in(header))
    } else {
        UserData::MAX_OCTETS.saturating_sub(header)
    }
}

fn checksum(units: &[u8]) -> u8 {
    const CRC: crc::Crc<u8, crc::NoTable> = crc::Crc::<u8, crc::NoTable>::new(&crc::CRC_8_SMBUS);
    CRC.checksum(units)
}

/// At most 255 pieces of at most `room` units, each ending with a whole character.
fn cut(mut units: &[u8], dcs: Dcs, room: usize) -> Result<Vec<&[u8]>, Error> {
    let is_ucs2 = dcs.is_text() && dcs.alphabet() == Alphabet::Ucs2;
    let room = if is_ucs2 { room & !1 } else { room };
    let mut pieces = Vec::new();
    while !units.is_empty() {
        let size = match units.get(..room).filter(|_| units.len() > room) {
            None => units.len(),
            Some([.., ESCAPE]) if dcs.counts_septets() => room - 1,
            Some([.., 0xd8..=0xdb, _]) if is_ucs2 => room - 2,
            Some(_) => room,
        };
        if size == 0 {
            return Err(ErrorKind::TooLong.because("the header leaves no room for the message"));
        }
        if pieces.len() == usize::from(u8::MAX) {
            return Err(ErrorKind::TooLong.because(
                "the message needs more than 255 parts, which is the most that one can have",
            ));
        }
        pieces.push(&units[..size]);
        units = &units[size..];
    }
    Ok(pieces)
}
