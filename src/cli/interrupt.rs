//! Ctrl-C. It ends the process and leaves no half-written file, unless a command has asked to
//! finish its report first.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, Once, PoisonError};

/// The status that shells give to a command that Ctrl-C killed.
const KILLED: i32 = 130;

static IS_AWAITED: AtomicBool = AtomicBool::new(false);
static IS_RAISED: AtomicBool = AtomicBool::new(false);
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// From now on the first Ctrl-C only makes [`is_raised`] true.
pub(super) fn await_one() {
    IS_AWAITED.store(true, Relaxed);
    listen();
}

pub(super) fn is_raised() -> bool {
    IS_RAISED.load(Relaxed)
}

/// Has this temporary file removed, if it is still there when Ctrl-C ends the process.
pub(super) fn clean_up(path: &Path) {
    let mut unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
    unfinished.push(path.to_owned());
    listen();
}

fn listen() {
    static ONCE: Once = Once::new();
    // Without the handler Ctrl-C still ends the process, only less tidily.
    ONCE.call_once(|| _ = ctrlc::set_handler(handle));
}

fn handle() {
    if IS_RAISED.swap(true, Relaxed) || !IS_AWAITED.load(Relaxed) {
        for path in UNFINISHED.lock().iter().flat_map(|paths| paths.iter()) {
            let _ = std::fs::remove_file(path);
        }
        std::process::exit(KILLED);
    }
}
