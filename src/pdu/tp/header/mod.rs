//! The user data header (TS 23.040 9.2.3.24).

pub(crate) mod field;

use self::field::element_words;
use crate::Rule;
use crate::pdu::Language;
use crate::pdu::alphabet::Tables;
use crate::pdu::field::{Field, Value, View};
use crate::pdu::observer::Observer;
use crate::pdu::reader::Octets;

pub(crate) const CONCATENATION_8: u8 = 0x00;
pub(crate) const MESSAGE_WAITING: u8 = 0x01;
pub(crate) const PORTS_8: u8 = 0x04;
pub(crate) const PORTS_16: u8 = 0x05;
pub(crate) const CONCATENATION_16: u8 = 0x08;
pub(crate) const SINGLE_SHIFT: u8 = 0x24;
pub(crate) const LOCKING_SHIFT: u8 = 0x25;

/// A user data header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header<'a> {
    /// With its length octet.
    octets: &'a [u8],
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

fn big_endian(octets: &[u8]) -> u16 {
    octets
        .iter()
        .fold(0, |value, &octet| value << 8 | u16::from(octet))
}

impl<'a> Element<'a> {
    fn keyed(&self) -> Option<Keyed> {
        Keyed::of(self.iei)
            .filter(|&(_, size)| size == self.data.len())
            .map(|(keyed, _)| keyed)
    }

    fn show_keyed(&self, keyed: Keyed, observer: &mut impl Observer<'a>) {
        let data = self.data;
        let (group, parts): (_, &[(&'static Field, usize)]) = match keyed {
            Keyed::Concatenation => (
                Some(&field::CONCAT),
                &[
                    (&field::CONCAT_REFERENCE, data.len() - 2),
                    (&field::CONCAT_TOTAL, 1),
                    (&field::CONCAT_PART, 1),
                ],
            ),
            Keyed::Ports => (
                Some(&field::PORTS),
                &[
                    (&field::PORT_DESTINATION, data.len() / 2),
                    (&field::PORT_SOURCE, data.len() / 2),
                ],
            ),
            Keyed::SingleShift => (None, &[(&field::SINGLE_SHIFT, 1)]),
            Keyed::LockingShift => (None, &[(&field::LOCKING_SHIFT, 1)]),
        };
        if let Some(group) = group {
            observer.open(group, data, Value::None);
        }
        let mut rest = data;
        for &(field, size) in parts {
            let octets;
            (octets, rest) = rest.split_at(size);
            observer.field(field, octets, Value::Number(big_endian(octets).into()));
        }
        if let Some(group) = group {
            observer.close(group);
        }
    }

    fn show_plain(&self, observer: &mut impl Observer<'a>) {
        if let (MESSAGE_WAITING, [kind, count]) = (self.iei, self.data) {
            for part in [
                &field::WAITING_STORE,
                &field::WAITING_PROFILE,
                &field::WAITING_KIND,
            ] {
                observer.bits(part, kind);
            }
            observer.bits(&field::WAITING_COUNT, count);
        } else {
            observer.field(&field::DATA, self.data, Value::Octets(self.data));
        }
    }
}

impl<'a> Header<'a> {
    pub(crate) fn at_start_of(user_data: &'a [u8]) -> Option<Self> {
        let octets = user_data.get(..=usize::from(*user_data.first()?))?;
        Some(Self { octets })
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
            .map(|(element, _)| element)
    }

    /// The concatenation element, as it stands.
    pub fn concatenation(&self) -> Option<Concatenation> {
        let (reference, &[total, part]) =
            self.last(Keyed::Concatenation)?.data.split_last_chunk()?;
        Some(Concatenation {
            reference: big_endian(reference),
            total,
            part,
        })
    }

    /// The application ports.
    pub fn ports(&self) -> Option<Ports> {
        let data = self.last(Keyed::Ports)?.data;
        let (destination, source) = data.split_at(data.len() / 2);
        Some(Ports {
            destination: big_endian(destination),
            source: big_endian(source),
        })
    }

    pub(crate) fn tables(&self) -> Tables {
        let language = |keyed| Language::from_code(*self.last(keyed)?.data.first()?);
        Tables {
            locking: language(Keyed::LockingShift),
            single: language(Keyed::SingleShift),
        }
    }

    fn last(&self, keyed: Keyed) -> Option<Element<'a>> {
        self.elements()
            .filter(|element| element.keyed() == Some(keyed))
            .last()
    }

    /// Each whole element, with its octets from the identifier on.
    fn walk(&self) -> impl Iterator<Item = (Element<'a>, &'a [u8])> + use<'a> {
        let mut rest = &self.octets[1..];
        std::iter::from_fn(move || {
            let whole;
            (whole, rest) = rest.split_at_checked(2 + usize::from(*rest.get(1)?))?;
            Some((
                Element {
                    iei: whole[0],
                    data: &whole[2..],
                },
                whole,
            ))
        })
    }

