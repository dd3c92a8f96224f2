//! The command line: flags, files and exit statuses. One module per subcommand.

mod annotate;
mod check;
mod config;
mod decode;
mod encode;
mod explain;
mod extract;
mod flow;
mod generate;
mod habits;
mod interrupt;
mod keys;
mod list;
mod manual;
mod output_file;
mod progress;
mod stats;
mod status;
mod trace;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::{ColorChoice, CommandFactory, FromArgMatches, Parser, Subcommand};

use self::status::{Failure, Status, tell};
use crate::select::Gate;

/// Decode, build and judge SMS signalling: CP, RP, TPDUs, MAP and SMPP
#[derive(Parser)]
#[command(name = "smstrace", version, max_term_width = 100)]
#[command(after_help = "\
With no command, a capture is checked, and hex or a paste is decoded.

Examples:
  smstrace check testdata/failed-sms.pcap
  smstrace decode 09011e00050007915155550501f01201070c91447700091032000005c8329bfd06
  smstrace encode submit --to +447700900123 --text Hello
  smstrace explain rp-cause 22")]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// When to use colour; auto follows the terminal and NO_COLOR
    #[arg(
        long,
        global = true,
        value_name = "WHEN",
        default_value = "auto",
        display_order = 900
    )]
    color: ColorChoice,
}

// Only the chosen command's flags are set up, which keeps the start quick.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Show PDUs field by field, from hex, a paste, a text file or a capture
    ///
    /// Hex may come with any separators, or inside an AT dialogue, a log, a hex dump or source code.
    /// Layer and direction are detected, and the output says what was assumed.
    Decode(Box<decode::Args>),
    /// Build PDUs
    ///
    /// Each form prints one PDU a line. A form that wraps something takes it as an argument or from
    /// standard input, so layers stack in a pipe. Numbers are decimal, or hex after 0x.
    Encode(Box<encode::Args>),
    /// Say what became of each message in a trace, and who broke which rule
    ///
    /// Prints how many messages got through and why the others did not, then each error and warning with
    /// its frames, its clause and the side at fault. The status is 0 if the trace passes, 1 for a finding
    /// at the --fail-on level or an unmet expectation, 2 if it cannot be read to its end, and 3 if it
    /// holds no SMS. A message that was properly refused passes, unless --require-delivery is given.
    Check(Box<check::Args>),
    /// Show one row per transfer, or per short message
    List(Box<list::Args>),
    /// Draw a ladder for each message, across all its interfaces
    Flow(Box<flow::Args>),
    /// Count messages, failures and answer times, in total or by node, cause, time and more
    ///
    /// A message counts once in each row that one of its transfers belongs to. The worst row comes first.
    Stats(Box<stats::Args>),
    /// Write the frames of chosen transfers to a new capture
    ///
    /// The file is pcapng. It has the connection set-ups, identities and fragments that the transfers
    /// need, so that Wireshark and smstrace read it as they read the original. If a finding rests on
    /// other transfers, such as the other leg of a message, those are written too. An exchange script
    /// is first made a capture, as by `generate`.
    Extract(Box<extract::Args>),
    /// Write a capture from an exchange script, a rule's example or synthetic traffic
    ///
    /// The same arguments always give the same file. Hosts, numbers and IMSIs that it makes up are
    /// fictional.
    Generate(Box<generate::Args>),
    /// Explain a rule, a cause or a field, with its clause
    Explain(Box<explain::Args>),
    /// Write the manual pages
    Man(manual::Man),
    /// Print a script that completes the command line in a shell
    Completions(manual::Completions),
    /// Print the JSON Schema of a command's output
    Schema(manual::Schema),
}

/// Runs the command with the arguments of this process.
pub fn run() -> ExitCode {
    let words = habits::with_subcommand(std::env::args_os().collect(), &Cli::command());
    let result = match Cli::command().try_get_matches_from(&words) {
        Ok(given) => config::apply(Cli::command(), words, given).and_then(|(all, gates)| {
            dispatch(
                Cli::from_arg_matches(&all).map_err(Failure::refused)?,
                gates,
            )
        }),
        Err(usage) if usage.use_stderr() => habits::with_tips(usage, &words).exit(),
        Err(help) => help.print().map(|()| Status::Clean).map_err(Failure::from),
    };
    let status = match result {
        Ok(status) => status,
        // A command with a verdict returns that verdict itself when its reader goes away.
        Err(Failure::Output(error)) if error.kind() == ErrorKind::BrokenPipe => Status::Clean,
        Err(failure) => {
            tell(failure);
            Status::Unusable
        }
    };
    status.into()
}

fn dispatch(cli: Cli, gates: Vec<Gate>) -> Result<Status, Failure> {
    match cli.color {
        ColorChoice::Auto => {}
        ColorChoice::Always => anstream::ColorChoice::Always.write_global(),
        ColorChoice::Never => anstream::ColorChoice::Never.write_global(),
    }
    match cli.command {
        Command::Decode(args) => decode::run(*args),
        Command::Encode(args) => encode::run(*args),
        Command::Check(args) => check::run(*args, gates),
        Command::List(args) => list::run(*args),
        Command::Flow(args) => flow::run(*args),
        Command::Stats(args) => stats::run(*args),
        Command::Extract(args) => extract::run(*args),
        Command::Generate(args) => generate::run(*args),
        Command::Explain(args) => explain::run(*args),
        Command::Man(args) => manual::write_man(args, Cli::command()),
        Command::Completions(args) => manual::print_completions(args, Cli::command()),
        Command::Schema(args) => manual::print_schema(args),
    }
}
