//! `smstrace generate`.

mod flags;
mod traffic;

use std::fs::File;
use std::io::{self, BufRead, BufReader, IsTerminal, Read, Write};
use std::path::Path;

pub(super) use self::flags::Args;
use super::output_file::{OutputFile, is_standard_stream};
use super::{Failure, Status};
use crate::Rule;
use crate::capture::write::Format;
use crate::capture::{Input, is_capture};
use crate::checker::{self, Config, Timeline};
use crate::event::Carrier;
use crate::generate::traffic::Profile;
use crate::generate::{Carriers, Output, Stop, WriteError};
use crate::track::{Record, Report};

pub(super) fn run(args: Args) -> Result<Status, Failure> {
    let carriers = args.carriers()?;
    let is_capture = carriers.access != Some(Carrier::Script);
    if is_capture && is_standard_stream(&args.output) && io::stdout().is_terminal() {
        return Err(Failure::refused(
            "a capture is not for a terminal: name a file with -o, or pipe it to a command",
        ));
    }
    let mut file = OutputFile::create(&args.output, args.script.as_slice())?;
    let job = Job {
        carriers,
        format: Format::of(&args.output),
        other_traffic: args.other_traffic,
    };
    let written = match (&args.script, args.rule) {
        (Some(path), _) => job.script(open_script(path)?, &path.display().to_string(), &mut file),
        (None, Some(rule)) => job.example(rule, &mut file),
        (None, None) => job.traffic(args.profile(carriers)?, &mut file),
    };
    match written {
        Ok(()) => file.finish().map(|()| Status::Clean),
        Err(Halt::Write(error)) => Err(file.failure(error)),
        Err(Halt::Refused(cause)) => Err(Failure::Refused(cause)),
    }
}

/// A script on its usual carriers, up to any line that cannot be read.
pub(super) fn capture_of(script: Input) -> Result<Vec<u8>, Failure> {
    let (name, mut capture) = (script.name.clone(), Vec::new());
    let written = Output::new(&mut capture, Carriers::default(), Format::Pcapng, 0.0).and_then(
        |mut output| {
            // Whoever judged the script has reported such a line.
            Timeline::new(vec![script], &Config::default())
                .play(&mut output, |output, _, _| !output.has_stopped());
            output.finish()
        },
    );
    written.map_err(|(_, cause)| Failure::refused(format_args!("{name}: {cause}")))?;
    Ok(capture)
}

enum Halt {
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
struct Job {
    carriers: Carriers,
    format: Format,
    other_traffic: f64,
}

impl Job {
    fn output<W: Write>(self, out: W, source: &str) -> Result<Output<W>, Halt> {
        Output::new(out, self.carriers, self.format, self.other_traffic)
            .map_err(|stop| Halt::of(source, stop))
    }

    fn script(self, text: impl BufRead, name: &str, out: impl Write) -> Result<(), Halt> {
        let mut output = self.output(out, name)?;
        (output.play(text)).map_err(|error| Halt::Refused(format!("{name}: {error}")))?;
        output.finish().map_err(|stop| Halt::of(name, stop))
    }

    /// The capture is judged before it is written, so that it never lacks the fault that it is for.
    fn example(self, rule: Rule, mut out: impl Write) -> Result<(), Halt> {
        if self.carriers.access == Some(Carrier::Script) {
            return out
                .write_all(rule.example().as_bytes())
                .map_err(Halt::Write);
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

    fn traffic(self, profile: Profile, out: impl Write) -> Result<(), Halt> {
        let mut output = self.output(out, traffic::NAME)?;
        traffic::play(profile, &mut output).map_err(Halt::Refused)?;
        output
            .finish()
            .map_err(|stop| Halt::of(traffic::NAME, stop))
    }
}

fn open_script(path: &Path) -> Result<impl BufRead, Failure> {
    let cannot_read =
        |error| Failure::refused(format_args!("cannot read {}: {error}", path.display()));
    let input: Box<dyn Read> = match is_standard_stream(path) {
        true => Box::new(io::stdin()),
        false => Box::new(File::open(path).map_err(cannot_read)?),
    };
    let mut input = BufReader::new(input);
    if is_capture(input.fill_buf().map_err(cannot_read)?) {
        return Err(Failure::refused(format_args!(
            "{} is a capture, not an exchange script: `smstrace list --script` makes one from it",
            path.display()
        )));
    }
    Ok(input)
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
