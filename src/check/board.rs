//! Where the strategies post their findings, and the report that is read off it.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use super::order_file::write_order;
use super::plan::{Goal, Plan};
use super::{Answer, CheckOptions, Refusal, Report, Verdict};
use crate::budget::{Budget, OverBudget, Signal};
use crate::diagnostic::WarningCode;
use crate::diagnostic::{Diagnostic, Message};
use crate::engine::bdd::Order;
use crate::engine::symbolic::Layout;
use crate::system::logic::Formula;
use crate::system::{Bit, Question, Trace, Warning};

pub enum Finding {
    NoFault,
    Fault(Diagnostic, Trace),
    Answer(Box<Answer>),
    Count(BigUint),
    Warnings(Vec<Warning>),
    Undecided(String),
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
    plan: &'a Plan<'a>,
    /// Beside each task: raised when it needs no more work.
    pub settled: Vec<Signal>,
    /// Raised when only the search for warnings is left.
    pub answered: Signal,
    /// Raised when a strategy has built nearly the whole relation.
    pub order_proven: Signal,
    /// So many tasks come before those that can only give warnings.
    questions: usize,
    /// Beside each task: how many strategies are at work on it.
    workers: Vec<AtomicUsize>,
    notes: Mutex<Notes>,
}

#[derive(Default)]
struct Notes {
    findings: Vec<Option<Finding>>,
    /// The order under which the latest question was answered.
    order: Option<Vec<Bit>>,
    /// The order under which that relation was built.
    proven: Option<Order>,
}

/// A strategy's word that it works on a task, taken back when dropped.
pub struct Claim<'a>(&'a AtomicUsize);

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Relaxed);
    }
}

impl<'a> Board<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let settled = plan.tasks.iter().map(|_| Signal::default()).collect();
        let notes =
            Notes { findings: plan.tasks.iter().map(|_| None).collect(), ..Notes::default() };
        let questions = plan.tasks.iter().filter(|task| !task.goal.is_advice()).count();
        let workers = plan.tasks.iter().map(|_| AtomicUsize::new(0)).collect();
        let board = Board {
            plan,
            settled,
            workers,
            answered: Signal::default(),
            order_proven: Signal::default(),
            questions,
            notes: Mutex::new(notes),
        };
        for (number, task) in plan.tasks.iter().enumerate() {
            if let Some(finding) = evident(&task.goal, plan.options) {
                board.settle(number, finding, None);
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

    /// Takes the first open task that no other strategy works on, or else the first.
    pub fn next_of(&self, waiting: &mut VecDeque<usize>) -> Option<usize> {
        waiting.retain(|&task| !self.settled[task].is_raised());
        let free = waiting.iter().position(|&task| self.workers[task].load(Relaxed) == 0);
        waiting.remove(free.unwrap_or(0))
    }

    pub fn claim(&self, task: usize) -> Claim<'_> {
        self.workers[task].fetch_add(1, Relaxed);
        Claim(&self.workers[task])
    }

    pub fn offer_order(&self, order: Order) {
        self.notes().proven.get_or_insert(order);
        self.order_proven.raise();
    }

    pub fn proven_order(&self) -> Option<Order> {
        self.notes().proven.clone()
    }

    /// Posts the last word on a task, unless another strategy was first.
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
            self.answered.raise();
        }
        self.announce(task, &notes.findings);
    }

    /// The signals of the tasks that are pursued only if the property of `task` holds.
    fn dependents(&self, task: usize) -> impl Iterator<Item = &Signal> {
        let tasks = self.plan.tasks.iter().zip(&self.settled);
        tasks
            .filter(move |(other, _)| matches!(other.goal, Goal::Vacuity { of, .. } if of == task))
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
        let tasks = match (&self.plan.tasks[0].goal, &findings[0]) {
            (Goal::Faults(_), Some(Finding::NoFault)) if task == 0 => 0..findings.len(),
            (Goal::Faults(_), Some(Finding::NoFault)) | (Goal::Property { .. }, _) => {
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

    pub fn into_report(self, budget: &Budget) -> Result<Report, Refusal> {
        let (plan, limit) = (self.plan, budget.check().err().unwrap_or(OverBudget::Memory));
        let Notes { findings, order, .. } = std::mem::take(&mut *self.notes());
        let first_order = || plan.order(Layout { most_kin_per_bit: usize::MAX }).bits;
        let order = order.unwrap_or_else(|| budget.enforce(first_order).unwrap_or_default());
        let warnings = [&plan.model.warnings[..], &plan.warnings].concat();
        let mut report = Report {
            reachable_audit: None,
            answers: Vec::new(),
            reachable: None,
            warnings,
            order: write_order(&order, &plan.model.vocabulary),
        };
        // Until faults are ruled out, no verdict stands.
        let mut doubt = None;
        let mut is_cut_short = false;
        for ((task, finding), settled) in plan.tasks.iter().zip(findings).zip(&self.settled) {
            is_cut_short |= !settled.is_raised()
                && matches!(task.goal, Goal::Vacuity { .. } | Goal::Coverage(_));
            let finding = doubt.clone().map(Finding::Undecided).or(finding);
            match (&task.goal, finding.unwrap_or_else(|| Finding::Undecided(limit.to_string()))) {
                (_, Finding::Fault(diagnostic, trace)) => {
                    let source = plan.model.source.clone();
                    return Err(Refusal { diagnostic, source, trace: Some(trace) });
                }
                (Goal::Faults(_), Finding::Undecided(reason)) => {
                    doubt = Some(format!("{reason} before faults were ruled out"))
                }
                (_, Finding::Answer(answer)) => report.answers.push(*answer),
                (&Goal::Property { property, .. }, Finding::Undecided(reason)) => {
                    report.answers.push(Answer::new(property, Verdict::Unknown(reason)))
                }
                (Goal::Count, Finding::Count(states)) => report.reachable = Some(Ok(states)),
                (Goal::Count, Finding::Undecided(reason)) => report.reachable = Some(Err(reason)),
                (_, Finding::Warnings(found)) => report.warnings.extend(found),
                (Goal::Health, _)
                    if report.answers.iter().any(|answer| answer.verdict == Verdict::Holds) =>
                {
                    report.warnings.push(unexplored())
                }
                _ => {}
            }
        }
        // Each instance of a module finds the same part.
        let mut vacuous = FxHashSet::default();
        report
            .warnings
            .retain(|one| one.code != WarningCode::Vacuous || vacuous.insert(one.message.span));
        if is_cut_short && plan.options.vacuity {
            let message = Message::new(None, format!("{limit} before vacuity was ruled out"));
            report.warnings.push(Warning::new(WarningCode::Unexplored, message));
        }
        Ok(report)
    }
}

/// The finding on a goal that needs no search.
fn evident(goal: &Goal, options: &CheckOptions) -> Option<Finding> {
    let Goal::Property { property, .. } = goal else { return None };
    match property.question {
        Question::Ctl(Formula::TRUE) | Question::Ltl(Formula::TRUE) if !options.witness => {
            Some(Answer::new(property, Verdict::Holds).into())
        }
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
