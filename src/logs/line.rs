//! One line of a dialogue, and the lines of one message.

use crate::base::time::Time;

/// Octets of one message, as it is written. The rest is dropped.
pub(super) const MAX_WRITTEN: usize = 4096;

/// A line of the log, and its time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Place {
    pub line: u64,
    pub time: Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    Line,
    CtrlZ,
    Escape,
}

/// One line of the dialogue.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line<'a> {
    pub text: &'a str,
    pub end: End,
    pub source: u64,
    /// The same for all that was logged in one piece.
    pub entry: u64,
    pub place: Place,
    /// It stood behind another line of the dialogue, with no line end between them.
    pub is_joined: bool,
}

/// The lines of a message so far.
#[derive(Debug)]
pub(super) struct Written {
    pub text: String,
    pub source: u64,
    pub entry: u64,
    pub place: Place,
}

impl Written {
    pub fn new(line: Line<'_>) -> Self {
        Self {
            text: line.text.to_owned(),
            source: line.source,
            entry: line.entry,
            place: line.place,
        }
    }

    pub fn add(&mut self, line: &str) {
        if self.text.len() + line.len() < MAX_WRITTEN {
            self.text.extend(["\n", line]);
        }
    }
}

/// Mostly hex, as a PDU is even with a slip in it.
pub(super) fn is_hex(text: &str) -> bool {
    let digits = text.bytes().filter(u8::is_ascii_hexdigit).count();
    digits * 10 >= text.replace([' ', '\n'], "").len() * 9
}
