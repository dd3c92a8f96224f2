//! `check --annotate`: a copy of the capture with each finding as a packet comment.

use super::output_file::OutputFile;
use super::trace::Plan;
use super::{Failure, tell};
use crate::extract::{Copy, CopyError, copy};
use crate::render::report::{Comments, words};

/// Refuses what cannot be annotated, and makes the plan keep its pipes.
pub(super) fn prepare(plan: &mut Plan, redact: bool) -> Result<(), Failure> {
    if redact {
        return Err(Failure::refused(
            "--annotate copies the original frames, so --redact cannot hide anything in it: leave one out",
        ));
    }
    plan.read_twice("--annotate")
}

pub(super) fn write(plan: &Plan, comments: &Comments, mut file: OutputFile) -> Result<(), Failure> {
    // An input that cannot be opened has been reported with the verdict.
    let inputs: Vec<_> = plan
        .traces
        .iter()
        .filter_map(|path| plan.open(path).ok())
        .collect();
    match copy(inputs, Copy::Commented(&comments.by_frame), &mut file) {
        Ok(()) => file.finish()?,
        Err(CopyError::Output(error)) => return Err(file.failure(error)),
        Err(other) => return Err(Failure::refused(other)),
    }
    if comments.left_out > 0 {
        let findings = words::count(comments.left_out, "finding");
        tell(format_args!(
            "the annotated copy lacks {findings}: select fewer, as with --rule"
        ));
    }
    Ok(())
}
