//! Octets to RPDUs.

use std::slice;

use super::{Body, MAX_USER_DATA, Message, Partial, Type, USER_DATA_IEI, field};
use crate::pdu::address::{Address, AddressFields};
use crate::pdu::cause::{self, RpTable};
use crate::pdu::field::Value;
use crate::pdu::observer::Observer;
use crate::pdu::reader::{Octets, Reader};
use crate::{Direction, Rule};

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
    observer.octets(&crate::pdu::UNREAD, unread);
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
