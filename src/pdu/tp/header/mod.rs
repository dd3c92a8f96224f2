//! The user data header (TS 23.040 9.2.3.24).

pub(crate) mod field;

use nom::Parser;
use nom::combinator::{consumed, iterator, recognize};
use nom::multi::length_data;
use nom::number::complete::u8;

use self::field::{WAITING_KIND, WAITING_PROFILE, WAITING_STORE, element_words};
use crate::Rule;
use crate::pdu::Language;
use crate::pdu::alphabet::Tables;
use crate::pdu::combinator::{Parse, Parsed, UNREAD, big_endian, number};
use crate::pdu::field::{Value, View};
use crate::pdu::observer::{Observer, Octets, Shared, Silent};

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

/// 9.2.3.24: one element, after all of its octets.
fn element(input: &[u8]) -> Parsed<'_, (&[u8], Element<'_>)> {
    consumed((u8, length_data(u8)).map(|(iei, data)| Element { iei, data })).parse_complete(input)
}

/// 9.2.3.24.1, 9.2.3.24.8. `size` is that of the element's data.
fn concatenation<'a>(to: impl Shared<'a>, size: usize) -> impl Parse<'a, Concatenation> {
    (
        big_endian(to, &field::CONCAT_REFERENCE, size - 2),
        number(to, &field::CONCAT_TOTAL),
        number(to, &field::CONCAT_PART),
    )
        .map(|(reference, total, part)| Concatenation {
            reference: reference as u16,
            total,
            part,
        })
}

/// 9.2.3.24.3, 9.2.3.24.4. `size` is that of the element's data.
fn ports<'a>(to: impl Shared<'a>, size: usize) -> impl Parse<'a, Ports> {
    (
        big_endian(to, &field::PORT_DESTINATION, size / 2),
        big_endian(to, &field::PORT_SOURCE, size / 2),
    )
        .map(|(destination, source)| Ports {
            destination: destination as u16,
            source: source as u16,
        })
}

impl<'a> Element<'a> {
    fn keyed(&self) -> Option<Keyed> {
        Keyed::of(self.iei)
            .filter(|&(_, size)| size == self.data.len())
            .map(|(keyed, _)| keyed)
    }

    fn show_keyed(&self, keyed: Keyed, mut to: impl Shared<'a>) {
        let data = self.data;
        match keyed {
            Keyed::Concatenation => {
                to.open(&field::CONCAT, data, Value::None);
                _ = concatenation(to, data.len()).parse(data);
                to.close(&field::CONCAT);
            }
            Keyed::Ports => {
                to.open(&field::PORTS, data, Value::None);
                _ = ports(to, data.len()).parse(data);
                to.close(&field::PORTS);
            }
            Keyed::SingleShift => _ = number(to, &field::SINGLE_SHIFT).parse(data),
            Keyed::LockingShift => _ = number(to, &field::LOCKING_SHIFT).parse(data),
        }
    }

    fn show_plain(&self, mut to: impl Shared<'a>) {
        if let (MESSAGE_WAITING, [kind, count]) = (self.iei, self.data) {
            to.all_bits(&[&WAITING_STORE, &WAITING_PROFILE, &WAITING_KIND], kind);
            to.bits(&field::WAITING_COUNT, count);
        } else {
            to.field(&field::DATA, self.data, Value::Octets(self.data));
        }
    }
}

impl<'a> Header<'a> {
    pub(crate) fn at_start_of(user_data: &'a [u8]) -> Option<Self> {
        let header: Parsed<'a, _> = recognize(length_data(u8)).parse_complete(user_data);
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
        Some(concatenation(Silent, data.len()).parse(data).ok()?.1)
    }

    /// The application ports.
    pub fn ports(&self) -> Option<Ports> {
        let data = self.last(Keyed::Ports)?.data;
        Some(ports(Silent, data.len()).parse(data).ok()?.1)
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

    /// Each whole element, after its octets from the identifier on.
    fn walk(&self) -> impl Iterator<Item = (&'a [u8], Element<'a>)> + use<'a> {
        iterator(&self.octets[1..], element)
    }

    /// What follows the last whole element.
    fn leftover(&self) -> &'a [u8] {
        &self.octets[1 + self.walk().map(|(whole, _)| whole.len()).sum::<usize>()..]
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
        for (whole, element) in self.walk() {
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

    pub(super) fn show(&self, mut observer: impl Shared<'a>) {
        if observer.view() == Some(View::Tree) {
            self.show_tree(observer);
        } else if self.leftover().is_empty() {
            self.show_keys(observer);
        } else {
            observer.octets(&field::RAW, &self.octets[1..]);
        }
    }

    fn show_tree(&self, mut observer: impl Shared<'a>) {
        observer.open(&field::HEADER, self.octets, Value::None);
        observer.bits(&field::LENGTH, &self.octets[0]);
        for (whole, element) in self.walk() {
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
        observer.octets(&UNREAD, self.leftover());
        observer.close(&field::HEADER);
    }

    /// An element with keys of its own only keeps its place in the list, so that no value is
    /// there twice.
    fn show_keys(&self, mut observer: impl Shared<'a>) {
        let counting = Keyed::ALL.map(|keyed| self.last(keyed));
        observer.open(&field::LIST, self.octets, Value::None);
        for (whole, element) in self.walk() {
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
