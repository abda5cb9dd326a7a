//! Exported monitors in every schedule that `loom` finds.

#[allow(unsafe_code)]
#[path = "generated/cache.rs"]
mod cache;
#[path = "generated/early_wake.rs"]
mod early_wake;
#[allow(unsafe_code)]
#[path = "generated/waking_cache.rs"]
mod waking_cache;

use std::cell::Cell;
use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};
use std::time::Duration;

use super::platform::thread::{Thread, current, park};
use super::platform::{Room, Tally, in_parallel, ported, some_schedule_breaks};
use super::{CACHE, EARLY_WAKE, exported};
use crate::export_code::assert_current;

type Cache = cache::Cache<Tally>;
type WakingCache = waking_cache::Cache<Tally>;

#[test]
fn the_explored_monitors_are_current() {
    for (name, monitor, options) in [
        ("cache", CACHE, &[][..]),
        ("waking_cache", CACHE, &["--async"]),
        ("early_wake", EARLY_WAKE, &[]),
    ] {
        let fresh = ported(&exported(monitor, "rust", options));
        assert_current(&format!("tests/suite/monitors/generated/{name}.rs"), &fresh);
    }
}

#[test]
fn no_schedule_breaks_the_cache() {
    assert!(!some_schedule_breaks(|| {
        let read = |cache: &Cache| _ = cache.reader().start_read().read();
        let write = |cache: &Cache| cache.writer().start_write().write();
        let cache = in_parallel(Cache::default(), &[write, read, write]);
        cache.writer().try_start_write().is_ok_and(|tally| tally.read() == 2)
    }));
}

#[test]
fn some_schedule_breaks_a_monitor_that_wakes_too_early() {
    type Shared = (early_wake::Table, Room);
    assert!(some_schedule_breaks(|| {
        let read = |(table, room): &Shared| {
            let [first, second] = [(); 2].map(|()| table.reader().start_read());
            first.end_read();
            room.visit();
            second.end_read();
        };
        let write = |(table, room): &Shared| {
            let _writing = table.writer().start_write().guard();
            room.visit();
        };
        in_parallel(Shared::default(), &[read, write]).1.was_exclusive()
    }));
}

#[test]
fn a_writer_whose_time_is_up_is_in_or_out_and_strands_nobody() {
    type Shared = (Cache, Cell<usize>);
    assert!(!some_schedule_breaks(|| {
        let read = |(cache, _): &Shared| _ = cache.reader().start_read().read();
        let write = |(cache, writes): &Shared| {
            if let Ok(tally) = cache.writer().try_start_write_for(Duration::ZERO) {
                tally.write();
                writes.set(1);
            }
        };
        let (cache, writes) = &*in_parallel(Shared::default(), &[read, write, read]);
        cache.writer().try_start_write().is_ok_and(|tally| tally.read() == writes.get())
    }));
}

impl Wake for Thread {
    fn wake(self: Arc<Self>) {
        self.unpark();
    }
}

/// Gives up if the future is still pending after that many polls.
fn polled<T>(future: impl Future<Output = T>, polls: usize) -> Option<T> {
    let (mut future, waker) = (pin!(future), Waker::from(Arc::new(current())));
    for poll in 1..=polls {
        match future.as_mut().poll(&mut Context::from_waker(&waker)) {
            Poll::Ready(output) => return Some(output),
            Poll::Pending if poll < polls => park(),
            Poll::Pending => {}
        }
    }
    None
}

#[test]
fn a_future_that_is_dropped_in_any_schedule_strands_nobody() {
    type Shared = (WakingCache, Cell<usize>);
    assert!(!some_schedule_breaks(|| {
        let read = |(cache, _): &Shared| _ = polled(cache.reader().start_read(), 9).unwrap().read();
        let write = |(cache, writes): &Shared| {
            if let Some(tally) = polled(cache.writer().start_write(), 1) {
                tally.write();
                writes.set(1);
            }
        };
        let (cache, writes) = &*in_parallel(Shared::default(), &[read, write, read]);
        cache.writer().try_start_write().is_ok_and(|tally| tally.read() == writes.get())
    }));
}
