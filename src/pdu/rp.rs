//! The RP layer (TS 24.011 7.3, 8.2).
//!
//! ```text
//! octet 1   spare (5 bits), message type indicator (3): even from the phone, odd to it
//! octet 2   message reference
//! then      RP-DATA: originator, destination, TPDU, each after its length
//!           RP-ERROR: length and cause
//!           RP-ACK, RP-ERROR: optionally 0x41, length and a report TPDU
//! ```

use std::slice;

use super::address::{Address, AddressFields, Form};
use super::cause::{self, RpTable};
use super::field::Value;
use super::observer::{Observer, Problem};
use super::reader::{Octets, Reader, emit_with_length};
use super::tp::Container;
use crate::{Direction, Rule};

pub(crate) const MAX_USER_DATA: usize = 232;
const USER_DATA_IEI: u8 = 0x41;

pub(crate) mod field {
    use crate::pdu::address::{AddressFields, address_fields};
    use crate::pdu::cause;
    use crate::pdu::field::{Field, View, fields};

    fields! {
        LAYER = Field::object("rp", "RP").clause("TS 24.011 7.3");
        SPARE = Field::number("rp.spare", "Spare bits").mask(0xf8).usual(0).clause("TS 24.011 8.2.1");
        TYPE = Field::string("rp.type", "Message type").mask(0x07)
            .wireshark("gsm_a.rp.msg_type").clause("TS 24.011 8.2.2");
        REFERENCE = Field::number("rp.ref", "Message reference")
            .wireshark("gsm_a.rp.rp_message_reference").clause("TS 24.011 8.2.3");
        CAUSE_LENGTH = Field::row("rp.cause", "Length of RP-Cause");
        CAUSE_EXTENSION = Field::number("rp.cause_ext", "Extension bit").mask(0x80).usual(0)
            .wireshark("gsm_a.rp.extension").clause("TS 24.011 8.2.5.4");
        CAUSE = Field::number("rp.cause", "RP-Cause").mask(0x7f)
            .meaning(|cause| cause::rp_words(cause as u8).into()).explained_by(&CAUSE_NAME)
            .wireshark("gsm_a.rp.cause").clause("TS 24.011 8.2.5.4");
        CAUSE_NAME = Field::string("rp.cause_name", "RP-Cause in words").clause("TS 24.011 8.2.5.4");
        DIAGNOSTIC = Field::hex("rp.diagnostic", "Diagnostic")
            .wireshark("gsm_a.rp.diagnostic_field").clause("TS 24.011 8.2.5.4");
        IEI = Field::row("rp.ud", "Element identifier").meaning(|_| "RP-User data".into());
        LENGTH = Field::row("rp.ud", "Length of RP-User data");
        USER_DATA = Field::hex("rp.ud", "RP-User data").only(View::Keys).personal()
            .wireshark("gsm_a.rp.tpdu").clause("TS 24.011 8.2.5.3");
        TRAILING = Field::hex("rp.trailing", "Octets after the message").personal()
            .clause("TS 24.011 7.3");
    }

    pub(crate) static ORIGINATOR: AddressFields = address_fields!(
        Rp,
        "rp.oa",
        "RP-Originator address",
        "TS 24.011 8.2.5.1",
        [
            "gsm_a.dtap.cld_party_bcd_num",
            "gsm_a.dtap.type_of_number",
            "gsm_a.dtap.numbering_plan_id"
        ]
    );
    pub(crate) static DESTINATION: AddressFields = address_fields!(
        Rp,
        "rp.da",
        "RP-Destination address",
        "TS 24.011 8.2.5.2",
        [
            "gsm_a.dtap.cld_party_bcd_num",
            "gsm_a.dtap.type_of_number",
            "gsm_a.dtap.numbering_plan_id"
        ]
    );
}

/// The type of an RPDU, whichever way it travels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// RP-DATA.
    Data,
    /// RP-ACK.
    Ack,
    /// RP-ERROR.
    Error,
    /// RP-SMMA, which only a phone sends.
    Smma,
}

