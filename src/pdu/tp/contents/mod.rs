//! What 8-bit user data holds: a WAP Push, a SIM's secured packet, or plain text.
//!
//! The fields only explain the data. What is wrong in it is a note, since the TPDU around it is sound.

mod mms;
mod ota;
mod plain;
mod push;
mod summary;
mod tokens;
mod wbxml;
mod wsp;

use std::cell::RefCell;

use nom::Err;

pub(crate) use self::summary::{Summary, is_ordinary, summary};
use super::header::{COMMAND_PACKET, Header, RESPONSE_PACKET};
use crate::Rule;
use crate::pdu::combinator::{Parse, UNREAD};
use crate::pdu::field::{Field, Value};
use crate::pdu::observer::{FieldList, Observer, Shared};

/// The port of connectionless WAP Push.
const PUSH_PORT: u16 = 2948;

/// What the header of a message's first part says that its data is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    WapPush,
    CommandPacket,
    ResponsePacket,
    Unmarked,
}

impl Format {
    pub fn of(header: Option<Header<'_>>) -> Self {
        let Some(header) = header else {
            return Self::Unmarked;
        };
        let has = |iei| header.elements().any(|element| element.iei == iei);
        match header.ports() {
            _ if has(COMMAND_PACKET) => Self::CommandPacket,
            _ if has(RESPONSE_PACKET) => Self::ResponsePacket,
            Some(ports) if ports.destination == PUSH_PORT => Self::WapPush,
            _ => Self::Unmarked,
        }
    }
}

/// How much of a message some data is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    Whole,
    /// The first of several parts, or data that is cut. That it breaks off is no fault.
    Start,
}

pub(crate) fn fields() -> impl Iterator<Item = &'static Field> {
    let lists = [push::FIELDS, mms::FIELDS, ota::FIELDS, plain::FIELDS];
    lists.into_iter().flatten().copied()
}

/// Whether the field is one of the objects under which [`read`] reports.
pub(crate) fn is_heading(field: &Field) -> bool {
    let headings = [&push::LAYER, &mms::LAYER, &ota::LAYER, &plain::LAYER];
    headings.iter().any(|&known| std::ptr::eq(known, field))
}

/// Reports what the octets after the header hold.
#[cold]
pub(crate) fn read<'a>(
    format: Format,
    extent: Extent,
    data: &'a [u8],
    observer: &mut dyn Observer<'a>,
) {
    let to = &RefCell::new(observer);
    // No format is all zeros, but redacted data is.
    if data.iter().all(|&octet| octet == 0) {
        return;
    }
    match format {
        Format::WapPush => match section(to, &push::LAYER, extent, push::push(to), data) {
            Some(push::Body::Mms(body)) => {
                section(to, &mms::LAYER, extent, mms::message(to), body);
            }
            Some(push::Body::Other(body)) => plain::show(to, body),
            Some(push::Body::Shown) | None => {}
        },
        Format::CommandPacket => {
            section(
                to,
                &ota::LAYER,
                extent,
                ota::command(to, extent == Extent::Whole),
                data,
            );
        }
        Format::ResponsePacket => {
            section(
                to,
                &ota::LAYER,
                extent,
                ota::response(to, extent == Extent::Whole),
                data,
            );
        }
        Format::Unmarked => plain::show(to, data),
    }
}

/// Reports what the data of all parts holds, in place of what one part alone showed of it.
pub(crate) fn read_joined<'a>(format: Format, data: &'a [u8], list: &mut FieldList<'a>) {
    let own = list.items.iter().position(|item| is_heading(item.field));
    list.items.truncate(own.unwrap_or(usize::MAX));
    read(format, Extent::Whole, data, list);
}

/// Runs a parser under a heading.
fn section<'a, T>(
    mut to: impl Shared<'a>,
    heading: &'static Field,
    extent: Extent,
    mut parser: impl Parse<'a, T>,
    data: &'a [u8],
) -> Option<T> {
    to.open(heading, data, Value::None);
    let read = parser.parse_complete(data);
    if let Err(Err::Error(stop) | Err::Failure(stop)) = &read {
        match extent {
            Extent::Whole => stop.report(to, Rule::TP_BAD_CONTENTS),
            Extent::Start => to.octets(&UNREAD, stop.unread),
        }
    }
    to.close(heading);
    read.ok().map(|(_, value)| value)
}
