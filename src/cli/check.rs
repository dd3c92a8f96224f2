//! `smstrace check`.

use super::trace::{Run, TraceArgs};
use super::{Failure, Status};
use crate::Severity;
use crate::render::report::JsonLines;

/// Judge a trace against the specifications
#[derive(clap::Args)]
pub(super) struct Args {
    /// Write JSON Lines: findings, transfers, messages, and a summary for each trace
    #[arg(long)]
    json: bool,

    /// The least severity that gives status 1
    #[arg(long, value_name = "LEVEL", default_value = "warning")]
    fail_on: FailOn,

    /// Hide message text, and replace numbers and IMSIs by aliases
    #[arg(long)]
    redact: bool,

    #[command(flatten)]
    trace: TraceArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FailOn {
    Error,
    Warning,
    Note,
    Never,
}

impl FailOn {
    fn severity(self) -> Option<Severity> {
        match self {
            Self::Error => Some(Severity::Error),
            Self::Warning => Some(Severity::Warning),
            Self::Note => Some(Severity::Note),
            Self::Never => None,
        }
    }
}

pub(super) fn run(args: Args) -> Result<Status, Failure> {
    let run = Run {
        plan: &args.trace.plan()?,
        redact: args.redact,
        verdict: Some(args.fail_on.severity()),
        writes_files: false,
    };
    run.show(&mut [&mut JsonLines::default()])
}
