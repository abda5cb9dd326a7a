//! A thread waits at a gate of its own until another opens it: it spins, then yields, then sleeps.

use std::hint::spin_loop;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::thread::{Thread, current, park, park_timeout, yield_now};
use std::thread_local;
use std::time::{Duration, Instant};

/// How often a thread that waits looks again at once, and how often after letting others run.
const SPINS: u32 = 20;
const YIELDS: u32 = 20;

#[derive(Clone)]
struct Gate(Arc<Latch>);

struct Latch {
    /// What the opener tells the thread.
    message: AtomicUsize,
    thread: Thread,
}

impl Gate {
    const CLOSED: usize = usize::MAX;

    /// A thread waits for one thing at a time, so it allocates one gate for all its waits.
    fn closed() -> Gate {
        thread_local!(static OWN: Gate = Gate::of_this_thread());
        let gate = OWN.try_with(Gate::clone).unwrap_or_else(|_| Gate::of_this_thread());
        gate.0.message.store(Gate::CLOSED, Relaxed);
        gate
    }

    fn of_this_thread() -> Gate {
        Gate(Arc::new(Latch { message: AtomicUsize::new(Gate::CLOSED), thread: current() }))
    }

    fn open_plainly(self) {
        self.open_with(0);
    }

    fn open_with(self, message: usize) {
        self.0.message.store(message, Release);
        self.0.thread.unpark();
    }

    fn opening(&self) -> Option<usize> {
        Some(self.0.message.load(Acquire)).filter(|&message| message != Gate::CLOSED)
    }

    fn wait_until_open(&self) -> usize {
        let mut rounds = 0;
        loop {
            if let Some(message) = self.opening() {
                return message;
            }
            linger(&mut rounds, park);
        }
    }

    fn opens_within(&self, timeout: Duration) -> bool {
        let (start, mut rounds) = (Instant::now(), 0);
        while self.opening().is_none() {
            let left = timeout.saturating_sub(start.elapsed());
            if left.is_zero() {
                return false;
            }
            linger(&mut rounds, || park_timeout(left));
        }
        true
    }
}

fn linger(rounds: &mut u32, sleep: impl FnOnce()) {
    *rounds = rounds.saturating_add(1);
    if *rounds <= SPINS {
        spin_loop();
    } else if *rounds <= SPINS + YIELDS {
        yield_now();
    } else {
        sleep();
    }
}
