//! Octets to RPDUs. The clauses are those of TS 24.011.

use std::cell::RefCell;
use std::slice;

use nom::Parser;
use nom::bytes::complete::tag;
use nom::combinator::{consumed, opt, success};
use nom::multi::length_data;
use nom::number::complete::u8;
use nom::sequence::preceded;

use super::{Body, MAX_USER_DATA, Message, Partial, Type, USER_DATA_IEI, field};
use crate::pdu::address::{Address, AddressFields};
use crate::pdu::cause::{self, RpTable};
use crate::pdu::combinator::{
    Parse, Parsed, inspect, keep, layer, number, octet, octets, or_stop, payload, remainder,
};
use crate::pdu::field::Value;
use crate::pdu::observer::{Observer, Octets, Problem, Shared, strictly};
use crate::{Direction, Rule};

impl<'a> Message<'a> {
    /// Reads this layer alone. The error is the first problem that is an error.
    pub fn parse(octets: &'a [u8]) -> Result<Self, Problem> {
        strictly(octets, |observer| parse(octets, None, observer).ok())
    }
}

/// `seen` is the direction where the carrier gives it for certain. An MTI of the other direction
/// is a fault, and the message is then read, and returned, as its MTI says.
pub(crate) fn parse<'a>(
    octets: &'a [u8],
    seen: Option<Direction>,
    observer: &mut impl Observer<'a>,
) -> Result<Message<'a>, Partial<'a>> {
    let to = &RefCell::new(observer);
    let when_cut = match octets.len() {
        ..2 => Rule::RP_TOO_SHORT,
        _ => Rule::RP_BAD_MANDATORY_IE,
    };
    let mut centre = None;
    let message = |input| message(to, seen, &mut centre, input);
    layer(to, &field::LAYER, when_cut, message, octets).map_err(|stop| Partial {
        mti: octets.first().map(|&first| field::TYPE.extract(first)),
        reference: octets.get(1).copied(),
        service_centre: centre.flatten(),
        cause: None,
        user_data: stop.payload(),
    })
}

/// 7.3. The service centre is kept in `centre` as soon as it is read.
fn message<'a>(
    to: impl Shared<'a>,
    seen: Option<Direction>,
    centre: &mut Option<Option<Address<'a>>>,
    input: &'a [u8],
) -> Parsed<'a, Message<'a>> {
    let (input, (spare, kind, direction, reference)) = header(to, seen).parse(input)?;
    let (input, body) = match (kind, direction) {
        // 7.3.1.1
        (Type::Data, Direction::Down) => (
            keep(centre, service_centre(to, &field::ORIGINATOR)),
            empty_address(to, &field::DESTINATION),
            user_data(to),
        )
            .map(data)
            .parse(input),
        // 7.3.1.2
        (Type::Data, Direction::Up) => (
            empty_address(to, &field::ORIGINATOR),
            keep(centre, service_centre(to, &field::DESTINATION)),
            user_data(to),
        )
            .map(data)
            .parse(input),
        // 7.3.2
        (Type::Smma, _) => success(Body::Smma).parse(input),
        // 7.3.3
        (Type::Ack, _) => opt(report(to))
            .map(|user_data| Body::Ack { user_data })
            .parse_complete(input),
        // 7.3.4
        (Type::Error, _) => (cause(to, seen.unwrap_or(direction)), opt(report(to)))
            .map(|((cause, diagnostic), user_data)| Body::Error {
                cause,
                diagnostic,
                user_data,
            })
            .parse_complete(input),
    }?;
    let (input, trailing) = trailing(to, kind, &body).parse(input)?;
    let message = Message {
        direction,
        reference,
        body,
        spare,
        trailing,
    };
    Ok((input, message))
}

fn data<'a>(
    (originator, destination, user_data): (Option<Address<'a>>, Option<Address<'a>>, &'a [u8]),
) -> Body<'a> {
    Body::Data {
        originator,
        destination,
        user_data,
    }
}

/// 8.2.1 to 8.2.3: the spare bits, the type, the direction and the reference.
fn header<'a>(
    mut to: impl Shared<'a>,
    seen: Option<Direction>,
) -> impl Parse<'a, (u8, Type, Direction, u8)> {
    let first = inspect(octet(&field::TYPE), move |at, first| {
        let name = Type::from_mti(*first).map_or("reserved", |(kind, _)| kind.name());
        to.bits(&field::SPARE, first);
        to.field(&field::TYPE, at, Value::Named((first & 7).into(), name));
    });
    let header = (first, number(to, &field::REFERENCE)).map(move |(first, reference)| {
        let (at, spare) = (slice::from_ref(first), field::SPARE.extract(*first));
        let Some((kind, direction)) = Type::from_mti(*first) else {
            let text = format_args!("message type indicator 7 is reserved");
            to.raise(Rule::RP_RESERVED_MTI, &field::TYPE, at, text);
            return None;
        };
        if seen == Some(direction.reverse()) {
            let (mti, name, seen) = (first & 7, kind.name(), direction.reverse());
            let text = format_args!(
                "message type indicator {mti} is {name} going {direction}; going {seen} it is reserved"
            );
            to.raise(Rule::RP_RESERVED_MTI, &field::TYPE, at, text);
        }
        if spare != 0 {
            let text = format_args!(
                "the first octet is {first:#04x}; its bits 8 to 4 are spare and must be 0"
            );
            to.raise(Rule::RP_SPARE_BITS, &field::SPARE, at, text);
        }
        Some((spare, kind, direction, reference))
    });
    or_stop(header)
}

