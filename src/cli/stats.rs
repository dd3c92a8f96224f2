//! `smstrace stats`.

use super::status::{Failure, Status};
use super::trace::{NameArgs, Run, TraceArgs, hide_verdict_flags, look, values};
use crate::base::spelling;
use crate::base::time::Span;
use crate::render::report::{StatsFormat, StatsView};
use crate::stats::Key;

#[derive(clap::Args)]
#[command(mut_args = hide_verdict_flags, after_help = "\
Examples:
  smstrace stats testdata/failed-sms.pcap
  smstrace stats --by node --name MSC=north testdata/failed-sms.pcap
  smstrace stats --by 10s --by cause --csv testdata/failed-sms.pcap
  smstrace stats --by file --json testdata/failed-sms.pcap testdata/exchange.txt")]
pub(super) struct Args {
    /// A row for each kind, carrier, cause, node, smsc, imsi, file, or span of time such as 5m
    #[arg(long, value_name = "KEY", value_delimiter = ',', value_parser = key)]
    by: Vec<Key>,

    /// Write JSON Lines, one for each row
    #[arg(long, group = "format")]
    json: bool,

    /// Write CSV
    #[arg(long, group = "format")]
    csv: bool,

    /// Use only ASCII, for tickets and mail
    #[arg(long, group = "format")]
    ascii: bool,

    #[command(flatten)]
    names: NameArgs,

    /// Replace numbers and IMSIs by aliases
    #[arg(long)]
    redact: bool,

    #[command(flatten)]
    trace: TraceArgs,
}

fn key(text: &str) -> Result<Key, String> {
    let name = match text.trim().to_ascii_lowercase() {
        name if name == "subscriber" => "imsi".to_owned(),
        name => name,
    };
    let named = Key::NAMED.into_iter().find(|key| key.name() == name);
    let span = values::span(&name).ok().filter(|&span| span > Span::ZERO);
    named.or(span.map(Key::Span)).ok_or_else(|| {
        let names = Key::NAMED.map(Key::name);
        match spelling::mistyped(&name, names) {
            Some(meant) => format!("no such key; the nearest is '{meant}'"),
            None => format!("give {}, or a span such as 5m", names.join(", ")),
        }
    })
}

pub(super) fn run(args: Args) -> Result<Status, Failure> {
    for (index, key) in args.by.iter().enumerate() {
        if args.by[..index]
            .iter()
            .any(|other| other.name() == key.name())
        {
            let name = if let Key::Span(_) = key {
                "a span of time"
            } else {
                key.name()
            };
            return Err(Failure::refused(format_args!("--by has {name} twice")));
        }
    }
    let plan = args.trace.plan()?;
    let format = match (args.json, args.csv) {
        (true, _) => StatsFormat::Json,
        (_, true) => StatsFormat::Csv,
        _ => StatsFormat::Table(look(args.ascii), args.names.names()),
    };
    let mut view = StatsView::new(args.by, format);
    Run::showing(&plan, args.redact).show(&mut [&mut view])
}
