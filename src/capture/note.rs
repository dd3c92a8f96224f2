//! What a file from `extract` says about the capture that it was taken from, so that both are
//! judged alike.
//!
//! It is kept in a pcapng option for local use. Other programs pass over it, and drop it when they
//! save the file, which makes that an ordinary capture with holes.

use crate::base::time::Time;

pub(super) const OPTION: u16 = 0xd353;
const MAGIC: &[u8] = b"smstrace";
const IS_EARLY: u8 = 1;
const GAP_FOLLOWS: u8 = 2;
const IS_TWO_WAY: u8 = 4;
const IS_FROM_START: u8 = 8;
/// Keeps an option within its length field.
const MAX_MESSAGES: usize = 16_000;

/// When the original began and ended. A section that has it is an excerpt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Period {
    pub start: Time,
    pub end: Time,
}

impl Period {
    pub fn cover(self, other: Self) -> Self {
        Self {
            start: self.start.min(other.start),
            end: self.end.max(other.end),
        }
    }

    pub(super) fn parse(option: &[u8]) -> Option<Self> {
        let (start, rest) = option.strip_prefix(MAGIC)?.split_first_chunk()?;
        let [start, end] =
            [*start, *rest.first_chunk()?].map(|time| Time(i64::from_le_bytes(time)));
        Some(Self { start, end })
    }

    pub(super) fn emit(self) -> Vec<u8> {
        [
            MAGIC,
            &self.start.0.to_le_bytes(),
            &self.end.0.to_le_bytes(),
        ]
        .concat()
    }
}

/// What the original showed of a frame's surroundings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Marks {
    /// Its TCP segment overtook one that follows. Any other hole will never be filled.
    pub is_early: bool,
    /// The original lacks something after it, on the path of its messages.
    pub gap_follows: bool,
    /// Other frames of the original show that an answer would have been seen.
    pub is_two_way: bool,
    /// The original shows the start of its session, and all that decides the state is kept.
    pub is_from_start: bool,
}

/// About one frame of an excerpt.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Note {
    pub marks: Marks,
    /// Checksums of the chosen SMS messages that end in it. It may hold others, without their
    /// answers.
    pub messages: Vec<u32>,
}

impl Note {
    pub(super) fn parse(option: &[u8]) -> Option<Self> {
        let (flags, checksums) = option.split_first()?;
        Some(Self {
            marks: Marks {
                is_early: flags & IS_EARLY != 0,
                gap_follows: flags & GAP_FOLLOWS != 0,
                is_two_way: flags & IS_TWO_WAY != 0,
                is_from_start: flags & IS_FROM_START != 0,
            },
            messages: checksums
                .as_chunks()
                .0
                .iter()
                .copied()
                .map(u32::from_le_bytes)
                .collect(),
        })
    }

    pub(super) fn emit(&self) -> Vec<u8> {
        let flags = (u8::from(self.marks.is_early) * IS_EARLY)
            | (u8::from(self.marks.gap_follows) * GAP_FOLLOWS)
            | (u8::from(self.marks.is_two_way) * IS_TWO_WAY)
            | (u8::from(self.marks.is_from_start) * IS_FROM_START);
        let checksums = self
            .messages
            .iter()
            .take(MAX_MESSAGES)
            .flat_map(|sum| sum.to_le_bytes());
        [flags].into_iter().chain(checksums).collect()
    }
}
