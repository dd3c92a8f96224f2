//! Events into a capture or a script.

use std::io::{BufRead, Write};

use super::generator::{Generator, WriteError};
use super::recast::{Carriers, Recast};
use crate::base::budget::Budget;
use crate::base::time::Time;
use crate::capture::write::Format;
use crate::carrier::Unwritable;
use crate::event::{Carrier, Event, PathId, Sink};
use crate::script::{Script, ScriptError, ScriptWriter};

enum Target<W: Write> {
    Capture(Box<Generator<W>>, Box<Recast>),
    Script(Box<ScriptWriter<W>>),
}

/// Why writing stopped, and at which line of the script if one is to blame.
pub(crate) type Stop = (Option<u64>, WriteError);

pub(crate) struct Output<W: Write> {
    target: Target<W>,
    /// The share of all frames that are to be other traffic.
    other_traffic: f64,
    line: u64,
    now: Time,
    last_written: Time,
    stop: Option<Stop>,
}

impl<W: Write> Output<W> {
    pub fn new(
        out: W,
        carriers: Carriers,
        format: Format,
        other_traffic: f64,
    ) -> Result<Self, Stop> {
        let target = if carriers.access == Some(Carrier::Script) {
            Target::Script(Box::new(ScriptWriter::new(out)))
        } else {
            let generator = Generator::new(out, format).map_err(|error| (None, error.into()))?;
            Target::Capture(Box::new(generator), Box::new(Recast::new(carriers)))
        };
        Ok(Self {
            target,
            other_traffic,
            line: 0,
            now: Time::MIN,
            last_written: Time::MIN,
            stop: None,
        })
    }

    /// Writes a script, up to its first line that cannot be read or written.
    pub fn play(&mut self, text: impl BufRead) -> Result<(), ScriptError> {
        let mut script = Script::new(text, 0, &Budget::default());
        while !self.has_stopped() && script.peek()?.is_some() {
            script.play(self)?;
        }
        Ok(())
    }

    pub fn has_stopped(&self) -> bool {
        self.stop.is_some()
    }

    pub fn finish(mut self) -> Result<(), Stop> {
        match self.stop.take() {
            Some(stop) => Err(stop),
            None => self.end().map_err(|error| (None, error)),
        }
    }

    /// The trace must go on for as long as the script does, or its deadlines would not pass.
    fn end(self) -> Result<(), WriteError> {
        match self.target {
            Target::Script(_) if self.now == Time::MIN => Err(Unwritable::nothing().into()),
            Target::Script(mut writer) if self.now > self.last_written => Ok(writer.end(self.now)?),
            Target::Script(_) => Ok(()),
            Target::Capture(mut generator, recast) => {
                recast.finish()?;
                if self.now > generator.last_frame() {
                    generator.idle_until(self.now)?;
                }
                generator.finish()?;
                Ok(())
            }
        }
    }

    fn note(&mut self, result: Result<(), WriteError>) {
        self.last_written = self.now;
        if let Err(error) = result {
            self.stop.get_or_insert((Some(self.line), error));
        }
    }
}

impl<W: Write> Sink for Output<W> {
    fn frame(&mut self, number: u64, time: Time) {
        (self.line, self.now) = (number, time);
    }

    fn event(&mut self, event: &Event<'_>) {
        let result = match &mut self.target {
            _ if event.conversation.carrier == Carrier::At => Err(Unwritable(
                "a modem's log has no frames for a capture: cut its lines out with an editor"
                    .into(),
            )
            .into()),
            Target::Script(writer) => writer.event(event).map_err(WriteError::from),
            Target::Capture(generator, recast) => recast.event(event, &mut |event| {
                generator.event(event)?;
                Ok(generator.fill_up(self.other_traffic)?)
            }),
        };
        self.note(result);
    }

    fn gap(&mut self, _path: PathId) {
        let result = match &mut self.target {
            Target::Script(writer) => writer.gap(self.now).map_err(WriteError::from),
            Target::Capture(..) => Err(Unwritable(
                "a generated capture loses nothing, so it cannot have a gap: remove the line"
                    .into(),
            )
            .into()),
        };
        self.note(result);
    }
}
