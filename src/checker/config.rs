//! How traces are read and judged.

use std::time::Duration;

use crate::base::digits::Digits;
use crate::base::time::Span;
use crate::carrier::DecodeAs;
use crate::keys::Keys;
use crate::track::{Limits, Settings, TimerSet};
use crate::{Rule, Severity};

/// The settings of a [`Checker`](super::Checker). Each method does what the flag of its name does for
/// `smstrace check`, and the default is that of the command.
#[derive(Clone, Debug, Default)]
pub struct Config {
    pub(crate) settings: Settings,
    pub(crate) decode_as: Vec<DecodeAs>,
    pub(crate) keys: Keys,
}

/// A name or a value that a [`Config`] does not take.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ConfigError(String);

impl Config {
    /// Lowers a rule to a note.
    pub fn allow(&mut self, rule: Rule) -> &mut Self {
        self.settings.severities.push((rule, Severity::Note));
        self
    }

    /// Lowers a rule to a note where this node is at fault: a role, an address, or a phone's IMSI.
    pub fn allow_at(&mut self, rule: Rule, node: &str) -> &mut Self {
        self.settings.waivers.push((rule, node.to_owned()));
        self
    }

    /// Raises a rule to an error.
    pub fn deny(&mut self, rule: Rule) -> &mut Self {
        self.settings.severities.push((rule, Severity::Error));
        self
    }

    /// Sets all limits to those of one set of timer values.
    pub fn timers(&mut self, set: TimerSet) -> &mut Self {
        self.settings.limits = Limits::of(set);
        self
    }

    /// Changes one limit, such as `tr1m-max`.
    pub fn limit(&mut self, name: &str, value: Duration) -> Result<&mut Self, ConfigError> {
        let Some((_, _, place)) = Limits::ROWS.iter().find(|row| row.0 == name) else {
            let names = Limits::ROWS.map(|row| row.0).join(", ");
            return Err(ConfigError(format!("{name:?} is none of: {names}")));
        };
        *place(&mut self.settings.limits) = span(value);
        Ok(self)
    }

    /// Says that frames were left out of the capture, so that nobody is blamed for what it lacks.
    pub fn filtered(&mut self, is_filtered: bool) -> &mut Self {
        self.settings.is_filtered = is_filtered;
        self
    }

    /// Tells the number of an IMSI, where the trace does not. Both are digits, the number with or
    /// without `+`.
    pub fn subscriber(&mut self, imsi: &str, number: &str) -> Result<&mut Self, ConfigError> {
        let digits = |text: &str| {
            Digits::from_ascii(text.as_bytes())
                .ok_or_else(|| ConfigError(format!("{text:?} is not 1 to 15 digits")))
        };
        let number = number.strip_prefix('+').unwrap_or(number);
        self.settings
            .subscribers
            .push((digits(imsi)?, digits(number)?));
        Ok(self)
    }

    /// The most memory to use, in octets: 1 GiB unless given, and 16 MiB at least.
    pub fn memory(&mut self, octets: usize) -> &mut Self {
        self.settings.memory = octets;
        self
    }

    /// How long a message waits for its next leg, part, attempt or status report.
    pub fn join_window(&mut self, window: Duration) -> &mut Self {
        self.settings.join_window = span(window);
        self
    }

    /// Deciphers NAS, ESP and TLS with these keys, beside those that the trace holds.
    #[cfg(feature = "decipher")]
    pub fn keys(&mut self, keys: Keys) -> &mut Self {
        self.keys = keys;
        self
    }

    /// Reads a port as a protocol, such as `sip`, where its content is not recognised.
    pub fn decode_as(&mut self, port: u16, protocol: &str) -> Result<&mut Self, ConfigError> {
        let rule = format!("{port}={protocol}").parse().map_err(ConfigError)?;
        self.decode_as.push(rule);
        Ok(self)
    }
}

fn span(duration: Duration) -> Span {
    Span(duration.as_nanos().try_into().unwrap_or(i64::MAX))
}
