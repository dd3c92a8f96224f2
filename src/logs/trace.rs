//! A trace that is text: an exchange script or a log.

use std::io::BufRead;

use super::log::Log;
use crate::base::budget::Budget;
use crate::base::lines::{Lines, TextError};
use crate::base::time::Time;
use crate::event::Sink;
use crate::script::{self, Script, ScriptError};

pub(crate) struct TextTrace<R> {
    /// `None` once a script has taken them over.
    lines: Option<Lines<R>>,
    script: Option<Box<Script<R>>>,
    log: Box<Log>,
    first_id: u64,
    budget: Budget,
    /// Why it is no script, and the line that showed it. That is the error unless it is a log.
    refusal: Option<(u64, String)>,
    lines_read: u64,
}

impl<R: BufRead> TextTrace<R> {
    /// Its conversations and its paths are numbered from `first_id`.
    pub fn new(input: R, first_id: u64, budget: &Budget) -> Self {
        Self {
            lines: Some(Lines::new(input)),
            script: None,
            log: Box::new(Log::new(first_id)),
            first_id,
            budget: budget.clone(),
            refusal: None,
            lines_read: 0,
        }
    }

    /// The time of what comes next, or `None` at the end. After a quiet pipe it can be asked again.
    pub fn peek(&mut self) -> Result<Option<Time>, ScriptError> {
        while self.log.peek().is_none() && self.lines.is_some() {
            self.read_line()?;
        }
        match &mut self.script {
            Some(script) => script.peek(),
            None => Ok(self.log.peek()),
        }
    }

    /// Shows what `peek` found.
    pub fn play(&mut self, sink: &mut dyn Sink) -> Result<(), ScriptError> {
        match &mut self.script {
            Some(script) => script.play(sink),
            None => {
                self.log.play(sink);
                Ok(())
            }
        }
    }

    /// The first line that says anything decides whether it is a script.
    fn read_line(&mut self) -> Result<(), ScriptError> {
        let Some(lines) = &mut self.lines else {
            return Ok(());
        };
        let number = lines.next_number();
        let text = match lines.next() {
            Ok(Some(text)) => text,
            Ok(None) => return self.end(),
            Err(TextError::Io(error)) => return Err(ScriptError::Io(error)),
            Err(TextError::TooLong) => {
                let cause = script::too_long();
                return Err(ScriptError::Refused {
                    line: number,
                    cause,
                });
            }
        };
        if self.refusal.is_none() {
            match script::judge_line(text) {
                Ok(false) => {
                    self.lines_read += 1;
                    return Ok(());
                }
                Ok(true) => {
                    self.script = self.lines.take().map(|mut lines| {
                        lines.put_back();
                        Box::new(Script::resume(
                            lines,
                            self.lines_read,
                            self.first_id,
                            &self.budget,
                        ))
                    });
                    return Ok(());
                }
                Err(cause) if script::is_json(text) => {
                    return Err(ScriptError::Refused {
                        line: number,
                        cause,
                    });
                }
                Err(cause) => self.refusal = Some((self.lines_read + 1, cause)),
            }
        }
        self.log.line(number, text);
        Ok(())
    }

    fn end(&mut self) -> Result<(), ScriptError> {
        let last_line = self.lines.take().map_or(0, |lines| lines.next_number() - 1);
        self.log.finish(last_line);
        match self.refusal.take().filter(|_| !self.log.is_recognised()) {
            None => Ok(()),
            Some((line, cause)) => Err(ScriptError::Refused {
                line,
                cause: format!(
                    "{cause} (it was read as an exchange script, since it has no AT commands, and no TX or RX with hex)"
                ),
            }),
        }
    }
}
