//! The order in which one engine takes the tasks of a check, and the effort that each gets.

use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::Arc;

use super::board::{Board, Finding, Presence};
use super::inquiry::Inquiry;
use super::plan::Plan;
use super::tasks::Purpose;
use crate::budget::{Budget, OverBudget};
use crate::engine::{EngineKind, Job, Runner, Solver};
use crate::system::PropertyKind;

/// An effort that has run out grows by this factor.
const GROWTH: u64 = 4;

/// What a task needs may take so many times its effort, while others wait that do not need it.
const PREPARATION_FACTOR: u64 = 8;

/// A search for faults that may never end gets at least this many steps.
const LEAST_GLANCE: u64 = 200_000;

/// The search for warnings gets as many steps as the verdicts took, but at least this many.
const LEAST_SANITY_EFFORT: u64 = 300_000;

/// Unless it is asked for, the search for vacuity gets this part of the verdicts' steps, and a few.
const VACUITY_SHARE: u64 = 16;
const LEAST_VACUITY_EFFORT: u64 = 30_000;

/// The share in a check of the plan's engine with that number, unless nothing is left to do.
pub fn job<'a>(board: &Arc<Board<'a>>, number: usize, budget: Budget) -> Option<Job<'a>> {
    if board.is_finished() {
        return None;
    }
    let (problem, runner) = (Arc::clone(&board.plan.problem), board.plan.runners[number]);
    // One that may search forever in vain stops with the last that is sure to end.
    let budget = if runner.kind.is_complete() { budget } else { budget.until(&board.provers_gone) };
    let (presence, own_budget) = (Presence::new(board, runner), budget.clone());
    let pursue = move |solver: &dyn Solver| {
        let board = presence.board();
        let worker = Worker {
            runner,
            has_head_start: number == 0,
            solver,
            plan: &board.plan,
            board,
            budget: &own_budget,
            tracing_steps: Cell::new(0),
        };
        worker.work();
        board.add_steps(solver.steps());
    };
    Some(Job { problem, budget, pursue: Box::new(pursue) })
}

struct Worker<'a> {
    runner: &'static Runner,
    has_head_start: bool,
    solver: &'a dyn Solver,
    plan: &'a Plan<'a>,
    board: &'a Board<'a>,
    budget: &'a Budget,
    /// The steps that have gone into building traces.
    tracing_steps: Cell<u64>,
}

