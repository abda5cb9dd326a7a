//! The limit of `ulimit -v`, which counts memory that is only reserved as well as what is used.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The bytes that the process may map, if that is limited.
pub static LIMIT: LazyLock<Option<usize>> = LazyLock::new(read_limit);

static WAS_REACHED: AtomicBool = AtomicBool::new(false);

/// `ulimit -d` counts stacks and reserved memory too, so the lower of the two holds.
#[cfg(target_os = "linux")]
fn read_limit() -> Option<usize> {
    use nix::sys::resource::{RLIM_INFINITY, Resource, getrlimit};
    let limits = [Resource::RLIMIT_AS, Resource::RLIMIT_DATA].into_iter().flat_map(getrlimit);
    let lowest = limits.map(|(soft, _)| soft).filter(|&soft| soft != RLIM_INFINITY).min()?;
    usize::try_from(lowest).ok()
}

#[cfg(not(target_os = "linux"))]
fn read_limit() -> Option<usize> {
    None
}

/// The bytes that can still be mapped.
pub fn left() -> usize {
    let mapped = || memory_stats::memory_stats().map_or(0, |usage| usage.virtual_mem);
    LIMIT.map_or(usize::MAX, |limit| limit.saturating_sub(mapped()))
}

/// Records that the limit has stopped some work, so that it can be named as the cause.
pub fn note_reached() {
    WAS_REACHED.store(true, Relaxed);
}

/// The limit, if it has stopped some work.
pub fn reached() -> Option<usize> {
    LIMIT.filter(|_| WAS_REACHED.load(Relaxed))
}
