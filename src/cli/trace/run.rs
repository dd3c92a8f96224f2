//! Each timeline through the tracker and the selection into the views, and the status of it all.

use std::time::{Duration, Instant};

use super::Plan;
use super::console::Console;
use crate::Severity;
use crate::base::time::Time;
use crate::checker::{self, Flow, Position, Reading};
use crate::cli::progress::Progress;
use crate::cli::{Failure, Status, interrupt, tell};
use crate::event::Expected;
use crate::render::escape;
use crate::render::report::caveats;
use crate::render::report::{Ending, Verdict, View, words};
use crate::select::{Gate, Gates, Redactor, Selection, Selector, judge_script};
use crate::track::{Record, Report, Summary};

/// A pipe may never end, so it is read only this long after the reader of the output has gone.
const GRACE: Duration = Duration::from_secs(2);
/// How long rows and ladders from a pipe are held to be sorted and aligned. Most pipes end sooner,
/// and then give the same output as a file.
const HOLD: Duration = Duration::from_secs(1);

/// One command's pass over its traces.
pub(in crate::cli) struct Run<'a> {
    pub plan: &'a Plan,
    pub redact: bool,
    /// The command's status is a verdict, which must not depend on who reads the output.
    pub judges: bool,
    /// The least severity that fails the run, if any does.
    pub fail_on: Option<Severity>,
    pub gates: &'a [Gate],
    /// Some view writes a file, which must be whole even if standard output is closed.
    pub writes_files: bool,
}

impl<'a> Run<'a> {
    /// For a command that shows a trace and passes no verdict on it.
    pub fn showing(plan: &'a Plan, redact: bool) -> Self {
        Self {
            plan,
            redact,
            judges: false,
            fail_on: None,
            gates: &[],
            writes_files: false,
        }
    }

    pub fn show(&self, views: &mut [&mut dyn View]) -> Result<Status, Failure> {
        interrupt::await_one();
        let mut console = Console::new();
        let mut redactor = self.redact.then(Redactor::default);
        let (mut status, memory) = (Status::Clean, self.plan.config.settings.memory);
        let timelines = self.plan.timelines().iter().map(|files| {
            let (mut inputs, mut problems) = (Vec::new(), Vec::new());
            for path in files.paths.iter().filter(|_| !interrupt::is_raised()) {
                match self.plan.open(path) {
                    Ok(input) => inputs.push(input),
                    Err(error) => problems.push(format!("cannot read {}: {error}", path.display())),
                }
            }
            ((files, problems), inputs)
        });
        for ((files, problems), reading) in checker::side_by_side(timelines, &self.plan.config) {
            let name = match &mut redactor {
                Some(redactor) => redactor.file_name(&files.name),
                None => files.name.clone(),
            };
            let reading = (problems.len() < files.paths.len()).then_some(reading);
            let timeline = Timeline {
                run: self,
                views,
                console: &mut console,
                selector: Selector::new(&self.plan.selection, redactor.as_mut()).within(memory),
                gates: Gates::new(self.gates, memory),
                summary: Summary::default(),
                is_live: false,
                holds_since: None,
                has_failed_before: status >= Status::AtFault,
            };
            if timeline.is_unwanted() {
                break;
            }
            status = status.max(timeline.judge(&name, reading, problems));
        }
        views
            .iter_mut()
            .for_each(|view| view.finish(&mut console.text));
        console.finish()?;
        Ok(status)
    }
}

struct Timeline<'a, 'v> {
    run: &'a Run<'a>,
    views: &'a mut [&'v mut dyn View],
    console: &'a mut Console,
    selector: Selector<'a>,
    gates: Gates<'a>,
    summary: Summary,
    is_live: bool,
    /// When the first record came that the views may still hold back.
    holds_since: Option<Instant>,
    has_failed_before: bool,
}

impl Timeline<'_, '_> {
    /// `problems` are those of the files that could not be opened.
    fn judge(mut self, name: &str, reading: Option<Reading<'_>>, problems: Vec<String>) -> Status {
        for view in self.views.iter_mut() {
            view.start(name, &mut self.console.text);
        }
        let problems = self.read(name, reading, problems);
        let is_cut_short = self.is_unwanted();
        let tally = &mut self.selector.tally;
        tally.expectations = self.gates.judge(tally);
        if self.run.judges && self.run.plan.selection == Selection::default() {
            let own = judge_script(&self.summary.expected, tally);
            tally.expectations.extend(own);
        }
        let (verdict, trouble) = self.verdict(&problems);
        let ending = Ending {
            name,
            summary: &self.summary,
            tally: &self.selector.tally,
            verdict,
            trouble: trouble.as_deref(),
        };
        for view in self.views.iter_mut() {
            view.end(&ending, &mut self.console.text);
        }
        self.console.flush();
        problems.iter().for_each(tell);
        let judges = self.run.judges;
        // Only `check` has a summary to say this in.
        if (!judges || verdict == Verdict::NothingJudged) && self.has_sms() && !is_cut_short {
            ending
                .caveats()
                .for_each(|caveat| tell(format_args!("{name}: {caveat}")));
        }
        if !judges && ending.tally.attempts > 0 {
            tell(format_args!(
                "{name}: {}",
                caveats::attempts(ending.tally.attempts)
            ));
        }
        match verdict {
            Verdict::Damaged => Status::Unusable,
            Verdict::Failed => Status::AtFault,
            // What was not read cannot pass.
            _ if is_cut_short && judges => Status::Unusable,
            Verdict::NothingJudged if !is_cut_short => {
                tell(format_args!("{name}: {}", trouble.unwrap_or_default()));
                if judges || !self.has_sms() {
                    Status::NoSms
                } else {
                    Status::Clean
                }
            }
            _ => Status::Clean,
        }
    }