/// 8.2.5.1, 8.2.5.2: the address on the network's side.
fn service_centre<'a>(
    mut to: impl Shared<'a>,
    fields: &'static AddressFields,
) -> impl Parse<'a, Option<Address<'a>>> {
    let element = fields.element(to, Rule::RP_BAD_ADDRESS);
    inspect(element, move |at, address| {
        if address.is_none_or(|address| address.value.is_empty()) {
            let label = fields.address.label;
            let text = format_args!("{label} must name the service centre, but has no digits");
            to.raise(Rule::RP_SC_ADDRESS_MISSING, &fields.address, at, text);
        }
    })
}

/// 8.2.5.1, 8.2.5.2: the address on the phone's side, which has length 0.
fn empty_address<'a>(
    mut to: impl Shared<'a>,
    fields: &'static AddressFields,
) -> impl Parse<'a, Option<Address<'a>>> {
    let element = fields.element(to, Rule::RP_BAD_ADDRESS);
    inspect(element, move |at, address| {
        if address.is_some() {
            let label = fields.address.label;
            let text =
                format_args!("{label} is filled in, though in this direction it should be empty");
            to.raise(Rule::RP_BOTH_ADDRESSES, &fields.address, at, text);
        }
    })
}

/// 8.2.5.3, where it is mandatory.
fn user_data<'a>(mut to: impl Shared<'a>) -> impl Parse<'a, &'a [u8]> {
    let tpdu = number(to, &field::LENGTH).flat_map(|size| payload(&field::USER_DATA, size.into()));
    or_stop(consumed(tpdu).map(move |(at, tpdu): (_, &[u8])| {
        if tpdu.is_empty() {
            let text = format_args!("RP-User data has length 0, so the RP-DATA carries no TPDU");
            to.raise(Rule::RP_BAD_MANDATORY_IE, &field::USER_DATA, at, text);
            return None;
        }
        judge_size(to, at, tpdu.len());
        Some(tpdu)
    }))
}

/// 8.2.5.3, where it is optional. Nothing is reported of one that is cut: it is left as trailing
/// octets.
fn report<'a>(mut to: impl Shared<'a>) -> impl Parse<'a, &'a [u8]> {
    let element = preceded(tag(&[USER_DATA_IEI][..]), length_data(u8));
    inspect(element, move |at, tpdu: &[u8]| {
        to.bits(&field::IEI, &at[0]);
        to.bits(&field::LENGTH, &at[1]);
        if tpdu.is_empty() {
            to.field(&field::USER_DATA, tpdu, Value::Octets(tpdu));
        }
        judge_size(to, &at[1..], tpdu.len());
    })
}

fn judge_size<'a>(mut to: impl Shared<'a>, at: &'a [u8], size: usize) {
    if size > MAX_USER_DATA {
        let text = format_args!("RP-User data has {size} octets; the most is {MAX_USER_DATA}");
        to.raise(Rule::RP_ELEMENT_TOO_LONG, &field::USER_DATA, at, text);
    }
}

/// 8.2.5.4: the cause octet and the diagnostic.
fn cause<'a>(mut to: impl Shared<'a>, direction: Direction) -> impl Parse<'a, (u8, &'a [u8])> {
    let element =
        number(to, &field::CAUSE_LENGTH).flat_map(|size| octets(&field::CAUSE, size.into()));
    or_stop(consumed(element).map(move |(at, contents): (_, &[u8])| {
        let Some((octet, diagnostic)) = contents.split_first() else {
            let text = format_args!("RP-Cause has length 0, so the RP-ERROR gives no cause");
            to.raise(Rule::RP_BAD_MANDATORY_IE, &field::CAUSE, at, text);
            return None;
        };
        to.bits(&field::CAUSE_EXTENSION, octet);
        let value = to.bits(&field::CAUSE, octet);
        to.octets(&field::DIAGNOSTIC, diagnostic);
        if contents.len() > 2 {
            let text = format_args!("RP-Cause has {} octets; the most is 2", contents.len());
            to.raise(Rule::RP_ELEMENT_TOO_LONG, &field::CAUSE, at, text);
        }
        // The table for MO holds all of the table for SMMA.
        let (table, sender) = match direction {
            Direction::Up => (RpTable::Mt, "a phone"),
            Direction::Down => (RpTable::Mo, "the network"),
        };
        if !table.lists(value) {
            let read_as = table.read_as(value);
            let [words, read_as_words] = [value, read_as].map(cause::rp_words);
            let text = format_args!(
                "RP cause {value} ({words}) is not one that {sender} may send; \
                 it is read as {read_as} ({read_as_words})"
            );
            to.raise(Rule::RP_CAUSE_NOT_LISTED, &field::CAUSE, contents, text);
        }
        Some((*octet, diagnostic))
    }))
}

fn trailing<'a>(mut to: impl Shared<'a>, kind: Type, body: &Body<'a>) -> impl Parse<'a, &'a [u8]> {
    let report_may_follow = matches!(
        body,
        Body::Ack { user_data: None }
            | Body::Error {
                user_data: None,
                ..
            }
    );
    inspect(remainder(to, &field::TRAILING), move |at, _| {
        let Some((iei, rest)) = at.split_first() else {
            return;
        };
        let (all, rest, name) = (Octets(at.len()), Octets(rest.len()), kind.name());
        let text = match (report_may_follow, *iei) {
            (true, USER_DATA_IEI) => format!("RP-User data runs past the end, with {rest} left"),
            (true, _) => {
                format!("element {iei:#04x} is unknown; only RP-User data (0x41) may follow")
            }
            (false, _) => format!("{all} after the end of the {name}"),
        };
        let text = format_args!("{text}");
        to.raise(Rule::RP_BAD_OPTIONAL_IE, &field::TRAILING, at, text);
    })
}
