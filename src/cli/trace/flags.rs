//! The flags that say what to read, how to judge it and what to select.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::plan::Plan;
use super::values;
use crate::Rule;
use crate::base::digits::Digits;
use crate::base::time::Span;
use crate::carrier::DecodeAs;
use crate::checker::Config;
use crate::cli::Failure;
use crate::cli::keys::KeyArgs;
use crate::event::Carrier;
use crate::pdu::alphabet::Charset;
use crate::render::report::Names;
use crate::select::{Moment, Selection};
use crate::track::{Kind, Limits, Outcome, Settings, TimerSet};

#[derive(clap::Args)]
pub(in crate::cli) struct TraceArgs {
    /// Captures (pcap or pcapng, also .gz or .zst), modem logs or exchange scripts; a folder is one timeline of its captures; - is standard input
    #[arg(value_name = "TRACE", required = true)]
    traces: Vec<PathBuf>,

    /// Read all traces as one timeline, in the order of their time stamps
    #[arg(long)]
    merge: bool,

    #[command(flatten)]
    reading: ReadingArgs,
}

// What every command takes that reads a trace. clap would show a doc comment as their description.
#[derive(clap::Args)]
pub(in crate::cli) struct ReadingArgs {
    /// Take settings, names, waivers and expectations from this TOML file; flags override it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,

    /// Read a port as this protocol, where its content is not recognised
    #[arg(long, value_name = DecodeAs::VALUE_NAME)]
    decode_as: Vec<DecodeAs>,

    /// What data_coding 0 means in SMPP [default: gsm7, or what the octets show]
    #[arg(long, value_name = "ALPHABET", ignore_case = true, value_parser = values::named(&Charset::DEFAULTS, Charset::name))]
    smpp_alphabet: Option<Charset>,

    /// Tie a number to an IMSI where the trace does not, so that --number finds its deliveries
    #[arg(long, value_name = "IMSI=NUMBER", value_delimiter = ',', value_parser = values::subscriber)]
    subscriber: Vec<(Digits, Digits)>,

    /// The most memory to use, such as 256M or 4G; past it the summary says what was lost
    #[arg(long, value_name = "SIZE", default_value = "1G", value_parser = values::memory)]
    memory: usize,

    #[command(flatten)]
    keys: KeyArgs,

    #[command(flatten)]
    selection: SelectionArgs,

    #[command(flatten)]
    judging: JudgingArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Selection")]
pub(in crate::cli) struct SelectionArgs {
    /// Only this subscriber
    #[arg(long, value_delimiter = ',', value_parser = values::imsi)]
    imsi: Vec<Digits>,

    /// Only messages from or to this number or sender name
    #[arg(long, value_delimiter = ',', value_parser = values::number)]
    number: Vec<String>,

    /// Only this transfer, or a range such as 7-12
    #[arg(long, value_name = "ID", value_delimiter = ',', value_parser = values::ids)]
    transfer: Vec<RangeInclusive<u64>>,

    /// Only what ended this way
    #[arg(long, value_delimiter = ',', ignore_case = true,
          value_parser = values::named(&Outcome::ALL, Outcome::name))]
    outcome: Vec<Outcome>,

    /// Only findings of this rule, and their transfers
    #[arg(long, value_delimiter = ',', value_parser = values::rule)]
    rule: Vec<Rule>,

    /// Only this interface
    #[arg(long, value_delimiter = ',', ignore_case = true,
          value_parser = values::named(&Carrier::ALL, Carrier::name))]
    carrier: Vec<Carrier>,

    /// Only transfers of this kind
    #[arg(long, value_delimiter = ',', ignore_case = true,
          value_parser = values::named(&Kind::ALL, Kind::name))]
    kind: Vec<Kind>,

    /// Only messages whose text holds this, in any case
    #[arg(long, value_name = "WORDS", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    text: Vec<String>,

    /// Only what has a message in this frame, or in a range such as 40-48
    #[arg(long, value_name = "NUMBER", value_delimiter = ',', value_parser = values::ids)]
    frame: Vec<RangeInclusive<u64>>,

    /// Only from this time on: seconds into the trace, 14:05:30 (UTC), or 2024-03-05T14:05:30+01:00
    #[arg(long, value_name = "TIME", value_parser = values::moment)]
    since: Option<Moment>,

    /// Only up to this time
    #[arg(long, value_name = "TIME", value_parser = values::moment)]
    until: Option<Moment>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Timers {
    Normal,
    NbIot,
    #[value(alias = "ce")]
    CoverageEnhanced,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Judging")]
struct JudgingArgs {
    /// Lower a rule to a note, or with @NODE only where that role, address or name is at fault
    #[arg(long, value_name = "RULE[@NODE]", value_delimiter = ',', value_parser = values::waiver)]
    allow: Vec<(Rule, Option<String>)>,

    /// Raise a rule to an error
    #[arg(long, value_name = "RULE", value_delimiter = ',', value_parser = values::rule)]
    deny: Vec<Rule>,

    /// The timer values of the phones in the trace (TS 24.011 clause 10)
    #[arg(long, value_name = "SET", default_value = "normal", ignore_case = true)]
    timers: Timers,

    /// Change one limit of that set, such as tr1m-max=60; `smstrace check --help` lists them
    #[arg(long, value_name = "NAME=SECONDS", value_delimiter = ',', value_parser = values::limit)]
    limit: Vec<values::Limit>,

    #[arg(long, value_name = "SECONDS", value_parser = values::span, help = format!(
        "How long a message waits for its next leg, part, attempt or status report [default: {}]",
        Settings::default().join_window.as_seconds_f64()
    ))]
    join_window: Option<Span>,

    /// Frames were left out of the capture, as by a display filter: blame nobody for what it lacks
    #[arg(long)]
    filtered: bool,
}

