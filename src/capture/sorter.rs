//! Puts frames that were written a little out of order back into the order of their time stamps.

use std::collections::VecDeque;

use super::file::{Frame, OwnedFrame};
use crate::base::time::Time;
use crate::event::USUAL_SKEW;

/// Sorting costs a copy of each frame, and most captures never need it. So it stops after this
/// many frames in order, from the start and from the latest frame that was not.
const FROM_START: u32 = 2048;
const FROM_DISORDER: u32 = 100_000;
const MAX_OCTETS: usize = 4 << 20;

pub(crate) struct Sorter {
    /// In order, with their numbers.
    held: VecDeque<(u64, OwnedFrame)>,
    octets: usize,
    latest: Time,
    frames_to_sort: u32,
}

impl Default for Sorter {
    fn default() -> Self {
        Self {
            held: VecDeque::new(),
            octets: 0,
            latest: Time::MIN,
            frames_to_sort: FROM_START,
        }
    }
}

impl Sorter {
    /// Returns whether it has kept the frame. If not, the frame is next.
    #[inline]
    pub fn take(&mut self, number: u64, frame: &Frame<'_>) -> bool {
        if self.frames_to_sort == 0 && frame.time >= self.latest && self.held.is_empty() {
            self.latest = frame.time;
            return false;
        }
        self.insert(number, frame);
        true
    }

    fn insert(&mut self, number: u64, frame: &Frame<'_>) {
        let mut place = self.held.len();
        if frame.time < self.latest && self.latest - frame.time <= USUAL_SKEW {
            self.frames_to_sort = FROM_DISORDER;
            let is_later = |(_, held): &&(u64, OwnedFrame)| {
                frame.time < held.time() && held.time() <= self.latest
            };
            place -= self.held.iter().rev().take_while(is_later).count();
        } else {
            // A larger step back comes from another clock, and leaves the order of the file.
            self.frames_to_sort = self.frames_to_sort.saturating_sub(1);
            self.latest = frame.time;
        }
        let frame = OwnedFrame::from(frame);
        self.octets += frame.size();
        self.held.insert(place, (number, frame));
    }

    /// The next frame that no other can come before. With `is_last`, none is to be waited for.
    pub fn next(&mut self, is_last: bool) -> Option<(u64, OwnedFrame)> {
        let age = self.latest - self.held.front()?.1.time();
        if age.abs() <= USUAL_SKEW
            && !is_last
            && self.frames_to_sort > 0
            && self.octets <= MAX_OCTETS
        {
            return None;
        }
        (self.held.pop_front()).inspect(|(_, frame)| self.octets -= frame.size())
    }
}
