//! From the number of a frame in a timeline of several files to its file and its number there.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::base::time::Time;
use crate::track::{FileFrame, Finding, Record, Report};

/// Frames that follow each other in one file and in the timeline.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub first: u64,
    /// The place of the file among the inputs, and the number of the first frame in it.
    pub file: u32,
    pub first_in_file: u32,
}

pub(super) struct Numbering {
    names: Vec<Arc<str>>,
    runs: VecDeque<Run>,
    most_runs: usize,
}

impl Numbering {
    /// Two files of one tap alternate with every frame, so it forgets the oldest runs when they
    /// take a sixteenth of `memory`.
    pub fn new(names: Vec<Arc<str>>, memory: usize) -> Self {
        Self {
            names,
            runs: VecDeque::new(),
            most_runs: memory / 16 / size_of::<Run>(),
        }
    }

    pub fn add(&mut self, runs: Vec<Run>) {
        let excess = (self.runs.len() + runs.len()).saturating_sub(self.most_runs);
        self.runs.drain(..excess.min(self.runs.len()));
        self.runs.extend(runs);
    }

    fn locate(&self, frame: u64) -> Option<FileFrame> {
        let after = self.runs.partition_point(|run| run.first <= frame);
        let run = self.runs.get(after.checked_sub(1)?)?;
        Some(FileFrame {
            file: self.names.get(run.file as usize)?.clone(),
            frame: u64::from(run.first_in_file) + (frame - run.first),
        })
    }
}

/// Adds the file to each finding on its way to a report.
pub(super) struct Locating<'a>(pub &'a Numbering, pub &'a mut dyn Report);

impl Report for Locating<'_> {
    fn begins(&mut self, first: Time) {
        self.1.begins(first);
    }

    fn record(&mut self, record: Record<'_>) {
        match record {
            Record::Finding(finding, transfer) if !self.0.runs.is_empty() => {
                let in_file = self.0.locate(finding.at.frame);
                let finding = Finding {
                    in_file,
                    ..finding.clone()
                };
                self.1.record(Record::Finding(&finding, transfer));
            }
            _ => self.1.record(record),
        }
    }
}
