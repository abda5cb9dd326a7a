//! Shares cores among racing strategies, in slices of counted work.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Condvar, LazyLock, Mutex, MutexGuard, PoisonError};

/// Polls between two offers of a core to a waiting strategy: some tens of milliseconds.
const SLICE: usize = 64;

/// Asked once, since the system reads several files to answer.
pub static AVAILABLE: LazyLock<usize> =
    LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));

pub struct Cores {
    queue: Mutex<Queue>,
    changed: Condvar,
}

struct Queue {
    waiting: VecDeque<usize>,
    idle: usize,
    /// Cores that stay closed until the first slice ends.
    held_back: usize,
}

impl Cores {
    pub fn new(cores: usize, strategies: usize) -> Self {
        let queue = Queue { waiting: (0..strategies).collect(), idle: 1, held_back: cores - 1 };
        Cores { queue: Mutex::new(queue), changed: Condvar::new() }
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait_for_turn(&self, queue: MutexGuard<'_, Queue>, strategy: usize) {
        let blocked = |queue: &mut Queue| queue.idle == 0 || queue.waiting[0] != strategy;
        let waited = self.changed.wait_while(queue, blocked);
        let mut queue = waited.unwrap_or_else(PoisonError::into_inner);
        queue.waiting.pop_front();
        queue.idle -= 1;
        self.changed.notify_all();
    }

    fn give_back(&self) -> MutexGuard<'_, Queue> {
        let mut queue = self.queue();
        queue.idle += 1 + std::mem::take(&mut queue.held_back);
        self.changed.notify_all();
        queue
    }
}

/// One strategy's hold on a core, given up when dropped.
pub struct Seat {
    cores: Arc<Cores>,
    strategy: usize,
    polls: AtomicUsize,
}

impl Seat {
    pub fn take(cores: Arc<Cores>, strategy: usize) -> Self {
        cores.wait_for_turn(cores.queue(), strategy);
        Seat { cores, strategy, polls: AtomicUsize::new(0) }
    }

    /// Counts a poll, and tells whether it is the last of a slice.
    pub fn ends_slice(&self) -> bool {
        self.polls.fetch_add(1, Relaxed) % SLICE == SLICE - 1
    }

    pub fn give_way(&self) {
        let mut queue = self.cores.give_back();
        queue.waiting.push_back(self.strategy);
        self.cores.wait_for_turn(queue, self.strategy);
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        drop(self.cores.give_back());
    }
}