impl Worker<'_> {
    /// Those of them that the engine supports.
    fn tasks_with(&self, is_meant: impl Fn(&Purpose) -> bool) -> Vec<usize> {
        let purposes = self.plan.purposes.iter().enumerate();
        purposes
            .filter(|(_, purpose)| is_meant(purpose) && purpose.suits(self.runner.engine))
            .map(|(task, _)| task)
            .collect()
    }

    fn work(&self) {
        let mut questions = self.tasks_with(|purpose| !purpose.is_advice());
        questions.sort_by_cached_key(|&task| self.difficulty(task));
        self.take_turns(&questions);
        if self.plan.faults().is_some() && self.is_open(0) {
            return;
        }
        let share = self.solver.steps() / VACUITY_SHARE + LEAST_VACUITY_EFFORT;
        for task in self.tasks_with(|purpose| matches!(purpose, Purpose::Sanity)) {
            self.look_for_warnings(task);
        }
        let vacuity = self.tasks_with(|purpose| {
            matches!(purpose, Purpose::Vacuity { .. } | Purpose::Coverage(_))
        });
        self.look_for_vacuity(vacuity, share);
    }

    /// Small cones are easier than large ones, and invariants than other properties. Faults come
    /// first, since one would end the check.
    fn difficulty(&self, task: usize) -> Option<(usize, bool)> {
        let Plan { problem, purposes, .. } = self.plan;
        let is_invariant = match &purposes[task] {
            Purpose::Faults(_) => return None,
            Purpose::Property { property, .. } => property.kind() == PropertyKind::Invariant,
            _ => false,
        };
        Some((problem.bits_in(&problem.tasks[task].cone), !is_invariant))
    }

    fn look_for_warnings(&self, task: usize) {
        let effort = if self.plan.options.count {
            u64::MAX
        } else {
            self.solver.steps().max(LEAST_SANITY_EFFORT)
        };
        let examined = self.solver.within(self.budget, effort, || self.attempt(task, u64::MAX));
        // The other engines began later, and would keep the verdicts waiting.
        if examined == Ok(None) && self.has_head_start {
            self.board.settled[task].raise();
        }
    }

    fn look_for_vacuity(&self, mut tasks: Vec<usize>, effort: u64) {
        tasks.retain(|&task| match self.plan.purposes[task] {
            Purpose::Vacuity { of, .. } => self.board.holds(of),
            _ => true,
        });
        if self.plan.options.vacuity {
            return self.take_turns(&tasks);
        }
        let _given_up = self.solver.within(self.budget, effort, || {
            tasks.iter().try_for_each(|&task| match self.attempt(task, u64::MAX) {
                Err(reason) if self.is_open(task) => Err(reason),
                _ => Ok(()),
            })
        });
        if self.has_head_start {
            tasks.into_iter().for_each(|task| self.board.settled[task].raise());
        }
    }

    fn is_open(&self, task: usize) -> bool {
        !self.board.settled[task].is_raised()
    }

    /// Whether its tasks all wait for one exploration, so that what one spends serves the others.
    fn explores_once(&self) -> bool {
        self.has_head_start && self.runner.kind == EngineKind::Bdd
    }

    /// Goes round the tasks with growing effort, so that a hard one does not hold up the rest.
    fn take_turns(&self, tasks: &[usize]) {
        let mut waiting = VecDeque::from(tasks.to_vec());
        let mut for_all = self.runner.engine.first_effort();
        let mut for_each = vec![0; self.plan.purposes.len()];
        while let Some(task) = self.board.next_of(&mut waiting, self.runner.kind) {
            let _claim = self.board.claim(task, self.runner.kind);
            if waiting.is_empty() && self.is_endless(task) {
                return self.glance_at(task);
            }
            let effort = if waiting.is_empty() { u64::MAX } else { for_all.max(for_each[task]) };
            let is_ready = self.prepare(task, effort, &waiting);
            match is_ready.and_then(|is_ready| Ok(is_ready && self.attempt(task, effort)?)) {
                Ok(false) => {
                    let serves_all = self.explores_once() && !self.board.has_verdict(task);
                    let grown = if serves_all { &mut for_all } else { &mut for_each[task] };
                    *grown = effort.saturating_mul(GROWTH);
                    waiting.push_back(task);
                }
                Ok(true) | Err(OverBudget::Abandoned) => {}
                Err(reason) => {
                    self.board.note(task, Finding::Undecided(reason.to_string()));
                    if reason == OverBudget::Memory {
                        self.solver.forget();
                    }
                }
            }
        }
    }

    /// Whether it is a search for faults that no engine of the check could end without finding one.
    fn is_endless(&self, task: usize) -> bool {
        let Plan { purposes, runners, options, .. } = self.plan;
        matches!(purposes[task], Purpose::Faults(_))
            && options.depth.is_none()
            && runners.iter().all(|runner| runner.kind.only_refutes())
    }

    /// Gives the task as much work as all others have had.
    fn glance_at(&self, task: usize) {
        let reason = match self.attempt(task, self.solver.steps().max(LEAST_GLANCE)) {
            Ok(true) | Err(OverBudget::Abandoned) => return,
            Ok(false) => OverBudget::Abandoned,
            Err(reason) => reason,
        };
        self.board.note(task, Finding::Undecided(reason.to_string()));
    }

    /// Whether what the task needs is built. That is cut short only for the sake of a task that
    /// can do without it.
    fn prepare(
        &self,
        task: usize,
        effort: u64,
        waiting: &VecDeque<usize>,
    ) -> Result<bool, OverBudget> {
        let tasks = &self.plan.problem.tasks;
        let needs_it_too = |&other: &usize| tasks[task].cone.is_subset(&tasks[other].cone);
        if self.explores_once() || waiting.iter().all(needs_it_too) {
            return Ok(true);
        }
        let budget = &self.budget.until(&self.board.settled[task]);
        let effort = effort.saturating_mul(PREPARATION_FACTOR);
        budget.check()?;
        Ok(self.solver.within(budget, effort, || self.solver.prepare(task))?.is_some())
    }

    /// Whether the engine has done all that it can for the task, within `effort`.
    fn attempt(&self, task: usize, effort: u64) -> Result<bool, OverBudget> {
        let &Worker { solver, plan, board, .. } = self;
        let budget = &self.budget.until(&board.settled[task]);
        budget.check()?;
        solver.prepare(task)?;
        let (engine, tracing_steps) = (self.runner.kind.name(), &self.tracing_steps);
        let inquiry = Inquiry { plan, board, budget, engine, solver, task, tracing_steps };
        let Some(finding) = solver.within(budget, effort, || find(&inquiry))? else {
            return Ok(false);
        };
        // Only now: work that ran out of effort goes on from what it has.
        solver.finish(task);
        budget.note_progress();
        match finding {
            finding @ Finding::GivenUp(_) => board.note(task, finding),
            finding => board.settle(task, finding, solver.variable_order()),
        }
        Ok(true)
    }
}

