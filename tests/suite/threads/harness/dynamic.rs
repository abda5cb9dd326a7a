//! Code as it was written against the modules of the first release.

mod lock;
mod lock_for_three;
mod peterson;
mod peterson_swapped;

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Lets each process of a lock add to a counter, with a read and a write.
macro_rules! counted {
    ($name:ident, $entries:expr) => {{
        let counter = &AtomicUsize::new(0);
        std::thread::scope(|scope| {
            for mut process in $name::start().p {
                scope.spawn(move || {
                    for _ in 0..$entries {
                        while process.step() != Some($name::PState::Critical) {}
                        counter.store(counter.load(Relaxed) + 1, Relaxed);
                        process.critical_to_idle();
                    }
                });
            }
        });
        counter.load(Relaxed)
    }};
}

#[test]
fn atomics_guard_many_entries() {
    assert_eq!(counted!(lock, 50_000), 100_000);
}

#[test]
fn a_word_guards_many_entries() {
    assert_eq!(counted!(peterson, 10_000), 20_000);
}

#[test]
fn the_lock_for_three_guards_many_entries() {
    assert_eq!(counted!(lock_for_three, 2_000), 6_000);
}

#[test]
fn the_moves_replay_the_counterexample() {
    use peterson_swapped::{PState, Processes, start};
    let Processes { p: [mut first, mut second] } = start();
    first.idle_to_yielding();
    second.idle_to_yielding();
    second.yielding_to_waiting();
    second.waiting_to_critical();
    first.yielding_to_waiting();
    first.waiting_to_critical();
    assert_eq!([first.state(), second.state()], [PState::Critical; 2]);
    assert_eq!([first.index(), second.index()], [1_i64, 2]);
}

#[test]
#[should_panic = "this move does not start here"]
fn a_move_from_another_state_panics() {
    lock::start().p[0].trying_to_critical();
}

#[test]
fn handles_keep_their_traits() {
    fn size<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>(all: &[T]) -> usize {
        all.len()
    }
    assert_eq!([size::<lock::P>(&lock::start().p), size::<peterson::P>(&peterson::start().p)], [2, 2]);
}
