//! Where the engines post their findings.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use num_bigint::BigUint;

use super::answer::{Answer, Verdict};
use super::plan::Plan;
use super::tasks::Purpose;
use crate::budget::Signal;
use crate::diagnostic::Diagnostic;
use crate::engine::{EngineKind, Runner};
use crate::system::logic::Formula;
use crate::system::{Bit, Question, Trace, Warning};

pub enum Finding {
    NoFault,
    Fault(Diagnostic, Trace),
    Answer(Box<Answer>),
    Count(BigUint),
    Warnings(Vec<Warning>),
    Undecided(String),
    /// One engine can do no more, for this reason. The task stays open for the others.
    GivenUp(String),
}

impl From<Answer> for Finding {
    fn from(answer: Answer) -> Finding {
        Finding::Answer(Box::new(answer))
    }
}

impl Finding {
    fn holds(&self) -> bool {
        matches!(self, Finding::Answer(answer) if answer.verdict == Verdict::Holds)
    }
}

pub struct Board<'a> {
    pub plan: Plan<'a>,
    /// Beside each task: raised when it needs no more work.
    pub settled: Vec<Signal>,
    /// So many tasks come before those that can only give warnings.
    questions: usize,
    /// Beside each task: how many strategies on diagrams are at work on it.
    workers: Vec<AtomicUsize>,
    /// How many complete engines are still in the race.
    provers: AtomicUsize,
    /// Raised when the last of them has left.
    pub provers_gone: Signal,
    steps: AtomicU64,
    notes: Mutex<Notes>,
}

#[derive(Default)]
pub struct Notes {
    pub findings: Vec<Option<Finding>>,
    /// The order under which the latest question was answered.
    pub order: Option<Vec<Bit>>,
    /// Beside each task: it has no counterexample of so many steps or fewer.
    pub depths: Vec<Option<u64>>,
}

/// A strategy's word that it works on a task, taken back when dropped.
pub struct Claim<'a>(&'a AtomicUsize);

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Relaxed);
    }
}

/// An engine's part in the race, which ends when this is dropped.
pub struct Presence<'a>(Arc<Board<'a>>, EngineKind);

impl<'a> Presence<'a> {
    pub fn new(board: &Arc<Board<'a>>, runner: &Runner) -> Self {
        Presence(Arc::clone(board), runner.kind)
    }

    pub fn board(&self) -> &Board<'a> {
        &self.0
    }
}

impl Drop for Presence<'_> {
    fn drop(&mut self) {
        if self.1.is_complete() && self.0.provers.fetch_sub(1, Relaxed) == 1 {
            self.0.provers_gone.raise();
        }
    }
}

impl<'a> Board<'a> {
    pub fn new(plan: Plan<'a>) -> Self {
        let tasks = &plan.problem.tasks;
        let findings = tasks.iter().map(|_| None).collect();
        let board = Board {
            settled: tasks.iter().map(|task| task.settled.clone()).collect(),
            questions: tasks.iter().filter(|task| !task.is_advice).count(),
            workers: tasks.iter().map(|_| AtomicUsize::new(0)).collect(),
            provers: plan.runners.iter().filter(|one| one.kind.is_complete()).count().into(),
            provers_gone: Signal::default(),
            steps: AtomicU64::new(0),
            notes: Mutex::new(Notes { findings, depths: vec![None; tasks.len()], order: None }),
            plan,
        };
        for (task, purpose) in board.plan.purposes.iter().enumerate() {
            if let Some(finding) = evident(purpose, &board.plan) {
                board.settle(task, finding, None);
            }
        }
        board
    }

