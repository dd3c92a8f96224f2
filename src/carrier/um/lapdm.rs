//! LAPDm (TS 44.006): its frames, and the messages that their sequence makes.

use crate::Direction;
use crate::base::digest::digest;

/// Twice the longest message that LAPDm may carry, so that one that is too long is still judged.
pub(super) const MAX_MESSAGE_LEN: usize = 502;
/// The most octets in a frame on an SDCCH or FACCH (N201).
pub(super) const SEGMENT_LEN: usize = 20;
const MODULUS: u8 = 8;
const POLL: u8 = 0x10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Control {
    Information {
        sent: u8,
        received: u8,
    },
    /// RR, RNR or REJ.
    Supervisory {
        received: u8,
    },
    Sabm,
    Ua,
    Dm,
    Disc,
    Ui,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Frame<'a> {
    pub sapi: u8,
    /// The C/R bit: set in the network's commands and in the phone's responses (3.3.2).
    pub command_bit: bool,
    pub control: Control,
    /// More segments of this message follow.
    pub more: bool,
    pub information: &'a [u8],
}

impl<'a> Frame<'a> {
    pub fn parse(octets: &'a [u8]) -> Option<Self> {
        let (&[address, control, length], rest) = octets.split_first_chunk()?;
        // Both extension bits are set, and any other link protocol discriminator is cell broadcast.
        if address & 0x61 != 1 || length & 1 != 1 {
            return None;
        }
        let (sent, received) = (control >> 1 & 7, control >> 5);
        let control = match control & !POLL {
            control if control & 1 == 0 => Control::Information { sent, received },
            control if control & 3 == 1 => Control::Supervisory { received },
            0x2f => Control::Sabm,
            0x63 => Control::Ua,
            0x0f => Control::Dm,
            0x43 => Control::Disc,
            0x03 => Control::Ui,
            _ => return None,
        };
        Some(Self {
            sapi: address >> 2 & 7,
            command_bit: address & 2 != 0,
            control,
            more: length & 2 != 0,
            information: rest.get(..usize::from(length >> 2))?,
        })
    }

    /// The direction that the C/R bit gives. A supervisory frame may be command or response.
    pub fn direction(&self) -> Option<Direction> {
        let of_command = match self.command_bit {
            true => Direction::Down,
            false => Direction::Up,
        };
        match self.control {
            Control::Supervisory { .. } => None,
            control if control.is_response() => Some(of_command.reverse()),
            _ => Some(of_command),
        }
    }

    /// A frame that travels in this direction. A supervisory one is a response.
    pub fn new(sapi: u8, direction: Direction, control: Control, information: &'a [u8]) -> Self {
        Self {
            sapi,
            command_bit: (direction == Direction::Down) != control.is_response(),
            control,
            more: false,
            information,
        }
    }

    /// Appends the frame, filled up to a whole block.
    pub fn emit(&self, out: &mut Vec<u8>) {
        let control = match self.control {
            Control::Information { sent, received } => received << 5 | sent << 1,
            Control::Supervisory { received } => received << 5 | 1,
            Control::Sabm => 0x2f | POLL,
            Control::Ua => 0x63 | POLL,
            Control::Dm => 0x0f | POLL,
            Control::Disc => 0x43 | POLL,
            Control::Ui => 0x03,
        };
        let address = self.sapi << 2 | u8::from(self.command_bit) << 1 | 1;
        let length = (self.information.len() as u8) << 2 | u8::from(self.more) << 1 | 1;
        out.extend([address, control, length]);
        let end = out.len() + SEGMENT_LEN;
        out.extend(self.information);
        out.resize(end, 0x2b);
    }
}

impl Control {
    fn is_response(self) -> bool {
        matches!(self, Self::Supervisory { .. } | Self::Ua | Self::Dm)
    }
}

pub(super) fn successor(number: u8) -> u8 {
    (number + 1) % MODULUS
}

/// How an I frame fits those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fit {
    /// A retransmission, or the same frame as logged by the other end.
    Copy,
    Next,
    AfterLoss,
}

/// The I frames of one direction of one link.
#[derive(Default)]
pub(super) struct Sequence {
    /// The N(S) of the next new frame, once the establishment or any frame has been seen.
    expected: Option<u8>,
    /// The frame last seen with each N(S).
    digests: [Option<u32>; MODULUS as usize],
    message: Vec<u8>,
    /// No segment of `message` can have been missed.
    has_start: bool,
    is_complete: bool,
    is_known_to_lack_frames: bool,
}

impl Sequence {
    /// The link was established, so numbering starts again.
    pub fn restart(&mut self) {
        self.expected = Some(0);
        self.digests = Default::default();
        self.message.clear();
        (self.has_start, self.is_complete) = (true, false);
        self.is_known_to_lack_frames = false;
    }

    pub fn is_established(&self) -> bool {
        self.expected.is_some()
    }

    /// Whether it has the first segments of a message, and not the last.
    pub fn is_in_mid_message(&self) -> bool {
        !self.is_complete && !self.message.is_empty()
    }

    /// The same where no frame is known to be missing from the capture.
    pub fn is_stalled(&self) -> bool {
        self.is_in_mid_message() && self.has_start && !self.is_known_to_lack_frames
    }

    pub fn add(&mut self, number: u8, frame: &Frame<'_>) -> Fit {
        let digest = Some(digest(frame.information) as u32);
        let last = &mut self.digests[usize::from(number % MODULUS)];
        let fit = match self.expected {
            Some(expected) if expected != number && *last == digest => return Fit::Copy,
            Some(expected) if expected != number => Fit::AfterLoss,
            _ => Fit::Next,
        };
        *last = digest;
        self.expected = Some(successor(number));
        self.is_known_to_lack_frames = false;
        let overflows = !self.is_complete && self.message.len() > MAX_MESSAGE_LEN;
        if self.is_complete || fit == Fit::AfterLoss || overflows {
            self.message.clear();
            self.has_start = fit == Fit::Next && !overflows;
        }
        self.message.extend(frame.information);
        self.is_complete = !frame.more;
        fit
    }

    /// What the last frame completed, and whether its first segment is sure to be among it.
    pub fn message(&self) -> Option<(&[u8], bool)> {
        self.is_complete.then_some((&self.message, self.has_start))
    }

    /// Whether the receiver's N(R) is the first sign of frames that the capture lacks.
    pub fn reveals_loss(&mut self, received: u8) -> bool {
        let ahead = |expected| (received + MODULUS - expected) % MODULUS;
        let is_ahead = matches!(self.expected.map(ahead), Some(1..=4));
        is_ahead && !std::mem::replace(&mut self.is_known_to_lack_frames, true)
    }
}
