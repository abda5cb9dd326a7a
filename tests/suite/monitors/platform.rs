//! What the modules of monitors and sentinels take from `std`, for `loom` to explore.

pub use std::{cell, collections, fmt, future, marker, task, time};

pub use loom::thread_local;

pub mod sync {
    pub use std::sync::{Arc, PoisonError};

    pub use loom::sync::{Mutex, MutexGuard, atomic};
}

/// A gate is always opened with an `unpark`, so to spin is only a way to sleep.
pub mod hint {
    pub use super::thread::park as spin_loop;
}

/// `loom`'s own `unpark` also wakes a thread that has gone on to a mutex or a `join`.
pub mod thread {
    use std::sync::Arc;
    use std::time::Duration;

    use loom::sync::{Condvar, Mutex};

    #[derive(Clone, Default)]
    pub struct Thread(Arc<(Mutex<bool>, Condvar)>);

    impl Thread {
        pub fn unpark(&self) {
            *self.0.0.lock().unwrap() = true;
            self.0.1.notify_one();
        }
    }

    pub fn current() -> Thread {
        loom::thread_local!(static OWN: Thread = Thread::default());
        OWN.with(Thread::clone)
    }

    pub fn park() {
        let Thread(own) = current();
        let mut token = own.0.lock().unwrap();
        while !std::mem::take(&mut *token) {
            token = own.1.wait(token).unwrap();
        }
    }

    pub use park as yield_now;

    pub fn park_timeout(_: Duration) {
        unreachable!("the only timeout that `loom` can explore is zero");
    }
}

/// A module whose imports come from here.
pub fn ported(module: &str) -> String {
    module.replace("use std::", "use crate::monitors::platform::")
}

/// Whether `is_right` fails in some schedule. A deadlock panics.
pub fn some_schedule_breaks(is_right: fn() -> bool) -> bool {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
    let counts = std::sync::Arc::new(<[AtomicUsize; 2]>::default());
    let (mut explorer, seen) = (loom::model::Builder::new(), counts.clone());
    explorer.preemption_bound = Some(2);
    explorer.check(move || _ = seen[usize::from(is_right())].fetch_add(1, Relaxed));
    assert!(counts[1].load(Relaxed) > 10, "{counts:?}");
    counts[0].load(Relaxed) > 0
}

/// Runs each of `parts` on a thread of its own, and gives what they shared.
pub fn in_parallel<S: 'static>(shared: S, parts: &[fn(&S)]) -> std::rc::Rc<S> {
    let shared = std::rc::Rc::new(shared);
    let spawn = |&part: &fn(&S)| {
        let shared = shared.clone();
        loom::thread::spawn(move || part(&shared))
    };
    let threads = Vec::from_iter(parts[1..].iter().map(spawn));
    parts[0](&shared);
    threads.into_iter().for_each(|thread| thread.join().unwrap());
    shared
}

/// Protected data. `loom` panics at two accesses that nothing orders, of which one writes.
pub struct Tally(loom::cell::Cell<usize>);

impl Default for Tally {
    fn default() -> Self {
        Tally(loom::cell::Cell::new(0))
    }
}

impl Tally {
    pub fn write(&self) {
        self.0.set(self.read() + 1);
    }

    pub fn read(&self) -> usize {
        self.0.get()
    }
}

/// Tells whether two threads have ever been inside at once.
#[derive(Default)]
pub struct Room {
    inside: sync::atomic::AtomicUsize,
    was_shared: std::cell::Cell<bool>,
}

impl Room {
    pub fn visit(&self) {
        let order = sync::atomic::Ordering::Relaxed;
        if self.inside.fetch_add(1, order) > 0 {
            self.was_shared.set(true);
        }
        self.inside.fetch_sub(1, order);
    }

    pub fn was_exclusive(&self) -> bool {
        !self.was_shared.get()
    }
}
