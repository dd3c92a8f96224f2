//! Work on another thread, whose results come over in batches.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::thread;

/// Takes what a batch holds and leaves it ready for more. Says whether more is wanted.
pub(crate) type Take<'a, B> = &'a mut dyn FnMut(&mut B) -> bool;

/// Whether threads can run side by side, and there is room for them.
pub(crate) fn is_worthwhile() -> bool {
    thread::available_parallelism().is_ok_and(|cores| cores.get() > 1) && !is_short_of_addresses()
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

/// Runs `make` on a new thread, while this one gives each of its batches to `take`. It gets at most
/// so many batches ahead. Where no thread can be started, the two take turns.
pub(crate) fn beside<B: Default + Send, T: Send>(
    most_ahead: usize,
    make: impl FnOnce(Take<'_, B>) -> T + Send,
    take: Take<'_, B>,
) -> Option<T> {
    let (make, is_wanted) = (Mutex::new(Some(make)), &AtomicBool::new(true));
    let run = &|take: Take<'_, B>| Some(make.lock().ok()?.take()?(take));
    let (full, full_batches) = mpsc::sync_channel(most_ahead);
    let (spent_batches, spent) = mpsc::channel();
    let making = move || {
        run(&mut |batch| {
            let next = spent.try_recv().unwrap_or_default();
            full.send(std::mem::replace(batch, next)).is_ok() && is_wanted.load(Ordering::Relaxed)
        })
    };
    thread::scope(|scope| {
        let Ok(maker) = thread::Builder::new().spawn_scoped(scope, making) else {
            return run(take);
        };
        for mut batch in full_batches {
            is_wanted.store(take(&mut batch), Ordering::Relaxed);
            // The maker may have finished.
            spent_batches.send(batch).ok();
        }
        maker
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
