//! The forms in which a SIM is given a message, keeps it, or asks to send it.

use crate::Direction;
use crate::pdu::modem;
use crate::pdu::observer::Silent;
use crate::pdu::stack::{Layer, Reading};
use crate::pdu::tp::{self, Container};

/// A record of the file EF_SMS: a status octet, a modem's PDU, and padding (TS 31.102 4.2.25).
const RECORD: usize = 176;
/// The top bit of a tag only says whether the element must be understood (TS 102 223 9.3).
const TAG_BITS: u8 = 0x7f;
const SMS_TPDU: u8 = 0x0b;
const BROADCAST_PAGE: u8 = 0x0c;

/// The name of the form, the PDU in it, and how that is read.
pub(super) fn unwrap(octets: &[u8]) -> Option<(&'static str, &[u8], Reading)> {
    let data = match octets {
        // The APDU of ENVELOPE or UPDATE RECORD, which may have Le or a status after its data.
        [0x00 | 0x80 | 0xa0, 0xc2 | 0xdc, _, _, length, data @ ..] => {
            data.get(..usize::from(*length)).unwrap_or(data)
        }
        _ => octets,
    };
    toolkit(data).or_else(|| record(data))
}

/// TS 31.111 6.6.9, 7.1.1.2 and 7.1.2.2.
fn toolkit(octets: &[u8]) -> Option<(&'static str, &[u8], Reading)> {
    let (tag, mut elements, _) = element(octets)?;
    let (name, wanted, layer, direction) = match tag {
        0xd0 => (
            "a SIM's SEND SHORT MESSAGE",
            SMS_TPDU,
            Layer::Tpdu,
            Direction::Up,
        ),
        0xd1 => (
            "an ENVELOPE for a SIM",
            SMS_TPDU,
            Layer::Tpdu,
            Direction::Down,
        ),
        0xd2 => (
            "an ENVELOPE for a SIM",
            BROADCAST_PAGE,
            Layer::Cbs,
            Direction::Down,
        ),
        _ => return None,
    };
    // Each starts with the details of its command, or with the identities of the devices.
    matches!(elements.first()? & TAG_BITS, 1 | 2).then_some(())?;
    loop {
        let (tag, value, rest) = element(elements)?;
        if tag & TAG_BITS == wanted {
            return Some((name, value, Reading::new(layer, Some(direction))));
        }
        elements = rest;
    }
}

/// A tag, its value and the rest. A value that is cut short is given as far as it goes.
fn element(octets: &[u8]) -> Option<(u8, &[u8], &[u8])> {
    let ([tag, 0x81, length, after @ ..] | [tag, length @ ..=0x7f, after @ ..]) = octets else {
        return None;
    };
    let (value, rest) = after.split_at(after.len().min(usize::from(*length)));
    Some((*tag, value, rest))
}

/// Deleting a message only clears the status, so a freed record may still hold it.
fn record(octets: &[u8]) -> Option<(&'static str, &[u8], Reading)> {
    let (name, direction) = match octets.first()? {
        0 => ("a freed SIM record", None),
        1 | 3 => ("a SIM record", Some(Direction::Down)),
        0x05 | 0x07 | 0x0d | 0x15 | 0x1d => ("a SIM record", Some(Direction::Up)),
        _ => return None,
    };
    let pdu = &octets[1..];
    let tpdu = modem::parse(pdu, &mut Silent)?.tpdu;
    let likely = tp::likely_direction(tpdu, Container::RpData);
    let is_either_way = tpdu.first()? & 3 == 2;
    let direction = direction.filter(|_| is_either_way).unwrap_or(likely);
    let padding = match tp::parse(tpdu, direction, Container::RpData, &mut Silent) {
        // The padding of a status report would read as its optional fields.
        _ if is_either_way => tpdu
            .iter()
            .rev()
            .take_while(|&&octet| octet == 0xff)
            .count(),
        Ok(tpdu) if octets.len() == RECORD || matches!(tpdu.trailing, [] | [0xff, ..]) => {
            tpdu.trailing.len()
        }
        _ if octets.len() == RECORD => 0,
        _ => return None,
    };
    Some((
        name,
        &pdu[..pdu.len() - padding],
        Reading::new(Layer::At, Some(direction)),
    ))
}
