//! Timelines through the three stages: reading, the machines, and the joining of legs.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver, Sender};

use super::config::Config;
use super::merge::ReadError;
use super::numbering::{Locating, Numbering, Run};
use super::recording::Recording;
use super::timeline::{Flow, Timeline};
use super::worker::{CORES, Take, Worker};
use crate::capture::Input;
use crate::track::{Joiner, Machines, Output, Report, Settings, Spent};

/// Less input than this is judged before a thread has started.
const WORTH_A_THREAD: u64 = 64 << 10;
const BATCHES_AHEAD: usize = 4;
/// The most that the frames of one batch leave in tables and outputs, for all but crafted traces.
const BATCH_MEMORY: usize = 1 << 20;

/// How far reading has come.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    pub flow: Flow,
    /// From all inputs, before any inflating.
    pub octets_read: u64,
}

/// What a stage has made of a stretch of the trace.
struct Batch<T> {
    work: T,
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

/// A timeline that may already be read on other threads. Dropping it stops that.
pub(crate) struct Reading<'a> {
    config: &'a Config,
    /// Of all inputs. `None` if one is a pipe.
    pub size: Option<u64>,
    numbering: Numbering,
    machines: Worker<Batch<Vec<Output>>>,
    spent: Sender<Spent>,
}

impl<'a> Reading<'a> {
    /// With `ahead` it is one of several, and has one thread, which makes up to so many batches in
    /// advance. A single timeline has a thread for each stage.
    fn start(inputs: Vec<Input>, config: &'a Config, ahead: Option<usize>) -> Self {
        let names = inputs.iter().map(|input| input.name.as_str().into());
        let numbering = Numbering::new(names.collect(), config.settings.memory);
        let size: Option<u64> = inputs.iter().map(|input| input.size).sum();
        let is_large = size.is_none_or(|size| size >= WORTH_A_THREAD);
        let split = (ahead.is_none() && is_large && *CORES > 1).then_some(BATCHES_AHEAD);
        let ahead = ahead
            .map(|ahead| ahead.clamp(BATCHES_AHEAD, 1024))
            .or(split);
        let (own, settings) = (config.clone(), config.settings.clone());
        let events = Worker::new(split, move |take| read(inputs, &own, take));
        let (spent, returned) = mpsc::channel();
        Self {
            config,
            size,
            numbering,
            machines: Worker::new(ahead, move |take| track(events, settings, &returned, take)),
            spent,
        }
    }

    /// See [`judge`].
    pub fn judge<R: Report>(
        mut self,
        report: &mut R,
        mut goes_on: impl FnMut(&mut R, Position) -> bool,
    ) -> Vec<ReadError> {
        let mut joiner = Joiner::new(self.config.settings.clone());
        self.machines.run(&mut |batch| {
            self.numbering.add(batch.runs);
            for output in batch.work {
                joiner.take(output, &mut Locating(&self.numbering, report));
            }
            _ = self.spent.send(joiner.take_spent());
            goes_on(report, batch.position)
        })
    }
}

fn read(inputs: Vec<Input>, config: &Config, take: Take<'_, Batch<Recording>>) -> Vec<ReadError> {
    let (mut timeline, mut events) = (Timeline::new(inputs, config), Recording::default());
    timeline.take_runs();
    let mut pass_on = |events: &mut Recording, timeline: &mut Timeline, flow| {
        let octets_read = timeline.octets_read();
        take(Batch {
            work: std::mem::take(events),
            runs: timeline.take_runs(),
            position: Position { flow, octets_read },
        })
    };
    let errors = timeline.play(&mut events, &mut pass_on);
    pass_on(&mut events, &mut timeline, Flow::Ended);
    errors
}

fn track(
    events: Worker<Batch<Recording>>,
    settings: Settings,
    spent: &Receiver<Spent>,
    take: Take<'_, Batch<Vec<Output>>>,
) -> Vec<ReadError> {
    let mut machines = Machines::new(settings);
    events.run(&mut |Batch {
                         work,
                         runs,
                         position,
                     }| {
        spent.try_iter().for_each(drop);
        work.play(&mut machines);
        if position.flow == Flow::Ended {
            machines.finish();
        }
        let next = Vec::with_capacity(machines.outputs().len());
        let work = std::mem::replace(machines.outputs(), next);
        take(Batch {
            work,
            runs,
            position,
        })
    })
}
