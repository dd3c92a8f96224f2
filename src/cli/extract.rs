//! `smstrace extract`.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Seek};
use std::path::PathBuf;

use super::output_file::{OutputFile, is_standard_stream};
use super::progress::Progress;
use super::trace::{Plan, TraceArgs};
use super::{Failure, Status, generate, tell};
use crate::capture::{Input, Note, Period};
use crate::checker::{self, Merge, ReadError, Timeline};
use crate::extract::{Choice, Choosing, Circle, Facts, Gather, Verdict, Widening};
use crate::extract::{Copy, CopyError, copy};
use crate::render::escape;
use crate::render::report::words;
use crate::track::Report;

#[derive(clap::Args)]
#[command(after_help = "\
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
    let name = words::join(plan.traces.iter().map(|path| path.display()), " + ");
    let mut job = Job {
        plan: &plan,
        name: &name,
        generated: HashMap::new(),
    };

    let mut choosing = Choosing::new(&plan.selection);
    let damage = job.judge(job.inputs()?, &mut choosing);
    damage.iter().for_each(tell);
    let status = if damage.is_empty() {
        Status::Clean
    } else {
        Status::Unusable
    };
    if choosing.summary.sms_messages > 0 && job.generate_scripts()? {
        choosing = Choosing::new(&plan.selection);
        job.judge(job.inputs()?, &mut choosing);
    }
    if choosing.choice.lacks_named_transfers() {
        job.widen(&mut choosing.choice, Circle::Finding)?;
    }
    if choosing.choice.transfers.is_empty() && choosing.choice.strays.is_empty() {
        match choosing.transfers_in_trace() {
            0 if !damage.is_empty() => {}
            0 => tell(format_args!("{name}: {}", words::no_sms(&choosing.summary))),
            count => tell(format_args!("{name}: {}", words::none_selected(count))),
        }
        return Ok(status.max(Status::NoSms));
    }
    let mut excerpt = job.faithful_excerpt(choosing.choice, &choosing.verdict)?;
    io::copy(&mut excerpt.file, &mut file).map_err(|error| file.failure(error))?;
    file.finish()?;
    tell(excerpt.report);
    Ok(status)
}

/// How many connections back a handover or an IMSI is followed.
const MAX_LINKS: usize = 4;

struct Job<'a> {
    plan: &'a Plan,
    name: &'a str,
    /// The captures that stand for scripts.
    generated: HashMap<&'a PathBuf, Vec<u8>>,
}

struct Excerpt {
    /// A temporary file, at its start.
    file: File,
    report: String,
    facts: Facts,
}