impl Type {
    pub(crate) const ALL: [Self; 4] = [Self::Data, Self::Ack, Self::Error, Self::Smma];

    /// The type and the direction that the low three bits of `octet` give; `None` for 7.
    pub(crate) fn from_mti(octet: u8) -> Option<(Self, Direction)> {
        let direction = if octet & 1 == 0 {
            Direction::Up
        } else {
            Direction::Down
        };
        (octet & 7 != 7).then_some((Self::ALL[usize::from(octet >> 1 & 3)], direction))
    }

    /// Such as `RP-DATA`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Data => "RP-DATA",
            Self::Ack => "RP-ACK",
            Self::Error => "RP-ERROR",
            Self::Smma => "RP-SMMA",
        }
    }

    /// How the TPDU inside is to be read.
    pub const fn container(self) -> Container {
        match self {
            Self::Data | Self::Smma => Container::RpData,
            Self::Ack => Container::RpAck,
            Self::Error => Container::RpError,
        }
    }
}

/// An RPDU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message<'a> {
    /// The direction that its message type indicator gives.
    pub direction: Direction,
    /// What pairs an answer with its request.
    pub reference: u8,
    /// The type, and what it carries.
    pub body: Body<'a>,
    /// The five spare bits of the first octet, as a number.
    pub spare: u8,
    /// Octets after the last known element.
    pub trailing: &'a [u8],
}

/// What an RPDU carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Body<'a> {
    /// RP-DATA.
    Data {
        /// The service centre, on the way to the phone.
        originator: Option<Address<'a>>,
        /// The service centre, on the way from the phone.
        destination: Option<Address<'a>>,
        /// The TPDU.
        user_data: &'a [u8],
    },
    /// RP-ACK.
    Ack {
        /// A report TPDU.
        user_data: Option<&'a [u8]>,
    },
    /// RP-ERROR.
    Error {
        /// The cause octet, whose bit 8 is an extension bit.
        cause: u8,
        /// At most one octet.
        diagnostic: &'a [u8],
        /// A report TPDU.
        user_data: Option<&'a [u8]>,
    },
    /// RP-SMMA.
    Smma,
}

/// All that could be read of an RPDU, whole or broken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Partial<'a> {
    pub mti: Option<u8>,
    pub reference: Option<u8>,
    pub service_centre: Option<Address<'a>>,
    /// Without the extension bit.
    pub cause: Option<u8>,
    /// The TPDU, or as much of it as there is.
    pub user_data: Option<&'a [u8]>,
}

impl Partial<'_> {
    /// `None` for an empty RPDU and for the reserved MTI.
    pub fn message_type(&self) -> Option<(Type, Direction)> {
        self.mti.and_then(Type::from_mti)
    }
}

impl<'a> From<Message<'a>> for Partial<'a> {
    fn from(message: Message<'a>) -> Self {
        Self {
            mti: Some(message.mti()),
            reference: Some(message.reference),
            service_centre: message.service_centre(),
            cause: message.cause(),
            user_data: message.user_data(),
        }
    }
}

impl<'a> Message<'a> {
    /// A message with clear spare bits and nothing after it.
    pub const fn new(direction: Direction, reference: u8, body: Body<'a>) -> Self {
        Self {
            direction,
            reference,
            body,
            spare: 0,
            trailing: &[],
        }
    }

    /// An RP-DATA with the service centre in the place that its direction asks for.
    pub fn data(direction: Direction, reference: u8, centre: Address<'a>, tpdu: &'a [u8]) -> Self {
        let body = Body::Data {
            originator: (direction == Direction::Down).then_some(centre),
            destination: (direction == Direction::Up).then_some(centre),
            user_data: tpdu,
        };
        Self::new(direction, reference, body)
    }

