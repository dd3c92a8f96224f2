//! Ctrl-C. It ends the process and leaves no half-written file, unless a command has asked to
//! finish its report first.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, Once, PoisonError};

use signal_hook::consts::SIGINT;
use signal_hook::flag;

/// The status that shells give to a command that Ctrl-C killed.
const KILLED: i32 = 130;

static IS_AWAITED: AtomicBool = AtomicBool::new(false);
static IS_RAISED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static HAS_THREAD: Once = Once::new();
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// From now on the first Ctrl-C only makes [`is_raised`] true.
pub(super) fn await_one() {
    // Only removing files takes a thread, whose heap costs 64 MiB under `ulimit -v`.
    if !IS_AWAITED.swap(true, Relaxed) && !HAS_THREAD.is_completed() {
        _ = flag::register_conditional_shutdown(SIGINT, KILLED, IS_RAISED.clone());
        _ = flag::register(SIGINT, IS_RAISED.clone());
    }
}

pub(super) fn is_raised() -> bool {
    IS_RAISED.load(Relaxed)
}

/// Has this temporary file removed, if it is still there when Ctrl-C ends the process.
pub(super) fn clean_up(path: &Path) {
    let mut unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
    unfinished.push(path.to_owned());

    // Without the handler Ctrl-C still ends the process, only less tidily.
    HAS_THREAD.call_once(|| _ = ctrlc::set_handler(handle));
}

fn handle() {
    if IS_RAISED.swap(true, Relaxed) || !IS_AWAITED.load(Relaxed) {
        for path in UNFINISHED.lock().iter().flat_map(|paths| paths.iter()) {
            let _ = std::fs::remove_file(path);
        }
        std::process::exit(KILLED);
    }
}
