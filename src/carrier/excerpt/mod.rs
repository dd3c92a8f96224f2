//! Excerpts of a capture: choosing their frames, and reading them as the original was read.

mod gather;

use std::collections::BTreeMap;

use crc::{CRC_32_ISCSI, Crc};

pub(crate) use self::gather::{Gather, Wanted};
use crate::capture::Note;
use crate::event::{Event, PathId, Sink, Unreadable, What};
use crate::time::Time;

/// An event may come this many frames late, when its TCP segment has waited for another.
const MAX_NOTES: usize = 1024;

const LEFT_OUT: Unreadable = Unreadable {
    name: "not-extracted",
    what: "messages of transfers that were not extracted, in frames that others need",
    cure: "judge them in the original capture",
};

/// Tells apart the SMS messages of one frame. `None` for any other event.
fn checksum(event: &Event<'_>) -> Option<u32> {
    match event.what {
        What::Cp { octets, .. } | What::Rp { octets, .. } => Some(checksum_of(octets)),
        // The empty messages that open and close a dialogue belong to all its transfers.
        What::Core(message) if !message.components.is_empty() => Some(checksum_of(message.octets)),
        _ => None,
    }
}

/// It goes into files, so it must never change.
fn checksum_of(octets: &[u8]) -> u32 {
    static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISCSI);
    CRC.checksum(octets)
}

/// What the latest frames of excerpts have said about themselves.
#[derive(Default)]
pub(super) struct Notes {
    by_frame: BTreeMap<u64, Note>,
    /// The paths on which the original has a gap after the current frame.
    gaps: Vec<PathId>,
    is_current: bool,
}

impl Notes {
    pub fn add(&mut self, frame: u64, note: Note) {
        self.is_current = true;
        self.by_frame.insert(frame, note);
        if self.by_frame.len() > MAX_NOTES {
            self.by_frame.pop_first();
        }
    }

    /// Whether the current frame is an excerpt's, where what is missing was left out on purpose.
    pub fn is_current(&self) -> bool {
        self.is_current
    }

    /// Half a transfer would be judged wrongly, so its messages are only counted.
    pub fn admit(&mut self, event: &Event<'_>, sink: &mut dyn Sink) -> bool {
        let Some(note) = self.by_frame.get(&event.frame) else {
            return true;
        };
        if let Some(sum) = checksum(event)
            && !note.messages.contains(&sum)
        {
            sink.unreadable(LEFT_OUT, 1);
            return false;
        }
        if note.gap_follows && !self.gaps.contains(&event.conversation.path) {
            self.gaps.push(event.conversation.path);
        }
        true
    }

    pub fn end_frame(&mut self, time: Time, sink: &mut dyn Sink) {
        self.is_current = false;
        for path in self.gaps.drain(..) {
            sink.frames_left_out(time);
            sink.gap(path);
        }
    }
}
