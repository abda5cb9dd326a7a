//! The last resort of a thread that the system has refused memory, a stack or another thread.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use super::address_space;

/// How long the watchdog has to print the verdicts that stand.
const PATIENCE: Duration = Duration::from_secs(5);

static HAS_WATCHDOG: AtomicBool = AtomicBool::new(false);
static IS_EXHAUSTED: AtomicBool = AtomicBool::new(false);

/// Promises that a thread polls [`is_exhausted`], and ends the process once it is true.
pub fn register_watchdog() {
    HAS_WATCHDOG.store(true, Relaxed);
}

pub fn is_exhausted() -> bool {
    IS_EXHAUSTED.load(Relaxed)
}

/// Waits for the watchdog to end the process, and returns only if none does. It neither
/// allocates nor locks, so an allocator or a signal handler may call it.
pub fn await_watchdog() {
    address_space::note_reached();
    IS_EXHAUSTED.store(true, Relaxed);
    if HAS_WATCHDOG.load(Relaxed) {
        std::thread::sleep(PATIENCE);
    }
}
