//! Two threads share a counter under a lock that synskel derived from its specification.
//!
//! ```sh
//! synskel synth specs/lock.skel --atomicity read-write -o lock.skel
//! synskel export lock.skel --to rust -o examples/lock/lock.rs
//! cargo run --example lock
//! ```

mod lock;

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::thread;

const ENTRIES: u32 = 500_000;

fn main() {
    let counter = &AtomicU32::new(0);
    thread::scope(|scope| {
        for mut process in lock::start().p {
            scope.spawn(move || {
                for _ in 0..ENTRIES {
                    process.idle_to_trying();
                    process.trying_to_critical();
                    // A read and then a write: without the lock, counts would be lost.
                    counter.store(counter.load(Relaxed) + 1, Relaxed);
                    process.critical_to_idle();
                }
            });
        }
    });
    println!("{} of {} entries counted", counter.load(Relaxed), 2 * ENTRIES);
    assert_eq!(counter.load(Relaxed), 2 * ENTRIES);
}
