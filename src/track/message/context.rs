//! What every step of joining needs: the time, the carriers seen so far, and the way out.

use crate::track::output::Output;
use crate::track::record::{Record, Report};
use crate::track::recorder::Recorder;

pub(super) struct Context<'a> {
    pub recorder: &'a mut Recorder,
    pub report: &'a mut dyn Report,
}

impl Context<'_> {
    /// Reports it after the findings that have been raised so far.
    pub fn report(&mut self, record: Record<'_>) {
        self.report_findings();
        self.report.record(record);
    }

    pub fn report_findings(&mut self) {
        for output in self.recorder.out.drain(..) {
            if let Output::Finding(finding, open) = output {
                self.report
                    .record(Record::Finding(&finding, open.as_deref()));
            }
        }
    }
}
