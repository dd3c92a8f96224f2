//! SMPP 3.3, 3.4 and 5.0, between an application and a service centre. A bare clause is that of
//! version 3.4, issue 1.2.

pub(crate) mod codes;
pub(crate) mod command;
pub(crate) mod field;
mod message;
mod parse;
mod receipt;
mod user_data;

use std::borrow::Cow;
use std::cell::RefCell;

pub(crate) use self::codes::Status;
pub(crate) use self::command::Command;
pub(crate) use self::message::{Pdu, class};
use self::parse::Reader;
pub(crate) use self::parse::{HEADER_SIZE, MAX_LENGTH};
pub(crate) use self::receipt::{Receipt, Verdict};
pub(crate) use self::user_data::{UserData, named_charset};
use super::alphabet::Charset;
use super::field::{Value, View};
use super::observer::{Observer, Silent, offset};
use super::tp;

/// Reads one PDU. `default` is the alphabet of data_coding 0, where the user has given it.
pub(crate) fn parse<'a>(
    octets: &'a [u8],
    default: Option<Charset>,
    observer: &mut impl Observer<'a>,
) -> Pdu<'a> {
    let observer = RefCell::new(observer);
    let (mut reader, mut to) = (Reader::new(&observer, default), &observer);
    to.open(&field::SMPP, octets, Value::None);
    reader.read(octets);
    if to.view() == Some(View::Keys) {
        reader.show_user_data();
    }
    let pdu = reader.pdu;
    if let Some(receipt) = to.view().and_then(|_| pdu.receipt()) {
        receipt.show(&octets[..0], &mut to);
    }
    if let [Some(reference), Some(total), Some(part)] = pdu.sar {
        to.open(&field::SAR, octets, Value::None);
        for (field, value) in [
            (&field::SAR_REFERENCE, reference),
            (&field::SAR_TOTAL, total),
            (&field::SAR_PART, part),
        ] {
            to.field(field, octets, Value::Number(value.into()));
        }
        to.close(&field::SAR);
    }
    to.close(&field::SMPP);
    if let (Some(View::Keys), Some(header)) =
        (to.view(), pdu.user_data.and_then(|data| data.header()))
    {
        to.open(&tp::field::LAYER, octets, Value::None);
        tp::parse::header::show(to, header);
        to.close(&tp::field::LAYER);
    }
    if let Some(data) = pdu
        .user_data
        .filter(|data| to.view().is_some() && data.charset().is_none())
    {
        tp::parse::inside(data.as_in_a_tpdu(), &mut to);
    }
    if pdu.is_whole {
        pdu.judge(&octets[HEADER_SIZE..], &mut to);
    }
    pdu
}

/// The values of a PDU, for whoever needs neither its fields nor its faults.
pub(crate) fn read(octets: &[u8], default: Option<Charset>) -> Pdu<'_> {
    let mut reader = Reader::new(Silent, default);
    reader.read(octets);
    reader.pdu
}

/// command_length, command_id, command_status and sequence_number.
pub(crate) fn header(octets: &[u8]) -> Option<(usize, Command, u32, u32)> {
    let words = octets.first_chunk::<HEADER_SIZE>()?.as_chunks().0;
    let [length, id, status, sequence] = [0, 1, 2, 3].map(|at| u32::from_be_bytes(words[at]));
    Some((length as usize, Command(id), status, sequence))
}

/// The length of the PDU that starts here, if the header is that of a known command.
pub(crate) fn plausible_length(octets: &[u8]) -> Option<usize> {
    let (length, command, status, _) = header(octets)?;
    let most_status = if command.is_response() { 0xffff } else { 0 };
    ((HEADER_SIZE..=MAX_LENGTH).contains(&length)
        && status <= most_status
        && command.body().is_some())
    .then_some(length)
}

/// Whether pasted octets start with a header: of a known command, or with exactly their length.
pub(crate) fn looks_like(octets: &[u8]) -> bool {
    let is_exact = |(length, command, ..): (usize, Command, u32, u32)| {
        length == octets.len() && command.request().0 < 0x2_0000
    };
    plausible_length(octets).is_some() || header(octets).is_some_and(is_exact)
}

/// The PDUs in the octets of a TCP segment. What cannot be divided stays with the last.
pub(crate) fn split(octets: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = Some(octets);
    std::iter::from_fn(move || {
        let all = rest?;
        let length = header(all)
            .map(|header| header.0)
            .filter(|&length| length >= HEADER_SIZE);
        let divided = length.and_then(|length| all.split_at_checked(length));
        let divided = divided.filter(|(_, next)| matches!(next, [0, 0 | 1, _, _, ..]));
        rest = divided.map(|(_, next)| next);
        Some(divided.map_or(all, |(first, _)| first))
    })
}

/// The PDU with an asterisk for each character of its password.
pub(crate) fn without_password(octets: &[u8]) -> Cow<'_, [u8]> {
    let mut masked = Cow::Borrowed(octets);
    if header(octets)
        .is_some_and(|(_, command, ..)| command.is_bind() || command == Command::OUTBIND)
    {
        let password = read(octets, None).password;
        masked.to_mut()[offset(octets, password)..][..password.len()].fill(b'*');
    }
    masked
}
