//! `smstrace check`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::output_file::{OutputFile, is_same_file, is_standard_stream};
use super::trace::{NameArgs, Plan, Run, TraceArgs, limits_help, look};
use super::{Failure, Status, annotate, tell};
use crate::Severity;
use crate::capture::write::is_annotated_copy;
use crate::render::report::{Check, CheckFormat, Comments, Html, JsonLines, Junit, View};
use crate::select::Gate;

const EXAMPLES: &str = "\
Examples:
  smstrace check testdata/failed-sms.pcap
  smstrace check --json --outcome rejected,failed testdata/failed-sms.pcap
  smstrace check --require-delivery --junit report.xml testdata/failed-sms.pcap
  smstrace check --number +447700900456 --expect 1 testdata/failed-sms.pcap
  smstrace check --redact --html report.html testdata/failed-sms.pcap
  smstrace check --timers nb-iot - < testdata/exchange.txt";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, after_long_help = format!("{}\n{EXAMPLES}", limits_help()))]
pub(super) struct Args {
    /// Write JSON Lines: findings, transfers, messages, and a summary for each trace
    #[arg(long)]
    json: bool,

    /// The least severity that gives status 1
    #[arg(
        long,
        value_name = "LEVEL",
        default_value = "warning",
        ignore_case = true
    )]
    fail_on: FailOn,

    /// Give status 1 unless exactly this many messages are selected
    #[arg(long, value_name = "N")]
    expect: Option<u64>,

    /// Give status 1 unless every selected message is acked
    #[arg(long)]
    require_delivery: bool,

    /// Show every fault and every failed message; otherwise what repeats is counted, to fit a screen
    #[arg(long, conflicts_with = "json")]
    all: bool,

    /// The same, and notes in full too
    #[arg(long, conflicts_with_all = ["json", "quiet"])]
    notes: bool,

    /// Count the findings, and draw none
    #[arg(long, short, conflicts_with = "json")]
    quiet: bool,

    /// Use only ASCII, for tickets and mail
    #[arg(long, conflicts_with = "json")]
    ascii: bool,

    #[command(flatten)]
    names: NameArgs,

    /// Hide message text, and replace numbers and IMSIs by aliases
    #[arg(long)]
    redact: bool,

    /// Also write a JUnit report for CI, with a test case for each expectation and rule
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,

    /// Also write a report for a browser: one file, with plots and ladders
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    /// Also write a copy of the capture with each finding as a packet comment, for Wireshark
    #[arg(long, value_name = "FILE.pcapng")]
    annotate: Option<PathBuf>,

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

/// `gates` are those of the file of settings.
pub(super) fn run(args: Args, mut gates: Vec<Gate>) -> Result<Status, Failure> {
    let mut plan = args.trace.plan()?;
    if args.annotate.is_some() {
        annotate::prepare(&mut plan, args.redact)?;
    }
    let paths = [&args.junit, &args.html, &args.annotate];
    let paths: Vec<&Path> = paths.into_iter().filter_map(Option::as_deref).collect();
    refuse_clashes(&paths, args.json)?;
    let (names, fail_on) = (args.names.names(), args.fail_on.severity());
    plan.name_nodes(&names);
    gates.extend(args.expect.map(|count| Gate {
        name: format!("--expect {count}"),
        messages: Some(count),
        ..Gate::default()
    }));
    gates.extend(args.require_delivery.then(|| Gate {
        name: "--require-delivery".to_owned(),
        requires_delivery: true,
        ..Gate::default()
    }));

    let mut junit = report(
        args.junit.as_deref(),
        &plan,
        |_| false,
        || Junit::new(fail_on, plan.selection.rules.clone()),
    )?;
    let mut html = report(
        args.html.as_deref(),
        &plan,
        |_| false,
        || Html::new(names.clone(), args.redact, plan.config.settings.memory),
    )?;
    let mut comments = report(
        args.annotate.as_deref(),
        &plan,
        is_annotated_copy,
        Comments::default,
    )?;

    let wants_notes =
        args.notes || fail_on == Some(Severity::Note) || !plan.selection.rules.is_empty();
    let least_shown = if wants_notes {
        Severity::Note
    } else {
        Severity::Warning
    };
    let mut text = Check::new(CheckFormat {
        look: look(args.ascii),
        names,
        least_drawn: (!args.quiet).then_some(least_shown),
        shows_all: args.all || wants_notes,
    });
    let mut json = JsonLines::default();
    let mut views: Vec<&mut dyn View> = Vec::new();
    if !paths.iter().any(|path| is_standard_stream(path)) {
        views.push(if args.json { &mut json } else { &mut text });
    }
    views.extend(junit.as_mut().map(|(_, view)| view as &mut dyn View));
    views.extend(html.as_mut().map(|(_, view)| view as &mut dyn View));
    views.extend(comments.as_mut().map(|(_, view)| view as &mut dyn View));

    let run = Run {
        plan: &plan,
        redact: args.redact,
        judges: true,
        fail_on,
        gates: &gates,
        writes_files: !paths.is_empty(),
    };
    let mut status = run.show(&mut views)?;
    if let Some((file, junit)) = junit {
        status = status.max(save(file, |file| junit.write(file)));
    }
    if let Some((file, html)) = html {
        status = status.max(save(file, |file| file.write_all(html.page().as_bytes())));
    }
    if let Some((file, comments)) = comments {
        status = status.max(settle(annotate::write(&plan, &comments, file)));
    }
    Ok(status)
}

/// The file is opened before the trace is read, so that a bad name is refused at once.
fn report<V>(
    path: Option<&Path>,
    plan: &Plan,
    is_own: fn(&[u8]) -> bool,
    view: impl FnOnce() -> V,
) -> Result<Option<(OutputFile, V)>, Failure> {
    let file = path.map(|path| OutputFile::create_report(path, &plan.traces, is_own));
    Ok(file.transpose()?.map(|file| (file, view())))
}

fn refuse_clashes(paths: &[&Path], json: bool) -> Result<(), Failure> {
    for (index, path) in paths.iter().enumerate() {
        let is_taken = paths[..index].iter().any(|other| is_same_file(path, other));
        if is_taken || json && is_standard_stream(path) {
            return Err(Failure::refused(format_args!(
                "two outputs would go to {}: give each its own file",
                path.display()
            )));
        }
    }
    Ok(())
}

/// One report that cannot be written does not keep back the others.
fn save(mut file: OutputFile, write: impl FnOnce(&mut OutputFile) -> io::Result<()>) -> Status {
    let written = write(&mut file).map_err(|error| file.failure(error));
    settle(written.and_then(|()| file.finish()))
}

fn settle(written: Result<(), Failure>) -> Status {
    match written {
        Ok(()) => Status::Clean,
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => Status::Clean,
        Err(failure) => {
            tell(failure);
            Status::Unusable
        }
    }
}
