//! What stands for `std` in a module that `loom` explores.

pub use std::{borrow, cell, collections, fmt, future, marker, ops, task};

pub mod thread {
    use std::sync::Arc;

    use loom::sync::{Condvar, Mutex};
    pub use loom::thread::{spawn, yield_now};

    /// `loom`'s own `unpark` would also end a wait for a mutex.
    #[derive(Clone, Default)]
    pub struct Thread(Arc<(Mutex<bool>, Condvar)>);

    loom::thread_local!(static CURRENT: Thread = Thread::default());

    impl Thread {
        pub fn unpark(&self) {
            *self.0.0.lock().unwrap() = true;
            self.0.1.notify_one();
        }
    }

    pub fn current() -> Thread {
        CURRENT.with(Thread::clone)
    }

    pub fn park() {
        let Thread(own) = current();
        let mut token = own.0.lock().unwrap();
        while !std::mem::take(&mut *token) {
            token = own.1.wait(token).unwrap();
        }
    }

    pub fn park_timeout(_: std::time::Duration) {
        yield_now();
    }
}

pub mod time {
    use std::cell::Cell;
    pub use std::time::Duration;

    /// A second passes at each look, so that a schedule can be replayed.
    pub struct Instant(Cell<u64>);

    impl Instant {
        pub fn now() -> Instant {
            Instant(Cell::new(0))
        }

        pub fn elapsed(&self) -> Duration {
            Duration::from_secs(self.0.replace(self.0.get() + 1))
        }
    }
}

/// Two threads that spin could take turns for ever. So one whose attempt has failed with no store
/// since it began sleeps until the next, and `loom` reports a deadlock if none comes.
pub mod hint {
    use std::sync::Mutex;

    use loom::thread::{Thread, current, park};

    loom::lazy_static! {
        /// The threads that have spun since the last store, and whether each sleeps.
        static ref SPINNING: Mutex<Vec<(Thread, bool)>> = Mutex::default();
    }

    pub fn spin_loop() {
        let mut spinning = SPINNING.lock().unwrap();
        let own = spinning.iter_mut().find(|(thread, _)| thread.id() == current().id());
        let sleeps = own.map(|(_, sleeps)| *sleeps = true).is_some();
        drop(spinning);
        if sleeps {
            park();
        }
        SPINNING.lock().unwrap().push((current(), false));
    }

    pub(super) fn wake_all() {
        let spinning = std::mem::take(&mut *SPINNING.lock().unwrap());
        spinning.iter().filter(|(_, sleeps)| *sleeps).for_each(|(thread, _)| thread.unpark());
    }
}

pub mod sync {
    pub use loom::sync::{Condvar, Mutex, MutexGuard};
    pub use std::sync::{Arc, PoisonError};

    pub mod atomic {
        pub use loom::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};

        /// `loom` weakens `SeqCst` accesses to acquire and release, which breaks every such lock. A
        /// read-modify-write always sees the latest value, as they would.
        pub struct AtomicI64(loom::sync::atomic::AtomicI64);

        impl AtomicI64 {
            pub fn new(value: i64) -> Self {
                AtomicI64(loom::sync::atomic::AtomicI64::new(value))
            }

            pub fn load(&self, order: Ordering) -> i64 {
                assert_eq!(order, Ordering::SeqCst);
                self.0.fetch_add(0, Ordering::Acquire)
            }

            pub fn store(&self, value: i64, order: Ordering) {
                assert_eq!(order, Ordering::SeqCst);
                self.0.swap(value, Ordering::Release);
                super::super::hint::wake_all();
            }
        }
    }
}
