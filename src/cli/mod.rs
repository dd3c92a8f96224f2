//! The command line: flags, files and exit statuses. One module per subcommand.

mod annotate;
mod check;
mod decode;
mod encode;
mod explain;
mod extract;
mod flow;
mod generate;
mod interrupt;
mod list;
mod manual;
mod output_file;
mod progress;
mod status;
mod trace;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::{ColorChoice, Parser, Subcommand};

use self::status::{Failure, Status, tell};

/// Decode, build and judge SMS signalling: CP, RP, TPDUs and MAP
#[derive(Parser)]
#[command(name = "smstrace", version, max_term_width = 100)]
#[command(after_help = "\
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

#[derive(Subcommand)]
enum Command {
    Decode(Box<decode::Args>),
    Encode(Box<encode::Args>),
    Check(Box<check::Args>),
    List(Box<list::Args>),
    Flow(Box<flow::Args>),
    Extract(Box<extract::Args>),
    Generate(Box<generate::Args>),
    Explain(Box<explain::Args>),
    Man(manual::Man),
    Completions(manual::Completions),
    Schema(manual::Schema),
}

/// Runs the command with the arguments of this process.
pub fn run() -> ExitCode {
    let cli = Cli::parse();
    match cli.color {
        ColorChoice::Auto => {}
        ColorChoice::Always => anstream::ColorChoice::Always.write_global(),
        ColorChoice::Never => anstream::ColorChoice::Never.write_global(),
    }
    let result = match cli.command {
        Command::Decode(args) => decode::run(*args),
        Command::Encode(args) => encode::run(*args),
        Command::Check(args) => check::run(*args),
        Command::List(args) => list::run(*args),
        Command::Flow(args) => flow::run(*args),
        Command::Extract(args) => extract::run(*args),
        Command::Generate(args) => generate::run(*args),
        Command::Explain(args) => explain::run(*args),
        Command::Man(args) => manual::write_man(args),
        Command::Completions(args) => manual::print_completions(args),
        Command::Schema(args) => manual::print_schema(args),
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
