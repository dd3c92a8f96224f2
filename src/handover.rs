//! Work on another thread, whose results come over in batches.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::thread;

/// With fewer, three threads leave two cores idle more often.
const BATCHES_AHEAD: usize = 16;

/// Takes what a batch holds and leaves it ready for more. Says whether more is wanted.
pub(crate) type Take<'a, B> = &'a mut dyn FnMut(&mut B) -> bool;

/// Runs `make` on a new thread, while this one gives each of its batches to `take`. Where no thread
/// can be started, the two take turns.
pub(crate) fn beside<B: Default + Send, T: Send>(
    make: impl FnOnce(Take<'_, B>) -> T + Send,
    take: Take<'_, B>,
) -> Option<T> {
    let (make, is_wanted) = (Mutex::new(Some(make)), &AtomicBool::new(true));
    let run = &|take: Take<'_, B>| Some(make.lock().ok()?.take()?(take));
    let (full, full_batches) = mpsc::sync_channel(BATCHES_AHEAD);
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
