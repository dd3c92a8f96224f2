//! Ctrl-C, SIGTERM and SIGHUP. They end the process and leave no half-written file, unless a
//! command has asked to finish its report first.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, Once, PoisonError};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::checker::has_room_for_threads;

const SIGHUP: i32 = 1;
/// Shells give this plus the number of the signal to a command that it killed.
const KILLED: i32 = 128;
/// Signals within this time count once: `timeout` sends one to the command and one to its group.
const MOMENT: Duration = Duration::from_millis(20);

static IS_AWAITED: AtomicBool = AtomicBool::new(false);
static IS_RAISED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static INSTALLED: Once = Once::new();
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// From now on the first signal only makes [`is_raised`] true. Outputs must be created before.
pub(super) fn await_one() {
    IS_AWAITED.store(true, Relaxed);
    INSTALLED.call_once(|| install(has_room_for_threads()));
}

pub(super) fn is_raised() -> bool {
    IS_RAISED.load(Relaxed)
}

/// Makes a temporary file, which is removed if it is still there when a signal ends the process.
pub(super) fn with_clean_up<T>(path: &Path, create: impl FnOnce(&Path) -> T) -> T {
    INSTALLED.call_once(|| install(true));
    let mut unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
    unfinished.push(path.to_owned());
    create(path)
}

/// Without a thread, a second signal ends the process where it stands.
fn install(with_thread: bool) {
    let latest = Arc::new(AtomicUsize::new(0));
    let watched = latest.clone();
    let has_thread = with_thread && (thread::Builder::new().spawn(move || watch(&watched))).is_ok();
    if !has_thread && !IS_AWAITED.load(Relaxed) {
        return;
    }
    for signal in [SIGINT, SIGTERM].into_iter().chain(hangup()) {
        if !has_thread {
            _ = flag::register_conditional_shutdown(signal, KILLED + signal, IS_RAISED.clone());
        }
        _ = flag::register(signal, IS_RAISED.clone());
        _ = flag::register_usize(signal, latest.clone(), signal as usize);
    }
}

/// Under `nohup` it is ignored, and must stay so. Only Linux shows that without `unsafe`.
fn hangup() -> Option<i32> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status
        .lines()
        .find_map(|line| line.strip_prefix("SigIgn:"))?;
    let ignored = u64::from_str_radix(mask.trim(), 16).ok()?;
    (ignored & 1 << (SIGHUP - 1) == 0).then_some(SIGHUP)
}

fn watch(latest: &AtomicUsize) {
    let next = || loop {
        thread::sleep(MOMENT);
        if latest.load(Relaxed) != 0 {
            thread::sleep(MOMENT);
            return latest.swap(0, Relaxed) as i32;
        }
    };
    let mut signal = next();
    if IS_AWAITED.load(Relaxed) {
        signal = next();
    }
    let unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
    for path in unfinished.iter() {
        _ = std::fs::remove_file(path);
    }
    std::process::exit(KILLED + signal);
}
