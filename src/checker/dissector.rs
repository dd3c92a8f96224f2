//! Frames into events.

use super::config::Config;
use crate::base::budget::{Budget, Stage};
use crate::base::time::Time;
use crate::capture::{Frame, Sorter, Stack};
use crate::carrier::{Interfaces, Protocols};
use crate::event::Sink;

/// All that is remembered of one timeline from the link up to the interfaces.
pub(super) struct Dissector {
    sorter: Sorter,
    stack: Stack<Protocols>,
    pub interfaces: Interfaces,
    pub frames: u64,
    /// The readers of scripts and logs share it.
    pub budget: Budget,
}

impl Dissector {
    pub fn new(config: &Config) -> Self {
        let budget = Budget::new(config.settings.memory, Stage::Reading);
        Self {
            sorter: Sorter::default(),
            stack: Stack::new(&budget),
            interfaces: Interfaces::new(&config.decode_as, &config.keys, &budget),
            frames: 0,
            budget,
        }
    }

    #[inline]
    pub fn frame(&mut self, frame: &Frame<'_>, sink: &mut dyn Sink) {
        self.frames += 1;
        if self.sorter.take(self.frames, frame) {
            self.read_sorted(false, sink);
        } else {
            self.read(self.frames, frame, sink);
        }
    }

    /// Reads the frames that wait for others to be sorted in before them, since none will come.
    pub fn flush(&mut self, sink: &mut dyn Sink) {
        self.read_sorted(true, sink);
    }

    fn read_sorted(&mut self, is_last: bool, sink: &mut dyn Sink) {
        while let Some((number, frame)) = self.sorter.next(is_last) {
            self.read(number, &frame.get(), sink);
        }
    }

    #[inline(never)]
    fn read(&mut self, number: u64, frame: &Frame<'_>, sink: &mut dyn Sink) {
        let mut dispatch = self.interfaces.dispatch(sink);
        dispatch.cx.begin_frame(number, frame);
        self.stack.advance(frame.time, &mut dispatch);
        dispatch.advance(frame.time);
        dispatch.cx.sink.frame(number, frame.time);
        self.stack.frame(number, frame, &mut dispatch);
        dispatch.cx.end_frame(frame.time);
    }

    pub fn idle_until(&mut self, time: Time, sink: &mut dyn Sink) {
        self.flush(sink);
        let mut dispatch = self.interfaces.dispatch(sink);
        self.stack.advance(time, &mut dispatch);
        dispatch.advance(time);
        sink.frames_left_out(time);
    }

    /// The original of an excerpt went on until `end`.
    pub fn finish(&mut self, end: Option<Time>, sink: &mut dyn Sink) {
        self.flush(sink);
        let mut dispatch = self.interfaces.dispatch(sink);
        self.stack.finish(&mut dispatch);
        dispatch.advance(Time::MAX);
        if let Some(end) = end {
            dispatch.cx.sink.frames_left_out(end);
        }
        dispatch.finish();
    }
}
