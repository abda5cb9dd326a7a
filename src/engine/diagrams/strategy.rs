//! The ways to use diagrams, each an engine with a manager of its own that outlives a problem.

use super::order::first_order;
use super::solver::{DiagramSolver, Kept};
use crate::budget::Phase;
use crate::engine::bdd::{Direction, Manager, Reordering};
use crate::engine::symbolic::Layout;
use crate::engine::{Engine, Goal, Job, Jobs};
use crate::system::Question;

pub struct Strategy {
    /// Forward explores one cone for all tasks; backward searches each task's own cone.
    direction: Direction,
    layout: Layout,
    reordering: Reordering,
}

impl Engine for Strategy {
    fn supports(&self, goal: Goal) -> bool {
        !matches!(goal, Goal::Property(query) if matches!(query.question, Question::Unsupported(_)))
    }

    fn serve(&self, jobs: &mut Jobs) {
        let mut waiting = None;
        while let Some(job) = waiting.take().or_else(|| jobs.next()) {
            let budget = job.budget.without_core();
            waiting = budget.enforce(|| self.serve_in_new_manager(job, jobs)).ok().flatten();
        }
    }
}

impl Strategy {
    pub const FORWARD: Strategy = Strategy {
        direction: Direction::Forward,
        layout: Layout::USUAL,
        reordering: Reordering::Patient,
    };

    pub const BACKWARD: Strategy = Strategy {
        direction: Direction::Backward,
        layout: Layout { most_interleaved_per_bit: 1, follows_owners: false },
        reordering: Reordering::Eager,
    };

    /// One that is slow to sift gains from the order that another has found.
    fn borrows_orders(&self) -> bool {
        self.reordering == Reordering::Patient
    }

    /// Serves `first` and the jobs after it. Gives back the first that needs another manager.
    fn serve_in_new_manager<'a>(&self, first: Job<'a>, jobs: &mut Jobs<'_, 'a>) -> Option<Job<'a>> {
        let budget = first.budget.without_core();
        let borrowed = first.problem.proven_order.get().filter(|_| self.borrows_orders()).cloned();
        let mut may_borrow = self.borrows_orders() && borrowed.is_none();
        let own = || budget.during(Phase::Planning, || first_order(&first.problem, self.layout));
        let order = borrowed.unwrap_or_else(own);
        let (width, given_order) = (order.bits.len(), first.problem.given_order.clone());
        let suits = |Job { problem, budget: later, .. }: &Job| {
            problem.vocabulary.bit_count() <= width
                && later.memory_cap() == budget.memory_cap()
                && (problem.given_order.is_empty() || problem.given_order == given_order)
        };
        Manager::with(order, self.reordering, &budget, |manager| {
            let mut kept = Kept::default();
            for job in std::iter::once(first).chain(jobs) {
                if !suits(&job) {
                    return Some(job);
                }
                let budget = job.budget.clone();
                let work = || self.work_on(job, manager, &mut kept, may_borrow);
                // Work that was stopped at a checkpoint leaves the manager unfit for use.
                let unserved = budget.enforce(|| manager.under(budget.clone(), work)).ok()?;
                if unserved.is_some() {
                    return unserved;
                }
                may_borrow = self.borrows_orders();
            }
            None
        })
    }

    /// Gives the job back if another strategy has shown a better order to start it from.
    fn work_on<'a>(
        &self,
        job: Job<'a>,
        manager: &Manager,
        kept: &mut Kept,
        may_borrow: bool,
    ) -> Option<Job<'a>> {
        let Job { problem, budget, pursue } = job;
        let earlier = std::mem::take(kept);
        let solver = DiagramSolver::new(&problem, &budget, manager, self.direction, earlier);
        if may_borrow && solver.is_overtaken() {
            drop(solver);
            return Some(Job { problem, budget, pursue });
        }
        pursue(&solver);
        *kept = solver.into_kept();
        None
    }
}
