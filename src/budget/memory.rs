//! How much memory the machine has, and how much of it the process holds.

use std::cell::Cell;
use std::path::Path;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use super::{address_space, cgroup};

/// The program itself needs some, so a smaller cap binds only the diagrams.
const LEAST_CAP: usize = 50_000_000;

/// Asking the system takes as long as a hundred steps, so an answer serves for this long.
const FRESH: Duration = Duration::from_millis(1);

/// The share of the cap that a limit on the address space stands for. The rest of that limit is
/// for the work of stopping.
const ADDRESS_SPACE_PERCENT: usize = 118;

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
        let usage = usage();
        let left = most.saturating_sub(usage.resident.saturating_sub(self.baseline));
        left.min(mappable_until(percent, usage))
    }
}

fn mappable_until(percent: usize, usage: Usage) -> usize {
    let Some(limit) = *address_space::LIMIT else { return usize::MAX };
    let left = (limit / ADDRESS_SPACE_PERCENT * percent).saturating_sub(usage.mapped);
    if left == 0 {
        address_space::note_reached();
    }
    left
}

/// The bytes of the process; none where the system does not tell.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    pub resident: usize,
    mapped: usize,
}

pub fn usage() -> Usage {
    thread_local! {
        static LATEST: Cell<Option<(Instant, Usage)>> = const { Cell::new(None) };
    }
    let now = Instant::now();
    if let Some((_, usage)) = LATEST.get().filter(|&(asked, _)| now - asked < FRESH) {
        return usage;
    }
    let usage = memory_stats::memory_stats().map_or_else(Usage::default, |stats| Usage {
        resident: stats.physical_mem,
        mapped: stats.virtual_mem,
    });
    LATEST.set(Some((now, usage)));
    usage
}

/// Three quarters of the memory of the machine, or of the process's control group.
pub static DEFAULT_CAP: LazyLock<usize> = LazyLock::new(|| {
    const IF_UNKNOWN: usize = 1 << 31;
    let machine = sysinfo::System::new().ok().map(|mut system| {
        system.refresh_memory();
        system.total_memory()
    });
    let known = [machine, cgroup::memory_limit(Path::new("/"))].into_iter().flatten();
    let bytes = known.filter(|&bytes| bytes > 0).min();
    bytes.and_then(|bytes| usize::try_from(bytes / 4 * 3).ok()).unwrap_or(IF_UNKNOWN)
});
