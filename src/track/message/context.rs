//! What every step of joining needs: the time, what the trace has shown so far, and the way out.

use super::directory::Directory;
use crate::event::Carrier;
use crate::track::output::Output;
use crate::track::record::{Record, Report};
use crate::track::recorder::Recorder;

/// The carriers that have shown SMS so far, one bit for each.
#[derive(Clone, Copy, Default)]
pub(super) struct Carriers {
    radio: u32,
    core: u32,
}

impl Carriers {
    pub fn add(&mut self, carrier: Carrier) {
        let side = if carrier.is_core() {
            &mut self.core
        } else {
            &mut self.radio
        };
        *side |= 1 << carrier as u32;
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
    pub report: &'a mut dyn Report,
}

impl Context<'_> {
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
