//! What `generate` is asked for.

use std::path::PathBuf;
use std::sync::LazyLock;

use clap::{ArgGroup, value_parser};

use crate::Rule;
use crate::cli::Failure;
use crate::cli::trace::values;
use crate::event::Carrier;
use crate::generate::Carriers;
use crate::generate::traffic::Profile;

const MAX_SUBSCRIBERS: i64 = 10_000_000;
const MAX_CONCURRENT: i64 = 1_000_000;
const USUALLY_CONCURRENT: u32 = 50;
const MAX_OTHER_TRAFFIC: f64 = 0.9999;
const TRAFFIC: &str = "Synthetic traffic";

/// A modem's log is only read.
static WRITTEN: LazyLock<Vec<Carrier>> =
    LazyLock::new(|| Vec::from_iter(Carrier::ALL.into_iter().filter(|&it| it != Carrier::At)));

#[derive(clap::Args)]
#[command(
    group(ArgGroup::new("source").required(true).args(["script", "rule", "transfers"])),
    after_help = "Examples:
  smstrace generate testdata/exchange.txt --carrier s1 -o exchange.pcap
  smstrace generate --rule rp-reference-mismatch --carrier sip | smstrace check -
  smstrace generate --transfers 1000 --subscribers 50 --failures 5% --carrier a,map -o load.pcapng
  smstrace generate --transfers 2 --carrier script"
)]
pub(in crate::cli) struct Args {
    /// An exchange script, or - for standard input
    pub(super) script: Option<PathBuf>,

    /// Write the example of this rule, as `smstrace explain` shows it
    #[arg(long, value_name = "RULE", value_parser = values::rule)]
    pub(super) rule: Option<Rule>,

    /// The interface to write on: one, or one towards the phone and one in the core, as in a,map
    ///
    /// Without it, CP messages go on a (on gb with domain=ps), RP messages on sip, and those of the
    /// core network on their own interface. With script, the output is text.
    #[arg(long, value_name = "CARRIER", value_delimiter = ',', ignore_case = true,
          value_parser = values::named(&WRITTEN, Carrier::name))]
    carrier: Vec<Carrier>,

    /// The file to write: pcapng if its name ends in .pcapng, else pcap
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    pub(super) output: PathBuf,

    /// Add voice and data frames, until they are this share of all frames, such as 99%
    #[arg(long, value_name = "SHARE", default_value = "0", value_parser = other_traffic)]
    pub(super) other_traffic: f64,

    /// Write this many conforming transfers on each carrier
    #[arg(long, value_name = "N", help_heading = TRAFFIC, value_parser = value_parser!(u64).range(1..))]
    transfers: Option<u64>,

    /// How many subscribers take turns
    #[arg(long, value_name = "N", default_value = "100", help_heading = TRAFFIC,
          conflicts_with_all = ["script", "rule"], value_parser = value_parser!(u32).range(1..=MAX_SUBSCRIBERS))]
    subscribers: u32,

    /// How many of them are busy at once [default: all, up to 50]
    #[arg(long, value_name = "N", help_heading = TRAFFIC, conflicts_with_all = ["script", "rule"],
          value_parser = value_parser!(u32).range(1..=MAX_CONCURRENT))]
    concurrent: Option<u32>,

    /// The share of transfers that are refused with an error, such as 5% or 0.05
    #[arg(long, value_name = "SHARE", default_value = "0", help_heading = TRAFFIC,
          conflicts_with_all = ["script", "rule"], value_parser = share)]
    failures: f64,

    /// Another number gives other traffic
    #[arg(long, value_name = "N", default_value = "1", help_heading = TRAFFIC, conflicts_with_all = ["script", "rule"])]
    seed: u64,

    /// Never release a connection
    #[arg(long, help_heading = TRAFFIC, conflicts_with_all = ["script", "rule"])]
    no_release: bool,
}

impl Args {
    pub(super) fn carriers(&self) -> Result<Carriers, Failure> {
        let mut carriers = Carriers::default();
        for &carrier in &self.carrier {
            let place = if !carrier.is_access() {
                &mut carriers.core
            } else {
                &mut carriers.access
            };
            if let Some(other) = place.replace(carrier).filter(|&other| other != carrier) {
                return Err(Failure::refused(format_args!(
                    "{} and {} cannot be written together: give one carrier, or add one of map, diameter, gsup and smpp",
                    other.name(),
                    carrier.name()
                )));
            }
        }
        if carriers.access == Some(Carrier::Script) && self.other_traffic > 0.0 {
            return Err(Failure::refused(
                "a script holds nothing but SMS: leave --other-traffic out",
            ));
        }
        Ok(carriers)
    }

    pub(super) fn profile(&self, carriers: Carriers) -> Result<Profile, Failure> {
        let concurrent = self
            .concurrent
            .unwrap_or(self.subscribers.min(USUALLY_CONCURRENT));
        if concurrent > self.subscribers {
            return Err(Failure::refused(format_args!(
                "{concurrent} of {} subscribers cannot be busy at once: add --subscribers {concurrent}",
                self.subscribers
            )));
        }
        Ok(Profile {
            transfers: self.transfers.unwrap_or(0),
            subscribers: self.subscribers,
            concurrent,
            failures: self.failures,
            seed: self.seed,
            releases: !self.no_release,
            has_access: carriers.access.is_some() || carriers.core.is_none(),
            core: carriers.core,
        })
    }
}

fn share(text: &str) -> Result<f64, &'static str> {
    let (number, whole) = text
        .trim()
        .strip_suffix('%')
        .map_or((text, 1.0), |percent| (percent, 100.0));
    let share = number
        .trim()
        .replace(',', ".")
        .parse::<f64>()
        .map(|number| number / whole);
    (share.ok().filter(|share| (0.0..=1.0).contains(share)))
        .ok_or("give a percentage, such as 5%, or a fraction from 0 to 1, such as 0.05")
}

fn other_traffic(text: &str) -> Result<f64, &'static str> {
    Some(share(text)?)
        .filter(|&share| share <= MAX_OTHER_TRAFFIC)
        .ok_or("the most is 99.99%")
}
