//! The user data header (TS 23.040 9.2.3.24).

pub(super) mod ems;
pub(crate) mod field;

use nom::combinator::{consumed, iterator, recognize};
use nom::multi::length_data;
use nom::number::complete::{be_u16, u8};
use nom::{IResult, Parser};

use crate::pdu::alphabet::{Language, Tables};

pub(crate) const CONCATENATION_8: u8 = 0x00;
pub(crate) const MESSAGE_WAITING: u8 = 0x01;
pub(crate) const PORTS_8: u8 = 0x04;
pub(crate) const PORTS_16: u8 = 0x05;
pub(crate) const CONCATENATION_16: u8 = 0x08;
pub(crate) const SINGLE_SHIFT: u8 = 0x24;
pub(crate) const LOCKING_SHIFT: u8 = 0x25;
pub(crate) const COMMAND_PACKET: u8 = 0x70;
pub(crate) const RESPONSE_PACKET: u8 = 0x71;

/// A user data header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header<'a> {
    /// With its length octet.
    pub(super) octets: &'a [u8],
}

/// One element of a header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Element<'a> {
    /// Its identifier.
    pub iei: u8,
    /// Its contents.
    pub data: &'a [u8],
}

/// The place of one part in a longer message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Concatenation {
    /// The same in every part.
    pub reference: u16,
    /// The number of parts.
    pub total: u8,
    /// From 1.
    pub part: u8,
}

/// The applications at the two ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ports {
    /// The receiver's.
    pub destination: u16,
    /// The sender's.
    pub source: u16,
}

impl Concatenation {
    pub(crate) fn is_valid(&self) -> bool {
        (1..=self.total).contains(&self.part)
    }
}

/// The elements of which the last one counts, and which have keys of their own in JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keyed {
    Concatenation,
    Ports,
    SingleShift,
    LockingShift,
}

impl Keyed {
    pub const ALL: [Self; 4] = [
        Self::Concatenation,
        Self::Ports,
        Self::SingleShift,
        Self::LockingShift,
    ];

    /// The kind of an element, and the size of its data.
    pub fn of(iei: u8) -> Option<(Self, usize)> {
        Some(match iei {
            CONCATENATION_8 => (Self::Concatenation, 3),
            CONCATENATION_16 => (Self::Concatenation, 4),
            PORTS_8 => (Self::Ports, 2),
            PORTS_16 => (Self::Ports, 4),
            SINGLE_SHIFT => (Self::SingleShift, 1),
            LOCKING_SHIFT => (Self::LockingShift, 1),
            _ => return None,
        })
    }
}

/// 9.2.3.24: one element, after all of its octets.
fn element(input: &[u8]) -> IResult<&[u8], (&[u8], Element<'_>), ()> {
    consumed((u8, length_data(u8)).map(|(iei, data)| Element { iei, data })).parse_complete(input)
}

/// A reference or a port, which has 16 bits in the longer form of its element.
fn value<'a>(data: &[u8]) -> impl Parser<&'a [u8], Output = u16, Error = ()> + use<'a> {
    let is_wide = data.len() == 4;
    move |input| match is_wide {
        true => be_u16(input),
        false => u8.map(u16::from).parse(input),
    }
}

impl Element<'_> {
    pub(super) fn keyed(&self) -> Option<Keyed> {
        Keyed::of(self.iei)
            .filter(|&(_, size)| size == self.data.len())
            .map(|(keyed, _)| keyed)
    }
}

impl<'a> Header<'a> {
    pub(crate) fn at_start_of(user_data: &'a [u8]) -> Option<Self> {
        let header: IResult<_, _, ()> = recognize(length_data(u8)).parse_complete(user_data);
        header.ok().map(|(_, octets)| Self { octets })
    }

    /// In octets, with the length octet.
    pub(crate) fn size(&self) -> usize {
        self.octets.len()
    }

    /// The elements in order. A header whose elements do not add up is ignored, and has none.
    pub fn elements(&self) -> impl Iterator<Item = Element<'a>> + use<'a> {
        let sound = self.leftover().is_empty();
        self.walk()
            .take_while(move |_| sound)
            .map(|(_, element)| element)
    }

    /// The concatenation element, as it stands.
    pub fn concatenation(&self) -> Option<Concatenation> {
        let data = self.last(Keyed::Concatenation)?.data;
        let (_, (reference, total, part)) = (value(data), u8, u8).parse(data).ok()?;
        Some(Concatenation {
            reference,
            total,
            part,
        })
    }

    /// The application ports.
    pub fn ports(&self) -> Option<Ports> {
        let data = self.last(Keyed::Ports)?.data;
        let (_, (destination, source)) = (value(data), value(data)).parse(data).ok()?;
        Some(Ports {
            destination,
            source,
        })
    }

    pub(crate) fn tables(&self) -> Tables {
        let language = |keyed| Language::from_code(*self.last(keyed)?.data.first()?);
        Tables {
            locking: language(Keyed::LockingShift),
            single: language(Keyed::SingleShift),
        }
    }

    pub(super) fn last(&self, keyed: Keyed) -> Option<Element<'a>> {
        self.elements()
            .filter(|element| element.keyed() == Some(keyed))
            .last()
    }

    /// Each whole element, after its octets from the identifier on.
    pub(super) fn walk(&self) -> impl Iterator<Item = (&'a [u8], Element<'a>)> + use<'a> {
        iterator(&self.octets[1..], element)
    }

    /// What follows the last whole element.
    pub(super) fn leftover(&self) -> &'a [u8] {
        &self.octets[1 + self.walk().map(|(whole, _)| whole.len()).sum::<usize>()..]
    }
}