fn find(inquiry: &Inquiry) -> Result<Finding, OverBudget> {
    match &inquiry.plan.purposes[inquiry.task] {
        Purpose::Faults(search) => inquiry.search_faults(search),
        Purpose::Property { property, query, illustration } => {
            inquiry.decide(property, query, illustration.as_ref())
        }
        Purpose::Count => inquiry.count(),
        Purpose::Sanity => inquiry.warnings(|found| inquiry.check_sanity(found)),
        Purpose::Vacuity { property, suspects, .. } => {
            inquiry.warnings(|found| inquiry.check_vacuity(property, suspects, found))
        }
        Purpose::Coverage(targets) => {
            inquiry.warnings(|found| inquiry.check_coverage(targets, found))
        }
    }
}

#[cfg(test)]
mod tests {
    use std::borrow::Cow;

    use super::*;
    use crate::{CheckOptions, Limits, Model, Verdict};

    #[test]
    fn an_attempt_that_runs_out_of_effort_leaves_the_depth_that_it_cleared() {
        let text = "MODULE main VAR n : unsigned word[16];
            ASSIGN init(n) := 0ud16_0; next(n) := n + 0ud16_1; INVARSPEC n != 0ud16_60000";
        let system = Model::from_smv(text).unwrap().system;
        let budget = Budget::new(&Limits::default());
        let plan = Plan::new(Cow::Borrowed(&system), &CheckOptions::default(), &budget, None);
        let board = Board::new(plan.unwrap());
        let (runner, plan) = (board.plan.runners[0], &board.plan);
        let pursue = Box::new(|solver: &dyn Solver| {
            let (board, budget, tracing_steps) = (&board, &budget, Cell::new(0));
            let worker =
                Worker { runner, has_head_start: true, solver, plan, board, budget, tracing_steps };
            assert_eq!(worker.attempt(0, 20_000), Ok(false));
        });
        let job = Job { problem: Arc::clone(&plan.problem), budget: budget.clone(), pursue };
        runner.engine.serve(&mut std::iter::once(job));
        let answer = board.take_report(&budget).unwrap().answers.remove(0);
        assert!(matches!(answer.verdict, Verdict::Unknown(_)));
        assert!(answer.depth.is_some_and(|depth| (1..60_000).contains(&depth)), "{answer:?}");
    }
}
