//! Progress reports: the phases of a run with their log spans and times, and its interrupt flag.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use tracing::{Dispatch, Span, dispatcher};

/// A kind of work. The time of a nested phase does not count for the outer one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    #[default]
    Reading,
    Planning,
    Relation,
    Forward,
    Backward,
    FairCycles,
    Pruning,
    Guards,
    Evidence,
    Warnings,
    Auditing,
    Sifting,
    Collecting,
    /// Work on diagrams that has no other name.
    Diagrams,
    /// Work with a SAT solver, and random walks.
    Circuits,
    /// A strategy waits for a core.
    Waiting,
}

impl Phase {
    /// Its span in the log. Phases that recur all through a run have a lower level.
    pub(super) fn span(self) -> Span {
        match self {
            Phase::Waiting => tracing::trace_span!("phase", name = self.title()),
            Phase::Sifting | Phase::Collecting => {
                tracing::debug_span!("phase", name = self.title())
            }
            _ => tracing::info_span!("phase", name = self.title()),
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Phase::Reading => "reading",
            Phase::Planning => "planning",
            Phase::Relation => "building the relation",
            Phase::Forward => "searching forward",
            Phase::Backward => "searching backward",
            Phase::FairCycles => "seeking fair cycles",
            Phase::Pruning => "pruning the tableau",
            Phase::Guards => "finding guards",
            Phase::Evidence => "building a run",
            Phase::Warnings => "looking for warnings",
            Phase::Auditing => "auditing",
            Phase::Sifting => "reordering",
            Phase::Collecting => "collecting garbage",
            Phase::Diagrams => "other diagram work",
            Phase::Circuits => "searching the circuit",
            Phase::Waiting => "waiting for a core",
        }
    }
}

/// The progress of a run, shared by its threads. Where strategies race, the latest report counts.
#[derive(Debug, Default)]
pub struct Watch {
    interrupted: OnceLock<Instant>,
    /// The rounds that the present search has made.
    pub depth: AtomicU64,
    pub nodes: AtomicUsize,
    pub most_nodes: AtomicUsize,
    pub bytes: AtomicUsize,
    pub most_bytes: AtomicUsize,
    phases: Mutex<Phases>,
}

#[derive(Debug, Default)]
struct Phases {
    latest: Phase,
    spent: BTreeMap<Phase, Duration>,
}

thread_local! {
    /// This thread's phase, and when its time was last added to the total.
    static CURRENT: Cell<Option<(Phase, Instant)>> = const { Cell::new(None) };
}

impl Watch {
    pub fn interrupt(&self) {
        self.interrupted.get_or_init(Instant::now);
    }

    pub fn interrupted_at(&self) -> Option<Instant> {
        self.interrupted.get().copied()
    }

    fn phases(&self) -> MutexGuard<'_, Phases> {
        self.phases.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn phase(&self) -> Phase {
        self.phases().latest
    }

    /// The time of each phase, over all threads.
    pub fn spent(&self) -> BTreeMap<Phase, Duration> {
        self.phases().spent.clone()
    }

    /// Runs `work` as that phase.
    pub fn during<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let outer = self.switch_to(Some(phase));
        let result = phase.span().in_scope(work);
        self.switch_to(outer);
        result
    }

    fn switch_to(&self, phase: Option<Phase>) -> Option<Phase> {
        let (now, mut phases) = (Instant::now(), self.phases());
        phases.latest = phase.filter(|&phase| phase != Phase::Waiting).unwrap_or(phases.latest);
        let (before, since) = CURRENT.replace(phase.map(|phase| (phase, now)))?;
        *phases.spent.entry(before).or_default() += now - since;
        Some(before)
    }

    pub fn note_nodes(&self, nodes: usize) {
        self.nodes.store(nodes, Relaxed);
        self.most_nodes.fetch_max(nodes, Relaxed);
    }

    pub(super) fn note_bytes(&self, bytes: usize) {
        self.bytes.store(bytes, Relaxed);
        self.most_bytes.fetch_max(bytes, Relaxed);
    }
}

/// `work`, for another thread, which then logs to this thread's subscriber and inside its span.
pub(super) fn in_current_span<T>(work: impl FnOnce() -> T + Send) -> impl FnOnce() -> T + Send {
    let (subscriber, span) = (dispatcher::get_default(Dispatch::clone), Span::current());
    move || dispatcher::with_default(&subscriber, || span.in_scope(work))
}
