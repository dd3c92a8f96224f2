//! Excerpts of a capture: choosing their frames, and reading them as the original was read.

use std::collections::BTreeMap;

use crc::{CRC_32_ISCSI, Crc};

use crate::base::time::Time;
use crate::capture::Note;
use crate::event::{Conversation, Event, PathId, Sink, Unreadable, What};

/// An event may come this many frames late, when its TCP segment has waited for another.
const MAX_NOTES: usize = 1024;

const LEFT_OUT: Unreadable = Unreadable {
    name: "not-extracted",
    what: "messages of transfers that were not extracted, in frames that others need",
    cure: "judge them in the original capture",
};

/// Tells apart the SMS messages of one frame. `None` for any other event.
pub(crate) fn checksum(event: &Event<'_>) -> Option<u32> {
    match event.what {
        What::Cp { octets, .. } | What::Rp { octets, .. } | What::Smpp { octets, .. } => {
            Some(checksum_of(octets))
        }
        What::Core(message) => Some(checksum_of(message.octets)),
        _ => None,
    }
}

/// It goes into files, so it must never change.
pub(crate) fn checksum_of(octets: &[u8]) -> u32 {
    static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISCSI);
    CRC.checksum(octets)
}

/// Two subscribers' CP-ACKs can be equal and share a frame. Eight bits give no IMSI away.
pub(crate) fn personal(checksum: u32, event: &Event<'_>) -> u32 {
    let imsi = event.conversation.imsi;
    checksum ^ imsi.map_or(0, |imsi| checksum_of(imsi.text().as_bytes()) & 0xff)
}

/// What the latest frames of excerpts have said about themselves.
#[derive(Default)]
pub(crate) struct Notes {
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

    /// Passes an event on as the original showed it. Half a transfer would be judged wrongly, so
    /// the messages of those that were not chosen are only counted.
    pub fn pass_on(&mut self, event: &Event<'_>, sink: &mut dyn Sink) {
        let Some(note) = self.by_frame.get(&event.frame) else {
            return sink.event(event);
        };
        if checksum(event).is_some_and(|sum| !note.messages.contains(&personal(sum, event))) {
            return sink.unreadable(LEFT_OUT, 1);
        }
        if note.marks.gap_follows && !self.gaps.contains(&event.conversation.path) {
            self.gaps.push(event.conversation.path);
        }
        let conversation = &Conversation {
            two_way: event.conversation.two_way || note.marks.is_two_way,
            from_start: event.conversation.from_start || note.marks.is_from_start,
            ..*event.conversation
        };
        sink.event(&Event {
            conversation,
            ..*event
        });
    }

    pub fn end_frame(&mut self, time: Time, sink: &mut dyn Sink) {
        self.is_current = false;
        for path in self.gaps.drain(..) {
            sink.frames_left_out(time);
            sink.gap(path);
        }
    }
}