    /// Reads this layer alone. The error is the first problem that is an error.
    pub fn parse(octets: &'a [u8]) -> Result<Self, Problem> {
        super::strictly(octets, |observer| parse(octets, None, observer).ok())
    }

    /// Which of the four messages it is.
    pub const fn message_type(&self) -> Type {
        match self.body {
            Body::Data { .. } => Type::Data,
            Body::Ack { .. } => Type::Ack,
            Body::Error { .. } => Type::Error,
            Body::Smma => Type::Smma,
        }
    }

    const fn mti(&self) -> u8 {
        (self.message_type() as u8) << 1 | self.direction as u8
    }

    /// The service centre of an RP-DATA.
    pub const fn service_centre(&self) -> Option<Address<'a>> {
        match (self.body, self.direction) {
            (Body::Data { destination, .. }, Direction::Up) => destination,
            (Body::Data { originator, .. }, Direction::Down) => originator,
            _ => None,
        }
    }

    /// The cause of an RP-ERROR.
    pub const fn cause(&self) -> Option<u8> {
        match self.body {
            Body::Error { cause, .. } => Some(cause & 0x7f),
            _ => None,
        }
    }

    /// The TPDU. In an RP-ACK or RP-ERROR it can be present and empty.
    pub const fn user_data(&self) -> Option<&'a [u8]> {
        match self.body {
            Body::Data { user_data, .. } => Some(user_data),
            Body::Ack { user_data } | Body::Error { user_data, .. } => user_data,
            Body::Smma => None,
        }
    }

    /// Appends the octets as the values stand, legal or not.
    pub fn emit(&self, out: &mut Vec<u8>) {
        out.extend([field::SPARE.place(self.spare) | self.mti(), self.reference]);
        match self.body {
            Body::Data {
                originator,
                destination,
                ..
            } => {
                for address in [originator, destination] {
                    match address {
                        Some(address) => address.emit(Form::Rp, out),
                        None => out.push(0),
                    }
                }
            }
            Body::Error {
                cause, diagnostic, ..
            } => {
                emit_with_length(&[&[cause], diagnostic].concat(), out);
            }
            Body::Ack { .. } | Body::Smma => {}
        }
        if let Some(tpdu) = self.user_data() {
            if self.message_type() != Type::Data {
                out.push(USER_DATA_IEI);
            }
            emit_with_length(tpdu, out);
        }
        out.extend_from_slice(self.trailing);
    }

    /// The octets that [`emit`](Self::emit) appends.
    pub fn to_vec(&self) -> Vec<u8> {
        let mut out = Vec::new();
        self.emit(&mut out);
        out
    }
}

/// `seen` is the direction where the carrier gives it for certain. An MTI of the other direction
/// is a fault, and the message is then read, and returned, as its MTI says.
pub(crate) fn parse<'a>(
    octets: &'a [u8],
    seen: Option<Direction>,
    observer: &mut impl Observer<'a>,
) -> Result<Message<'a>, Partial<'a>> {
    let mut partial = Partial::default();
    observer.open(&field::LAYER, octets, Value::None);
    let mut reader = Reader::new(octets, observer, Rule::RP_TOO_SHORT);
    let message = read(&mut reader, seen, &mut partial);
    let unread = reader.rest;
    observer.octets(&super::UNREAD, unread);
    observer.close(&field::LAYER);
    message.ok_or(partial)
}