    fn notes(&self) -> MutexGuard<'_, Notes> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_finished(&self) -> bool {
        self.settled.iter().all(Signal::is_raised)
    }

    /// Takes the first open task. A strategy on diagrams prefers one that the other is not at.
    pub fn next_of(&self, waiting: &mut VecDeque<usize>, kind: EngineKind) -> Option<usize> {
        waiting.retain(|&task| !self.settled[task].is_raised());
        let is_free =
            |&task: &usize| kind != EngineKind::Bdd || self.workers[task].load(Relaxed) == 0;
        waiting.remove(waiting.iter().position(is_free).unwrap_or(0))
    }

    pub fn claim(&self, task: usize, kind: EngineKind) -> Option<Claim<'_>> {
        (kind == EngineKind::Bdd).then(|| {
            self.workers[task].fetch_add(1, Relaxed);
            Claim(&self.workers[task])
        })
    }

    /// The work of the engines that are done.
    pub fn steps(&self) -> u64 {
        self.steps.load(Relaxed)
    }

    pub fn add_steps(&self, steps: u64) {
        self.steps.fetch_add(steps, Relaxed);
    }

    /// Posts that the property of `task` has no counterexample of `depth` steps or fewer.
    pub fn note_depth(&self, task: usize, depth: u64) {
        let known = &mut self.notes().depths[task];
        *known = Some(depth).max(*known);
    }

    /// Posts the last word on a task, unless another engine was first.
    pub fn settle(&self, task: usize, finding: Finding, order: Option<Vec<Bit>>) {
        let mut notes = self.notes();
        if self.settled[task].is_raised() {
            return;
        }
        if let Finding::Fault(..) = finding {
            self.settled.iter().for_each(Signal::raise);
        }
        if task < self.questions && !finding.holds() {
            self.dependents(task).for_each(Signal::raise);
        }
        notes.findings[task] = Some(finding);
        if task < self.questions && order.is_some() {
            notes.order = order;
        }
        self.settled[task].raise();
        if self.settled[..self.questions].iter().all(Signal::is_raised) {
            self.plan.problem.answered.raise();
        }
        self.announce(task, &notes.findings);
    }

    /// The signals of the tasks that are pursued only if the property of `task` holds.
    fn dependents(&self, task: usize) -> impl Iterator<Item = &Signal> {
        let tasks = self.plan.purposes.iter().zip(&self.settled);
        tasks
            .filter(move |(other, _)| matches!(**other, Purpose::Vacuity { of, .. } if of == task))
            .map(|(_, signal)| signal)
    }

    /// Whether the property of that task is known to hold.
    pub fn holds(&self, task: usize) -> bool {
        self.notes().findings[task].as_ref().is_some_and(Finding::holds)
    }

    /// Whether the verdict of that task is known, if perhaps not yet its trace.
    pub fn has_verdict(&self, task: usize) -> bool {
        matches!(self.notes().findings[task], Some(Finding::Answer(_)))
    }

    /// Sends on the verdicts that stand now that `task` is settled. None does before faults are
    /// ruled out.
    fn announce(&self, task: usize, findings: &[Option<Finding>]) {
        let Some(listener) = &self.plan.options.early_answers else { return };
        let tasks = match (&self.plan.purposes[0], &findings[0]) {
            (Purpose::Faults(_), Some(Finding::NoFault)) if task == 0 => 0..findings.len(),
            (Purpose::Faults(_), Some(Finding::NoFault)) | (Purpose::Property { .. }, _) => {
                task..task + 1
            }
            _ => return,
        };
        for task in tasks.filter(|&task| self.settled[task].is_raised()) {
            if let Some(Finding::Answer(answer)) = &findings[task] {
                // A listener that has gone loses nothing: the report has every answer.
                let _ = listener.send(Answer::clone(answer));
            }
        }
    }

    /// Posts what is known of a task so far; it stands if nothing better comes.
    pub fn note(&self, task: usize, finding: Finding) {
        let findings = &mut self.notes().findings;
        let is_better = match (&findings[task], &finding) {
            _ if self.settled[task].is_raised() && findings[task].is_some() => false,
            (Some(_), Finding::GivenUp(_)) => false,
            (None | Some(Finding::Undecided(_) | Finding::GivenUp(_)), _) => true,
            (Some(Finding::Answer(earlier)), Finding::Answer(_)) => earlier.trace.is_none(),
            (Some(Finding::Warnings(earlier)), Finding::Warnings(later)) => {
                later.len() > earlier.len()
            }
            _ => false,
        };
        if is_better {
            findings[task] = Some(finding);
        }
    }

    /// All that has been posted, once the engines are done.
    pub fn take_notes(&self) -> Notes {
        std::mem::take(&mut *self.notes())
    }
}

/// The finding on a task that needs no search.
fn evident(purpose: &Purpose, plan: &Plan) -> Option<Finding> {
    if let Purpose::Property { property, .. } = purpose {
        match property.question {
            Question::Ctl(Formula::TRUE) | Question::Ltl(Formula::TRUE)
                if !plan.options.witness =>
            {
                let engine = Some("simplification");
                return Some(Answer { engine, ..Answer::new(property, Verdict::Holds) }.into());
            }
            Question::Unsupported(reason) => return Some(Finding::Undecided(reason.into())),
            _ => {}
        }
    }
    let is_supported = plan.runners.iter().any(|runner| purpose.suits(runner.engine));
    (!is_supported).then(|| Finding::Undecided("none of the chosen engines decides this".into()))
}
