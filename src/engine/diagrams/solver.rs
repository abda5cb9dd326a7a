//! Diagrams at work on one problem: which cones get a relation, and which are kept.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::checker::{Checker, Knowledge};
use crate::budget::Budget;
use crate::engine::bdd::{Direction, Manager, Result};
use crate::engine::symbolic::{Space, SymbolicSystem};
use crate::engine::{Goal, Outcome, Problem, Solver, Task};
use crate::system::{Bit, Question, Role};

/// What one problem leaves to the next: the cones that were built, each with the inputs that its
/// relation still mentions.
#[derive(Default)]
pub struct Kept(Vec<(Knowledge, FixedBitSet)>);

pub struct DiagramSolver<'a> {
    problem: &'a Problem<'a>,
    budget: &'a Budget,
    space: Space<'a>,
    direction: Direction,
    /// The inputs that the problem's goals may speak of.
    observed: FixedBitSet,
    cones: RefCell<Vec<BuiltCone<'a>>>,
    /// The task that was prepared last, with its checker.
    prepared: RefCell<Option<(usize, Rc<Checker<'a>>)>>,
    cleared_depth: Cell<Option<u64>>,
    /// The manager's steps on earlier problems.
    earlier_steps: u64,
}

#[derive(Clone)]
struct BuiltCone<'a> {
    checker: Rc<Checker<'a>>,
    /// The inputs that its relation mentions. The others are quantified away.
    observed: FixedBitSet,
}

impl<'a> DiagramSolver<'a> {
    pub fn new(
        problem: &'a Problem,
        budget: &'a Budget,
        manager: &'a Manager,
        direction: Direction,
        kept: Kept,
    ) -> Self {
        let space = Space { manager, vocabulary: &problem.vocabulary };
        let attach = |(knowledge, observed): (Knowledge, _)| BuiltCone {
            checker: Rc::new(knowledge.attach(space, &problem.machine)),
            observed,
        };
        let is_input = |&bit: &usize| problem.vocabulary.role(bit as Bit) == Role::Input;
        DiagramSolver {
            problem,
            budget,
            space,
            direction,
            observed: problem.observed.ones().filter(is_input).collect(),
            cones: RefCell::new(kept.0.into_iter().map(attach).collect()),
            prepared: RefCell::new(None),
            cleared_depth: Cell::new(None),
            earlier_steps: manager.steps(),
        }
    }

    pub fn into_kept(self) -> Kept {
        drop(self.prepared);
        let detach =
            |BuiltCone { checker, observed }| Some((Rc::into_inner(checker)?.detach(), observed));
        Kept(self.cones.into_inner().into_iter().filter_map(detach).collect())
    }

    /// Builds the first relation, unless another strategy shows an order that gets there sooner.
    pub fn is_overtaken(&self) -> bool {
        let Problem { tasks, answered, order_proven, .. } = self.problem;
        let first = tasks.iter().find(|task| !task.is_advice && task.is_open());
        let Some(task) = first.filter(|_| self.cones.borrow().is_empty()) else { return false };
        let budget = self.budget.until(answered).until(order_proven);
        self.space.manager.under(budget, || self.checker_for(task)).is_err()
            && order_proven.is_raised()
    }

