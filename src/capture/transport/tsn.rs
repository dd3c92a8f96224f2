//! Which chunks one end of an SCTP association has been seen to send.

use std::ops::Range;

use super::sequence::distance;
use crate::base::digest::digest;

const MAX_HOLES: usize = 256;
/// A number that is farther off than this belongs to another numbering.
const REACH: i32 = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    New,
    /// New, and some chunks before it have not been seen.
    AfterHole,
    /// From before the capture began, like the next one, which has not been seen.
    BeforeHole,
    /// New, and the last that a hole lacked.
    FillsHole,
    Repeated,
}

pub(super) struct Numbering {
    pub tag: u32,
    /// The number after the highest seen or acknowledged.
    next: u32,
    /// Not seen yet, oldest first.
    holes: Vec<Range<u32>>,
    /// The first number with a digest of its chunk, to notice when it is used for another.
    first: (u32, u64),
    /// Converters that make up SCTP headers give all chunks one number.
    is_constant: bool,
}

impl Numbering {
    pub fn new(tag: u32, tsn: u32, data: &[u8]) -> Self {
        Self {
            tag,
            next: tsn.wrapping_add(1),
            // What was sent before the capture began may yet be sent again.
            holes: Vec::from([tsn.wrapping_sub(REACH as u32)..tsn; 1]),
            first: (tsn, digest(data)),
            is_constant: false,
        }
    }

    pub fn is_near(&self, tsn: u32) -> bool {
        distance(self.next, tsn).unsigned_abs() < 4096
    }

    pub fn is_next(&self, tsn: u32) -> bool {
        self.next == tsn
    }

    #[inline]
    pub fn chunk(&mut self, tsn: u32, data: &[u8]) -> Verdict {
        if tsn != self.next {
            return self.out_of_turn(tsn, data);
        }
        self.next = tsn.wrapping_add(1);
        Verdict::New
    }

    /// Whether this number is beyond all that was seen.
    #[inline]
    pub fn is_ahead(&self, tsn: u32) -> bool {
        (0..REACH).contains(&distance(self.next, tsn))
    }

    /// Notes that all chunks up to this one were sent, and says whether that leaves a new hole.
    #[inline]
    pub fn was_sent(&mut self, tsn: u32) -> bool {
        let is_ahead = self.is_ahead(tsn);
        if is_ahead {
            self.skip_to(tsn.wrapping_add(1));
        }
        is_ahead
    }

    #[cold]
    fn out_of_turn(&mut self, tsn: u32, data: &[u8]) -> Verdict {
        let ahead = distance(self.next, tsn);
        let is_reused = tsn == self.first.0 && (self.is_constant || digest(data) != self.first.1);
        if is_reused || !(-REACH..REACH).contains(&ahead) {
            *self = Self::new(self.tag, tsn, data);
            self.is_constant = ahead == -1;
            return if is_reused {
                Verdict::New
            } else {
                Verdict::AfterHole
            };
        }
        if ahead > 0 {
            self.skip_to(tsn);
            self.next = tsn.wrapping_add(1);
            return Verdict::AfterHole;
        }
        let holds =
            |hole: &Range<u32>| distance(hole.start, tsn) >= 0 && distance(tsn, hole.end) > 0;
        let Some(index) = self.holes.iter().rposition(holds) else {
            return Verdict::Repeated;
        };
        let Range { start, end } = self.holes[index];
        let rest = [start..tsn, tsn.wrapping_add(1)..end];
        let is_filled = rest.iter().all(|hole| hole.start == hole.end);
        self.holes.splice(
            index..=index,
            rest.into_iter().filter(|hole| hole.start != hole.end),
        );
        self.forget_old_holes();
        if is_filled {
            Verdict::FillsHole
        } else if distance(tsn, self.first.0) > 0 && tsn.wrapping_add(1) != end {
            Verdict::BeforeHole
        } else {
            Verdict::New
        }
    }

    #[cold]
    fn skip_to(&mut self, tsn: u32) {
        self.holes.push(self.next..tsn);
        self.next = tsn;
        self.forget_old_holes();
    }

    fn forget_old_holes(&mut self) {
        if self.holes.len() > MAX_HOLES {
            self.holes.drain(..MAX_HOLES / 2);
        }
    }
}
