//! The limits of a run, and the budget by which they are in force.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::cores::{self, Cores, Seat, Share};
use super::memory::{self, Room};
use super::watch::{Phase, Watch};
use crate::diagnostic::{Diagnostic, ErrorKind};

/// At the memory cap, large diagrams stop growing. At this share of it, all work stops.
pub const UNWINDING_PERCENT: usize = 108;

/// The counted steps between two [polls](Budget::poll).
pub const POLL_INTERVAL: u64 = 4096;

/// The limits of one run.
///
/// ```
/// use std::time::Duration;
/// use synskel::{CheckOptions, Model};
///
/// let mut options = CheckOptions::default();
/// options.limits.timeout = Some(Duration::from_secs(600));
/// options.limits.threads = Some(1);
/// let model = Model::from_smv("MODULE main VAR on : boolean; INVARSPEC on | !on")?;
/// assert!(model.check(&options)?.is_complete());
/// # Ok::<(), synskel::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Limits {
    /// Wall time, from the start of the run. None means no limit.
    pub timeout: Option<Duration>,
    /// Bytes by which the process may grow. None means three quarters of the machine's memory,
    /// or of the limit of its control group.
    pub memory: Option<usize>,
    /// Cores to use. None means all of them; with one, every run gives the same result.
    pub threads: Option<usize>,
    /// Receives progress reports, if a caller asked for them.
    pub(crate) watch: Option<Arc<Watch>>,
    /// Ends the run early, if the caller has a way to.
    pub(crate) canceller: Option<Canceller>,
}

/// Stops one check of a [`Session`](crate::Session), from any thread.
#[derive(Clone, Debug)]
pub struct Canceller(Arc<OnceLock<Instant>>);

impl Canceller {
    pub(crate) fn new() -> Canceller {
        Canceller(Arc::default())
    }

    /// Ends the check soon, and leaves unknown what it has not decided. A check that has not begun
    /// will end at once; one that is over is not affected, nor is any later one.
    pub fn cancel(&self) {
        self.0.get_or_init(Instant::now);
    }
}

/// Why a computation stopped short.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum OverBudget {
    #[error("the time limit was reached")]
    Time,
    #[error("the memory limit was reached")]
    Memory,
    #[error("the run was interrupted")]
    Interrupted,
    #[error("the search was given up")]
    Abandoned,
}

impl OverBudget {
    /// The error of work that has no undecided result to give.
    pub fn diagnostic(self) -> Diagnostic {
        ErrorKind::OverBudget.at(None, self.to_string())
    }
}

/// A flag by which one strategy tells the others that a piece of work is no longer needed.
#[derive(Clone, Debug, Default)]
pub struct Signal(Arc<AtomicBool>);

impl Signal {
    pub fn raise(&self) {
        self.0.store(true, Relaxed);
    }

