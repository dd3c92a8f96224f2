//! Frames into events.

use super::config::Config;
use crate::base::budget::{Budget, Stage};
use crate::base::time::Time;
use crate::capture::{Frame, Stack};
use crate::carrier::{Claim, Interfaces};
use crate::event::Sink;

/// All that is remembered of one timeline from the link up to the interfaces.
pub(super) struct Dissector {
    stack: Stack<Claim>,
    pub interfaces: Interfaces,
    pub frames: u64,
    /// The machines share it.
    pub budget: Budget,
}

impl Dissector {
    pub fn new(config: &Config) -> Self {
        let budget = Budget::new(config.settings.memory, Stage::Tracking);
        Self {
            stack: Stack::new(&budget),
            interfaces: Interfaces::new(&config.decode_as, &config.keys, &budget),
            frames: 0,
            budget,
        }
    }

    #[inline]
    pub fn frame(&mut self, frame: &Frame<'_>, sink: &mut dyn Sink) {
        self.frames += 1;
        let mut dispatch = self.interfaces.dispatch(sink);
        dispatch.cx.begin_frame(self.frames, frame);
        self.stack.advance(frame.time, &mut dispatch);
        dispatch.cx.sink.frame(self.frames, frame.time);
        self.stack.frame(self.frames, frame, &mut dispatch);
        dispatch.cx.end_frame(frame.time);
    }

    pub fn idle_until(&mut self, time: Time, sink: &mut dyn Sink) {
        self.stack
            .advance(time, &mut self.interfaces.dispatch(sink));
        sink.frames_left_out(time);
    }

    /// The original of an excerpt went on until `end`.
    pub fn finish(&mut self, end: Option<Time>, sink: &mut dyn Sink) {
        let mut dispatch = self.interfaces.dispatch(sink);
        self.stack.finish(&mut dispatch);
        if let Some(end) = end {
            dispatch.cx.sink.frames_left_out(end);
        }
        dispatch.finish();
    }
}
