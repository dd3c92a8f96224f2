//! Inputs into one timeline of events.

use std::io::{self, BufRead, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::base::time::Time;
use crate::capture::{Content, Input, Merge, ReadError, Source, Stack};
use crate::carrier::{DecodeAs, Dispatch};
use crate::event::Sink;
use crate::script::Script;

/// How many frames go by between two looks at the progress and at `Sink::done`.
const STRIDE: u64 = 256;
/// Each script numbers its conversations and its path in a range of this size.
const SCRIPT_IDS: u64 = 1 << 40;

#[derive(Clone, Copy, Default)]
pub(crate) struct Options<'a> {
    pub decode_as: &'a [DecodeAs],
    /// Called now and then with the octets read so far from all inputs, before any inflating.
    pub progress: Option<&'a (dyn Fn(u64) + Sync)>,
    /// Asked where `Sink::done` cannot be: while a script's pipe is quiet, and on another thread.
    pub is_interrupted: Option<fn() -> bool>,
}

/// Reads one capture or script, or several merged by time. The sink gets all that can be read, even
/// when there are errors: at most one for each input.
pub(crate) fn read(
    inputs: Vec<Input>,
    options: Options<'_>,
    sink: &mut dyn Sink,
) -> Result<(), Vec<ReadError>> {
    let octets_read = Arc::new(AtomicU64::new(0));
    let (mut captures, mut scripts) = (Merge::default(), Scripts::default());
    for input in inputs {
        let name = input.name.clone();
        match Content::of(input, octets_read.clone(), &mut || keeps_waiting(sink)) {
            Ok(Content::Capture(file)) => captures.add(name, file),
            Ok(Content::Text(source)) => {
                let text = Text(source, options.is_interrupted);
                let first_id = SCRIPT_IDS * (1 + scripts.open.len() as u64);
                scripts.open.push((name, Script::new(text, first_id)));
            }
            Err(cause) => captures.errors.push(ReadError { input: name, cause }),
        }
    }
    let goes_on = |sink: &dyn Sink| {
        options
            .progress
            .inspect(|progress| progress(octets_read.load(Ordering::Relaxed)));
        !sink.done()
    };
    let (mut stack, mut dispatch) = (Stack::new(), Dispatch::new(sink, options.decode_as));
    let mut number = 0_u64;
    while (!number.is_multiple_of(STRIDE) || goes_on(dispatch.cx.sink))
        && captures.advance(&mut || keeps_waiting(dispatch.cx.sink))
        && let Some(frame) = captures.frame()
    {
        number += 1;
        if !scripts.open.is_empty() {
            scripts.play_until(frame.time, dispatch.cx.sink, goes_on);
        }
        if number == 1
            && let Some(original) = captures.original_period()
        {
            dispatch.cx.sink.frames_left_out(original.start);
        }
        if let Some(note) = frame.note() {
            dispatch
                .cx
                .excerpt
                .get_or_insert_default()
                .add(number, note);
        }
        stack.advance(frame.time, &mut dispatch);
        dispatch.cx.sink.frame(number, frame.time);
        stack.frame(number, &frame, &mut dispatch);
        if let Some(notes) = &mut dispatch.cx.excerpt {
            notes.end_frame(frame.time, dispatch.cx.sink);
        }
    }
    stack.finish(&mut dispatch);
    // What was cut off an excerpt may have answered.
    if let Some(original) = captures.original_period()
        && captures.errors.is_empty()
        && !dispatch.cx.sink.done()
    {
        dispatch.cx.sink.frames_left_out(original.end);
    }
    scripts.play_until(Time::MAX, dispatch.cx.sink, goes_on);
    dispatch.finish();
    captures.errors.append(&mut scripts.errors);
    if captures.errors.is_empty() {
        Ok(())
    } else {
        Err(captures.errors)
    }
}

fn keeps_waiting(sink: &mut dyn Sink) -> bool {
    sink.waiting();
    !sink.done()
}

#[derive(Default)]
struct Scripts {
    open: Vec<(String, Script<Text>)>,
    errors: Vec<ReadError>,
}

impl Scripts {
    /// Plays their lines up to this time, the earliest first.
    fn play_until(
        &mut self,
        limit: Time,
        sink: &mut dyn Sink,
        goes_on: impl Fn(&dyn Sink) -> bool,
    ) {
        while goes_on(sink) {
            let mut earliest = None;
            let mut index = 0;
            while let Some((_, script)) = self.open.get_mut(index) {
                match script.peek(sink) {
                    Ok(Some(time)) => {
                        earliest = earliest.into_iter().chain([(time, index)]).min();
                        index += 1;
                    }
                    end => self.close(index, end.err()),
                }
            }
            let Some((_, index)) = earliest.filter(|&(time, _)| time <= limit) else {
                return;
            };
            if let Err(error) = self.open[index].1.play(sink) {
                self.close(index, Some(error));
            }
        }
    }

    fn close(&mut self, index: usize, error: Option<impl ToString>) {
        let (input, _) = self.open.remove(index);
        self.errors.extend(error.map(|error| ReadError {
            input,
            cause: error.to_string(),
        }));
    }
}

/// A script's text, which ends early on an interrupt.
struct Text(Source, Option<fn() -> bool>);

impl BufRead for Text {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let Self(source, is_interrupted) = self;
        source.fill(1, &mut || {
            !is_interrupted.is_some_and(|is_interrupted| is_interrupted())
        })?;
        Ok(source.available())
    }

    fn consume(&mut self, count: usize) {
        self.0.consume(count);
    }
}

impl Read for Text {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}
