//! Where the engines post their findings, and the report that is read off it.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use super::answer::{Answer, Refusal, Report, Verdict};
use super::options::CheckOptions;
use super::order_file::write_order;
use super::plan::Plan;
use super::tasks::Purpose;
use crate::budget::{Budget, OverBudget, Signal};
use crate::diagnostic::{Diagnostic, Message, WarningCode};
use crate::engine::diagrams::default_order;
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
    /// Beside each task: how many engines are at work on it.
    workers: Vec<AtomicUsize>,
    steps: AtomicU64,
    notes: Mutex<Notes>,
}

#[derive(Default)]
struct Notes {
    findings: Vec<Option<Finding>>,
    /// The order under which the latest question was answered.
    order: Option<Vec<Bit>>,
    /// Beside each task: it has no counterexample of so many steps or fewer.
    depths: Vec<Option<u64>>,
}

/// An engine's word that it works on a task, taken back when dropped.
pub struct Claim<'a>(&'a AtomicUsize);

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Relaxed);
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
            steps: AtomicU64::new(0),
            notes: Mutex::new(Notes { findings, depths: vec![None; tasks.len()], order: None }),
            plan,
        };
        for (task, purpose) in board.plan.purposes.iter().enumerate() {
            if let Some(finding) = evident(purpose, &board.plan.options) {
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

    /// Takes the first open task that no other engine works on, or else the first.
    pub fn next_of(&self, waiting: &mut VecDeque<usize>) -> Option<usize> {
        waiting.retain(|&task| !self.settled[task].is_raised());
        let free = waiting.iter().position(|&task| self.workers[task].load(Relaxed) == 0);
        waiting.remove(free.unwrap_or(0))
    }

    pub fn claim(&self, task: usize) -> Claim<'_> {
        self.workers[task].fetch_add(1, Relaxed);
        Claim(&self.workers[task])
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
            (None | Some(Finding::Undecided(_)), _) => true,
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

    /// What the engines have found, once they are done.
    pub fn take_report(&self, budget: &Budget) -> Result<Report, Refusal> {
        let (plan, limit) = (&self.plan, budget.check().err().unwrap_or(OverBudget::Memory));
        let Notes { findings, order, depths } = std::mem::take(&mut *self.notes());
        let first_order = || budget.enforce(|| default_order(&plan.problem)).unwrap_or_default();
        let mut report = Report {
            reachable_audit: None,
            answers: Vec::new(),
            reachable: None,
            warnings: [&plan.system().warnings[..], &plan.warnings].concat(),
            order: write_order(&order.unwrap_or_else(first_order), &plan.system().vocabulary),
        };
        // Until faults are ruled out, no verdict stands.
        let mut doubt = None;
        for ((purpose, finding), depth) in plan.purposes.iter().zip(findings).zip(depths) {
            let finding = doubt.clone().map(Finding::Undecided).or(finding);
            match (purpose, finding.unwrap_or_else(|| Finding::Undecided(limit.to_string()))) {
                (_, Finding::Fault(diagnostic, trace)) => {
                    let source = plan.system().source.clone();
                    return Err(Refusal { diagnostic, source, trace: Some(trace) });
                }
                (Purpose::Faults(_), Finding::Undecided(reason)) => {
                    doubt = Some(format!("{reason} before faults were ruled out"))
                }
                (_, finding) => {
                    enter(&mut report, purpose, finding, depth.filter(|_| doubt.is_none()))
                }
            }
        }
        // Each instance of a module finds the same part.
        let mut vacuous = FxHashSet::default();
        report
            .warnings
            .retain(|one| one.code != WarningCode::Vacuous || vacuous.insert(one.message.span));
        if plan.options.vacuity && self.is_vacuity_open() {
            let message = Message::new(None, format!("{limit} before vacuity was ruled out"));
            report.warnings.push(Warning::new(WarningCode::Unexplored, message));
        }
        Ok(report)
    }

    fn is_vacuity_open(&self) -> bool {
        self.plan.purposes.iter().zip(&self.settled).any(|(purpose, settled)| {
            !settled.is_raised()
                && matches!(purpose, Purpose::Vacuity { .. } | Purpose::Coverage(_))
        })
    }
}

fn enter(report: &mut Report, purpose: &Purpose, finding: Finding, depth: Option<u64>) {
    let holds = |answer: &Answer| answer.verdict == Verdict::Holds;
    match (purpose, finding) {
        (_, Finding::Answer(answer)) => report.answers.push(*answer),
        (Purpose::Property { property, .. }, Finding::Undecided(reason)) => {
            report.answers.push(Answer { depth, ..Answer::new(property, Verdict::Unknown(reason)) })
        }
        (Purpose::Count, Finding::Count(states)) => report.reachable = Some(Ok(states)),
        (Purpose::Count, Finding::Undecided(reason)) => report.reachable = Some(Err(reason)),
        (_, Finding::Warnings(found)) => report.warnings.extend(found),
        (Purpose::Sanity, _) if report.answers.iter().any(holds) => {
            report.warnings.push(unexplored())
        }
        _ => {}
    }
}

/// The finding on a task that needs no search.
fn evident(purpose: &Purpose, options: &CheckOptions) -> Option<Finding> {
    let Purpose::Property { property, .. } = purpose else { return None };
    match property.question {
        Question::Ctl(Formula::TRUE) | Question::Ltl(Formula::TRUE) if !options.witness => Some(
            Answer { engine: Some("simplification"), ..Answer::new(property, Verdict::Holds) }
                .into(),
        ),
        Question::Psl => {
            Some(Finding::Undecided("PSL is not supported: restate it in CTL or LTL".into()))
        }
        _ => None,
    }
}

fn unexplored() -> Warning {
    let text =
        "dead ends and unfair states are not ruled out, as that takes longer than the verdicts did";
    let help = "`--count` explores every state, and so settles it";
    Warning::new(WarningCode::Unexplored, Message::new(None, text).help(help))
}
