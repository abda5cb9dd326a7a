//! Two threads share a counter under Peterson's lock, which synskel derived from its specification.
//!
//! ```sh
//! synskel synth specs/lock.skel --atomicity read-write | synskel export - --to rust -o examples/lock/lock.rs
//! cargo run --example lock
//! ```

#[expect(unsafe_code, reason = "it hands out the data that its proof protects")]
mod lock;

use std::thread;

const ENTRIES: u32 = 500_000;

fn main() {
    let mut handles = lock::Handles::new(0).p;
    thread::scope(|scope| {
        for handle in &mut handles {
            scope.spawn(move || {
                for _ in 0..ENTRIES {
                    let mut data = handle.lock();
                    *data += 1;
                }
            });
        }
    });
    let counted = *handles[0].lock();
    println!("{counted} of {} entries counted", 2 * ENTRIES);
    assert_eq!(counted, 2 * ENTRIES);
}
