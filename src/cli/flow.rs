//! `smstrace flow`.

use super::trace::{NameArgs, Run, TraceArgs, look};
use super::{Failure, Status};
use crate::render::report::{Flow, FlowFormat};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  smstrace flow testdata/failed-sms.pcap
  smstrace flow --outcome rejected,failed --ascii --redact testdata/failed-sms.pcap
  smstrace flow --transfer 1 --states --name MSC=MSC-north testdata/failed-sms.pcap
  smstrace flow --mermaid testdata/exchange.txt")]
pub(super) struct Args {
    /// Use only ASCII, for tickets and mail
    #[arg(long)]
    ascii: bool,

    /// Write a Mermaid sequence diagram
    #[arg(long, conflicts_with = "ascii")]
    mermaid: bool,

    /// Show the CP and RP states of both ends after each message
    #[arg(long)]
    states: bool,

    #[command(flatten)]
    names: NameArgs,

    /// Hide message text, and replace numbers and IMSIs by aliases
    #[arg(long)]
    redact: bool,

    #[command(flatten)]
    trace: TraceArgs,
}

pub(super) fn run(args: Args) -> Result<Status, Failure> {
    let (mut plan, names) = (args.trace.plan()?, args.names.names());
    plan.name_nodes(&names);
    let mut flow = Flow::new(
        FlowFormat {
            look: look(args.ascii),
            mermaid: args.mermaid,
            states: args.states,
            names,
            names_files: plan.timelines().len() > 1,
        },
        plan.config.settings.memory,
    );
    Run::showing(&plan, args.redact).show(&mut [&mut flow])
}
