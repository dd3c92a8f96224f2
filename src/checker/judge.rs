//! A timeline through the machines and the joining of legs, on one thread or two.
//!
//! Reading and the machines make batches, and the joiner takes them in order. Nothing flows back but
//! the request to stop, so the records do not depend on the number of threads.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc;
use std::thread;

use super::config::Config;
use super::merge::ReadError;
use super::timeline::{Flow, Timeline};
use crate::capture::Input;
use crate::track::{Joiner, Machines, Output, Report};

/// Less input than this is judged before a thread has started.
const WORTH_A_THREAD: u64 = 64 << 10;
const BATCHES_AHEAD: usize = 4;

/// How far reading has come.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    pub flow: Flow,
    /// From all inputs, before any inflating.
    pub octets_read: u64,
}

/// Gives all records to `report`, the summary last. Between them it asks whether to go on reading.
pub(crate) fn judge<R: Report>(
    inputs: Vec<Input>,
    config: &Config,
    report: &mut R,
    mut goes_on: impl FnMut(&mut R, Position) -> bool,
) -> Vec<ReadError> {
    let mut joiner = Joiner::new(config.settings.clone());
    let mut join = |outputs: Vec<Output>, position| {
        for output in outputs {
            joiner.take(output, report);
        }
        goes_on(report, position)
    };
    let size: Option<u64> = inputs.iter().map(|input| input.size).sum();
    let mut inputs = Some(inputs);
    let mut read = |take: &mut dyn FnMut(Vec<Output>, Position) -> bool| {
        read(inputs.take().unwrap_or_default(), config, take)
    };
    if size.is_none_or(|size| size >= WORTH_A_THREAD) && usable_cores() > 1 {
        let (sender, batches) = mpsc::sync_channel(BATCHES_AHEAD);
        let (is_wanted, read) = (&AtomicBool::new(true), &mut read);
        let judged = thread::scope(|scope| {
            let mut send = move |outputs, position| {
                sender.send((outputs, position)).is_ok() && is_wanted.load(Relaxed)
            };
            let reader = thread::Builder::new().spawn_scoped(scope, move || read(&mut send));
            for (outputs, position) in batches {
                is_wanted.fetch_and(join(outputs, position), Relaxed);
            }
            reader.map(|reader| reader.join())
        });
        if let Ok(errors) = judged {
            return errors.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
    }
    read(&mut join)
}

fn read(
    inputs: Vec<Input>,
    config: &Config,
    take: &mut dyn FnMut(Vec<Output>, Position) -> bool,
) -> Vec<ReadError> {
    let mut timeline = Timeline::new(inputs, config);
    let mut machines = Machines::new(config.settings.clone(), timeline.budget());
    let mut pass_on = |machines: &mut Machines, timeline: &mut Timeline, flow| {
        let next = Vec::with_capacity(machines.outputs().len());
        let outputs = std::mem::replace(machines.outputs(), next);
        let octets_read = timeline.octets_read();
        take(outputs, Position { flow, octets_read })
    };
    let errors = timeline.play(&mut machines, &mut pass_on);
    machines.finish();
    pass_on(&mut machines, &mut timeline, Flow::Ended);
    errors
}

/// How many threads can run side by side, if there is room for them.
fn usable_cores() -> usize {
    match thread::available_parallelism() {
        Ok(cores) if has_room_for_threads() => cores.get(),
        _ => 1,
    }
}

/// glibc sets 64 MiB aside for each thread's heap, which counts under `ulimit -v`.
#[cfg(target_os = "linux")]
pub(crate) fn has_room_for_threads() -> bool {
    use rustix::process::{Resource, getrlimit};
    getrlimit(Resource::As)
        .current
        .is_none_or(|octets| octets >= 1 << 30)
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn has_room_for_threads() -> bool {
    true
}
