//! `smstrace extract`.

use std::cell::RefCell;
use std::collections::HashMap;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use super::output_file::{OutputFile, is_standard_stream};
use super::progress::Progress;
use super::trace::{Plan, TraceArgs, hide_verdict_flags};
use super::{Failure, Status, tell};
use crate::capture::Input;
use crate::checker::Merge;
use crate::extract::{Excerpt, ExtractError, Extractor};
use crate::generate;
use crate::render::escape;
use crate::render::report::caveats;
use crate::render::report::words;

#[derive(clap::Args)]
#[command(mut_args = hide_verdict_flags, after_help = "\
Examples:
  smstrace extract --outcome rejected,failed -o failures.pcapng testdata/failed-sms.pcap
  smstrace extract --transfer 1 -o - testdata/failed-sms.pcap | smstrace flow -")]
pub(super) struct Args {
    /// The capture to write; - is standard output
    #[arg(short, long, value_name = "FILE.pcapng", default_value = "-")]
    output: PathBuf,

    /// Refused, since the frames are copied as they are
    #[arg(long, hide = true)]
    redact: bool,

    #[command(flatten)]
    trace: TraceArgs,
}

pub(super) fn run(args: Args) -> Result<Status, Failure> {
    if args.redact {
        return Err(Failure::refused(
            "extract copies the original frames, so --redact cannot hide anything: share `smstrace flow --redact` instead",
        ));
    }
    if is_standard_stream(&args.output) && io::stdout().is_terminal() {
        return Err(Failure::refused(
            "a capture is not for a terminal: name a file with -o",
        ));
    }
    let mut plan = args.trace.plan()?;
    plan.read_twice("extract")?;
    let mut file = OutputFile::create(&args.output, &plan.traces)?;
    let name = plan.timelines()[0].name.clone();
    let traces = Traces {
        plan: &plan,
        name: &name,
        generated: RefCell::default(),
        bar: RefCell::default(),
    };
    let open = || traces.inputs();
    let progress = |read| traces.bar.borrow().iter().for_each(|bar| bar.set(read));
    let extractor = Extractor::new(&plan.config, &open, &progress);

    let (mut choosing, damage) = extractor
        .choose(&plan.selection)
        .map_err(Failure::refused)?;
    traces.bar.take();
    damage.iter().for_each(tell);
    let status = if damage.is_empty() {
        Status::Clean
    } else {
        Status::Unusable
    };
    if choosing.summary.sms_messages > 0 && traces.generate_scripts().map_err(Failure::refused)? {
        (choosing, _) = extractor
            .choose(&plan.selection)
            .map_err(Failure::refused)?;
    }
    let excerpt = extractor.excerpt(&mut choosing).map_err(Failure::refused)?;
    traces.bar.take();
    let Some(mut excerpt) = excerpt else {
        match choosing.transfers_in_trace() {
            0 if !damage.is_empty() => {}
            0 => tell(format_args!(
                "{name}: {}",
                caveats::no_sms(&choosing.summary, 0)
            )),
            count => tell(format_args!("{name}: {}", words::none_selected(count))),
        }
        return Ok(status.max(Status::NoSms));
    };
    io::copy(&mut excerpt.file, &mut file).map_err(|error| file.failure(error))?;
    file.finish()?;
    if !choosing.summary.evicted.is_empty() {
        tell(format_args!(
            "{name}: some transfers were lost for lack of memory, and may be missing: give more with --memory"
        ));
    }
    tell(report(&excerpt));
    Ok(status)
}

fn report(excerpt: &Excerpt) -> String {
    let frames = words::count(excerpt.frames as u64, "frame");
    let transfers = words::count(excerpt.transfers as u64, "transfer");
    let remark = match excerpt.chosen {
        _ if !excerpt.is_faithful => "; by themselves they are not judged quite as in the original, so compare the two with `smstrace check`".into(),
        chosen if chosen < excerpt.transfers => {
            format!(": the {chosen} chosen, and those that the verdict rests on")
        }
        _ => String::new(),
    };
    format!("wrote {frames} with {transfers}{remark}")
}

struct Traces<'a> {
    plan: &'a Plan,
    name: &'a str,
    /// The captures that stand for scripts.
    generated: RefCell<HashMap<&'a PathBuf, Vec<u8>>>,
    /// Of the current reading.
    bar: RefCell<Option<Progress>>,
}

impl Traces<'_> {
    fn open(&self, path: &PathBuf) -> Result<Input, ExtractError> {
        match self.generated.borrow().get(path) {
            Some(capture) => Ok(Input::from_octets(path.display().to_string(), &capture[..])),
            None => (self.plan.open(path)).map_err(|error| {
                ExtractError::Input(format!("cannot read {}: {error}", path.display()))
            }),
        }
    }

    fn inputs(&self) -> Result<Vec<Input>, ExtractError> {
        let inputs = self.plan.traces.iter().map(|path| self.open(path));
        let inputs = inputs.collect::<Result<Vec<_>, _>>()?;
        let size: Option<u64> = inputs.iter().map(|input| input.size).sum();
        (self.bar).replace(size.map(|size| Progress::new(&escape::terminal(self.name), size)));
        Ok(inputs)
    }

    /// Says whether there are any scripts. A pipe must have been read to its end before.
    fn generate_scripts(&self) -> Result<bool, ExtractError> {
        for path in &self.plan.traces {
            let mut content = Merge::new(vec![self.open(path)?]);
            if content.peek().is_ok() && !content.texts.is_empty() {
                let capture =
                    generate::capture_of(self.open(path)?).map_err(ExtractError::Input)?;
                self.generated.borrow_mut().insert(path, capture);
            }
        }
        Ok(!self.generated.borrow().is_empty())
    }
}
