//! Four threads share a cache. They look up side by side, and insert one at a time.
//!
//! ```sh
//! synskel synth examples/cache/cache.skel | synskel export - --to rust -o examples/cache/cache.rs
//! cargo run --example cache
//! ```

#[expect(unsafe_code, reason = "it hands out the data that its proof protects")]
mod cache;

use std::collections::HashMap;
use std::thread;
use std::time::Duration;

type Lengths = HashMap<u64, u32>;

/// How long an insertion is worth waiting for.
const PATIENCE: Duration = Duration::from_millis(5);

/// The steps that Collatz's sequence takes from `number` to 1.
fn length(number: u64) -> u32 {
    let next = |&it: &u64| (it > 1).then(|| if it % 2 == 0 { it / 2 } else { 3 * it + 1 });
    std::iter::successors(Some(number), next).count() as u32 - 1
}

fn cached_length(handle: &mut cache::ThreadIdle<Lengths>, number: u64) -> u32 {
    if let Some(&known) = handle.read().get(&number) {
        return known;
    }
    let computed = length(number);
    if let Some(mut lengths) = handle.try_write_for(PATIENCE) {
        lengths.insert(number, computed);
    }
    computed
}

fn main() {
    let mut handles = cache::Handles::<Lengths>::default().thread;
    thread::scope(|scope| {
        for handle in &mut handles {
            scope.spawn(move || {
                let longest = (1..10_000).max_by_key(|&number| cached_length(handle, number));
                assert_eq!(longest, Some(6171));
            });
        }
    });
    println!("6171 has the longest sequence; {} lengths are cached", handles[0].read().len());
}
