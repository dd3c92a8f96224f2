//! Timelines through the machines and the joining of legs, on as many threads as there are cores.
//!
//! A thread reads each timeline and makes batches, and the caller's thread takes them in order.
//! Nothing flows back but the request to stop, so the records do not depend on the number of threads.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, LazyLock};
use std::thread::{self, JoinHandle};

use super::config::Config;
use super::merge::ReadError;
use super::numbering::{Locating, Numbering, Run};
use super::recording::Recording;
use super::timeline::{Flow, Timeline};
use crate::capture::Input;
use crate::event::Sink;
use crate::track::{Joiner, Machines, Output, Report};

/// Less input than this is judged before a thread has started.
const WORTH_A_THREAD: u64 = 64 << 10;
const BATCHES_AHEAD: usize = 8;
/// The most that the frames of one batch leave in tables and outputs, for all but crafted traces.
const BATCH_MEMORY: usize = 1 << 20;

/// How far reading has come.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    pub flow: Flow,
    /// From all inputs, before any inflating.
    pub octets_read: u64,
}

/// How far the reader of a timeline takes its frames.
enum Work {
    /// For a single timeline. Reading is about half of all there is to do, and a transfer stays on
    /// one core from its start to its record.
    Events(Recording),
    /// For one of several, each of which has a core, and where there is only one thread.
    Outputs(Vec<Output>),
}

struct Batch {
    work: Work,
    runs: Vec<Run>,
    position: Position,
}

/// Gives all records to `report`, the summary last. Between them it asks whether to go on reading.
pub(crate) fn judge<R: Report>(
    inputs: Vec<Input>,
    config: &Config,
    report: &mut R,
    goes_on: impl FnMut(&mut R, Position) -> bool,
) -> Vec<ReadError> {
    Reading::start(inputs, config, None).judge(report, goes_on)
}

/// Reads timelines side by side, one on each core, and gives them in their order. What is read
/// ahead takes about a quarter of the memory.
pub(crate) fn side_by_side<'a, T>(
    mut timelines: impl ExactSizeIterator<Item = (T, Vec<Input>)>,
    config: &'a Config,
) -> impl Iterator<Item = (T, Reading<'a>)> {
    let at_once = if timelines.len() > 1 { *CORES } else { 1 };
    let batches = (at_once > 1).then(|| config.settings.memory / 4 / at_once / BATCH_MEMORY);
    let mut started = VecDeque::new();
    std::iter::from_fn(move || {
        for (label, inputs) in timelines.by_ref().take(at_once - started.len()) {
            started.push_back((label, Reading::start(inputs, config, batches)));
        }
        started.pop_front()
    })
}

/// A timeline that may already be read on another thread. Dropping it stops that.
pub(crate) struct Reading<'a> {
    config: &'a Config,
    /// Of all inputs. `None` if one is a pipe.
    pub size: Option<u64>,
    numbering: Numbering,
    /// Empty if a thread has them.
    inputs: Vec<Input>,
    thread: Option<(JoinHandle<Vec<ReadError>>, Receiver<Batch>)>,
    is_wanted: Arc<AtomicBool>,
}

impl<'a> Reading<'a> {
    /// With `ahead`, even a small one gets a thread, which makes up to so many batches in advance.
    fn start(inputs: Vec<Input>, config: &'a Config, ahead: Option<usize>) -> Self {
        let names = inputs.iter().map(|input| input.name.as_str().into());
        let mut reading = Self {
            config,
            size: inputs.iter().map(|input| input.size).sum(),
            numbering: Numbering::new(names.collect(), config.settings.memory),
            inputs,
            thread: None,
            is_wanted: Arc::new(AtomicBool::new(true)),
        };
        if ahead.is_some() || reading.size.is_none_or(|size| size >= WORTH_A_THREAD) && *CORES > 1 {
            reading.spawn(ahead);
        }
        reading
    }

