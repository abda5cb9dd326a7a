//! What an engine must offer to take part in a check.

use std::sync::Arc;

use super::goal::Goal;
use super::outcome::Outcome;
use super::problem::Problem;
use crate::budget::{Budget, OverBudget};
use crate::system::Bit;

type Result<T> = std::result::Result<T, OverBudget>;

/// A method of deciding goals, with its settings.
pub trait Engine: Sync {
    /// It is never given a goal that it does not support.
    fn supports(&self, goal: Goal) -> bool;

    /// The steps that a task gets before the others have their turn. It grows as they run out.
    fn first_effort(&self) -> u64 {
        4_000_000
    }

    /// Lends a [`Solver`] to one job after another, and drops each before it takes the next. Their
    /// machines have the same bits and moves, so what is learnt about states may be kept. Wires
    /// differ from job to job.
    fn serve(&self, jobs: &mut Jobs);
}

/// Waits for the next job, and then for a core to do it on.
pub type Jobs<'j, 'a> = dyn Iterator<Item = Job<'a>> + Send + 'j;

/// One engine's share in a check.
pub struct Job<'a> {
    pub problem: Arc<Problem<'a>>,
    /// It holds a core, so no copy may outlive the job.
    pub budget: Budget,
    pub pursue: Pursuit<'a>,
}

/// Chooses the tasks and their efforts, and takes the outcomes.
pub type Pursuit<'a> = Box<dyn FnOnce(&dyn Solver) + Send + 'a>;

/// An engine at work on a problem. Work is counted in steps of about a tenth of a microsecond,
/// and never by the clock, so that a run on one core is reproducible.
pub trait Solver {
    /// Builds what the goals of `task` need. That is not charged to the effort of one attempt.
    fn prepare(&self, _task: usize) -> Result<()> {
        Ok(())
    }

    /// Works on a goal within the cone of `task`. If that is cut short, it may be tried again.
    fn attempt(&self, task: usize, goal: Goal) -> Result<Outcome<'_>>;

    /// Runs `work`, in which attempts end with `budget`, or after about `effort` steps. The latter
    /// gives `None`. Calls may be nested.
    fn limited(
        &self,
        budget: &Budget,
        effort: u64,
        work: &mut dyn FnMut() -> Result<()>,
    ) -> Result<Option<()>>;

    /// The steps taken on this problem.
    fn steps(&self) -> u64;

    /// The goal of the latest attempt has no counterexample of this many steps or fewer.
    fn cleared_depth(&self) -> Option<u64> {
        None
    }

    /// Frees what served only `task`, which is done.
    fn finish(&self, _task: usize) {}

    /// Frees all that it can, since memory has run out.
    fn forget(&self) {}

    /// The bits from the top, if it orders them.
    fn variable_order(&self) -> Option<Vec<Bit>> {
        None
    }
}

impl dyn Solver + '_ {
    /// [`Solver::limited`], for work that has a result.
    pub fn within<T>(
        &self,
        budget: &Budget,
        effort: u64,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<Option<T>> {
        let (mut work, mut result) = (Some(work), None);
        let mut once = || work.take().map_or(Ok(()), |work| work().map(|done| result = Some(done)));
        Ok(self.limited(budget, effort, &mut once)?.and(result))
    }
}
