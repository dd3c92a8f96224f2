//! The RR messages that page a phone, end its connection or move it to another channel (TS 44.018 9.1).

use super::causes;
use super::elements::lv;
use super::gsm::RR;
use super::identity::{Identity, Tmsi};
use crate::framing::cause::Notice;

pub(crate) const CHANNEL_RELEASE: u8 = 0x0d;
pub(crate) const HANDOVER_FAILURE: u8 = 0x28;
pub(crate) const ASSIGNMENT_COMPLETE: u8 = 0x29;
pub(crate) const HANDOVER_COMMAND: u8 = 0x2b;
pub(crate) const HANDOVER_COMPLETE: u8 = 0x2c;
pub(crate) const ASSIGNMENT_COMMAND: u8 = 0x2e;
pub(crate) const ASSIGNMENT_FAILURE: u8 = 0x2f;

/// Without a cause, it is the normal event.
pub(crate) fn channel_release(cause: Option<u8>) -> [u8; 3] {
    [RR, CHANNEL_RELEASE, cause.unwrap_or(0)]
}

/// Sends the phone to a sub-slot of an SDCCH/8.
pub(crate) fn assignment_command(arfcn: u16, timeslot: u8, sub_slot: u8) -> [u8; 6] {
    let [high, low] = arfcn.to_be_bytes();
    let channel = (8 | sub_slot) << 3 | timeslot;
    [RR, ASSIGNMENT_COMMAND, channel, high, low, 0]
}

/// A dedicated channel on some frequency, with its SACCH.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Slot {
    pub is_traffic: bool,
    pub timeslot: u8,
    pub sub_slot: u8,
}

/// Where a phone is told to go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Target {
    pub slot: Slot,
    /// `None` for a channel that hops.
    pub arfcn: Option<u16>,
}

impl Target {
    /// A channel description (10.5.2.5, 10.5.2.5a).
    fn parse(description: &[u8]) -> Option<Self> {
        let &[channel, high, low] = description.first_chunk()?;
        let (is_traffic, sub_slot) = match channel >> 3 {
            kind @ 2..4 => (true, kind & 1),
            kind @ 4..8 => (false, kind & 3),
            kind @ 8..16 => (false, kind & 7),
            _ => (true, 0),
        };
        Some(Self {
            slot: Slot {
                is_traffic,
                timeslot: channel & 7,
                sub_slot,
            },
            arfcn: (high & 0x10 == 0).then_some(u16::from_be_bytes([high & 3, low])),
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    Release(Notice),
    Move(Target),
    /// The phone is back on its old channel.
    MoveFailed,
}

impl Change {
    pub fn parse(message: &[u8]) -> Option<Self> {
        match *message {
            [RR, CHANNEL_RELEASE, cause, ..] => Some(Self::Release(Notice::new(
                "CHANNEL RELEASE",
                Some(causes::RR.of(cause)),
            ))),
            [RR, ASSIGNMENT_COMMAND, ref description @ ..]
            | [RR, HANDOVER_COMMAND, _, _, ref description @ ..] => {
                Target::parse(description).map(Self::Move)
            }
            [RR, ASSIGNMENT_FAILURE | HANDOVER_FAILURE, ..] => Some(Self::MoveFailed),
            _ => None,
        }
    }
}

/// The phones that a PAGING REQUEST of any type names (9.1.22 to 9.1.24), from a block of the CCCH.
/// Each comes with whether it is asked to a traffic channel, and so to a call.
pub(crate) fn paged(block: &[u8]) -> impl Iterator<Item = (Identity, bool)> {
    const ANOTHER_IDENTITY: u8 = 0x17;
    let (needs, tmsi_count, rest) = match *block {
        [_, RR, 0x21, needs, ref rest @ ..] => (needs, 0, rest),
        [_, RR, 0x22, needs, ref rest @ ..] => (needs, 2, rest),
        [_, RR, 0x24, needs, ref rest @ ..] => (needs, 4, rest),
        _ => (0, 4, &[][..]),
    };
    let (tmsis, rest) = rest.split_at_checked(4 * tmsi_count).unwrap_or_default();
    let tmsis = tmsis.as_chunks().0.iter();
    let tmsis =
        tmsis.map(|&tmsi| Some(Identity::Temporary(Tmsi::Circuit(u32::from_be_bytes(tmsi)))));
    let first = lv(rest).filter(|_| tmsi_count == 0);
    let another = match first.map_or(rest, |(_, rest)| rest) {
        [ANOTHER_IDENTITY, rest @ ..] if tmsi_count < 4 => lv(rest),
        _ => None,
    };
    let others = first
        .into_iter()
        .chain(another)
        .map(|(value, _)| Identity::parse(value));
    // The octet has the channels of the first two phones only.
    let is_for_a_call = [needs & 0x20 != 0, needs & 0x80 != 0, false, false];
    (tmsis.chain(others).zip(is_for_a_call))
        .filter_map(|(identity, is_for_a_call)| Some((identity?, is_for_a_call)))
}
