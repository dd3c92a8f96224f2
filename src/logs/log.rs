//! A log, read line by line as a trace.

use std::collections::VecDeque;

use super::dialogue::{Dialogue, Turn};
use super::stack::{StackLog, StackMessage};
use crate::base::time::{Span, Time};
use crate::event::{
    AT_LINES, At, AtFinal, Carrier, Conversation, ConversationId, Event, Node, PathId, Sink, What,
};

/// How long after the message before it one without a time is taken to be, as in a script.
const PAUSE: Span = Span::millis(100);

#[derive(Debug)]
enum Entry {
    At(Turn),
    Stack(StackMessage),
    /// The last line of the log, whose time says how long it went on.
    End,
}

/// An AT dialogue or a stack's messages, whichever the lines show first.
#[derive(Debug)]
pub(crate) struct Log {
    first_id: u64,
    dialogue: Dialogue,
    stack: StackLog,
    turns: u64,
    has_stack_messages: bool,
    /// What has been read and not yet played, with its line and its time.
    entries: VecDeque<(u64, Time, Entry)>,
    /// Of the last entry that was read.
    last: (u64, Time),
    played_line: u64,
}

impl Log {
    /// Its conversations and its paths are numbered from `first_id`.
    pub fn new(first_id: u64) -> Self {
        Self {
            first_id,
            dialogue: Dialogue::default(),
            stack: StackLog::default(),
            turns: 0,
            has_stack_messages: false,
            entries: VecDeque::new(),
            last: (0, Time(0)),
            played_line: 0,
        }
    }

    /// Whether any line so far was one of a log.
    pub fn is_recognised(&self) -> bool {
        self.turns > 0 || self.has_stack_messages
    }

    pub fn line(&mut self, number: u64, text: &str) {
        self.dialogue.line(number, text);
        self.take_turns();
        if !self.dialogue.is_in_message() {
            let messages = self.stack.line(number, text);
            messages.into_iter().for_each(|it| self.take_message(it));
        }
    }

    pub fn finish(&mut self, last_line: u64) {
        self.dialogue.finish();
        self.take_turns();
        if let Some(message) = self.stack.finish() {
            self.take_message(message);
        }
        if self.is_recognised() {
            self.push(last_line, self.dialogue.now(), Entry::End);
        }
    }

    fn take_turns(&mut self) {
        for turn in self.dialogue.turns() {
            // Many texts have a line that says OK or ERROR.
            if self.turns > 0 || !matches!(turn.what, At::Final(AtFinal::Ok | AtFinal::Error)) {
                self.turns += 1;
                self.push(turn.place.line, turn.place.time, Entry::At(turn));
            }
        }
    }

    fn take_message(&mut self, message: StackMessage) {
        self.has_stack_messages = true;
        let time = message.time.unwrap_or(self.last.1 + PAUSE);
        self.push(message.line, time, Entry::Stack(message));
    }

    fn push(&mut self, line: u64, time: Time, entry: Entry) {
        self.last = (line.max(self.last.0), time.max(self.last.1));
        self.entries.push_back((line, self.last.1, entry));
    }

    /// The time of the next entry.
    pub fn peek(&self) -> Option<Time> {
        Some(self.entries.front()?.1)
    }

    pub fn play(&mut self, sink: &mut dyn Sink) {
        let Some((frame, time, entry)) = self.entries.pop_front() else {
            return;
        };
        if frame > self.played_line {
            self.played_line = frame;
            sink.frame(frame, time);
        }
        let (conversation, what) = match &entry {
            Entry::End if self.turns > 0 => return sink.holds(AT_LINES, self.turns),
            Entry::End => return,
            Entry::At(turn) => (
                self.conversation(Carrier::At, turn.port + 2, turn.modem + 1),
                What::At(&turn.what),
            ),
            Entry::Stack(message) => {
                let (octets, direction) = (&message.octets[..], Some(message.direction));
                let what = match message.is_cp {
                    true => What::Cp {
                        octets,
                        direction,
                        sapi: None,
                    },
                    false => What::Rp {
                        octets,
                        direction,
                        sip: None,
                    },
                };
                (
                    self.conversation(Carrier::Script, usize::from(message.is_cp), 0),
                    what,
                )
            }
        };
        sink.event(&Event {
            frame,
            time,
            conversation: &conversation,
            what,
        });
    }

    fn conversation(&self, carrier: Carrier, id: usize, path: usize) -> Conversation {
        let (id, path) = (self.first_id + id as u64, self.first_id + path as u64);
        let ends = carrier.descriptor().ends.map(Node::unnamed);
        Conversation {
            two_way: true,
            ..Conversation::new(ConversationId(id), PathId(path), carrier, ends)
        }
    }
}