    fn verdict(&self, problems: &[String]) -> (Verdict, Option<String>) {
        if !problems.is_empty() {
            // The cause may quote the input.
            let damage = match self.run.redact {
                true => "the trace could not be read to its end".to_owned(),
                false => problems.join("; "),
            };
            (Verdict::Damaged, Some(damage))
        } else if self.fails() {
            (Verdict::Failed, None)
        } else if let Some(emptiness) = self.emptiness() {
            (Verdict::NothingJudged, Some(emptiness))
        } else {
            (Verdict::Passed, None)
        }
    }

    fn fails(&self) -> bool {
        let tally = &self.selector.tally;
        let counts = |rule| !self.summary.expected.contains(&Expected::Rule(rule));
        let rules = tally
            .rules()
            .into_iter()
            .filter(|raised| counts(raised.rule));
        let worst = rules.map(|raised| raised.severity).max();
        self.run.fail_on.is_some_and(|least| worst >= Some(least))
            || tally.expectations.iter().any(|own| !own.met)
    }

    /// Returns what kept the traces from being read whole.
    fn read(
        &mut self,
        name: &str,
        reading: Option<Reading<'_>>,
        mut problems: Vec<String>,
    ) -> Vec<String> {
        if interrupt::is_raised() {
            return vec![format!("{name}: not read, because of the interrupt")];
        }
        let Some(reading) = reading else {
            return problems;
        };
        let size = reading.size;
        self.is_live = size.is_none();
        self.console.progress = size.map(|size| Progress::new(&escape::terminal(name), size));
        let errors = reading.judge(self, Self::goes_on);
        self.console.progress = None;
        // Ctrl-C is how a live trace ends, and it may stop the writer in the middle of a packet.
        if !interrupt::is_raised() {
            problems.extend(errors.iter().map(ToString::to_string));
        } else if !self.is_live {
            let frames = words::count(self.summary.frames, "frame");
            problems.push(format!("{name}: interrupted after {frames}"));
        }
        problems
    }

    fn goes_on(&mut self, position: Position) -> bool {
        if let Some(bar) = &self.console.progress {
            bar.set(position.octets_read);
        }
        if position.flow == Flow::Quiet {
            if (self.holds_since.take_if(|since| since.elapsed() > HOLD)).is_some() {
                for view in self.views.iter_mut() {
                    view.release(&mut self.console.text);
                }
            }
            self.console.flush();
        }
        !interrupt::is_raised() && !self.is_unwanted()
    }

    fn has_sms(&self) -> bool {
        let tally = &self.selector.tally;
        self.summary.sms_messages > 0 || tally.transfers_in_trace > 0 || tally.worst().is_some()
    }

    fn emptiness(&self) -> Option<String> {
        let tally = &self.selector.tally;
        if !self.has_sms() {
            return Some(caveats::no_sms(&self.summary, tally.attempts));
        }
        let is_missed = tally.transfers_in_trace > 0
            && tally.in_scope == 0
            && !self
                .run
                .gates
                .iter()
                .any(|gate| gate.messages == Some(0) && gate.selection.is_none())
            && tally.worst().is_none();
        is_missed.then(|| words::none_selected(tally.transfers_in_trace))
    }

    /// Whether the output has failed, and reading on would change nothing that anyone can see.
    fn is_unwanted(&self) -> bool {
        let Some((since, is_closed)) = self.console.failed() else {
            return false;
        };
        let awaits_verdict = self.run.judges && !self.has_failed_before && !self.fails();
        let has_waited_enough = self.is_live && since > GRACE;
        !is_closed || !self.run.writes_files && (!awaits_verdict || has_waited_enough)
    }
}

impl Report for Timeline<'_, '_> {
    fn begins(&mut self, first: Time) {
        self.selector.begin(first);
        self.gates.begin(first);
    }

    fn record(&mut self, record: Record<'_>) {
        self.holds_since.get_or_insert_with(Instant::now);
        self.gates.take(record);
        self.selector.take(record, &mut |item| {
            for view in self.views.iter_mut() {
                view.item(item, &mut self.console.text);
            }
        });
        self.console.flush_if_full();
        if let Record::Summary(summary) = record {
            self.summary = summary.clone();
            if self.run.redact {
                self.summary.deciphering.redact();
            }
            if let evicted @ 1.. = self.selector.forgotten + self.gates.forgotten() {
                self.summary.evicted.insert("selection", evicted);
            }
        }
    }
}
