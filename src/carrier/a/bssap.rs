//! BSSAP (TS 48.006 9.3), and what matters here of BSSMAP (TS 48.008 3.2).

use super::causes;
use crate::Direction::{self, Down, Up};
use crate::framing::cause::Notice;
use crate::framing::nas::lv;

pub(super) const SSN: u8 = 254;

pub(super) const ASSIGNMENT_REQUEST: u8 = 0x01;
pub(super) const ASSIGNMENT_COMPLETE: u8 = 0x02;
const HANDOVER_REQUEST: u8 = 0x10;
pub(super) const HANDOVER_REQUEST_ACKNOWLEDGE: u8 = 0x12;
pub(super) const HANDOVER_COMMAND: u8 = 0x13;
pub(super) const HANDOVER_COMPLETE: u8 = 0x14;
pub(super) const HANDOVER_FAILURE: u8 = 0x16;
pub(super) const HANDOVER_PERFORMED: u8 = 0x17;
pub(super) const CLEAR_COMMAND: u8 = 0x20;
pub(super) const CLEAR_COMPLETE: u8 = 0x21;
pub(super) const CLEAR_REQUEST: u8 = 0x22;
pub(super) const SAPI_REJECT: u8 = 0x25;
pub(super) const COMMON_ID: u8 = 0x2f;
pub(super) const RESET: u8 = 0x30;
pub(super) const PAGING: u8 = 0x52;
pub(super) const CONFUSION: u8 = 0x26;
pub(super) const CIPHER_MODE_REJECT: u8 = 0x59;
pub(super) const CIPHER_MODE_COMMAND: u8 = 0x53;
const CIPHER_MODE_COMPLETE: u8 = 0x55;
pub(super) const COMPLETE_LAYER_3: u8 = 0x57;

pub(super) const CAUSE: u8 = 0x04;
pub(super) const CELL: u8 = 0x05;
pub(super) const IMSI: u8 = 0x08;
pub(super) const TMSI: u8 = 0x09;
pub(super) const LAYER_3: u8 = 0x17;
pub(super) const DLCI: u8 = 0x18;
const CHANNEL_NEEDED: u8 = 0x24;
const PRIORITY: u8 = 0x38;
pub(super) const PAGING_INFORMATION: u8 = 0x67;

/// The paging cause in its information (3.2.2.86).
pub(super) const PAGING_CAUSE: u8 = 0x06;
pub(super) const FOR_SMS: u8 = 0x02;

pub(super) const CALL_CONTROL: u8 = 0x09;
pub(super) const HANDOVER_SUCCESSFUL: u8 = 0x0b;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pdu<'a> {
    /// A layer 3 message to or from the phone.
    Dtap {
        sapi: u8,
        message: &'a [u8],
    },
    Bssmap {
        kind: u8,
        elements: &'a [u8],
    },
}

impl<'a> Pdu<'a> {
    /// Also gives whether the length fits exactly.
    #[inline]
    pub fn parse(octets: &'a [u8]) -> Option<(Self, bool)> {
        match *octets {
            [0x01, dlci, len, ref rest @ ..] => {
                let (message, surplus) = rest.split_at_checked(len.into())?;
                Some((
                    Self::Dtap {
                        sapi: dlci & 7,
                        message,
                    },
                    surplus.is_empty(),
                ))
            }
            [0x00, len, ref rest @ ..] => {
                let (message, surplus) = rest.split_at_checked(len.into())?;
                let (&kind, elements) = message.split_first()?;
                Some((Self::Bssmap { kind, elements }, surplus.is_empty()))
            }
            _ => None,
        }
    }

    /// The message must be shorter than 255 octets.
    pub fn emit(self) -> Vec<u8> {
        match self {
            Self::Dtap { sapi, message } => [&[0x01, sapi, message.len() as u8], message].concat(),
            Self::Bssmap { kind, elements } => {
                [&[0x00, elements.len() as u8 + 1, kind], elements].concat()
            }
        }
    }
}

/// For the messages that only one end sends.
#[inline]
pub(super) fn direction(kind: u8) -> Option<Direction> {
    match kind {
        ASSIGNMENT_REQUEST | HANDOVER_REQUEST | HANDOVER_COMMAND | CLEAR_COMMAND | COMMON_ID
        | CIPHER_MODE_COMMAND => Some(Down),
        ASSIGNMENT_COMPLETE
        | HANDOVER_REQUEST_ACKNOWLEDGE
        | HANDOVER_COMPLETE
        | HANDOVER_PERFORMED
        | CLEAR_COMPLETE
        | CLEAR_REQUEST
        | SAPI_REJECT
        | CIPHER_MODE_COMPLETE
        | CIPHER_MODE_REJECT
        | COMPLETE_LAYER_3 => Some(Up),
        _ => None,
    }
}

/// Of the elements that are wanted here and those that can precede them, four have no length.
#[inline]
pub(super) fn element(mut elements: &[u8], wanted: u8) -> Option<&[u8]> {
    loop {
        let (&id, rest) = elements.split_first()?;
        let (value, rest) = match id {
            DLCI | CHANNEL_NEEDED | PRIORITY | PAGING_INFORMATION => rest.split_at_checked(1)?,
            _ => lv(rest)?,
        };
        if id == wanted {
            return Some(value);
        }
        elements = rest;
    }
}

pub(super) fn notice(message: &'static str, elements: &[u8]) -> Notice {
    let cause = element(elements, CAUSE).and_then(<[u8]>::first);
    Notice::new(message, cause.map(|&cause| causes::BSSMAP.of(cause)))
}
