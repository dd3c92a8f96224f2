//! Three stages of work on two or three threads, with results that go from one to the next in
//! batches. The first and the last stage each have a thread. The middle one goes to whichever
//! thread has time, which keeps two cores busy however the work is divided.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

/// With this many batches waiting for the middle stage, the first thread helps with it.
const BACKLOG: usize = 3;
/// With this many, it stops.
const MOST_INPUTS: usize = 6;
/// What the last thread leaves waiting for itself, to have work while another has the middle stage.
const STOCK: usize = 2;
const MOST_OUTPUTS: usize = 4;

/// Takes what a batch holds and leaves it ready for more. Says whether more is wanted.
pub(crate) type Take<'a, B> = &'a mut dyn FnMut(&mut B) -> bool;
/// Takes an input in the same way, and hands on any number of outputs.
pub(crate) type Middle<'a, I, O> = &'a mut (dyn FnMut(&mut I, Take<'_, O>) + Send);

/// How many threads can run side by side, if there is room for them.
pub(crate) fn usable_cores() -> usize {
    match thread::available_parallelism() {
        Ok(cores) if !is_short_of_addresses() => cores.get(),
        _ => 1,
    }
}

/// glibc sets 64 MiB aside for each thread's heap, which counts under `ulimit -v`.
#[cfg(target_os = "linux")]
fn is_short_of_addresses() -> bool {
    use rustix::process::{Resource, getrlimit};
    getrlimit(Resource::As)
        .current
        .is_some_and(|octets| octets < 1 << 30)
}

#[cfg(not(target_os = "linux"))]
fn is_short_of_addresses() -> bool {
    false
}

/// Runs `first` on a new thread and `last` on this one. Each stage sees its batches in order.
/// Where no thread can be started, the stages take turns.
pub(crate) fn in_stages<I: Default + Send, O: Default + Send, T: Send>(
    cores: usize,
    first: impl FnOnce(Take<'_, I>) -> T + Send,
    middle: Middle<'_, I, O>,
    last: Take<'_, O>,
) -> Option<T> {
    let line = &Line {
        state: Mutex::new(State {
            inputs: Belt::default(),
            outputs: Belt::default(),
            middle: Some(middle),
            is_fed: true,
            is_wanted: true,
            has_panicked: false,
        }),
        changed: Condvar::new(),
    };
    let first = Mutex::new(Some(first));
    let run_first = &|take: Take<'_, I>| Some(first.lock().ok()?.take()?(take));
    thread::scope(|scope| {
        let _alarm = Alarm(line);
        let feed = || {
            let _alarm = Alarm(line);
            let result = run_first(&mut |input| line.feed(input));
            line.lock().is_fed = false;
            line.changed.notify_all();
            result
        };
        let Ok(feeder) = thread::Builder::new().spawn_scoped(scope, feed) else {
            let (middle, mut is_wanted) = (line.lock().middle.take()?, true);
            return run_first(&mut |input| {
                middle(input, &mut |output| {
                    is_wanted = last(output);
                    is_wanted
                });
                is_wanted
            });
        };
        if cores > 2 {
            // The other two manage without it.
            _ = thread::Builder::new().spawn_scoped(scope, || line.work(None));
        }
        line.work(Some(last));
        feeder
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Full batches go one way, and come back spent.
#[derive(Default)]
struct Belt<B> {
    full: VecDeque<B>,
    spent: Vec<B>,
}

impl<B: Default> Belt<B> {
    fn put(&mut self, batch: &mut B) {
        let next = self.spent.pop().unwrap_or_default();
        self.full.push_back(std::mem::replace(batch, next));
    }
}

struct State<'m, I, O> {
    inputs: Belt<I>,
    outputs: Belt<O>,
    /// `None` while a thread runs it.
    middle: Option<Middle<'m, I, O>>,
    is_fed: bool,
    is_wanted: bool,
    has_panicked: bool,
}

impl<I, O> State<'_, I, O> {
    fn can_run_middle(&self, most_outputs: usize) -> bool {
        self.middle.is_some()
            && !self.inputs.full.is_empty()
            && self.outputs.full.len() < most_outputs
    }
}

struct Line<'m, I, O> {
    state: Mutex<State<'m, I, O>>,
    changed: Condvar,
}

type Locked<'l, 'm, I, O> = MutexGuard<'l, State<'m, I, O>>;

impl<'m, I, O> Line<'m, I, O> {
    fn lock(&self) -> Locked<'_, 'm, I, O> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait<'l>(&self, state: Locked<'l, 'm, I, O>) -> Locked<'l, 'm, I, O> {
        assert!(!state.has_panicked, "another stage has panicked");
        self.changed
            .wait(state)
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Lets the other threads see the state as it is now, while this one does some work.
    fn unlocked(&self, state: Locked<'_, 'm, I, O>, work: impl FnOnce()) -> Locked<'_, 'm, I, O> {
        drop(state);
        self.changed.notify_all();
        work();
        self.lock()
    }
}

impl<'m, I: Default, O: Default> Line<'m, I, O> {
    fn feed(&self, input: &mut I) -> bool {
        let mut state = self.lock();
        state.inputs.put(input);
        self.changed.notify_all();
        loop {
            let waiting = state.inputs.full.len();
            state = if waiting >= BACKLOG && state.can_run_middle(MOST_OUTPUTS) {
                self.run_middle(state, &mut None)
            } else if waiting >= MOST_INPUTS {
                self.wait(state)
            } else {
                return state.is_wanted;
            };
        }
    }

    /// Runs the middle stage, and the last if this thread has that, until they have had all.
    fn work(&self, mut last: Option<Take<'_, O>>) {
        let _alarm = Alarm(self);
        let most_outputs = if last.is_some() { STOCK } else { MOST_OUTPUTS };
        let mut state = self.lock();
        loop {
            state = if state.can_run_middle(most_outputs) {
                self.run_middle(state, &mut last)
            } else if state.is_fed
                || state.middle.is_none()
                || !state.inputs.full.is_empty()
                || !state.outputs.full.is_empty()
            {
                self.run_last_or_wait(state, &mut last)
            } else {
                return self.changed.notify_all();
            };
        }
    }

    fn run_middle<'l>(
        &'l self,
        mut state: Locked<'l, 'm, I, O>,
        last: &mut Option<Take<'_, O>>,
    ) -> Locked<'l, 'm, I, O> {
        let (Some(middle), Some(mut input)) = (state.middle.take(), state.inputs.full.pop_front())
        else {
            return state;
        };
        let mut hand_on = |output: &mut O| {
            let mut state = self.lock();
            state.outputs.put(output);
            self.changed.notify_all();
            while state.outputs.full.len() > MOST_OUTPUTS {
                state = self.run_last_or_wait(state, last);
            }
            state.is_wanted
        };
        state = self.unlocked(state, || middle(&mut input, &mut hand_on));
        state.inputs.spent.push(input);
        state.middle = Some(middle);
        self.changed.notify_all();
        state
    }

    fn run_last_or_wait<'l>(
        &'l self,
        mut state: Locked<'l, 'm, I, O>,
        last: &mut Option<Take<'_, O>>,
    ) -> Locked<'l, 'm, I, O> {
        if let Some(last) = last
            && let Some(mut output) = state.outputs.full.pop_front()
        {
            let mut is_wanted = true;
            state = self.unlocked(state, || is_wanted = last(&mut output));
            state.is_wanted = is_wanted;
            state.outputs.spent.push(output);
            return state;
        }
        self.wait(state)
    }
}

/// Keeps the other threads from waiting for ever for one that has panicked.
struct Alarm<'l, 'm, I, O>(&'l Line<'m, I, O>);

impl<I, O> Drop for Alarm<'_, '_, I, O> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.lock().has_panicked = true;
            self.0.changed.notify_all();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each number goes through the middle stage as often as its last digit says.
    fn run(cores: usize, count: u32, wanted: usize) -> (Option<u32>, Vec<u32>) {
        let first = |take: Take<'_, u32>| {
            (0..count)
                .take_while(|&number| take(&mut { number }))
                .count() as u32
        };
        let middle = &mut |number: &mut u32, take: Take<'_, u32>| {
            (0..*number % 10).for_each(|_| _ = take(&mut { *number }));
        };
        let mut all = Vec::new();
        let fed = in_stages(cores, first, middle, &mut |number| {
            all.push(*number);
            all.len() < wanted
        });
        (fed, all)
    }

    #[test]
    fn all_batches_come_in_order_on_any_number_of_threads() {
        for (cores, count) in [(2, 0), (2, 1), (2, 3000), (3, 0), (3, 1), (3, 3000)] {
            let expected = (0..count).flat_map(|number| vec![number; number as usize % 10]);
            assert_eq!(
                run(cores, count, usize::MAX),
                (Some(count), expected.collect())
            );
        }
    }

    #[test]
    fn the_first_stage_stops_soon_after_the_last_wants_no_more() {
        for cores in [2, 3] {
            assert!(run(cores, u32::MAX, 45).0 < Some(50));
        }
    }
}