/// For a command that passes no verdict. It takes these flags too, so that one set of flags serves all
/// commands, but its help is better without them.
pub(in crate::cli) fn hide_verdict_flags(flag: clap::Arg) -> clap::Arg {
    let is_idle = flag.get_id() == "allow" || flag.get_id() == "deny";
    if is_idle { flag.hide(true) } else { flag }
}

pub(in crate::cli) fn limits_help() -> String {
    let sets = [
        TimerSet::Normal,
        TimerSet::NbIot,
        TimerSet::CoverageEnhanced,
    ];
    let mut help = "Limits in seconds, for each set of --timers (ce is coverage-enhanced):
               normal  nb-iot   ce\n"
        .to_owned();
    for (name, meaning, place) in Limits::ROWS {
        let [normal, nb_iot, ce] = sets.map(|set| place(&mut Limits::of(set)).as_seconds_f64());
        help += &format!("  {name:<13}{normal:>6}{nb_iot:>8}{ce:>5}  {meaning}\n");
    }
    help
}

#[derive(clap::Args)]
pub(in crate::cli) struct NameArgs {
    /// Name a node by its IP address, point code, global title, IMSI or role
    #[arg(long, value_name = "ADDRESS=LABEL", value_parser = values::name)]
    name: Vec<(String, String)>,
}

impl NameArgs {
    pub fn names(self) -> Names {
        Names(self.name)
    }
}

impl TraceArgs {
    pub fn plan(self) -> Result<Plan, Failure> {
        let (selection, config) = self.reading.read()?;
        Plan::new(&self.traces, self.merge, selection, config)
    }
}

impl ReadingArgs {
    pub fn read(self) -> Result<(Selection, Config), Failure> {
        let mut config = Config {
            decode_as: self.decode_as,
            keys: self.keys.read()?,
            ..self.judging.config()?
        };
        config.settings.memory = self.memory;
        config.settings.smpp_alphabet = self.smpp_alphabet;
        config.settings.subscribers = self.subscriber;
        Ok((self.selection.selection()?, config))
    }
}

impl SelectionArgs {
    pub fn selection(self) -> Result<Selection, Failure> {
        let is_reversed = match self.since.zip(self.until) {
            Some((Moment::At(since), Moment::At(until))) => since > until,
            Some((Moment::AfterStart(since), Moment::AfterStart(until))) => since > until,
            _ => false,
        };
        if is_reversed {
            return Err(Failure::refused("--since is later than --until: swap them"));
        }
        Ok(Selection {
            imsis: self.imsi,
            numbers: self.number,
            transfers: self.transfer,
            outcomes: self.outcome,
            rules: self.rule,
            carriers: self.carrier,
            kinds: self.kind,
            texts: self.text.iter().map(|text| text.to_lowercase()).collect(),
            frames: self.frame,
            since: self.since,
            until: self.until,
        })
    }
}

impl JudgingArgs {
    fn config(self) -> Result<Config, Failure> {
        let is_denied =
            |(rule, node): &&(Rule, Option<_>)| node.is_none() && self.deny.contains(rule);
        if let Some((rule, _)) = self.allow.iter().find(is_denied) {
            return Err(Failure::refused(format_args!(
                "{rule} is given to both --allow and --deny: choose one"
            )));
        }
        let mut config = Config::default();
        config.timers(match self.timers {
            Timers::Normal => TimerSet::Normal,
            Timers::NbIot => TimerSet::NbIot,
            Timers::CoverageEnhanced => TimerSet::CoverageEnhanced,
        });
        for (place, value) in self.limit {
            *place(&mut config.settings.limits) = value;
        }
        for (rule, node) in self.allow {
            match node {
                Some(node) => config.allow_at(rule, &node),
                None => config.allow(rule),
            };
        }
        for rule in self.deny {
            config.deny(rule);
        }
        config.filtered(self.filtered);
        if let Some(window) = self.join_window {
            config.settings.join_window = window;
        }
        Ok(config)
    }
}