impl Job<'_> {
    fn open(&self, path: &PathBuf) -> Result<Input, Failure> {
        match self.generated.get(path) {
            Some(capture) => Ok(Input::from_octets(path.display().to_string(), &capture[..])),
            None => (self.plan.open(path)).map_err(|error| {
                Failure::refused(format_args!("cannot read {}: {error}", path.display()))
            }),
        }
    }

    fn inputs(&self) -> Result<Vec<Input>, Failure> {
        self.plan
            .traces
            .iter()
            .map(|path| self.open(path))
            .collect()
    }

    /// Says whether there are any scripts. A pipe must have been read to its end before.
    fn generate_scripts(&mut self) -> Result<bool, Failure> {
        for path in &self.plan.traces {
            let mut content = Merge::new(vec![self.open(path)?]);
            if content.peek().is_ok() && !content.texts.is_empty() {
                let capture = generate::capture_of(self.open(path)?)?;
                self.generated.insert(path, capture);
            }
        }
        Ok(!self.generated.is_empty())
    }

    /// Takes the octets read so far.
    fn progress(&self, inputs: &[Input]) -> impl Fn(u64) + use<> {
        let size: Option<u64> = inputs.iter().map(|input| input.size).sum();
        let bar = size.map(|size| Progress::new(&escape::terminal(self.name), size));
        move |read| bar.iter().for_each(|bar| bar.set(read))
    }

    fn judge(&self, inputs: Vec<Input>, report: &mut impl Report) -> Vec<ReadError> {
        let (plan, progress) = (self.plan, self.progress(&inputs));
        checker::judge(inputs, &plan.config, report, |_, position| {
            progress(position.octets_read);
            true
        })
    }

    /// The smallest excerpt that is judged as the original was, or else the smallest of all.
    fn faithful_excerpt(&self, mut choice: Choice, verdict: &Verdict) -> Result<Excerpt, Failure> {
        let chosen = choice.transfers.len();
        let mut smallest = self.excerpt(&mut choice, verdict)?;
        if verdict.is_kept_by(&smallest.facts) {
            return Ok(smallest);
        }
        for circle in [Circle::Message, Circle::Connection, Circle::Subscriber] {
            if self.widen(&mut choice, circle)?
                && let mut wider = self.excerpt(&mut choice, verdict)?
                && verdict.is_kept_by(&wider.facts)
            {
                wider.report +=
                    &format!(": the {chosen} chosen, and those that the verdict rests on");
                return Ok(wider);
            }
        }
        smallest.report += "; by themselves they are not judged quite as in the original, so compare the two with `smstrace check`";
        Ok(smallest)
    }

    /// Says whether that added any transfer.
    fn widen(&self, choice: &mut Choice, circle: Circle) -> Result<bool, Failure> {
        let before = choice.transfers.len();
        self.judge(self.inputs()?, &mut Widening { choice, circle });
        Ok(choice.transfers.len() > before)
    }

    /// With the earlier connections that showed the IMSIs, if it would lack those otherwise.
    fn excerpt(&self, choice: &mut Choice, verdict: &Verdict) -> Result<Excerpt, Failure> {
        let plain = self.write(choice, false)?;
        if verdict.has_its_imsis_in(&plain.facts) {
            return Ok(plain);
        }
        let named = self.write(choice, true)?;
        Ok(if verdict.has_its_imsis_in(&named.facts) {
            named
        } else {
            plain
        })
    }

    /// Only a reading shows which conversations the wanted ones rest on, and which one a stray
    /// finding is about. So it reads until there are no more.
    fn gather(
        &self,
        choice: &mut Choice,
        traces_imsis: bool,
    ) -> Result<(BTreeMap<u64, Note>, Period), Failure> {
        let mut links = 0;
        loop {
            let mut gather = Gather::new(&choice.wanted, &choice.strays);
            let inputs = self.inputs()?;
            let progress = self.progress(&inputs);
            let mut timeline = Timeline::new(inputs, &self.plan.config);
            timeline.take_needs();
            timeline.play(&mut gather, |gather, timeline, _| {
                gather.add_needs(timeline.take_needs());
                progress(timeline.octets_read());
                true
            });
            gather.add_needs(timeline.take_needs());
            let (strays, mut others) = (gather.found_strays, gather.continued_over);
            others.extend(gather.imsi_sources.into_iter().filter(|_| traces_imsis));
            if strays.is_empty() && others.is_empty() || links == MAX_LINKS {
                let changed =
                    || Failure::refused(format_args!("{} changed while it was read", self.name));
                return Ok((gather.notes, gather.period.ok_or_else(changed)?));
            }
            for (conversation, step) in strays {
                choice.wanted.entry(conversation).or_default().add(step);
            }
            for other in others {
                choice.wanted.entry(other).or_default();
            }
            links += 1;
        }
    }

    fn write(&self, choice: &mut Choice, traces_imsis: bool) -> Result<Excerpt, Failure> {
        let (notes, period) = self.gather(choice, traces_imsis)?;
        let mut out = BufWriter::new(tempfile::tempfile().map_err(no_room)?);
        copy(self.inputs()?, Copy::Excerpt(&notes, period), &mut out).map_err(
            |error| match error {
                CopyError::Output(error) => no_room(error),
                other => Failure::refused(other),
            },
        )?;
        let mut file = out
            .into_inner()
            .map_err(|failed| no_room(failed.into_error()))?;
        let facts = self.facts(&mut file).map_err(no_room)?;
        let frames = words::count(notes.len() as u64, "frame");
        let transfers = words::count(choice.transfers.len() as u64, "transfer");
        Ok(Excerpt {
            file,
            report: format!("wrote {frames} with {transfers}"),
            facts,
        })
    }

    fn facts(&self, excerpt: &mut File) -> io::Result<Facts> {
        let mut facts = Facts::default();
        excerpt.rewind()?;
        self.judge(
            vec![Input::from_file(self.name, excerpt.try_clone()?)?],
            &mut facts,
        );
        excerpt.rewind()?;
        Ok(facts)
    }
}

fn no_room(error: io::Error) -> Failure {
    Failure::refused(format_args!("cannot use a temporary file: {error}"))
}
