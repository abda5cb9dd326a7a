//! How much memory the machine has, and how much of it the process holds.

use std::cell::Cell;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

/// The program itself needs some, so a smaller cap binds only the diagrams.
const LEAST_CAP: usize = 50_000_000;

/// Asking the system takes as long as a hundred steps, so an answer serves for this long.
const FRESH: Duration = Duration::from_millis(1);

/// A cap on the resident memory of the process.
#[derive(Clone, Copy)]
pub struct Room {
    /// What is not counted, because it was there before.
    pub baseline: usize,
    pub cap: usize,
}

impl Room {
    /// The bytes that are left until that share of the cap is reached.
    pub fn left_until(self, percent: usize) -> usize {
        let most = (self.cap.max(LEAST_CAP) / 100).saturating_mul(percent);
        most.saturating_sub(resident().saturating_sub(self.baseline))
    }
}

/// The bytes that the process holds; none where the system does not tell.
pub fn resident() -> usize {
    thread_local! {
        static LATEST: Cell<Option<(Instant, usize)>> = const { Cell::new(None) };
    }
    let now = Instant::now();
    if let Some((_, bytes)) = LATEST.get().filter(|&(asked, _)| now - asked < FRESH) {
        return bytes;
    }
    let bytes = memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem);
    LATEST.set(Some((now, bytes)));
    bytes
}

/// Three quarters of the memory of the machine, or of the container.
pub static DEFAULT_CAP: LazyLock<usize> = LazyLock::new(|| {
    const IF_UNKNOWN: usize = 1 << 31;
    let Ok(mut system) = sysinfo::System::new() else { return IF_UNKNOWN };
    system.refresh_memory();
    let bytes = system.cgroup_limits().map_or(system.total_memory(), |group| group.total_memory);
    usize::try_from(bytes / 4 * 3).ok().filter(|&bytes| bytes > 0).unwrap_or(IF_UNKNOWN)
});