fn read<'a, O: Observer<'a>>(
    reader: &mut Reader<'a, '_, O>,
    seen: Option<Direction>,
    partial: &mut Partial<'a>,
) -> Option<Message<'a>> {
    let first = reader.octet(&field::TYPE)?;
    let (at, mti) = (slice::from_ref(first), first & 7);
    partial.mti = Some(mti);
    let spare = reader.observer.bits(&field::SPARE, first);
    let name = partial
        .message_type()
        .map_or("reserved", |(known, _)| known.name());
    reader
        .observer
        .field(&field::TYPE, at, Value::Named(mti.into(), name));
    let reference = reader.number(&field::REFERENCE)?;
    partial.reference = Some(reference);
    let Some((message_type, direction)) = partial.message_type() else {
        let text = format_args!("message type indicator 7 is reserved");
        reader
            .observer
            .raise(Rule::RP_RESERVED_MTI, &field::TYPE, at, text);
        return None;
    };
    if seen == Some(direction.reverse()) {
        reader.observer.raise(
            Rule::RP_RESERVED_MTI,
            &field::TYPE,
            at,
            format_args!(
                "message type indicator {mti} is {name} going {direction}; going {} it is reserved",
                direction.reverse()
            ),
        );
    }
    if spare != 0 {
        reader.observer.raise(
            Rule::RP_SPARE_BITS,
            &field::SPARE,
            at,
            format_args!(
                "the first octet is {first:#04x}; its bits 8 to 4 are spare and must be 0"
            ),
        );
    }
    reader.when_cut = Rule::RP_BAD_MANDATORY_IE;
    let body = match message_type {
        Type::Data => read_data(reader, direction, partial)?,
        Type::Ack => Body::Ack {
            user_data: read_report(reader),
        },
        Type::Error => {
            let (cause, diagnostic) = read_cause(reader, direction, seen, partial)?;
            Body::Error {
                cause,
                diagnostic,
                user_data: read_report(reader),
            }
        }
        Type::Smma => Body::Smma,
    };
    let message = Message {
        direction,
        reference,
        body,
        spare,
        trailing: reader.take_rest(),
    };
    judge_trailing(&message, reader.observer);
    Some(message)
}

/// 7.3.1
fn read_data<'a, O: Observer<'a>>(
    reader: &mut Reader<'a, '_, O>,
    direction: Direction,
    partial: &mut Partial<'a>,
) -> Option<Body<'a>> {
    let originator = read_address(
        reader,
        &field::ORIGINATOR,
        direction == Direction::Down,
        partial,
    )?;
    let destination = read_address(
        reader,
        &field::DESTINATION,
        direction == Direction::Up,
        partial,
    )?;
    let start = reader.rest;
    let length = usize::from(reader.number(&field::LENGTH)?);
    if length == 0 {
        reader.observer.raise(
            Rule::RP_BAD_MANDATORY_IE,
            &field::USER_DATA,
            start,
            format_args!("RP-User data has length 0, so the RP-DATA carries no TPDU"),
        );
        return None;
    }
    let Some(user_data) = reader.take(length, &field::USER_DATA) else {
        partial.user_data = Some(reader.take_rest());
        return None;
    };
    judge_length(length, start, reader.observer);
    Some(Body::Data {
        originator,
        destination,
        user_data,
    })
}

/// 8.2.5.1, 8.2.5.2
fn read_address<'a, O: Observer<'a>>(
    reader: &mut Reader<'a, '_, O>,
    fields: &'static AddressFields,
    is_service_centre: bool,
    partial: &mut Partial<'a>,
) -> Option<Option<Address<'a>>> {
    let (start, label) = (reader.rest, fields.address.label);
    let address = fields.read(reader, Rule::RP_BAD_ADDRESS)?;
    if is_service_centre {
        partial.service_centre = address;
        if address.is_none_or(|address| address.value.is_empty()) {
            reader.observer.raise(
                Rule::RP_SC_ADDRESS_MISSING,
                &fields.address,
                start,
                format_args!("{label} must name the service centre, but has no digits"),
            );
        }
    } else if address.is_some() {
        reader.observer.raise(
            Rule::RP_BOTH_ADDRESSES,
            &fields.address,
            start,
            format_args!("{label} is filled in, though in this direction it should be empty"),
        );
    }
    Some(address)
}

