//! What every step of joining needs: the time, what the trace has shown so far, and the way out.

use super::directory::Directory;
use super::held_attempts::HeldAttempts;
use crate::event::Carrier;
use crate::track::output::{Output, Spent};
use crate::track::record::{Message, Record, Report};
use crate::track::recorder::Recorder;

/// The carriers that have shown SMS so far, one bit for each.
#[derive(Clone, Copy, Default)]
pub(super) struct Carriers {
    radio: u32,
    core: u32,
    has_application: bool,
}

impl Carriers {
    pub fn add(&mut self, carrier: Carrier) {
        if !carrier.is_access() && !carrier.is_core() {
            self.has_application = true;
            return;
        }
        let side = if carrier.is_core() {
            &mut self.core
        } else {
            &mut self.radio
        };
        *side |= 1 << carrier as u32;
    }

    /// Whether there is any but SMPP.
    pub fn has_any(self) -> bool {
        self.radio | self.core != 0
    }

    pub fn has_core(self) -> bool {
        self.core != 0
    }

    /// Whether a message can have a leg on the radio side and one in the core.
    pub fn spans_both(self) -> bool {
        self.radio != 0 && self.core != 0
    }

    /// Whether the trace can show one transmission more than once.
    pub fn can_overlap(self) -> bool {
        self.core != 0 || self.radio.count_ones() > 1
    }
}

pub(super) struct Context<'a> {
    pub recorder: &'a mut Recorder,
    pub carriers: Carriers,
    pub directory: &'a mut Directory,
    pub attempts: &'a mut HeldAttempts,
    pub report: &'a mut dyn Report,
    /// Messages that are closed, but may have begun or ended in an application.
    pub closed: &'a mut Vec<Message>,
    pub spent: &'a mut Spent,
}

impl Context<'_> {
    /// No more of its legs can come from the radio side or the core.
    pub fn close(&mut self, message: Message) {
        match self.carriers.has_application {
            true => self.closed.push(message),
            false => self.report(Record::Message(&message)),
        }
    }

    /// Reports it after the findings that have been raised so far.
    pub fn report(&mut self, record: Record<'_>) {
        self.report_findings();
        self.report.record(record);
    }

    #[inline]
    pub fn report_findings(&mut self) {
        if self.recorder.out.is_empty() {
            return;
        }
        for output in self.recorder.out.drain(..) {
            if let Output::Finding(finding, open) = output {
                self.report
                    .record(Record::Finding(&finding, open.as_deref()));
            }
        }
    }
}
