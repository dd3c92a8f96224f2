//! The worker of one stage of judging, which may run ahead of the next on a thread of its own.
//!
//! Nothing that affects a result flows back, so the records do not depend on the number of threads.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, LazyLock};
use std::thread::{self, JoinHandle};

use super::merge::ReadError;

/// Takes a batch, and says whether more are wanted. The last comes in any case.
pub(super) type Take<'a, T> = &'a mut dyn FnMut(T) -> bool;
type Make<T> = Box<dyn FnOnce(Take<'_, T>) -> Vec<ReadError> + Send>;

/// Dropping it stops its thread.
pub(super) enum Worker<T> {
    Waiting(Make<T>),
    Running(JoinHandle<Vec<ReadError>>, Receiver<T>, Arc<AtomicBool>),
}

impl<T: Send + 'static> Worker<T> {
    /// With `ahead`, it starts at once and makes up to so many batches in advance.
    pub fn new(
        ahead: Option<usize>,
        make: impl FnOnce(Take<'_, T>) -> Vec<ReadError> + Send + 'static,
    ) -> Self {
        let make: Make<T> = Box::new(make);
        let Some(ahead) = ahead else {
            return Self::Waiting(make);
        };
        let (send, batches) = mpsc::sync_channel(ahead);
        let is_wanted = Arc::new(AtomicBool::new(true));
        let goes_on = is_wanted.clone();
        // The work follows once the thread has started, so that it is not lost if it cannot.
        let (give, work) = mpsc::channel::<Make<T>>();
        let started = thread::Builder::new().spawn(move || {
            let mut take = |batch| send.send(batch).is_ok() && goes_on.load(Relaxed);
            work.recv().map(|make| make(&mut take)).unwrap_or_default()
        });
        match started {
            Ok(thread) => {
                _ = give.send(make);
                Self::Running(thread, batches, is_wanted)
            }
            Err(_) => Self::Waiting(make),
        }
    }

    /// Gives all batches to `take` in their order, on the caller's thread.
    pub fn run(self, take: Take<'_, T>) -> Vec<ReadError> {
        match self {
            Self::Waiting(make) => make(take),
            Self::Running(thread, batches, is_wanted) => {
                for batch in batches {
                    is_wanted.fetch_and(take(batch), Relaxed);
                }
                (thread.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }
        }
    }
}

pub(super) static CORES: LazyLock<usize> =
    LazyLock::new(|| match thread::available_parallelism() {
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
