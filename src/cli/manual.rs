//! `smstrace man`, `smstrace completions` and `smstrace schema`: the files that describe the command.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Command;

use super::output_file::OutputFile;
use super::{Failure, Status};
use crate::render::{man, schema};

const SCRIPT_PAGE: &str = "smstrace-script.5";

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  smstrace man pages")]
pub(super) struct Man {
    /// Where to put them; it is made if it does not exist
    directory: PathBuf,
}

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  smstrace completions bash > smstrace.bash
  smstrace completions zsh > _smstrace")]
pub(super) struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  smstrace schema > records.schema.json
  smstrace schema decode > pdu.schema.json")]
pub(super) struct Schema {
    /// The command whose --json it describes
    #[arg(default_value = "check")]
    command: Described,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Described {
    #[value(alias = "list")]
    Check,
    Decode,
    Stats,
}

fn page_name(command: &clap::Command) -> String {
    format!(
        "{}.1",
        command.get_display_name().unwrap_or(command.get_name())
    )
}

/// The pages of a command and of all below it.
fn add_pages(
    command: &clap::Command,
    above: Option<&str>,
    pages: &mut Vec<(String, String)>,
) -> io::Result<()> {
    let name = page_name(command);
    let related = above
        .map(str::to_owned)
        .into_iter()
        .chain(command.get_subcommands().map(page_name));
    let related: Vec<String> = related.chain([SCRIPT_PAGE.to_owned()]).collect();
    pages.push((name.clone(), man::command_page(command, &related)?));
    command
        .get_subcommands()
        .try_for_each(|below| add_pages(below, Some(&name), pages))
}

pub(super) fn write_man(args: Man, command: Command) -> Result<Status, Failure> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let (format, related) = (include_str!("../../docs/scripts.md"), [page_name(&command)]);
    let script = man::format_page(
        "smstrace-script",
        "an SMS exchange as text",
        format,
        &related,
    );
    let mut pages = vec![(SCRIPT_PAGE.to_owned(), script)];
    add_pages(&command, None, &mut pages)?;
    let directory = &args.directory;
    std::fs::create_dir_all(directory).map_err(|error| {
        Failure::refused(format!("cannot make {}: {error}", directory.display()))
    })?;
    for (name, page) in pages {
        let mut file = OutputFile::create(&directory.join(name), &[])?;
        file.write_all(page.as_bytes())
            .map_err(|error| file.failure(error))?;
        file.finish()?;
    }
    Ok(Status::Clean)
}

pub(super) fn print_completions(
    args: Completions,
    mut command: Command,
) -> Result<Status, Failure> {
    // The generator panics if a write fails, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "smstrace", &mut script);
    io::stdout().write_all(&script)?;
    Ok(Status::Clean)
}

pub(super) fn print_schema(args: Schema) -> Result<Status, Failure> {
    let schema = match args.command {
        Described::Check => schema::records(),
        Described::Decode => schema::pdus(),
        Described::Stats => schema::stats(),
    };
    writeln!(io::stdout(), "{schema:#}")?;
    Ok(Status::Clean)
}