    /// What follows the last whole element.
    fn leftover(&self) -> &'a [u8] {
        &self.octets[1 + self.walk().map(|(_, whole)| whole.len()).sum::<usize>()..]
    }

    pub(super) fn judge(&self, observer: &mut impl Observer<'a>) {
        let leftover = self.leftover();
        if let Some(iei) = leftover.first() {
            return observer.raise(
                Rule::TP_BAD_HEADER,
                &field::LIST,
                leftover,
                format_args!(
                    "element {iei:#04x} runs past the end of the header, with {} left",
                    Octets(leftover.len())
                ),
            );
        }
        for (element, whole) in self.walk() {
            let mut raise = |text: std::fmt::Arguments<'_>| {
                observer.raise(Rule::TP_BAD_CONCATENATION, &field::CONCAT, whole, text);
            };
            match (Keyed::of(element.iei), element.data) {
                (Some((Keyed::Concatenation, size)), data) if data.len() != size => {
                    raise(format_args!(
                        "the concatenation element has {}, not {size}",
                        Octets(data.len())
                    ));
                }
                (Some((Keyed::Concatenation, _)), &[.., total, part])
                    if !(1..=total).contains(&part) =>
                {
                    raise(format_args!(
                        "part {part} of {total} cannot be: parts count from 1 to the total"
                    ));
                }
                _ => {}
            }
        }
    }

    pub(super) fn show(&self, observer: &mut impl Observer<'a>) {
        if observer.view() == Some(View::Tree) {
            self.show_tree(observer);
        } else if self.leftover().is_empty() {
            self.show_keys(observer);
        } else {
            observer.octets(&field::RAW, &self.octets[1..]);
        }
    }

    fn show_tree(&self, observer: &mut impl Observer<'a>) {
        observer.open(&field::HEADER, self.octets, Value::None);
        observer.bits(&field::LENGTH, &self.octets[0]);
        for (element, whole) in self.walk() {
            observer.open(
                &field::ELEMENT,
                whole,
                Value::Word(element_words(element.iei)),
            );
            observer.bits(&field::IEI, &whole[0]);
            observer.bits(&field::ELEMENT_LENGTH, &whole[1]);
            match element.keyed() {
                Some(keyed) => element.show_keyed(keyed, observer),
                None => element.show_plain(observer),
            }
            observer.close(&field::ELEMENT);
        }
        observer.octets(&crate::pdu::UNREAD, self.leftover());
        observer.close(&field::HEADER);
    }

    /// An element with keys of its own only keeps its place in the list, so that no value is
    /// there twice.
    fn show_keys(&self, observer: &mut impl Observer<'a>) {
        let counting = Keyed::ALL.map(|keyed| self.last(keyed));
        observer.open(&field::LIST, self.octets, Value::None);
        for (element, whole) in self.walk() {
            observer.open(&field::ENTRY, whole, Value::None);
            observer.bits(&field::IEI, &whole[0]);
            if !counting
                .iter()
                .flatten()
                .any(|last| std::ptr::eq(last.data, element.data))
            {
                element.show_plain(observer);
            }
            observer.close(&field::ENTRY);
        }
        observer.close(&field::LIST);
        for (keyed, element) in Keyed::ALL.into_iter().zip(counting) {
            if let Some(element) = element {
                element.show_keyed(keyed, observer);
            }
        }
    }
}
