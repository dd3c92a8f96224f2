//! `smstrace explain`.

use std::io::Write;

use super::{Failure, Status};
use crate::render::explain;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  smstrace explain
  smstrace explain rp-reference-mismatch
  smstrace explain rp-cause 21
  smstrace explain tp-fcs 0xd3
  smstrace explain tp-st
  smstrace explain smpp-status 0x58
  smstrace explain cms-error 304
  smstrace explain tp.dcs
  smstrace explain tp.dcs 0xf6")]
pub(super) struct Args {
    /// A rule; a table (rp-cause, cp-cause, tp-fcs, tp-st, smpp-status, cms-error, cme-error); a field, by its own name or by
    /// Wireshark's; or `fields` for all of them. Without it, all rules are listed
    topic: Option<String>,

    /// A value of that table or field: a number, in hex with 0x, or its name. Without it, a table lists all
    value: Option<String>,

    /// Write one JSON object a line
    #[arg(long)]
    json: bool,

    /// Write all rules or all fields as a page of the manual
    #[arg(long, conflicts_with_all = ["json", "value"])]
    markdown: bool,
}

pub(super) fn run(args: Args) -> Result<Status, Failure> {
    let topic = args
        .topic
        .as_deref()
        .unwrap_or("rules")
        .trim()
        .to_ascii_lowercase();
    let text = match (args.markdown, topic.as_str()) {
        (true, "rules") => explain::rules_page(),
        (true, "fields") => explain::fields_page(),
        (true, _) => return Err(Failure::refused("--markdown takes `rules` or `fields`")),
        (false, _) => match explain::find(&topic, args.value.as_deref())
            .map_err(Failure::refused)?
            .as_slice()
        {
            entries if args.json => entries
                .iter()
                .map(|entry| format!("{}\n", entry.json))
                .collect(),
            [entry] => entry.text(),
            entries => explain::list(entries),
        },
    };
    anstream::stdout().write_all(text.as_bytes())?;
    Ok(Status::Clean)
}