    fn checker(&self, number: usize) -> Result<Rc<Checker<'a>>> {
        if let Some((_, checker)) =
            self.prepared.borrow().as_ref().filter(|(task, _)| *task == number)
        {
            return Ok(Rc::clone(checker));
        }
        self.prepared.take();
        let task = &self.problem.tasks[number];
        // Other tasks may want the relation even if this one is settled meanwhile.
        let is_shared = self.direction == Direction::Forward && !task.is_advice;
        let budget =
            self.budget.until(if is_shared { &self.problem.answered } else { &task.settled });
        let checker = self.space.manager.under(budget, || self.checker_for(task))?;
        self.prepared.replace(Some((number, Rc::clone(&checker))));
        Ok(checker)
    }

    /// One whose cone holds the task's, and is not needlessly large.
    fn checker_for(&self, task: &Task) -> Result<Rc<Checker<'a>>> {
        let most_bits = if self.direction == Direction::Forward || task.suits_any_cone {
            usize::MAX
        } else {
            self.problem.bits_in(&task.cone) * 5 / 4 + 4
        };
        let fits = |built: &BuiltCone| {
            task.cone.is_subset(built.checker.cone())
                && self.problem.bits_in(built.checker.cone()) <= most_bits
        };
        let place = self.cones.borrow().iter().position(fits);
        match place {
            Some(place) => self.observing(place),
            None => self.add_cone(&self.widened(&task.cone, most_bits)),
        }
    }

    /// `cone` with those of other open tasks, as far as `most_bits` allow. Forward, it takes in
    /// the cones of earlier problems too, so that in the end one serves every question.
    fn widened(&self, cone: &FixedBitSet, most_bits: usize) -> FixedBitSet {
        let built = self.cones.borrow();
        let earlier = built.iter().filter(|_| self.direction == Direction::Forward);
        let open = self.problem.tasks.iter().filter(|task| task.is_open()).map(|task| &task.cone);
        open.chain(earlier.map(|built| built.checker.cone())).fold(cone.clone(), |cone, other| {
            let wider = &cone | other;
            if self.problem.bits_in(&wider) <= most_bits { wider } else { cone }
        })
    }

    fn add_cone(&self, cone: &FixedBitSet) -> Result<Rc<Checker<'a>>> {
        let mut cones = self.cones.borrow_mut();
        // Relations that are kept weigh on every collection and every sifting.
        let surplus = cones.len().saturating_sub(1);
        cones.drain(..surplus);
        let built = self.build(cone, self.observed.clone())?;
        cones.push(built.clone());
        let problem = self.problem;
        if 4 * problem.bits_in(cone) >= 3 * problem.bits_in(&problem.widest_cone()) {
            problem.proven_order.get_or_init(|| self.space.manager.order());
            problem.order_proven.raise();
        }
        Ok(built.checker)
    }

    /// The checker at `place`. If its relation hides an input that is now spoken of, the relation
    /// is built again, and takes over the states that were explored.
    fn observing(&self, place: usize) -> Result<Rc<Checker<'a>>> {
        let built = &mut self.cones.borrow_mut()[place];
        if !self.observed.is_subset(&built.observed) {
            let rebuilt = self.build(built.checker.cone(), &self.observed | &built.observed)?;
            rebuilt.checker.exploration.swap(&built.checker.exploration);
            *built = rebuilt;
        }
        Ok(Rc::clone(&built.checker))
    }

    fn build(&self, cone: &FixedBitSet, observed: FixedBitSet) -> Result<BuiltCone<'a>> {
        let machine = self.problem.machine.within(cone, &self.problem.vocabulary);
        let system = SymbolicSystem::new(self.space, machine, &observed)?;
        Ok(BuiltCone { checker: Rc::new(Checker::new(system, self.direction)?), observed })
    }
}

impl Solver for DiagramSolver<'_> {
    fn prepare(&self, task: usize) -> Result<()> {
        self.checker(task).map(drop)
    }

    fn attempt(&self, task: usize, goal: Goal) -> Result<Outcome<'_>> {
        self.cleared_depth.set(None);
        let checker = self.checker(task)?;
        checker.cleared_depth.set(None);
        let outcome = checker.attempt(goal, &self.problem.system);
        if matches!(goal, Goal::Property(query) if matches!(query.question, Question::Invariant(..)))
        {
            self.cleared_depth.set(checker.cleared_depth.get());
        }
        outcome
    }

    fn limited(
        &self,
        budget: &Budget,
        effort: u64,
        work: &mut dyn FnMut() -> Result<()>,
    ) -> Result<Option<()>> {
        let manager = self.space.manager;
        manager.under(budget.clone(), || manager.within(effort, work))
    }

    fn steps(&self) -> u64 {
        self.space.manager.steps() - self.earlier_steps
    }

    fn cleared_depth(&self) -> Option<u64> {
        self.cleared_depth.get()
    }

    fn finish(&self, task: usize) {
        if let Some((_, checker)) = self.prepared.take().filter(|&(prepared, _)| prepared == task) {
            checker.labels.satisfying.borrow_mut().clear();
        }
    }

    fn forget(&self) {
        self.prepared.take();
        self.cones.take();
    }

    fn variable_order(&self) -> Option<Vec<Bit>> {
        Some(self.space.manager.order().bits)
    }
}
