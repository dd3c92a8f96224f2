//! One direction of a TCP connection, in order: finds where messages start, and keeps the part of
//! one that has not all come yet.

use crate::capture::{Origin, Progress, Upper};

/// The longest message that is put together.
const MAX_MESSAGE: usize = 1 << 20;
/// How much is searched again, with more behind it, when no message was found.
const LOOK_BACK: usize = 2048;
/// The most frames that a message is said to lie in.
const MAX_FRAMES: usize = 1024;

#[derive(Default)]
pub(super) struct Stream {
    tail: Vec<u8>,
    /// The frames that `tail` came in, each with where its octets end in `tail`.
    frames: Vec<(u64, usize)>,
    /// Still to be passed over, of a message that its reader did not want.
    skip: usize,
    /// `tail`, or else the next octet, starts a message.
    in_step: bool,
    /// Nothing has been missed since the message before, or since the handshake.
    is_unbroken: bool,
}

/// What came of some more octets.
#[derive(Default)]
pub(super) struct Outcome {
    pub found_message: bool,
    pub was_too_long: bool,
}

impl Stream {
    pub fn opened() -> Self {
        Self {
            is_unbroken: true,
            ..Self::default()
        }
    }

    pub fn size(&self) -> usize {
        self.tail.capacity() + self.frames.capacity() * size_of::<(u64, usize)>()
    }

    pub fn push<U: Upper>(
        &mut self,
        octets: &[u8],
        origin: &Origin<'_>,
        claim: &mut U::Claim,
        upper: &mut U,
    ) -> Outcome {
        let skipped = self.skip.min(octets.len());
        self.skip -= skipped;
        let octets = &octets[skipped..];
        let mut outcome = Outcome::default();
        if octets.is_empty() {
            return outcome;
        }
        let mut tail = std::mem::take(&mut self.tail);
        let used = if tail.is_empty() {
            let used = self.read(octets, origin, claim, upper, &mut outcome);
            tail.extend(&octets[used..]);
            used
        } else {
            tail.extend(octets);
            let used = self.read(&tail, origin, claim, upper, &mut outcome);
            tail.drain(..used);
            used
        };
        if tail.is_empty() {
            self.frames = Vec::new();
        } else if tail.len() > MAX_MESSAGE {
            *self = Self::default();
            outcome.was_too_long = true;
        } else {
            if used > 0 {
                self.frames.retain_mut(|(_, end)| {
                    *end = end.saturating_sub(used);
                    *end > 0
                });
            }
            let frames = origin.earlier_frames.iter().chain([&origin.frame]);
            let room = MAX_FRAMES - self.frames.len();
            self.frames
                .extend(frames.take(room).map(|&frame| (frame, tail.len())));
            self.tail = tail;
        }
        outcome
    }

    /// Gives how many of the octets are done with.
    fn read<U: Upper>(
        &mut self,
        octets: &[u8],
        origin: &Origin<'_>,
        claim: &mut U::Claim,
        upper: &mut U,
        outcome: &mut Outcome,
    ) -> usize {
        let mut at = 0;
        let mut earlier_frames = Vec::new();
        while at < octets.len() {
            if !self.in_step {
                let found = upper.find_in_stream(claim, origin, &octets[at..]);
                let skipped = found.unwrap_or((octets.len() - at).saturating_sub(LOOK_BACK));
                self.is_unbroken &= skipped == 0;
                at = at.saturating_add(skipped).min(octets.len());
                if found.is_none() {
                    break;
                }
                (self.in_step, outcome.found_message) = (true, true);
            }
            let mut origin = *origin;
            let first_frame = self.frames.partition_point(|&(_, end)| end <= at);
            if first_frame < self.frames.len() {
                earlier_frames.clear();
                earlier_frames.extend(self.frames[first_frame..].iter().map(|&(frame, _)| frame));
                earlier_frames.extend(origin.earlier_frames);
                origin.earlier_frames = &earlier_frames;
            }
            match upper.read_stream(claim, &origin, &octets[at..], !self.is_unbroken) {
                Progress::Took(0) | Progress::NeedMore => break,
                Progress::Took(count) => {
                    self.is_unbroken = true;
                    self.skip = count.saturating_sub(octets.len() - at);
                    at += count - self.skip;
                }
                Progress::Lost => {
                    (self.in_step, self.is_unbroken) = (false, false);
                    at += 1;
                }
            }
        }
        at
    }
}
