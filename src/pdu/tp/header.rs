//! The user data header (TS 23.040 9.2.3.24).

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

pub(crate) mod field {
    use super::{element_words, language_words, port_words};
    use crate::pdu::field::{Field, View, fields, nth_word};

    const WAITING: &str = "TS 23.040 9.2.3.24.2";

    fields! {
        HEADER = Field::row("tp.udh", "Header");
        LENGTH = Field::row("tp.udh", "Length of the header");
        ELEMENT = Field::row("tp.udh", "Element");
        ELEMENT_LENGTH = Field::row("tp.udh", "Length");
        LIST = Field::list("tp.udh", "The elements of the user data header, in order")
            .only(View::Keys).clause("TS 23.040 9.2.3.24");
        ENTRY = Field::object("tp.udh.[]", "One element").only(View::Keys).clause("TS 23.040 9.2.3.24");
        IEI = Field::number("tp.udh.iei", "Element identifier").wireshark("gsm_sms.ie_identifier")
            .meaning(|iei| element_words(iei as u8).into()).explained_by(&NAME).clause("TS 23.040 9.2.3.24");
        NAME = Field::string("tp.udh.name", "The element's name").clause("TS 23.040 9.2.3.24");
        DATA = Field::hex("tp.udh.data", "Element data").personal()
            .wireshark("gsm_sms.ie_data").clause("TS 23.040 9.2.3.24");
        RAW = Field::hex("tp.udh_raw", "A header whose elements do not add up").personal()
            .clause("TS 23.040 9.2.3.24");
        CONCAT = Field::object("tp.concat", "Concatenation").only(View::Keys)
            .clause("TS 23.040 9.2.3.24.1, 9.2.3.24.8");
        CONCAT_REFERENCE = Field::number("tp.concat.ref", "Reference of the whole message")
            .wireshark("gsm_sms.udh.mm.msg_id").clause("TS 23.040 9.2.3.24.1");
        CONCAT_TOTAL = Field::number("tp.concat.total", "Number of parts")
            .wireshark("gsm_sms.udh.mm.msg_parts").clause("TS 23.040 9.2.3.24.1");
        CONCAT_PART = Field::number("tp.concat.part", "This part")
            .wireshark("gsm_sms.udh.mm.msg_part").clause("TS 23.040 9.2.3.24.1");
        PORTS = Field::object("tp.ports", "Application ports").only(View::Keys)
            .clause("TS 23.040 9.2.3.24.3, 9.2.3.24.4");
        PORT_DESTINATION = Field::number("tp.ports.dst", "Destination port").meaning(port_words)
            .explained_by(&PORT_NAME).wireshark("gsm_sms.destination_port").clause("TS 23.040 9.2.3.24.4");
        PORT_NAME = Field::string("tp.ports.dst_name", "The service on the destination port")
            .clause("TS 23.040 9.2.3.24.4");
        PORT_SOURCE = Field::number("tp.ports.src", "Originator port").meaning(port_words)
            .wireshark("gsm_sms.originator_port").clause("TS 23.040 9.2.3.24.4");
        SINGLE_SHIFT = Field::number("tp.single_shift", "National single shift table").meaning(language_words)
            .wireshark("gsm_sms.dis_iei_lang.single_shift").clause("TS 23.040 9.2.3.24.15");
        LOCKING_SHIFT = Field::number("tp.locking_shift", "National locking shift table").meaning(language_words)
            .wireshark("gsm_sms.dis_iei_lang.locking_shift").clause("TS 23.040 9.2.3.24.16");
        WAITING_STORE = Field::number("tp.udh.store", "Keep the text").mask(0x80).clause(WAITING)
            .meaning(|bit| nth_word(&["discard", "store"], bit)).wireshark("gsm_sms.msg_ind_type_and_stor");
        WAITING_PROFILE = Field::number("tp.udh.profile", "Subscriber profile").mask(0x60).clause(WAITING)
            .meaning(|id| nth_word(&["first", "second", "third", "fourth"], id)).wireshark("gsm_sms.profile_id");
        WAITING_KIND = Field::number("tp.udh.waiting", "What is waiting").mask(0x1f).clause(WAITING)
            .meaning(|kind| nth_word(&["voicemail", "fax", "e-mail", "other message", "reserved", "reserved", "reserved", "video message"], kind))
            .wireshark("gsm_sms.msg_ind_type");
        WAITING_COUNT = Field::number("tp.udh.count", "Messages waiting").clause(WAITING)
            .wireshark("gsm_sms.msg_count");
    }
}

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

fn language_words(code: i64) -> std::borrow::Cow<'static, str> {
    Language::from_code(code as u8)
        .map_or("reserved, so the default table", Language::name)
        .into()
}

fn port_words(port: i64) -> std::borrow::Cow<'static, str> {
    let words = match port {
        0 => "none",
        226 | 9204 => "vCard",
        228 | 9205 => "vCalendar",
        2948 => "WAP push",
        2949 => "secure WAP push",
        5499 => "visual voicemail",
        5505 => "Nokia ringing tone",
        5506 => "Nokia operator logo",
        5507 => "Nokia caller group logo",
        5514 => "Nokia picture message",
        7275 => "SUPL location",
        9200 => "WAP connectionless session",
        9201 => "WAP session",
        9202 => "secure WAP connectionless session",
        9203 => "secure WAP session",
        9206 => "secure vCard",
        9207 => "secure vCalendar",
        37273 => "RCS configuration",
        49999 => "Nokia browser settings",
        240..=255 | 16000..=16999 => "free for applications",
        _ => "no well-known service",
    };
    words.into()
}

fn element_words(iei: u8) -> &'static str {
    match iei {
        CONCATENATION_8 => "concatenation, 8-bit reference",
        MESSAGE_WAITING => "message waiting",
        PORTS_8 => "application ports, 8-bit",
        PORTS_16 => "application ports, 16-bit",
        0x06 => "service centre control parameters",
        0x07 => "source indicator",
        CONCATENATION_16 => "concatenation, 16-bit reference",
        0x09 => "wireless control message protocol",
        0x0a => "text formatting",
        0x0b => "predefined sound",
        0x0c => "user defined sound",
        0x0d => "predefined animation",
        0x0e => "large animation",
        0x0f => "small animation",
        0x10 => "large picture",
        0x11 => "small picture",
        0x12 => "variable picture",
        0x13 => "user prompt indicator",
        0x14 => "extended object",
        0x15 => "reused extended object",
        0x16 => "compression control",
        0x17 => "object distribution indicator",
        0x18 => "standard vector graphics object",
        0x19 => "character size vector graphics object",
        0x1a => "extended object data request",
        0x20 => "e-mail header",
        0x21 => "hyperlink",
        0x22 => "reply address",
        0x23 => "enhanced voicemail information",
        SINGLE_SHIFT => "national language single shift",
        LOCKING_SHIFT => "national language locking shift",
        0x70 => "SIM toolkit security: command packet",
        0x71 => "SIM toolkit security: response packet",
        0x72..=0x7f => "SIM toolkit security",
        0x80..=0x9f => "specific to the two ends",
        0xc0..=0xdf => "specific to the service centre",
        _ => "reserved",
    }
}