/// 8.2.5.4
fn read_cause<'a, O: Observer<'a>>(
    reader: &mut Reader<'a, '_, O>,
    direction: Direction,
    seen: Option<Direction>,
    partial: &mut Partial<'a>,
) -> Option<(u8, &'a [u8])> {
    let start = reader.rest;
    let length = usize::from(reader.number(&field::CAUSE_LENGTH)?);
    let contents = reader.take(length, &field::CAUSE)?;
    let Some((octet, diagnostic)) = contents.split_first() else {
        let text = format_args!("RP-Cause has length 0, so the RP-ERROR gives no cause");
        reader
            .observer
            .raise(Rule::RP_BAD_MANDATORY_IE, &field::CAUSE, start, text);
        return None;
    };
    reader.observer.bits(&field::CAUSE_EXTENSION, octet);
    let value = reader.observer.bits(&field::CAUSE, octet);
    partial.cause = Some(value);
    reader.observer.octets(&field::DIAGNOSTIC, diagnostic);
    if length > 2 {
        reader.observer.raise(
            Rule::RP_ELEMENT_TOO_LONG,
            &field::CAUSE,
            start,
            format_args!("RP-Cause has {length} octets; the most is 2"),
        );
    }
    // The table for MO holds all of the table for SMMA.
    let (table, sender) = match seen.unwrap_or(direction) {
        Direction::Up => (RpTable::Mt, "a phone"),
        Direction::Down => (RpTable::Mo, "the network"),
    };
    if !table.lists(value) {
        let read_as = table.read_as(value);
        reader.observer.raise(
            Rule::RP_CAUSE_NOT_LISTED, &field::CAUSE, contents,
            format_args!(
                "RP cause {value} ({}) is not one that {sender} may send; it is read as {read_as} ({})",
                cause::rp_words(value), cause::rp_words(read_as)
            ),
        );
    }
    Some((*octet, diagnostic))
}

/// 7.3.3, 7.3.4: the optional element. One that is cut is left as trailing octets.
fn read_report<'a, O: Observer<'a>>(reader: &mut Reader<'a, '_, O>) -> Option<&'a [u8]> {
    let [iei @ USER_DATA_IEI, length, rest @ ..] = reader.rest else {
        return None;
    };
    let (tpdu, rest) = rest.split_at_checked((*length).into())?;
    reader.rest = rest;
    reader.observer.bits(&field::IEI, iei);
    reader.observer.bits(&field::LENGTH, length);
    if tpdu.is_empty() {
        reader
            .observer
            .field(&field::USER_DATA, tpdu, Value::Octets(tpdu));
    }
    judge_length(tpdu.len(), slice::from_ref(length), reader.observer);
    Some(tpdu)
}

fn judge_length<'a>(length: usize, at: &'a [u8], observer: &mut impl Observer<'a>) {
    if length > MAX_USER_DATA {
        observer.raise(
            Rule::RP_ELEMENT_TOO_LONG,
            &field::USER_DATA,
            at,
            format_args!("RP-User data has {length} octets; the most is {MAX_USER_DATA}"),
        );
    }
}

fn judge_trailing<'a>(message: &Message<'a>, observer: &mut impl Observer<'a>) {
    let (trailing, message_type) = (message.trailing, message.message_type());
    observer.octets(&field::TRAILING, trailing);
    let report_may_follow =
        matches!(message_type, Type::Ack | Type::Error) && message.user_data().is_none();
    let mut raise = |text: std::fmt::Arguments<'_>| {
        observer.raise(Rule::RP_BAD_OPTIONAL_IE, &field::TRAILING, trailing, text);
    };
    match trailing {
        [] => {}
        [USER_DATA_IEI, ..] if report_may_follow => raise(format_args!(
            "RP-User data runs past the end, with {} left",
            Octets(trailing.len() - 1)
        )),
        [iei, ..] if report_may_follow => raise(format_args!(
            "element {iei:#04x} is unknown; only RP-User data (0x41) may follow"
        )),
        _ => raise(format_args!(
            "{} after the end of the {}",
            Octets(trailing.len()),
            message_type.name()
        )),
    }
}
