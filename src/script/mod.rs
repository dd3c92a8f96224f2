//! Exchange scripts: a trace as text. `docs/scripts.md` describes the format.

mod access;
mod conversations;
pub(crate) mod core_network;
mod expect;
mod line;
mod sip;
mod smpp;
#[cfg(test)]
mod tests;
mod when;
mod words;
mod write;

use std::io::{self, BufRead};

use self::conversations::Conversations;
use self::line::Line;
pub(crate) use self::line::is_json;
use self::when::When;
pub(crate) use self::write::ScriptWriter;
use crate::base::budget::Budget;
use crate::base::lines::{Lines, MAX_LINE, TextError};
use crate::base::time::{Span, Time};
use crate::event::{Expected, Sink};

/// How long after the line before it a line without a time happens.
const DEFAULT_PAUSE: Span = Span::millis(100);
const DAY: Span = Span::seconds(86_400);
const HALF_A_DAY: Span = Span::seconds(43_200);

#[derive(Debug, thiserror::Error)]
pub(crate) enum ScriptError {
    #[error("{0}")]
    Io(io::Error),
    #[error("line {line}: {cause}")]
    Refused { line: u64, cause: String },
}

/// Shows a whole script to `sink`, up to its first bad line.
#[cfg(test)]
fn read(input: impl BufRead, sink: &mut dyn Sink) -> Result<(), ScriptError> {
    let mut script = Script::new(input, 0, &Budget::default());
    while script.peek()?.is_some() {
        script.play(sink)?;
    }
    Ok(())
}

/// Whether the first line that says anything is one of a script.
pub(crate) fn is_script(head: &[u8]) -> bool {
    let mut lines = Lines::new(head);
    while let Ok(Some(text)) = lines.next() {
        match judge_line(text) {
            Ok(false) => {}
            first => return first.is_ok(),
        }
    }
    false
}

/// Whether a line of a script says anything. The error is why it is no such line.
pub(crate) fn judge_line(text: &str) -> Result<bool, String> {
    Ok(line::parse(text)?.is_some())
}

pub(crate) fn too_long() -> String {
    format!("longer than {MAX_LINE} characters: a script has one message a line")
}

/// A script read line by line, so that it can be merged with other traces.
pub(crate) struct Script<R> {
    lines: Lines<R>,
    line_number: u64,
    time: Option<Time>,
    /// The midnight that a time of day counts from.
    midnight: Time,
    next: Option<Line>,
    /// From the `expect` lines that no sink has been told of.
    expected: Vec<Expected>,
    conversations: Conversations,
}

impl<R: BufRead> Script<R> {
    /// Its conversations and its path are numbered from `first_id`.
    pub fn new(input: R, first_id: u64, budget: &Budget) -> Self {
        Self::resume(Lines::new(input), 0, first_id, budget)
    }

    /// For a text whose first lines, up to `line_number`, have been read and said nothing.
    pub fn resume(lines: Lines<R>, line_number: u64, first_id: u64, budget: &Budget) -> Self {
        Self {
            lines,
            line_number,
            time: None,
            midnight: Time(0),
            next: None,
            expected: Vec::new(),
            conversations: Conversations::new(first_id, budget),
        }
    }

    /// The time of the next line, or `None` at the end. After a quiet pipe it can be asked again.
    pub fn peek(&mut self) -> Result<Option<Time>, ScriptError> {
        while self.next.is_none() {
            let parsed = match self.lines.next() {
                Ok(Some(text)) => line::parse(text),
                Ok(None) => return Ok(None),
                Err(TextError::Io(error)) => return Err(ScriptError::Io(error)),
                Err(TextError::TooLong) => Err(too_long()),
            };
            self.line_number += 1;
            if let Some(line) = parsed.map_err(|cause| self.refused(cause))? {
                self.expected.extend(&line.expected);
                if line.expected.is_empty() {
                    self.time = Some(self.time_of(line.when)?);
                }
                self.next = self.time.and(Some(line));
            }
        }
        Ok(self.time)
    }

    /// Shows the line that `peek` found.
    pub fn play(&mut self, sink: &mut dyn Sink) -> Result<(), ScriptError> {
        let (Some(line), Some(time)) = (self.next.take(), self.time) else {
            return Ok(());
        };
        self.expected.drain(..).for_each(|what| sink.expects(what));
        if !line.expected.is_empty() {
            return Ok(());
        }
        sink.frame(self.line_number, time);
        let played = self.conversations.play(&line, self.line_number, time, sink);
        played.map_err(|cause| self.refused(cause))
    }

    fn time_of(&mut self, when: Option<When>) -> Result<Time, ScriptError> {
        let before = self.time.unwrap_or_default();
        let time = match when {
            None => self.time.map_or(Time(0), |before| before + DEFAULT_PAUSE),
            Some(When::At(time)) => time,
            Some(When::After(pause)) => before + pause,
            Some(When::Clock(clock)) => {
                if before - (self.midnight + clock) > HALF_A_DAY {
                    self.midnight = self.midnight + DAY;
                }
                self.midnight + clock
            }
        };
        if self.time.is_some() && time < before {
            return Err(self.refused(format!(
                "its time is {} earlier than that of the line before: put the lines in order",
                before - time
            )));
        }
        Ok(time)
    }

    fn refused(&self, cause: String) -> ScriptError {
        ScriptError::Refused {
            line: self.line_number,
            cause,
        }
    }
}
