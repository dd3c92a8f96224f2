//! The frames of an excerpt with their notes, in a few octets each.

use std::collections::BTreeMap;

use crate::capture::{Marks, Note};

const PAGE: u64 = 16;

#[derive(Default)]
pub(crate) struct Frames {
    /// By the number of the frame, in pages, since most come in runs.
    marks: BTreeMap<u64, [Option<Marks>; PAGE as usize]>,
    /// The frames in which chosen messages end, in order, with the checksums of those.
    messages: Vec<(u64, [u32; 2])>,
}

impl Frames {
    pub(super) fn keep(&mut self, frame: u64) -> &mut Marks {
        self.marks.entry(frame / PAGE).or_default()[(frame % PAGE) as usize].get_or_insert_default()
    }

    pub(super) fn add_message(&mut self, frame: u64, checksums: [u32; 2]) {
        let at = self.messages.partition_point(|message| message.0 <= frame);
        self.messages.insert(at, (frame, checksums));
    }

    pub(super) fn count(&self) -> usize {
        self.marks.values().flatten().flatten().count()
    }

    /// No later frame is kept.
    pub(super) fn end(&self) -> u64 {
        (self.marks.last_key_value()).map_or(0, |(page, _)| (page + 1) * PAGE)
    }

    /// `None` if the frame is not kept.
    pub(super) fn note(&self, frame: u64) -> Option<Note> {
        let marks = self.marks.get(&(frame / PAGE))?[(frame % PAGE) as usize]?;
        let first = self.messages.partition_point(|message| message.0 < frame);
        let own = (self.messages[first..].iter()).take_while(|message| message.0 == frame);
        let messages = own.flat_map(|message| message.1).collect();
        Some(Note { marks, messages })
    }
}
