//! Shares cores among racing strategies, in slices of counted work, by stride scheduling.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Condvar, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// The polls that the first strategy has to itself: some tens of milliseconds.
const HEAD_START: u64 = 64;

/// Polls between two later offers of a core to a waiting strategy.
const SLICE: u64 = 16;

/// About what a slice takes. On several cores, where no two runs are alike anyway, a strategy is
/// charged for the time that it really took.
const SLICE_TIME: Duration = Duration::from_millis(8);

/// What a slice costs a strategy of weight 1.
const FULL_STRIDE: f64 = 1e6;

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

    /// What a slice costs after so many without progress.
    fn stride(self, futile_slices: f64) -> f64 {
        let [most, least, patience] = [self.most, self.least, self.patience].map(|one| one as f64);
        FULL_STRIDE / (least + (most - least) * patience / (patience + futile_slices))
    }
}

pub struct Cores {
    queue: Mutex<Queue>,
    changed: Condvar,
    is_timed: bool,
}

struct Queue {
    /// Each strategy after what it has been charged. The one that has been charged least is next.
    waiting: BTreeSet<Ticket>,
    idle: usize,
    /// Cores that stay closed until the first slice ends.
    held_back: usize,
    head_start: HeadStart,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum HeadStart {
    Running,
    UsedUp,
    /// The first strategy ended within it.
    Sufficed,
}

type Ticket = (u64, usize);

/// The first strategy begins at once, and the others as if they had had a slice.
fn first_ticket(strategy: usize, share: Share) -> Ticket {
    (if strategy == 0 { 0 } else { share.stride(0.0) as u64 }, strategy)
}

impl Cores {
    pub fn new(cores: usize, shares: &[Share]) -> Self {
        let waiting = (0..).zip(shares).map(|(strategy, &share)| first_ticket(strategy, share));
        let queue = Queue {
            waiting: waiting.collect(),
            idle: 1,
            held_back: cores - 1,
            head_start: HeadStart::Running,
        };
        Cores { queue: Mutex::new(queue), changed: Condvar::new(), is_timed: cores > 1 }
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

    /// Waits for the end of the first slice, and tells whether the first strategy ended with it.
    pub fn await_head_start(&self) -> bool {
        let is_running = |queue: &mut Queue| queue.head_start == HeadStart::Running;
        let waited = self.changed.wait_while(self.queue(), is_running);
        waited.unwrap_or_else(PoisonError::into_inner).head_start == HeadStart::Sufficed
    }

    /// `head_start` is what has become of that, if this is the first slice.
    fn give_back(&self, head_start: HeadStart) -> MutexGuard<'_, Queue> {
        let mut queue = self.queue();
        if queue.head_start == HeadStart::Running {
            queue.head_start = head_start;
        }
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
    account: Mutex<Account>,
}

struct Account {
    charged: u64,
    /// Since it last made progress.
    futile_slices: f64,
    slice_began: Instant,
}

impl Seat {
    pub fn take(cores: Arc<Cores>, strategy: usize, share: Share) -> Self {
        let ticket @ (charged, _) = first_ticket(strategy, share);
        cores.wait_for_turn(cores.queue(), ticket);
        let account =
            Mutex::new(Account { charged, futile_slices: 0.0, slice_began: Instant::now() });
        Seat { cores, strategy, share, polls: AtomicU64::new(0), account }
    }

    fn account(&self) -> MutexGuard<'_, Account> {
        self.account.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Counts a poll, and tells whether it is the last of a slice.
    pub fn ends_slice(&self) -> bool {
        let polls = self.polls.fetch_add(1, Relaxed) + 1;
        polls.is_multiple_of(SLICE) && (self.strategy > 0 || polls >= HEAD_START)
    }

    pub fn note_progress(&self) {
        self.account().futile_slices = 0.0;
    }

    pub fn give_way(&self) {
        let mut account = self.account();
        let taken = account.slice_began.elapsed();
        let slices = if self.cores.is_timed { taken.div_duration_f64(SLICE_TIME) } else { 1.0 };
        account.charged += (slices * self.share.stride(account.futile_slices)) as u64;
        account.futile_slices += slices;
        let (ticket, mut queue) =
            ((account.charged, self.strategy), self.cores.give_back(HeadStart::UsedUp));
        queue.waiting.insert(ticket);
        self.cores.wait_for_turn(queue, ticket);
        account.slice_began = Instant::now();
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        drop(self.cores.give_back(HeadStart::Sufficed));
    }
}
