//! Captures, scripts and logs into one timeline of events.

use std::io::ErrorKind;

use super::config::Config;
use super::dissector::Dissector;
use super::merge::{Merge, Quiet, ReadError};
use super::numbering::Run;
use crate::base::time::Time;
use crate::capture::{Input, Source};
use crate::carrier::Need;
use crate::event::Sink;
use crate::logs::TextTrace;
use crate::script::ScriptError;

/// One call of [`Timeline::advance`] reads frames of about this many octets, each counted as at
/// least [`LEAST_FRAME`]. That bounds what a sink gathers before its owner can take it.
const STRIDE: usize = 128 << 10;
const LEAST_FRAME: usize = 128;
/// Each script numbers its conversations and its path in a range of this size.
const SCRIPT_IDS: u64 = 1 << 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flow {
    More,
    /// A pipe has nothing yet, so it is time to show what is known. The next call waits a moment.
    Quiet,
    Ended,
}

/// The sink gets all that can be read, even when there are errors: at most one for each input.
pub(crate) struct Timeline {
    captures: Merge,
    have_captures_ended: bool,
    /// The first frame has come, and no script is left.
    has_only_frames: bool,
    dissector: Dissector,
    scripts: Vec<(String, TextTrace<Source>)>,
}

impl Timeline {
    pub fn new(inputs: Vec<Input>, config: &Config) -> Self {
        Self {
            captures: Merge::new(inputs),
            have_captures_ended: false,
            has_only_frames: false,
            dissector: Dissector::new(config),
            scripts: Vec::new(),
        }
    }

    /// From all inputs, before any inflating.
    pub fn octets_read(&self) -> u64 {
        self.captures.octets_read()
    }

    /// See [`Merge::take_runs`].
    pub(super) fn take_runs(&mut self) -> Vec<Run> {
        self.captures.take_runs()
    }

    /// Takes what the interfaces have said since the call before about the frames that their
    /// conversations rest on. Nothing is kept until the first call.
    pub fn take_needs(&mut self) -> Vec<Need> {
        self.dissector.interfaces.take_needs()
    }

    /// Shows the sink all that there is, or as much as `goes_on` wants, which is asked now and then.
    pub fn play<S: Sink>(
        &mut self,
        sink: &mut S,
        mut goes_on: impl FnMut(&mut S, &mut Self, Flow) -> bool,
    ) -> Vec<ReadError> {
        loop {
            let flow = self.advance(sink);
            if flow == Flow::Ended || !goes_on(sink, self, flow) {
                return self.finish(sink);
            }
        }
    }

    /// Shows the sink some more frames and lines.
    pub fn advance(&mut self, sink: &mut dyn Sink) -> Flow {
        let mut octets = 0;
        while octets < STRIDE {
            match self.step(sink) {
                Ok(Some(len)) => octets += len.max(LEAST_FRAME),
                Ok(None) => return Flow::Ended,
                Err(Quiet) => {
                    self.dissector.flush(sink);
                    return Flow::Quiet;
                }
            }
        }
        Flow::More
    }

    /// It may come before the end, as after an interrupt.
    pub fn finish(&mut self, sink: &mut dyn Sink) -> Vec<ReadError> {
        self.end_captures(None, sink);
        sink.fell_short(self.dissector.budget.shortfall());
        std::mem::take(&mut self.captures.errors)
    }

    /// Shows the next frame or line, and gives its length.
    #[inline(always)]
    fn step(&mut self, sink: &mut dyn Sink) -> Result<Option<usize>, Quiet> {
        let next_frame = self.captures.peek()?;
        if (next_frame.is_none() || !self.has_only_frames) && self.before_frame(next_frame, sink)? {
            return Ok(Some(0));
        }
        Ok(self.captures.take().map(|frame| {
            self.dissector.frame(&frame, sink);
            frame.octets.len()
        }))
    }

    /// Says whether a script had a line before the next frame.
    #[inline(never)]
    fn before_frame(&mut self, next: Option<Time>, sink: &mut dyn Sink) -> Result<bool, Quiet> {
        let original = self.captures.original_period;
        if next.is_none() {
            // What was cut off an excerpt may have answered.
            let whole = original.filter(|_| self.captures.errors.is_empty());
            self.end_captures(whole.map(|period| period.end), sink);
        }
        if self.play_line(next.unwrap_or(Time::MAX), sink)? {
            return Ok(true);
        }
        if let (0, Some(_), Some(original)) = (self.dissector.frames, next, original) {
            sink.frames_left_out(original.start);
        }
        self.has_only_frames = self.scripts.is_empty();
        Ok(false)
    }

    fn end_captures(&mut self, original_end: Option<Time>, sink: &mut dyn Sink) {
        if !std::mem::replace(&mut self.have_captures_ended, true) {
            self.dissector.finish(original_end, sink);
        }
    }

    /// Plays the earliest line of any script, if there is one up to this time.
    fn play_line(&mut self, limit: Time, sink: &mut dyn Sink) -> Result<bool, Quiet> {
        for (name, text) in self.captures.texts.drain(..) {
            let first_id = SCRIPT_IDS * (1 + self.scripts.len() as u64);
            self.scripts
                .push((name, TextTrace::new(text, first_id, &self.dissector.budget)));
        }
        let (mut earliest, mut index) = (None, 0);
        while let Some((_, script)) = self.scripts.get_mut(index) {
            match script.peek() {
                Ok(Some(time)) => {
                    earliest = earliest.into_iter().chain([(time, index)]).min();
                    index += 1;
                }
                Err(ScriptError::Io(error)) if error.kind() == ErrorKind::WouldBlock => {
                    return Err(Quiet);
                }
                end => self.close_script(index, end.err()),
            }
        }
        let Some((_, index)) = earliest.filter(|&(time, _)| time <= limit) else {
            return Ok(false);
        };
        self.dissector.flush(sink);
        if let Err(error) = self.scripts[index].1.play(sink) {
            self.close_script(index, Some(error));
        }
        Ok(true)
    }

    fn close_script(&mut self, index: usize, error: Option<ScriptError>) {
        let (input, _) = self.scripts.remove(index);
        self.captures.errors.extend(error.map(|error| ReadError {
            input,
            cause: error.to_string(),
        }));
    }
}