    pub fn is_raised(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// [`Limits`] in force. Long computations poll it.
#[derive(Clone)]
pub struct Budget {
    deadline: Option<Instant>,
    room: Room,
    /// The bytes that diagrams have claimed.
    memory_used: Arc<AtomicUsize>,
    threads: usize,
    signals: Vec<Signal>,
    /// The polls that are left, if they are limited.
    effort: Option<Arc<AtomicUsize>>,
    seat: Option<Arc<Seat>>,
    canceller: Option<Canceller>,
    watch: Option<Arc<Watch>>,
}

impl Budget {
    /// Starts the clock.
    pub fn new(limits: &Limits) -> Self {
        // The command line, which alone asks for progress reports, has the process to itself.
        let baseline = if limits.watch.is_some() { 0 } else { memory::usage().resident };
        Budget {
            deadline: limits.timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
            room: Room { baseline, cap: limits.memory.unwrap_or_else(|| *memory::DEFAULT_CAP) },
            memory_used: Arc::default(),
            threads: limits.threads.unwrap_or_else(|| *cores::AVAILABLE).max(1),
            signals: Vec::new(),
            effort: None,
            seat: None,
            canceller: limits.canceller.clone(),
            watch: limits.watch.clone(),
        }
    }

    /// The same budget, charged with the diagrams that were made under `earlier` and still exist.
    pub fn inheriting(mut self, earlier: &Budget) -> Self {
        self.memory_used = Arc::clone(&earlier.memory_used);
        self.room.baseline = self.room.baseline.saturating_sub(self.memory_used.load(Relaxed));
        self
    }

    /// The same budget, which also ends when `signal` is raised.
    pub fn until(&self, signal: &Signal) -> Self {
        let mut budget = self.clone();
        budget.signals.push(signal.clone());
        budget
    }

    /// The same budget on one core, whose time is also up after so many [polls](Budget::poll).
    /// Unlike a deadline, that ends the work at the same point in every run.
    pub fn with_effort(&self, polls: usize) -> Self {
        Budget { effort: Some(Arc::new(AtomicUsize::new(polls))), threads: 1, ..self.clone() }
    }

    /// What is left of it, for work that starts a clock of its own.
    pub fn remainder(&self) -> Limits {
        Limits {
            timeout: self.deadline.map(|end| end.saturating_duration_since(Instant::now())),
            memory: Some(self.room.cap),
            threads: Some(self.threads),
            watch: self.watch.clone(),
            canceller: self.canceller.clone(),
        }
    }

    /// Fails if the work should stop.
    pub fn check(&self) -> Result<(), OverBudget> {
        let abandoned =
            || self.signals.iter().any(Signal::is_raised).then_some(OverBudget::Abandoned);
        let is_spent = self.effort.as_ref().is_some_and(|polls| polls.load(Relaxed) == 0);
        let ended = self.ended(Duration::ZERO).or(is_spent.then_some(OverBudget::Time));
        ended.or_else(abandoned).map_or(Ok(()), Err)
    }

    /// Why the whole run should have ended at least `ago`, if it should.
    pub fn ended(&self, ago: Duration) -> Option<OverBudget> {
        let is_past = |moment: Instant| Instant::now().checked_duration_since(moment) >= Some(ago);
        if self.deadline.is_some_and(is_past) {
            Some(OverBudget::Time)
        } else {
            let cancelled =
                self.canceller.as_ref().and_then(|canceller| canceller.0.get().copied());
            let interrupted = cancelled.or_else(|| self.watch()?.interrupted_at());
            interrupted.is_some_and(is_past).then_some(OverBudget::Interrupted)
        }
    }

    /// The limit that the run is past by more than `grace`, or by that share of the memory cap.
    pub fn overrun(&self, grace: Duration, percent: usize) -> Option<OverBudget> {
        self.ended(grace).or_else(|| (self.bytes_until(percent) == 0).then_some(OverBudget::Memory))
    }

    /// Whether work that cannot be stopped, and takes that long, would end before the deadline.
    pub fn has_time_for(&self, work: Duration) -> bool {
        self.deadline.is_none_or(|deadline| Instant::now() + work < deadline)
    }

    /// By how much the process may grow until it holds that share of the memory cap.
    pub fn bytes_until(&self, percent: usize) -> usize {
        self.room.left_until(percent)
    }

    /// Reports a fixed amount of work done, and may wait for a core. Counting work instead of
    /// time is what makes a run on one core reproducible.
    pub fn poll(&self) -> Result<(), OverBudget> {
        if let Some(polls) = &self.effort {
            polls.store(polls.load(Relaxed).saturating_sub(1), Relaxed);
        }
        if let Some(seat) = self.seat.as_ref().filter(|seat| seat.ends_slice()) {
            self.during(Phase::Waiting, || seat.give_way());
        }
        self.check()
    }

    /// Announces so many steps that will pay only later. Rivals that may answer sooner go first.
    pub fn before_investing(&self, steps: u64) {
        if let Some(seat) = &self.seat {
            self.during(Phase::Waiting, || seat.await_openings(steps / POLL_INTERVAL));
        }
    }

    /// Reports that the work is getting somewhere, which keeps up its share of the cores.
    pub fn note_progress(&self) {
        self.seat.iter().for_each(|seat| seat.note_progress());
    }

    pub fn watch(&self) -> Option<&Watch> {
        self.watch.as_deref()
    }

    /// Runs `work`, which progress reports and logs show as that phase.
    pub fn during<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        match self.watch() {
            Some(watch) => watch.during(phase, work),
            None => phase.span().in_scope(work),
        }
    }

    pub fn memory_cap(&self) -> usize {
        self.room.cap
    }

    /// Replaces a claim on `before` bytes by one on `now`. Past the cap, the large claims fail.
    /// One that stays within `touched`, its most so far, needs no more from the system.
    pub fn claim_memory(
        &self,
        before: usize,
        now: usize,
        touched: usize,
    ) -> Result<(), OverBudget> {
        let change = now.wrapping_sub(before);
        let total = self.memory_used.fetch_add(change, Relaxed).wrapping_add(change);
        self.watch().inspect(|watch| watch.note_bytes(total));
        let is_large = now >= total / 3;
        let percent = if is_large && now > touched { 100 } else { UNWINDING_PERCENT };
        let is_over = is_large && total > self.room.cap || self.bytes_until(percent) == 0;
        if is_over { Err(OverBudget::Memory) } else { Ok(()) }
    }

    /// The same budget, for what outlives this thread's turn on a core.
    pub fn without_core(&self) -> Budget {
        Budget { seat: None, ..self.clone() }
    }

    /// Places for threads that share the cores. The first has a head start, so that it alone
    /// decides a small problem. Each must enter, or those after it wait forever.
    pub fn entrants(&self, shares: &[Share]) -> Vec<Entrant> {
        let cores = Arc::new(Cores::new(self.threads, shares));
        let entrant = |(number, &share)| Entrant {
            budget: self.clone(),
            cores: Arc::clone(&cores),
            number,
            share,
        };
        (0..).zip(shares).map(entrant).collect()
    }
}

/// A thread's place in the queue for a core.
pub struct Entrant {
    budget: Budget,
    cores: Arc<Cores>,
    number: usize,
    share: Share,
}

impl Entrant {
    /// Waits for the end of the head start, and tells whether the first thread has left by then.
    /// Only in that case need the others not enter.
    pub fn await_head_start(&self) -> bool {
        self.cores.await_head_start()
    }

    /// Waits for a core, which is given up with the last copy of the result.
    pub fn enter(self) -> Budget {
        Budget {
            seat: Some(Arc::new(Seat::take(self.cores, self.number, self.share))),
            ..self.budget
        }
    }
}
