//! Each kind of module under the schedules that `loom` finds. It reports a race on the data, and a
//! thread that sleeps for good.

mod cache;
mod mutex;
mod mutex_swapped;
mod platform;
mod registers;
mod registers_swapped;
mod relaxed;
mod sleepy;
mod tasks;
mod tasks_swapped;
mod tournament;
mod word;
mod word_swapped;

use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::task::{Context, Poll, Wake, Waker};
use std::time::Duration;

use platform::thread::{Thread, current, park, spawn};

/// A number whose every access `loom` holds against the others.
#[derive(Default)]
struct Watched(loom::cell::UnsafeCell<usize>);

// SAFETY: `loom` runs one thread at a time, and reports accesses that nothing orders.
unsafe impl Sync for Watched {}

impl Watched {
    fn get(&self) -> usize {
        // SAFETY: As above.
        self.0.with(|number| unsafe { *number })
    }

    fn add(&mut self) {
        // SAFETY: As above.
        self.0.with_mut(|number| unsafe { *number += 1 })
    }
}

/// The number of schedules with at most so many preemptions.
fn explore(preemptions: usize, model: impl Fn() + Send + Sync + 'static) -> usize {
    let (mut explorer, schedules) = (loom::model::Builder::new(), Arc::new(AtomicUsize::new(0)));
    explorer.preemption_bound = Some(preemptions);
    let counted = schedules.clone();
    explorer.check(move || {
        model();
        counted.fetch_add(1, Relaxed);
    });
    schedules.load(Relaxed)
}

/// Runs `work` with each handle on a thread of its own, and gives them back.
fn on_threads<H: 'static, const N: usize>(handles: [H; N], work: impl Fn(&mut H) + Clone + 'static) -> [H; N] {
    let thread = |mut handle| {
        let work = work.clone();
        spawn(move || {
            work(&mut handle);
            handle
        })
    };
    handles.map(thread).map(|thread| thread.join().unwrap())
}

impl Wake for Thread {
    fn wake(self: Arc<Self>) {
        self.unpark();
    }
}

fn block_on<T>(future: impl Future<Output = T>) -> T {
    let (mut future, waker) = (pin!(future), Waker::from(Arc::new(current())));
    loop {
        match future.as_mut().poll(&mut Context::from_waker(&waker)) {
            Poll::Ready(result) => return result,
            Poll::Pending => park(),
        }
    }
}

macro_rules! two_entries_each {
    ($module:ident) => {
        explore(3, || {
            let handles = $module::Handles::new(Watched::default()).p;
            let [mut first, _] = on_threads(handles, |it| (0..2).for_each(|_| it.lock().add()));
            assert_eq!(first.lock().get(), 4);
        })
    };
}

/// The first thread gives up once, by `$attempt`, and then both must get in.
macro_rules! giving_up {
    ($module:ident, $attempt:expr, $entry:expr) => {
        explore(3, move || {
            on_threads($module::Handles::new(Watched::default()).p, move |handle| {
                if handle.index() == 1 {
                    $attempt(handle);
                }
                $entry(handle);
            });
        })
    };
}

/// Whether some schedule lets two threads that count with a load and a store lose a count.
macro_rules! loses_a_count {
    ($handles:expr, |$handle:ident, $count:ident| $entry:expr) => {{
        static LOST: AtomicBool = AtomicBool::new(false);
        let schedules = explore(2, || {
            let counter = Arc::new(loom::sync::atomic::AtomicUsize::new(0));
            let own = counter.clone();
            let threads = on_threads($handles, move |$handle| {
                let $count = || own.store(own.load(Relaxed) + 1, Relaxed);
                $entry
            });
            LOST.fetch_or(counter.load(Relaxed) != threads.len(), Relaxed);
        });
        assert!(schedules > 10);
        LOST.load(Relaxed)
    }};
}

macro_rules! stepping_loses_a_count {
    ($module:ident) => {
        loses_a_count!($module::start().p, |process, count| {
            while process.step() != Some($module::PState::Critical) {}
            count();
            process.critical_to_idle();
        })
    };
}

#[test]
fn a_word_guards_its_data() {
    assert!(two_entries_each!(word) > 100);
    let attempt = |it: &mut word::PIdle<_>| drop(it.try_lock_for(Duration::from_secs(1)));
    assert!(giving_up!(word, attempt, |it: &mut word::PIdle<Watched>| it.lock().add()) > 100);
    assert!(stepping_loses_a_count!(word_swapped));
}

#[test]
fn a_mutex_guards_its_data() {
    assert!(two_entries_each!(mutex) > 100);
    let attempt = |it: &mut mutex::PIdle<_>| drop(it.try_lock_for(Duration::from_secs(1)));
    assert!(giving_up!(mutex, attempt, |it: &mut mutex::PIdle<Watched>| it.lock().add()) > 100);
    assert!(stepping_loses_a_count!(mutex_swapped));
}

#[test]
fn registers_guard_their_data() {
    assert!(two_entries_each!(registers) > 100);
    assert!(stepping_loses_a_count!(registers_swapped));
}

#[test]
fn a_tournament_loses_no_count() {
    assert!(!stepping_loses_a_count!(tournament));
}

#[test]
fn tasks_guard_their_data() {
    let cancelled = |it: &mut tasks::PIdle<_>| _ = pin!(it.lock()).poll(&mut Context::from_waker(Waker::noop()));
    assert!(giving_up!(tasks, cancelled, |it: &mut tasks::PIdle<Watched>| block_on(it.lock()).add()) > 100);
    assert!(loses_a_count!(tasks_swapped::Handles::new().p, |process, count| {
        let _inside = block_on(process.enter_yielding().enter_critical());
        count();
    }));
}

#[test]
fn readers_meet_no_writer() {
    let schedules = explore(2, || {
        on_threads(cache::Handles::new(Watched::default()).thread, |handle| match handle.index() {
            2 => handle.write().add(),
            _ => assert!(handle.read().get() <= 1),
        });
    });
    assert!(schedules > 100);
}

/// `loom` may abort once it has found a fault, so each runs in a process of its own.
#[test]
fn a_broken_runtime_is_caught() {
    for (module, complaint) in [("relaxed", "Causality violation"), ("sleepy", "deadlock")] {
        let mut own = std::process::Command::new(std::env::current_exe().unwrap());
        let run = own.args(["breaks", "--ignored", "--nocapture"]).env("BROKEN", module).output().unwrap();
        assert!(String::from_utf8_lossy(&run.stderr).contains(complaint), "{module}");
    }
}

#[test]
#[ignore = "`a_broken_runtime_is_caught` runs it"]
fn breaks() {
    match std::env::var("BROKEN").unwrap().as_str() {
        "relaxed" => two_entries_each!(relaxed),
        _ => two_entries_each!(sleepy),
    };
}
