//! What a run may spend: a deadline, a memory cap, and the cores that strategies share.

mod cores;
mod watch;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use cores::{Cores, Seat};
pub use watch::{Phase, Watch};

/// The limits of one run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Limits {
    /// Wall time, from the start of the run. None means no limit.
    pub timeout: Option<Duration>,
    /// Bytes for decision diagrams. None means three quarters of the machine's memory.
    pub memory: Option<usize>,
    /// Cores to use. None means all of them; with one, every run gives the same result.
    pub threads: Option<usize>,
    /// Who looks on, if anyone does.
    pub(crate) watch: Option<Arc<Watch>>,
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
    memory_cap: usize,
    memory_used: Arc<AtomicUsize>,
    threads: usize,
    signals: Vec<Signal>,
    seat: Option<Arc<Seat>>,
    watch: Option<Arc<Watch>>,
}

impl Budget {
    /// Starts the clock.
    pub fn new(limits: &Limits) -> Self {
        let all_cores = || std::thread::available_parallelism().map_or(1, usize::from);
        Budget {
            deadline: limits.timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
            memory_cap: limits.memory.unwrap_or_else(default_memory_cap),
            memory_used: Arc::default(),
            threads: limits.threads.unwrap_or_else(all_cores).max(1),
            signals: Vec::new(),
            seat: None,
            watch: limits.watch.clone(),
        }
    }

    /// The same budget, which also ends when `signal` is raised.
    pub fn until(&self, signal: &Signal) -> Self {
        let mut budget = self.clone();
        budget.signals.push(signal.clone());
        budget
    }

    /// Fails if the work should stop.
    pub fn check(&self) -> Result<(), OverBudget> {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(OverBudget::Time)
        } else if self.watch().is_some_and(Watch::is_interrupted) {
            Err(OverBudget::Interrupted)
        } else if self.signals.iter().any(Signal::is_raised) {
            Err(OverBudget::Abandoned)
        } else {
            Ok(())
        }
    }

    /// Reports a fixed amount of work done, and may wait for a core. Counting work instead of
    /// time is what makes a run on one core reproducible.
    pub fn poll(&self) -> Result<(), OverBudget> {
        if let Some(seat) = self.seat.as_ref().filter(|seat| seat.ends_slice()) {
            self.during(Phase::Waiting, || seat.give_way());
        }
        self.check()
    }

    pub fn watch(&self) -> Option<&Watch> {
        self.watch.as_deref()
    }

    /// Runs `work`, which an onlooker sees as that phase.
    pub fn during<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        match self.watch() {
            Some(watch) => watch.during(phase, work),
            None => work(),
        }
    }

    pub fn memory_cap(&self) -> usize {
        self.memory_cap
    }

    /// Replaces a claim on `before` bytes by one on `now`. Past the cap, the large claims fail.
    pub fn claim_memory(&self, before: usize, now: usize) -> Result<(), OverBudget> {
        let change = now.wrapping_sub(before);
        let total = self.memory_used.fetch_add(change, Relaxed).wrapping_add(change);
        self.watch().inspect(|watch| watch.note_bytes(total));
        if total > self.memory_cap && now >= total / 3 { Err(OverBudget::Memory) } else { Ok(()) }
    }

    /// Runs `strategy` for each number below `count`, all at once on the cores there are.
    /// Strategy 0 has a head start, so that it alone decides a small problem.
    pub fn race(&self, count: usize, strategy: impl Fn(usize, Budget) + Sync) {
        let cores = Arc::new(Cores::new(self.threads, count));
        std::thread::scope(|scope| {
            for number in 0..count {
                let (cores, strategy) = (Arc::clone(&cores), &strategy);
                scope.spawn(move || {
                    let seat = Some(Arc::new(Seat::take(cores, number)));
                    on_deep_stack(|| strategy(number, Budget { seat, ..self.clone() }));
                });
            }
        });
    }
}

fn default_memory_cap() -> usize {
    const IF_UNKNOWN: usize = 1 << 31;
    let Ok(mut system) = sysinfo::System::new() else { return IF_UNKNOWN };
    system.refresh_memory();
    let bytes = system.cgroup_limits().map_or(system.total_memory(), |group| group.total_memory);
    usize::try_from(bytes / 4 * 3).ok().filter(|&bytes| bytes > 0).unwrap_or(IF_UNKNOWN)
}

/// Runs `work` on a stack that holds the deepest recursion that the input limits allow.
/// The stack is only reserved; pages count when they are touched.
pub fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        std::thread::Builder::new()
            .stack_size(1 << 30)
            .spawn_scoped(scope, work)
            .expect("the system starts a thread")
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
