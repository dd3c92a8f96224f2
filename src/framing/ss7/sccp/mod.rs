//! SCCP messages (ITU-T Q.713, ANSI T1.112).

mod address;
mod emit;

pub(crate) use self::address::Address;
pub(super) use self::address::global_title;
use self::address::little_endian;
pub(crate) use self::emit::*;
use super::label::Label;

const CALLING_ADDRESS: u8 = 0x04;
const DATA: u8 = 0x0f;
const SEGMENTATION: u8 = 0x10;

/// Each `destination` and `source` is a local reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Message<'a> {
    /// CR.
    Request {
        source: u32,
        called: Address,
        calling: Address,
        data: &'a [u8],
    },
    /// Any later message of a connection.
    Connected {
        step: Step,
        destination: u32,
        source: Option<u32>,
        data: &'a [u8],
    },
    Unitdata(Unitdata<'a>),
    /// Flow control, resets and errors.
    Other,
}

/// UDT, XUDT or LUDT, or one of them returned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Unitdata<'a> {
    pub called: Address,
    pub calling: Address,
    pub segment: Option<Segment>,
    /// The return cause.
    pub returned: Option<u8>,
    pub data: &'a [u8],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Step {
    /// CC.
    Confirm,
    /// CREF, with its cause.
    Refuse(u8),
    /// DT1 or DT2, with the last or only part of some user data.
    Data,
    /// The same with more to come.
    DataPart,
    /// IT.
    InactivityTest,
    /// RLSD, with its cause.
    Release(u8),
    /// RLC.
    ReleaseComplete,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Segment {
    pub is_first: bool,
    pub remaining: u8,
    pub reference: u32,
}

impl Segment {
    pub(super) fn parse(value: &[u8]) -> Option<Self> {
        let (first, reference) = value.first_chunk::<4>()?.split_first()?;
        Some(Self {
            is_first: first & 0x80 != 0,
            remaining: first & 0x0f,
            reference: little_endian(reference),
        })
    }
}

impl Message<'_> {
    /// Whether nearly any octets after its type would parse.
    pub(super) fn is_vague(&self) -> bool {
        matches!(self, Self::Other | Self::Connected { data: [], .. })
    }
}

#[inline]
pub(crate) fn parse(message: &[u8], label: Option<Label>) -> Option<Message<'_>> {
    let reference = |at: usize| message.get(at..at + 3).map(little_endian);
    let is_wide = label.is_some_and(|label| label.origin.max(label.destination) > 0xffff);
    let address = |octets| Address::parse(octets, is_wide);
    let optional_data = |at| Some(find(optional_part(message, at, 1)?, DATA)?.unwrap_or_default());
    let data_step = |more: u8| {
        if more & 1 == 1 {
            Step::DataPart
        } else {
            Step::Data
        }
    };
    let (step, source, data) = match *message {
        [0x06, _, _, _, more, ..] => (data_step(more), None, variable(message, 5, 1, 1)?),
        [0x07, _, _, _, _, more, ..] => (data_step(more), None, variable(message, 6, 1, 1)?),
        [0x01, _, _, _, class, ..] if class & 0x0e == 2 => {
            let options = optional_part(message, 6, 1)?;
            return Some(Message::Request {
                source: reference(1)?,
                called: address(variable(message, 5, 1, 1)?),
                calling: address(find(options, CALLING_ADDRESS)?.unwrap_or_default()),
                data: find(options, DATA)?.unwrap_or_default(),
            });
        }
        [0x02, _, _, _, _, _, _, class, ..] if class & 0x0e == 2 => {
            (Step::Confirm, reference(4), optional_data(8)?)
        }
        [0x03, _, _, _, cause, ..] => (Step::Refuse(cause), None, optional_data(5)?),
        [0x04, _, _, _, _, _, _, cause, ..] => {
            (Step::Release(cause), reference(4), optional_data(8)?)
        }
        // A check sequence of MTP2 may follow.
        [0x05, ..] if matches!(message.len(), 7..=9) => {
            (Step::ReleaseComplete, reference(4), &[][..])
        }
        [0x10, ..] if matches!(message.len(), 11..=13) => {
            (Step::InactivityTest, reference(4), &[][..])
        }
        [kind @ (0x09 | 0x0a | 0x11..=0x14), class_or_cause, ..] => {
            let (first, width) = match kind {
                0x09 | 0x0a => (2, 1),
                0x11 | 0x12 => (3, 1),
                _ => (3, 2),
            };
            let is_returned = kind & 1 == 0;
            if !is_returned && class_or_cause & 0x0e != 0 {
                return None;
            }
            let segment = match kind {
                0x09 | 0x0a => None,
                _ => find(
                    optional_part(message, first + 3 * width, width)?,
                    SEGMENTATION,
                )?,
            };
            return Some(Message::Unitdata(Unitdata {
                called: address(variable(message, first, width, 1)?),
                calling: address(variable(message, first + width, width, 1)?),
                segment: segment.and_then(Segment::parse),
                returned: is_returned.then_some(class_or_cause),
                data: variable(message, first + 2 * width, width, width)?,
            }));
        }
        [0x08 | 0x0b..=0x0f, _, _, _, ..] => return Some(Message::Other),
        _ => return None,
    };
    Some(Message::Connected {
        step,
        destination: reference(1)?,
        source,
        data,
    })
}

/// What the pointer at `at` points to, to the end of the message. It counts from its own last
/// octet, and is 0 for nothing.
#[inline]
fn optional_part(message: &[u8], at: usize, width: usize) -> Option<&[u8]> {
    match little_endian(message.get(at..at + width)?) as usize {
        0 => Some(&[]),
        pointer => message.get(at + width - 1 + pointer..),
    }
}

/// A mandatory parameter, which has a pointer and a length.
#[inline]
fn variable(message: &[u8], at: usize, pointer_width: usize, length_width: usize) -> Option<&[u8]> {
    let (len, rest) = optional_part(message, at, pointer_width)?.split_at_checked(length_width)?;
    rest.get(..little_endian(len) as usize)
}

/// The outer `None` is for an optional part that is broken.
#[inline]
fn find(mut options: &[u8], wanted: u8) -> Option<Option<&[u8]>> {
    while let [name @ 1..=u8::MAX, len, rest @ ..] = options {
        let (value, rest) = rest.split_at_checked(usize::from(*len))?;
        if *name == wanted {
            return Some(Some(value));
        }
        options = rest;
    }
    Some(None)
}
