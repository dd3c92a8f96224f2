//! The RR messages that end a connection or move it to another channel (TS 44.018 9.1).

use super::causes;
use super::gsm::RR;
use crate::framing::cause::Notice;

pub(crate) const CHANNEL_RELEASE: u8 = 0x0d;
pub(crate) const HANDOVER_FAILURE: u8 = 0x28;
pub(crate) const ASSIGNMENT_COMPLETE: u8 = 0x29;
pub(crate) const HANDOVER_COMMAND: u8 = 0x2b;
pub(crate) const HANDOVER_COMPLETE: u8 = 0x2c;
pub(crate) const ASSIGNMENT_COMMAND: u8 = 0x2e;
pub(crate) const ASSIGNMENT_FAILURE: u8 = 0x2f;

pub(crate) const NORMAL_RELEASE: [u8; 3] = [RR, CHANNEL_RELEASE, 0];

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
