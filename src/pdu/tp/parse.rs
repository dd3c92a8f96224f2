//! Octets to TPDUs: the type, the messages and the command. The reports are in `report`.

use std::slice;

use super::{
    Body, Command, Container, Dcs, Deliver, Partial, Submit, Timestamp, Tpdu, Type, UserData,
    Validity, codes, field, report,
};
use crate::pdu::address::{Address, AddressFields};
use crate::pdu::field::{Field, Value, View};
use crate::pdu::observer::{Fault, Observer};
use crate::pdu::reader::{Octets, Reader};
use crate::{Direction, Rule, Severity};

/// A TPDU whose user data is cut or too long is still `Ok`, after its fault.
pub(crate) fn parse<'a>(
    octets: &'a [u8],
    direction: Direction,
    container: Container,
    observer: &mut impl Observer<'a>,
) -> Result<Tpdu<'a>, Partial<'a>> {
    observer.open(&field::LAYER, octets, Value::None);
    let mut parser = Parser::new(octets, observer);
    let tpdu = parser.tpdu(direction, container).ok_or(parser.partial);
    let unread = parser.reader.rest;
    observer.octets(&crate::pdu::UNREAD, unread);
    observer.close(&field::LAYER);
    tpdu
}

/// Notes whether a trial reading breaks the layout.
pub(super) struct Trial {
    broken: bool,
}

impl<'a> Observer<'a> for Trial {
    fn fault(&mut self, fault: Fault<'a>, _: std::fmt::Arguments<'_>) {
        self.broken |= fault.severity == Severity::Error;
    }
}

/// Whether `read` takes exactly these octets, without an error.
pub(super) fn fits<'a, T>(
    octets: &'a [u8],
    read: impl FnOnce(&mut Parser<'a, '_, Trial>) -> Option<T>,
) -> bool {
    let mut trial = Trial { broken: false };
    let mut parser = Parser::new(octets, &mut trial);
    read(&mut parser).is_some() && parser.reader.rest.is_empty() && !trial.broken
}

pub(super) struct Parser<'a, 'o, O> {
    pub reader: Reader<'a, 'o, O>,
    pub partial: Partial<'a>,
}

