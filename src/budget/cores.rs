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
    /// The slices within which most of its answers come, if it is likely to have a cheap one.
    opening: u64,
}

impl Share {
    pub const fn steady(weight: u64) -> Share {
        Share::fading(weight, weight, 1)
    }

    pub const fn fading(most: u64, least: u64, patience: u64) -> Share {
        Share { most, least, patience, opening: 0 }
    }

    /// For a strategy that succeeds within its patience or seldom at all.
    pub const fn with_opening(self) -> Share {
        Share { opening: self.patience, ..self }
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
    /// For each strategy, the slices of its opening that are left, and how many of them come first.
    openings: Vec<Opening>,
    idle: usize,
    /// Cores that stay closed until the first slice ends.
    held_back: usize,
    head_start: HeadStart,
}

impl Queue {
    fn next(&self) -> Option<&Ticket> {
        let is_urgent = |&&(_, strategy): &&Ticket| self.openings[strategy].urgent > 0;
        self.waiting.iter().find(is_urgent).or(self.waiting.first())
    }
}

struct Opening {
    left: u64,
    urgent: u64,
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
            openings: shares
                .iter()
                .map(|share| Opening { left: share.opening, urgent: 0 })
                .collect(),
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
        let blocked = |queue: &mut Queue| queue.idle == 0 || queue.next() != Some(&ticket);
        let waited = self.changed.wait_while(queue, blocked);
        let mut queue = waited.unwrap_or_else(PoisonError::into_inner);
        queue.waiting.remove(&ticket);
        let Opening { left, urgent } = &mut queue.openings[ticket.1];
        (*left, *urgent) = (left.saturating_sub(1), urgent.saturating_sub(1));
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

    /// Before an investment of so many polls, lets each rival have as much of its opening.
    pub fn await_openings(&self, polls: u64) {
        if polls < HEAD_START {
            return;
        }
        let mut queue = self.cores.queue();
        queue.openings.iter_mut().for_each(|one| one.urgent = one.left.min(polls / SLICE));
        let is_any_urgent = queue.openings.iter().any(|one| one.urgent > 0);
        drop(queue);
        if is_any_urgent {
            self.give_way();
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    /// The slices that a rival of little weight has had when the first strategy begins to invest.
    fn slices_before_an_investment_of(polls: u64) -> u64 {
        let shares = [Share::steady(1000), Share::fading(1, 1, 6).with_opening()];
        let (cores, slices) = (Arc::new(Cores::new(1, &shares)), AtomicU64::new(0));
        std::thread::scope(|scope| {
            let first = Seat::take(Arc::clone(&cores), 0, shares[0]);
            scope.spawn(|| {
                let rival = Seat::take(Arc::clone(&cores), 1, shares[1]);
                while slices.fetch_add(1, Relaxed) < 20 {
                    rival.give_way();
                }
            });
            first.await_openings(polls);
            slices.load(Relaxed)
        })
    }

    #[test]
    fn an_opening_comes_before_an_investment_that_would_cost_more() {
        assert_eq!(slices_before_an_investment_of(SLICE), 0);
        assert_eq!(slices_before_an_investment_of(5 * SLICE), 5);
        assert_eq!(slices_before_an_investment_of(50 * SLICE), 6);
    }
}
