//! A check from start to end: plan it, race the engines, read off the report, and audit that.

use std::borrow::Cow;
use std::sync::Arc;

use super::answer::{Refusal, Report};
use super::audited::audit;
use super::board::Board;
use super::certified::certify;
use super::options::CheckOptions;
use super::plan::Plan;
use super::reduction::Reduction;
use super::schedule::job;
use super::threads::EngineThreads;
use crate::budget::{Budget, OverBudget, Phase};
use crate::system::System;

/// Checks `system` with engines that keep nothing.
pub fn check(system: &System, options: &CheckOptions, budget: &Budget) -> Result<Report, Refusal> {
    let plan = || Plan::new(Cow::Borrowed(system), options, budget, None);
    planned_check(system, options, budget, plan, |board| {
        budget.race(
            &board.plan.shares(),
            || board.is_finished(),
            |number, budget| {
                board.plan.runners[number].engine.serve(&mut job(board, number, budget).into_iter())
            },
        )
    })
}

/// Engines that keep what they have learnt from one check to the next.
#[derive(Default)]
pub struct Verifier {
    reduction: Option<Reduction>,
    threads: EngineThreads,
    /// That of the first check, to which the engines' memory is booked.
    first_budget: Option<Budget>,
    steps: u64,
}

impl Verifier {
    /// Like [`check`]. Each `system` must differ from the first only in its properties.
    pub fn check(
        &mut self,
        system: &System,
        options: &CheckOptions,
        budget: &Budget,
    ) -> Result<Report, Refusal> {
        let Verifier { reduction, threads, first_budget, steps } = self;
        let budget = &budget.clone().inheriting(first_budget.get_or_insert_with(|| budget.clone()));
        let plan = || Plan::new(Cow::Owned(system.clone()), options, budget, Some(reduction));
        planned_check(system, options, budget, plan, |board| {
            threads.race(board, budget);
            *steps += board.steps();
        })
    }

    /// The work of all engines so far.
    pub fn steps(&self) -> u64 {
        self.steps
    }
}

fn planned_check<'a>(
    system: &System,
    options: &CheckOptions,
    budget: &Budget,
    plan: impl FnOnce() -> Result<Plan<'a>, Refusal>,
    race: impl FnOnce(&Arc<Board<'a>>),
) -> Result<Report, Refusal> {
    let board = match budget.during(Phase::Planning, || budget.enforce(plan)) {
        Ok(plan) => Arc::new(Board::new(plan?)),
        Err(reason) => return Ok(unplanned(system, options, reason)),
    };
    if !board.is_finished() && !board.plan.runners.is_empty() {
        race(&board);
    }
    let mut report = board.take_report(budget)?;
    if options.audit {
        let audited = budget.during(Phase::Auditing, || {
            certify(&board.plan.problem, &mut report, budget)?;
            audit(system, &mut report, budget)
        });
        audited.map_err(|diagnostic| Refusal::new(diagnostic, &system.source))?;
    }
    Ok(report)
}

/// The report of a check that a limit has stopped before its search.
pub fn unplanned(system: &System, options: &CheckOptions, reason: OverBudget) -> Report {
    let properties = system.select(&options.properties).unwrap_or_default();
    let warnings = system.warnings.clone();
    Report { warnings, ..Report::undecided(&properties, options.count, reason) }
}
