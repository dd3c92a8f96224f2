//! `smstrace list`.

use std::io::{self, IsTerminal};

use super::trace::{Plan, Run, TraceArgs, hide_verdict_flags, look};
use super::{Failure, Status, tell};
use crate::render::report::{Csv, JsonLines, Script, Subject, Table, View};

#[derive(clap::Args)]
#[command(mut_args = hide_verdict_flags, after_help = "\
Examples:
  smstrace list testdata/failed-sms.pcap
  smstrace list --messages --outcome rejected,failed testdata/failed-sms.pcap
  smstrace list --csv --redact testdata/failed-sms.pcap
  smstrace list --script --transfer 1 testdata/failed-sms.pcap")]
pub(super) struct Args {
    /// One row per short message, over all its interfaces, parts and attempts
    #[arg(long)]
    messages: bool,

    /// Write JSON Lines, the same records as `check --json`
    #[arg(long, group = "format")]
    json: bool,

    /// Write CSV, with more columns than the table
    #[arg(long, group = "format")]
    csv: bool,

    /// Write the transfers as an exchange script, to make a test of a failure
    #[arg(long, group = "format", conflicts_with = "messages")]
    script: bool,

    /// Hide message text, and replace numbers and IMSIs by aliases
    #[arg(long)]
    redact: bool,

    #[command(flatten)]
    trace: TraceArgs,
}

pub(super) fn run(args: Args) -> Result<Status, Failure> {
    let plan = args.trace.plan()?;
    if args.script {
        return script(&plan, args.redact);
    }
    let subject = match args.messages {
        true => Subject::Messages,
        false => Subject::Transfers,
    };
    let view: &mut dyn View = if args.json {
        &mut JsonLines::only(subject)
    } else if args.csv {
        &mut Csv::new(subject)
    } else {
        let names_files = plan.timelines().len() > 1;
        &mut Table::new(
            subject,
            look(false),
            io::stdout().is_terminal(),
            names_files,
        )
    };
    Run::showing(&plan, args.redact).show(&mut [view])
}

fn script(plan: &Plan, redact: bool) -> Result<Status, Failure> {
    if plan.timelines().len() > 1 {
        return Err(Failure::refused(
            "a script holds one timeline: give one trace, or add --merge",
        ));
    }
    let mut script = Script::new(plan.config.clone());
    let status = Run::showing(plan, redact).show(&mut [&mut script])?;
    if let Some(shortfall) = script.shortfall() {
        return Err(Failure::refused(shortfall));
    }
    script.difference.iter().for_each(tell);
    Ok(status)
}