    /// The inputs follow once the thread has started, so that they are not lost if it cannot.
    fn spawn(&mut self, ahead: Option<usize>) {
        let room = ahead.unwrap_or(0).clamp(BATCHES_AHEAD, 1024);
        let ((give, inputs), (send, batches)) = (mpsc::channel(), mpsc::sync_channel(room));
        let (config, is_wanted) = (self.config.clone(), self.is_wanted.clone());
        let started = thread::Builder::new().spawn(move || {
            let mut take = |batch| send.send(batch).is_ok() && is_wanted.load(Relaxed);
            let inputs = inputs.recv().unwrap_or_default();
            match ahead.or(std::env::var_os("CUT").map(|_| 0)) {
                None => read_events(inputs, &config, &mut take),
                Some(_) => read_outputs(inputs, &config, &mut take),
            }
        });
        if let Ok(thread) = started {
            _ = give.send(std::mem::take(&mut self.inputs));
            self.thread = Some((thread, batches));
        }
    }

    /// See [`judge`].
    pub fn judge<R: Report>(
        mut self,
        report: &mut R,
        mut goes_on: impl FnMut(&mut R, Position) -> bool,
    ) -> Vec<ReadError> {
        let mut joiner = Joiner::new(self.config.settings.clone());
        let mut machines = None;
        let mut join = |batch: Batch| {
            self.numbering.add(batch.runs);
            let mut take = |outputs: &mut Vec<Output>| {
                for output in outputs.drain(..) {
                    joiner.take(output, &mut Locating(&self.numbering, report));
                }
            };
            match batch.work {
                Work::Outputs(mut outputs) => take(&mut outputs),
                Work::Events(events) => {
                    let machines =
                        machines.get_or_insert_with(|| Machines::new(self.config.settings.clone()));
                    events.play(machines, |machines| {
                        if !machines.outputs().is_empty() {
                            take(machines.outputs());
                        }
                    });
                    if batch.position.flow == Flow::Ended {
                        machines.finish();
                        take(machines.outputs());
                    }
                }
            }
            goes_on(report, batch.position)
        };
        let Some((thread, batches)) = self.thread else {
            return read_outputs(self.inputs, self.config, &mut join);
        };
        for batch in batches {
            self.is_wanted.fetch_and(join(batch), Relaxed);
        }
        (thread.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

type Take<'a> = &'a mut dyn FnMut(Batch) -> bool;

fn read_events(inputs: Vec<Input>, config: &Config, take: Take<'_>) -> Vec<ReadError> {
    let work = |events: &mut Recording, _| Work::Events(std::mem::take(events));
    read(inputs, config, Recording::default(), work, take)
}

fn read_outputs(inputs: Vec<Input>, config: &Config, take: Take<'_>) -> Vec<ReadError> {
    let work = |machines: &mut Machines, flow| {
        if flow == Flow::Ended {
            machines.finish();
        }
        let next = Vec::with_capacity(machines.outputs().len());
        Work::Outputs(std::mem::replace(machines.outputs(), next))
    };
    let machines = Machines::new(config.settings.clone());
    read(inputs, config, machines, work, take)
}

/// `work` takes from the sink what it has gathered.
fn read<S: Sink>(
    inputs: Vec<Input>,
    config: &Config,
    mut sink: S,
    work: impl Fn(&mut S, Flow) -> Work,
    take: Take<'_>,
) -> Vec<ReadError> {
    let mut timeline = Timeline::new(inputs, config);
    timeline.take_runs();
    let mut pass_on = |sink: &mut S, timeline: &mut Timeline, flow| {
        let octets_read = timeline.octets_read();
        take(Batch {
            work: work(sink, flow),
            runs: timeline.take_runs(),
            position: Position { flow, octets_read },
        })
    };
    let errors = timeline.play(&mut sink, &mut pass_on);
    pass_on(&mut sink, &mut timeline, Flow::Ended);
    errors
}

static CORES: LazyLock<usize> = LazyLock::new(|| match thread::available_parallelism() {
    // Joining and output stay on one thread, which cannot keep up with more.
    Ok(cores) if has_room_for_threads() => cores.get().min(8),
    _ => 1,
});

/// glibc sets 64 MiB aside for each thread's heap, which counts under `ulimit -v`.
#[cfg(target_os = "linux")]
pub(crate) fn has_room_for_threads() -> bool {
    use rustix::process::{Resource, getrlimit};
    (getrlimit(Resource::As).current).is_none_or(|octets| octets >= 2 << 30)
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn has_room_for_threads() -> bool {
    true
}
