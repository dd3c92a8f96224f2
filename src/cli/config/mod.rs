//! `--config`: a team's settings and expectations, as TOML.

mod keys;

use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{ArgAction, ArgMatches, Command};
use toml::de::DeTable;

use self::keys::{Config, Flag, word};
use super::status::Failure;
use crate::base::lines::{Utf8, as_typed};
use crate::render::escape;
use crate::select::Gate;

const MAX_SIZE: u64 = 16 << 20;

/// If the command line names a file of settings, parses it again with the flags of that file first.
pub(super) fn apply(
    mut root: Command,
    mut words: Vec<OsString>,
    given: ArgMatches,
) -> Result<(ArgMatches, Vec<Gate>), Failure> {
    let file = given.subcommand().and_then(|(name, given)| {
        Some((name, given, given.try_get_one::<PathBuf>("config").ok()??))
    });
    let Some((name, own, path)) = file else {
        return Ok((given, Vec::new()));
    };
    root.build();
    let command = |name| root.find_subcommand(name).unwrap_or(&root);
    let config = Config::read(path, command("check"))?;
    let at = 2 + words
        .iter()
        .skip(1)
        .position(|word| word == name)
        .unwrap_or(0);
    words.splice(at..at, config.words(command(name), own));
    let all = root.try_get_matches_from(words).map_err(|error| {
        let cause = error.render().to_string();
        let cause = cause
            .lines()
            .next()
            .unwrap_or_default()
            .trim_start_matches("error: ");
        Failure::refused(format_args!("with {}: {cause}", path.display()))
    })?;
    Ok((all, config.gates))
}

impl Config {
    /// `check` is the command whose flags the keys name.
    fn read(path: &Path, check: &Command) -> Result<Self, Failure> {
        let name = path.display();
        let mut octets = Vec::new();
        File::open(path)
            .and_then(|file| Utf8::new(file).take(MAX_SIZE + 1).read_to_end(&mut octets))
            .map_err(|error| Failure::refused(format_args!("cannot read {name}: {error}")))?;
        if octets.len() as u64 > MAX_SIZE {
            return Err(Failure::refused(format_args!(
                "{name} is larger than 16 MiB, which no file of settings is"
            )));
        }
        let mut text = String::from_utf8_lossy(&octets)
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        if text.trim().is_empty() {
            return Err(Failure::refused(format_args!(
                "{name} is empty, so it would gate nothing"
            )));
        }
        // A word processor's quotes and blanks are no TOML. In a file that is, they belong to a value.
        if DeTable::parse(&text).is_err() {
            text = text
                .lines()
                .flat_map(|line| as_typed(line).chain(['\n']))
                .collect();
        }
        let mut config = Self::parse(&text, check).map_err(|(place, cause)| {
            let line = 1 + text
                .bytes()
                .take(place.start)
                .filter(|&c| c == b'\n')
                .count();
            let cause = escape::terminal(&cause);
            Failure::refused(format_args!("{name}, line {line}: {cause}"))
        })?;
        // A key file is named from where the settings are, wherever the command runs.
        for (_, file) in config.flags.iter_mut().filter(|flag| flag.0 == "keys") {
            *file =
                (file.take()).map(|file| path.with_file_name("").join(file).display().to_string());
        }
        Ok(config)
    }

    /// The flags that `command` has, but for those that its command line overrides.
    fn words(&self, command: &Command, given: &ArgMatches) -> Vec<OsString> {
        let applies = |(name, value): &&Flag| {
            let Some(flag) = (command.get_arguments()).find(|flag| flag.get_long() == Some(name))
            else {
                return false;
            };
            let opposite = match name.as_str() {
                "allow" => given.try_get_raw("deny"),
                "deny" => given.try_get_raw("allow"),
                _ => Ok(None),
            };
            let mut opposite = opposite.ok().flatten().into_iter().flatten();
            let is_given =
                given.value_source(flag.get_id().as_str()) == Some(ValueSource::CommandLine);
            // Text for people has no bearing on JSON, and clap would refuse the two together.
            let is_moot = name == "ascii"
                && ["json", "csv", "mermaid"]
                    .iter()
                    .any(|format| matches!(given.try_get_one::<bool>(format), Ok(Some(true))));
            (!is_given || matches!(flag.get_action(), ArgAction::Append))
                && !is_moot
                && !opposite.any(|rule| rule.to_str() == value.as_deref())
        };
        let flags = self.flags.iter().filter(applies);
        flags.map(|flag| word(flag).into()).collect()
    }
}
