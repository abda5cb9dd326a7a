//! One task on one engine: the goals that are put to it, and the finding that its outcomes make.

use std::cell::Cell;

use super::board::{Board, Finding};
use super::evidence::Evidence;
use super::plan::Plan;
use crate::budget::{Budget, OverBudget};
use crate::engine::{FaultSearch, Goal, Outcome, Solver};

pub const NOT_REPLAYED: &str = "a run failed its replay, which is a bug in synskel";

pub type Result<T> = std::result::Result<T, OverBudget>;

pub struct Inquiry<'a> {
    pub plan: &'a Plan<'a>,
    pub board: &'a Board<'a>,
    /// It also ends when another engine settles the task.
    pub budget: &'a Budget,
    /// The name of the engine.
    pub engine: &'static str,
    pub solver: &'a dyn Solver,
    pub task: usize,
    /// The steps that this engine has spent on building traces.
    pub tracing_steps: &'a Cell<u64>,
}

impl<'a> Inquiry<'a> {
    pub fn attempt(&self, goal: Goal) -> Result<Outcome<'a>> {
        self.solver.attempt(self.task, goal)
    }

    pub fn proves(&self, goal: Goal) -> Result<bool> {
        Ok(self.attempt(goal)?.is_proved())
    }

    pub fn count(&self) -> Result<Finding> {
        Ok(match self.attempt(Goal::Count)? {
            Outcome::Count(states) => Finding::Count(states),
            other => given_up(other),
        })
    }

    pub fn search_faults(&self, search: &FaultSearch) -> Result<Finding> {
        let found = match self.attempt(Goal::NoFault(search))? {
            Outcome::Proved => {
                self.plan.problem.facts.post_condition(!search.in_state);
                return Ok(Finding::NoFault);
            }
            Outcome::Fault(found) => found,
            other => return Ok(given_up(other)),
        };
        let fault = Evidence::replayed(&self.plan.problem, found.run, &found.cone)
            .and_then(|evidence| evidence.first_fault(self.plan.system(), &search.runtime_checks));
        Ok(match fault {
            Some((diagnostic, trace)) => Finding::Fault(diagnostic, trace),
            None => Finding::Undecided(NOT_REPLAYED.into()),
        })
    }
}

/// The finding for an outcome that does not answer its goal.
pub fn given_up(outcome: Outcome) -> Finding {
    match outcome {
        Outcome::Unknown(reason) => Finding::GivenUp(reason),
        _ => unreachable!("an engine answers the goal that it was given"),
    }
}