impl<'a, 'o, O: Observer<'a>> Parser<'a, 'o, O> {
    fn new(octets: &'a [u8], observer: &'o mut O) -> Self {
        Self {
            reader: Reader::new(octets, observer, Rule::TP_MALFORMED),
            partial: Partial::default(),
        }
    }

    fn tpdu(&mut self, direction: Direction, container: Container) -> Option<Tpdu<'a>> {
        let first = self.reader.octet(&field::TYPE)?;
        let proper = Type::of(*first, direction, container);
        // 9.2.3.1: a phone reads the reserved type as an SMS-DELIVER.
        let tolerated =
            (first & 3, direction, container) == (3, Direction::Down, Container::RpData);
        let message_type = match proper {
            Some(proper) => Some(proper),
            None if tolerated => Some(Type::Deliver),
            None => self.type_that_fits(*first, direction, container),
        };
        self.partial.message_type = message_type;
        if self.reader.observer.view().is_some() {
            self.show_first_octet(first, message_type);
        }
        if proper.is_none() {
            self.wrong_type(first, direction, container, tolerated);
        }
        let mut tpdu = Tpdu::from(self.body(message_type?, *first, container)?);
        tpdu.spare = first & !tpdu.first_octet();
        let at = slice::from_ref(first);
        self.reader
            .observer
            .field(&field::SPARE, at, (tpdu.spare & !field::UDHI.mask).into());
        tpdu.trailing = self.reader.take_rest();
        self.trailing(&tpdu);
        (proper.is_some() || tolerated).then_some(tpdu)
    }

    /// What a TPDU of the wrong type seems to be: one for the other direction, or a right one with
    /// a wrong TP-MTI.
    fn type_that_fits(
        &self,
        first: u8,
        direction: Direction,
        container: Container,
    ) -> Option<Type> {
        let reversed = Type::of(first, direction.reverse(), container);
        let allowed = (0..3).filter_map(|mti| Type::of(mti, direction, container));
        let mut candidates = reversed.into_iter().chain(allowed);
        candidates.find(|&tried| {
            fits(self.reader.rest, |trial| {
                trial.body(tried, first, container)
            })
        })
    }

    fn show_first_octet(&mut self, first: &'a u8, message_type: Option<Type>) {
        let observer = &mut *self.reader.observer;
        let name = message_type.map_or("unknown", Type::name);
        observer.field(
            &field::TYPE,
            slice::from_ref(first),
            Value::Named((first & 3).into(), name),
        );
        for flag in message_type.map_or(&[][..], field::flags) {
            observer.bits(flag, first);
        }
    }

    #[cold]
    fn wrong_type(
        &mut self,
        first: &'a u8,
        direction: Direction,
        container: Container,
        tolerated: bool,
    ) {
        let fault = Fault::new(Rule::TP_WRONG_TYPE, &field::TYPE, slice::from_ref(first));
        if tolerated {
            let text =
                format_args!("TP-MTI 3 is reserved; a phone reads the TPDU as an SMS-DELIVER");
            return self
                .reader
                .observer
                .fault(fault.with_severity(Severity::Warning), text);
        }
        let allowed = match (container, direction) {
            (Container::RpData, Direction::Up) => "1 (SMS-SUBMIT) or 2 (SMS-COMMAND)",
            (Container::RpData, Direction::Down) => "0 (SMS-DELIVER) or 2 (SMS-STATUS-REPORT)",
            (_, Direction::Up) => "0 (SMS-DELIVER-REPORT)",
            (_, Direction::Down) => "1 (SMS-SUBMIT-REPORT)",
        };
        let (lead, seems) = match self.partial.message_type {
            Some(seems) => ("; the rest reads as an ", seems.name()),
            None => ("", ""),
        };
        self.reader.observer.fault(
            fault,
            format_args!(
                "TP-MTI is {}, but an {} going {direction} takes {allowed}{lead}{seems}",
                first & 3,
                container.name()
            ),
        );
    }

    fn body(&mut self, message_type: Type, first: u8, container: Container) -> Option<Body<'a>> {
        Some(match message_type {
            Type::Deliver => Body::Deliver(self.deliver(first)?),
            Type::Submit => Body::Submit(self.submit(first)?),
            Type::Command => Body::Command(self.command(first)?),
            Type::StatusReport => Body::StatusReport(self.status_report(first)?),
            Type::DeliverReport => {
                Body::DeliverReport(self.report(message_type, first, container)?)
            }
            Type::SubmitReport => {
                Body::SubmitReport(self.report(message_type, first, container)?)
            }
        })
    }

    /// 9.2.2.1
    fn deliver(&mut self, first: u8) -> Option<Deliver<'a>> {
        let originator = self.address(&field::OA)?;
        let pid = self.pid()?;
        let dcs = self.dcs()?;
        Some(Deliver {
            more_messages: !is_set(&field::MMS, first),
            loop_prevention: is_set(&field::LP, first),
            status_report: is_set(&field::SRI, first),
            reply_path: is_set(&field::RP, first),
            originator,
            pid,
            timestamp: Timestamp::read(&mut self.reader, &field::SCTS, &field::SCTS_RAW)?,
            user_data: UserData::read(&mut self.reader, dcs, is_set(&field::UDHI, first), true)?,
        })
    }

    /// 9.2.2.2
    fn submit(&mut self, first: u8) -> Option<Submit<'a>> {
        let reference = self.reference()?;
        let destination = self.address(&field::DA)?;
        let pid = self.pid()?;
        let dcs = self.dcs()?;
        Some(Submit {
            reject_duplicates: is_set(&field::RD, first),
            status_report: is_set(&field::SRR, first),
            reply_path: is_set(&field::RP, first),
            reference,
            destination,
            pid,
            validity: Validity::read(&mut self.reader, field::VPF.extract(first))?,
            user_data: UserData::read(&mut self.reader, dcs, is_set(&field::UDHI, first), true)?,
        })
    }

    /// 9.2.2.4
    fn command(&mut self, first: u8) -> Option<Command<'a>> {
        Some(Command {
            status_report: is_set(&field::SRR, first),
            has_header: is_set(&field::UDHI, first),
            reference: self.reference()?,
            pid: self.pid()?,
            command_type: self.reader.number(&field::CT)?,
            message_number: self.reader.number(&field::MN)?,
            destination: self.address(&field::DA)?,
            data: self.command_data(is_set(&field::UDHI, first))?,
        })
    }

    fn command_data(&mut self, has_header: bool) -> Option<&'a [u8]> {
        let length = self.reader.number(&field::CDL)?;
        let data = self.reader.take(length.into(), &field::CD)?;
        self.reader.observer.octets(&field::CD, data);
        let header = super::Header::at_start_of(data).filter(|_| has_header);
        if let (Some(header), Some(View::Tree)) = (header, self.reader.observer.view()) {
            header.show(self.reader.observer);
        }
        Some(data)
    }

    pub fn reference(&mut self) -> Option<u8> {
        self.partial.reference = self.reader.number(&field::MR);
        self.partial.reference
    }

    pub fn address(&mut self, fields: &'static AddressFields) -> Option<Address<'a>> {
        self.partial.address = fields.read(&mut self.reader, Rule::TP_BAD_ADDRESS)?;
        self.partial.address
    }

    pub fn pid(&mut self) -> Option<u8> {
        self.code(&field::PID, |pid| codes::pid_words(pid).is_none())
    }

    pub fn dcs(&mut self) -> Option<Dcs> {
        let start = self.reader.rest;
        let dcs = Dcs(self.code(&field::DCS, |dcs| Dcs(dcs).is_reserved())?);
        let (observer, at) = (&mut *self.reader.observer, &start[..1]);
        if observer.view() == Some(View::Keys) {
            observer.field(&field::ALPHABET, at, Value::Word(dcs.alphabet().name()));
            if let Some(class) = dcs.class() {
                observer.field(&field::CLASS, at, class.into());
            }
        }
        Some(dcs)
    }

    /// An octet of which some values are reserved.
    pub fn code(&mut self, field: &'static Field, is_reserved: impl Fn(u8) -> bool) -> Option<u8> {
        let start = self.reader.rest;
        let value = self.reader.number(field)?;
        if is_reserved(value) {
            self.reader.observer.raise(
                Rule::TP_RESERVED_VALUE,
                field,
                start,
                format_args!("{} {value:#04x} is reserved", field.label),
            );
        }
        Some(value)
    }

    fn trailing(&mut self, tpdu: &Tpdu<'a>) {
        let trailing = tpdu.trailing;
        self.reader.observer.octets(&field::TRAILING, trailing);
        if trailing.is_empty() || report::announces_more(&tpdu.body) {
            return;
        }
        let hint = if is_padding(trailing) {
            ": all 0xff, as a SIM pads its records"
        } else {
            ""
        };
        self.reader.observer.raise(
            Rule::TP_TRAILING_OCTETS,
            &field::TRAILING,
            trailing,
            format_args!(
                "{} after the end of the {}{hint}",
                Octets(trailing.len()),
                tpdu.message_type().name()
            ),
        );
    }
}

pub(super) fn is_set(flag: &Field, first_octet: u8) -> bool {
    first_octet & flag.mask != 0
}

pub(super) fn is_padding(octets: &[u8]) -> bool {
    octets.iter().all(|&octet| octet == 0xff)
}
