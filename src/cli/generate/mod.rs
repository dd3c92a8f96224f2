//! `smstrace generate`.

mod flags;

use std::fs::File;
use std::io::{self, BufRead, BufReader, IsTerminal, Read};
use std::path::Path;

pub(super) use self::flags::Args;
use super::output_file::{OutputFile, is_standard_stream};
use super::progress::Progress;
use super::{Failure, Status};
use crate::capture::is_capture;
use crate::capture::write::Format;
use crate::event::Carrier;
use crate::generate::{Halt, Job, TRAFFIC};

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
        (None, None) => {
            let profile = args.profile(carriers)?;
            let bar = Progress::new(TRAFFIC, profile.transfers);
            job.traffic(profile, &mut file, |done| bar.set(done))
        }
    };
    match written {
        Ok(()) => file.finish().map(|()| Status::Clean),
        Err(Halt::Write(error)) => Err(file.failure(error)),
        Err(Halt::Refused(cause)) => Err(Failure::Refused(cause)),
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
