//! Shares cores among racing strategies, in slices of counted work, by stride scheduling.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Condvar, LazyLock, Mutex, MutexGuard, PoisonError};

/// Polls between two offers of a core to a waiting strategy: some tens of milliseconds.
const SLICE: u64 = 64;

/// What a slice costs a strategy of weight 1.
const FULL_STRIDE: u64 = 1 << 20;

/// Asked once, since the system reads several files to answer.
pub static AVAILABLE: LazyLock<usize> =
    LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));

/// A strategy's claim on the cores, beside those of the others. None gets more than one core.
#[derive(Clone, Copy)]
pub struct Share {
    /// Its weight while it makes progress, and the one that it sinks towards without.
    most: u64,
    least: u64,
    /// After so many slices without progress it is half-way down.
    patience: u64,
}

impl Share {
    pub const fn steady(weight: u64) -> Share {
        Share::fading(weight, weight, 1)
    }

    pub const fn fading(most: u64, least: u64, patience: u64) -> Share {
        Share { most, least, patience }
    }

    fn stride(self, futile_slices: u64) -> u64 {
        let Share { most, least, patience } = self;
        FULL_STRIDE / (least + (most - least) * patience / (patience + futile_slices))
    }
}

pub struct Cores {
    queue: Mutex<Queue>,
    changed: Condvar,
}

struct Queue {
    /// Each strategy after what it has been charged. The one that has been charged least is next.
    waiting: BTreeSet<Ticket>,
    idle: usize,
    /// Cores that stay closed until the first slice ends.
    held_back: usize,
}

type Ticket = (u64, usize);

/// The first strategy begins at once, and the others as if they had had a slice.
fn first_ticket(strategy: usize, share: Share) -> Ticket {
    (if strategy == 0 { 0 } else { share.stride(0) }, strategy)
}

impl Cores {
    pub fn new(cores: usize, shares: &[Share]) -> Self {
        let waiting = (0..).zip(shares).map(|(strategy, &share)| first_ticket(strategy, share));
        let queue = Queue { waiting: waiting.collect(), idle: 1, held_back: cores - 1 };
        Cores { queue: Mutex::new(queue), changed: Condvar::new() }
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait_for_turn(&self, queue: MutexGuard<'_, Queue>, ticket: Ticket) {
        let blocked = |queue: &mut Queue| queue.idle == 0 || queue.waiting.first() != Some(&ticket);
        let waited = self.changed.wait_while(queue, blocked);
        let mut queue = waited.unwrap_or_else(PoisonError::into_inner);
        queue.waiting.pop_first();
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
    share: Share,
    polls: AtomicU64,
    charged: AtomicU64,
    /// Since it last made progress.
    futile_slices: AtomicU64,
}

impl Seat {
    pub fn take(cores: Arc<Cores>, strategy: usize, share: Share) -> Self {
        let ticket @ (charged, _) = first_ticket(strategy, share);
        cores.wait_for_turn(cores.queue(), ticket);
        let (polls, futile_slices) = Default::default();
        Seat { cores, strategy, share, polls, charged: charged.into(), futile_slices }
    }

    /// Counts a poll, and tells whether it is the last of a slice.
    pub fn ends_slice(&self) -> bool {
        self.polls.fetch_add(1, Relaxed) % SLICE == SLICE - 1
    }

    pub fn note_progress(&self) {
        self.futile_slices.store(0, Relaxed);
    }

    pub fn give_way(&self) {
        let stride = self.share.stride(self.futile_slices.fetch_add(1, Relaxed));
        let ticket = (self.charged.fetch_add(stride, Relaxed) + stride, self.strategy);
        let mut queue = self.cores.give_back();
        queue.waiting.insert(ticket);
        self.cores.wait_for_turn(queue, ticket);
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        drop(self.cores.give_back());
    }
}
