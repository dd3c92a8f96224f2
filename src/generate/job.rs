//! What can be generated: a script, the example of a rule, or synthetic traffic.

use std::io::{self, BufRead, Write};

use super::generator::WriteError;
use super::output::{Output, Stop};
use super::play::play;
use super::recast::Carriers;
use super::traffic::Profile;
use crate::Rule;
use crate::capture::Input;
use crate::capture::write::Format;
use crate::checker::{self, Config, Timeline};
use crate::event::Carrier;
use crate::track::{Record, Report};

pub(crate) const TRAFFIC: &str = "synthetic traffic";

/// A script on its usual carriers, up to any line that cannot be read.
pub(crate) fn capture_of(script: Input) -> Result<Vec<u8>, String> {
    let (name, mut capture) = (script.name.clone(), Vec::new());
    let written = Output::new(&mut capture, Carriers::default(), Format::Pcapng, 0.0).and_then(
        |mut output| {
            // Whoever judged the script has reported such a line.
            Timeline::new(vec![script], &Config::default())
                .play(&mut output, |output, _, _| !output.has_stopped());
            output.finish()
        },
    );
    written.map_err(|(_, cause)| format!("{name}: {cause}"))?;
    Ok(capture)
}

pub(crate) enum Halt {
    Write(io::Error),
    Refused(String),
}

impl Halt {
    /// `source` is what was being written.
    fn of(source: &str, (line, error): Stop) -> Self {
        match (error, line) {
            (WriteError::Io(error), _) => Self::Write(error),
            (cause, Some(line @ 1..)) => Self::Refused(format!("{source}: line {line}: {cause}")),
            (cause, _) => Self::Refused(format!("{source}: {cause}")),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Job {
    pub carriers: Carriers,
    pub format: Format,
    /// The share of all frames that have nothing to do with SMS.
    pub other_traffic: f64,
}

impl Job {
    fn output<W: Write>(self, out: W, source: &str) -> Result<Output<W>, Halt> {
        Output::new(out, self.carriers, self.format, self.other_traffic)
            .map_err(|stop| Halt::of(source, stop))
    }

    pub fn script(self, text: impl BufRead, name: &str, out: impl Write) -> Result<(), Halt> {
        let mut output = self.output(out, name)?;
        (output.play(text)).map_err(|error| Halt::Refused(format!("{name}: {error}")))?;
        output.finish().map_err(|stop| Halt::of(name, stop))
    }

    /// The capture is judged before it is written, so that it never lacks the fault that it is for.
    pub fn example(self, rule: Rule, mut out: impl Write) -> Result<(), Halt> {
        if self.carriers.access == Some(Carrier::Script) {
            return out
                .write_all(rule.example().as_bytes())
                .map_err(Halt::Write);
        }
        if !crate::script::is_script(rule.example().as_bytes()) {
            return Err(Halt::Refused(format!(
                "no capture shows {rule}: its example is a modem's log, which --carrier script writes"
            )));
        }
        let mut capture = Vec::new();
        self.script(
            rule.example().as_bytes(),
            &format!("the example of {rule}"),
            &mut capture,
        )?;
        if !raises(rule, &capture) {
            let asked = [self.carriers.access, self.carriers.core]
                .into_iter()
                .flatten()
                .next();
            return Err(Halt::Refused(match asked {
                Some(carrier) => format!(
                    "{rule} cannot be seen on {}: leave --carrier out to get a carrier that shows it",
                    carrier.name()
                ),
                None => format!(
                    "no generated capture shows {rule}: --carrier script writes its example"
                ),
            }));
        }
        out.write_all(&capture).map_err(Halt::Write)
    }

    pub fn traffic(
        self,
        profile: Profile,
        out: impl Write,
        progress: impl Fn(u64),
    ) -> Result<(), Halt> {
        let mut output = self.output(out, TRAFFIC)?;
        play(profile, &mut output, progress).map_err(Halt::Refused)?;
        output.finish().map_err(|stop| Halt::of(TRAFFIC, stop))
    }
}

fn raises(rule: Rule, capture: &[u8]) -> bool {
    struct Watch(Rule, bool);

    impl Report for Watch {
        fn record(&mut self, record: Record<'_>) {
            self.1 |= matches!(record, Record::Finding(finding, _) if finding.rule == self.0);
        }
    }

    let mut watch = Watch(rule, false);
    let inputs = vec![Input::from_octets(rule.name(), capture)];
    checker::judge(inputs, &Config::default(), &mut watch, |_, _| true).is_empty() && watch.1
}
