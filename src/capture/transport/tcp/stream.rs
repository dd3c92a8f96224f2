//! One direction of a TCP connection, in order: finds where messages start, and keeps the part of
//! one that has not all come yet.

use std::mem::take;

use crate::capture::{Origin, Progress, Upper};

/// The longest message that is put together.
const MAX_MESSAGE: usize = 1 << 20;
/// How much is searched again, with more behind it, when no message was found.
const LOOK_BACK: usize = 2048;
/// The most frames that a message is said to lie in, and that are said to lead up to it.
const MAX_FRAMES: usize = 1024;
const LEAD_IN: usize = 16;

#[derive(Default)]
pub(super) struct Stream {
    tail: Vec<u8>,
    /// The frames since the last that began with a message, from which Wireshark can follow.
    frames: Vec<u64>,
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
        self.tail.capacity() + self.frames.capacity() * size_of::<u64>()
    }

    pub fn push<U: Upper>(
        &mut self,
        octets: &[u8],
        origin: &Origin<'_>,
        protocols: &mut U::Protocols,
        upper: &mut U,
    ) -> Outcome {
        let skipped = self.skip.min(octets.len());
        self.skip -= skipped;
        let octets = &octets[skipped..];
        let (mut tail, mut frames) = (take(&mut self.tail), take(&mut self.frames));
        frames.extend(origin.earlier_frames);
        let origin = &Origin {
            earlier_frames: &frames,
            ..*origin
        };
        let mut outcome = Outcome::default();
        let used = if tail.is_empty() {
            let used = self.read(octets, origin, protocols, upper, &mut outcome);
            tail.extend(&octets[used..]);
            used
        } else {
            tail.extend(octets);
            let used = self.read(&tail, origin, protocols, upper, &mut outcome);
            tail.drain(..used);
            used
        };
        if tail.len() > MAX_MESSAGE {
            *self = Self::default();
            outcome.was_too_long = true;
        } else if !tail.is_empty() || self.skip > 0 {
            frames.push(origin.frame);
            if used > 0 || frames.len() > MAX_FRAMES {
                frames.drain(..frames.len().saturating_sub(LEAD_IN));
            }
            (self.tail, self.frames) = (tail, frames);
        }
        outcome
    }

    /// Gives how many of the octets are done with.
    fn read<U: Upper>(
        &mut self,
        octets: &[u8],
        origin: &Origin<'_>,
        protocols: &mut U::Protocols,
        upper: &mut U,
        outcome: &mut Outcome,
    ) -> usize {
        let mut at = 0;
        while at < octets.len() {
            if !self.in_step {
                let found = upper.find_in_stream(protocols, origin, &octets[at..]);
                let skipped = found.unwrap_or((octets.len() - at).saturating_sub(LOOK_BACK));
                self.is_unbroken &= skipped == 0;
                at = at.saturating_add(skipped).min(octets.len());
                if found.is_none() {
                    break;
                }
                (self.in_step, outcome.found_message) = (true, true);
            }
            match upper.read_stream(protocols, origin, &octets[at..], !self.is_unbroken) {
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
