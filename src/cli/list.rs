//! `smstrace list`.

use super::trace::{Run, TraceArgs};
use super::{Failure, Status};
use crate::render::report::JsonLines;

/// Show one row per transfer, or per short message
#[derive(clap::Args)]
pub(super) struct Args {
    /// One row per short message, over all its interfaces, parts and attempts
    #[arg(long)]
    messages: bool,

    /// Write JSON Lines, the same records as `check --json`
    #[arg(long)]
    json: bool,

    /// Hide message text, and replace numbers and IMSIs by aliases
    #[arg(long)]
    redact: bool,

    #[command(flatten)]
    trace: TraceArgs,
}

pub(super) fn run(args: Args) -> Result<Status, Failure> {
    let run = Run {
        plan: &args.trace.plan()?,
        redact: args.redact,
        verdict: None,
        writes_files: false,
    };
    let record = if args.messages { "message" } else { "transfer" };
    run.show(&mut [&mut JsonLines::only(record)])
}
