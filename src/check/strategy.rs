//! The ways to go about a plan. None wins on every model, so they race, each with its own diagrams.

use std::cell::Cell;
use std::collections::VecDeque;

use fixedbitset::FixedBitSet;

use super::board::{Board, Finding};
use super::engine::Engine;
use super::plan::{Goal, Plan, Task};
use super::solve::Solver;
use crate::budget::{Budget, OverBudget, Phase};
use crate::engine::bdd::{Direction, Manager, Reordering, Result};
use crate::engine::symbolic::{Layout, Space, SymbolicSystem};
use crate::system::PropertyKind;

pub struct Strategy {
    /// Forward explores one cone for all tasks; backward searches each task's own cone.
    direction: Direction,
    layout: Layout,
    reordering: Reordering,
}

pub const STRATEGIES: [Strategy; 2] = [
    Strategy {
        direction: Direction::Forward,
        layout: Layout::USUAL,
        reordering: Reordering::Patient,
    },
    Strategy {
        direction: Direction::Backward,
        layout: Layout { most_kin_per_bit: 1 },
        reordering: Reordering::Eager,
    },
];

/// The steps that a task gets before the others have their turn. It grows fourfold each time it
/// runs out.
const FIRST_EFFORT: u64 = 4_000_000;

/// The search for warnings gets as many steps as the verdicts took, but at least this many.
const LEAST_HEALTH_EFFORT: u64 = 300_000;

/// Unless it is asked for, the search for vacuity gets this part of the verdicts' steps, and a few.
const VACUITY_SHARE: u64 = 16;
const LEAST_VACUITY_EFFORT: u64 = 30_000;

impl Strategy {
    pub fn pursue<'a>(&self, plan: &'a Plan, board: &'a Board<'a>, budget: &Budget) {
        if board.is_finished() {
            return;
        }
        let mut order = Some(budget.during(Phase::Planning, || plan.order(self.layout)));
        let mut may_borrow = self.reordering == Reordering::Patient;
        while let Some(start) = order.take() {
            order = Manager::with(start, self.reordering, budget, |manager| {
                let space = Space { manager, vocabulary: &plan.vocabulary };
                let (engines, tracing_steps) = Default::default();
                let mut worker = Worker {
                    direction: self.direction,
                    plan,
                    board,
                    budget,
                    space,
                    engines,
                    tracing_steps,
                };
                if std::mem::take(&mut may_borrow) && worker.is_overtaken() {
                    return board.proven_order();
                }
                worker.work();
                None
            });
        }
    }
}

struct Worker<'a> {
    direction: Direction,
    plan: &'a Plan<'a>,
    board: &'a Board<'a>,
    budget: &'a Budget,
    space: Space<'a>,
    engines: Vec<Engine<'a>>,
    /// The steps that have gone into building traces.
    tracing_steps: Cell<u64>,
}

impl<'a> Worker<'a> {
    /// Builds the engine for all questions, unless another strategy shows an order that gets there
    /// first.
    fn is_overtaken(&mut self) -> bool {
        let questions = self.tasks_with(|goal| !goal.is_advice());
        let Some(task) = questions.into_iter().find(|&task| self.is_open(task)) else {
            return false;
        };
        let budget = self.budget.until(&self.board.answered).until(&self.board.order_proven);
        let built = self.space.manager.under(budget, || self.engine_for(task, false));
        built.is_err() && self.board.order_proven.is_raised()
    }

    fn tasks_with(&self, is_meant: impl Fn(&Goal) -> bool) -> Vec<usize> {
        (0..self.plan.tasks.len()).filter(|&task| is_meant(&self.plan.tasks[task].goal)).collect()
    }

    fn work(&mut self) {
        let faults = self.tasks_with(|goal| matches!(goal, Goal::Faults(_)));
        self.take_turns(&faults);
        if faults.iter().any(|&task| self.is_open(task)) {
            return;
        }
        let mut questions =
            self.tasks_with(|goal| matches!(goal, Goal::Property { .. } | Goal::Count));
        questions.sort_by_cached_key(|&task| self.difficulty(task));
        self.take_turns(&questions);
        let share = self.space.manager.steps() / VACUITY_SHARE + LEAST_VACUITY_EFFORT;
        for task in self.tasks_with(|goal| matches!(goal, Goal::Health)) {
            self.look_for_warnings(task);
        }
        let vacuity =
            self.tasks_with(|goal| matches!(goal, Goal::Vacuity { .. } | Goal::Coverage(_)));
        self.look_for_vacuity(vacuity, share);
    }

    /// Small cones are easier than large ones, and invariants than other properties.
    fn difficulty(&self, task: usize) -> (usize, bool) {
        let Task { goal, cone } = &self.plan.tasks[task];
        let is_invariant = match goal {
            Goal::Property { property, .. } => property.kind() == PropertyKind::Invariant,
            _ => false,
        };
        (self.cone_bits(cone), !is_invariant)
    }

    fn look_for_warnings(&mut self, task: usize) {
        let manager = self.space.manager;
        let effort = if self.plan.options.count {
            u64::MAX
        } else {
            manager.steps().max(LEAST_HEALTH_EFFORT)
        };
        let examined = manager.within(effort, || self.attempt(task, u64::MAX));
        // The other strategy began later, and would keep the verdicts waiting.
        if examined == Ok(None) && self.direction == Direction::Forward {
            self.board.settled[task].raise();
        }
    }

    fn look_for_vacuity(&mut self, mut tasks: Vec<usize>, effort: u64) {
        tasks.retain(|&task| match self.plan.tasks[task].goal {
            Goal::Vacuity { of, .. } => self.board.holds(of),
            _ => true,
        });
        if self.plan.options.vacuity {
            return self.take_turns(&tasks);
        }
        let _given_up = self.space.manager.within(effort, || {
            tasks.iter().try_for_each(|&task| match self.attempt(task, u64::MAX) {
                Err(reason) if self.is_open(task) => Err(reason),
                _ => Ok(()),
            })
        });
        if self.direction == Direction::Forward {
            tasks.into_iter().for_each(|task| self.board.settled[task].raise());
        }
    }

    fn is_open(&self, task: usize) -> bool {
        !self.board.settled[task].is_raised()
    }

    /// Goes round the tasks with growing effort, so that a hard one does not hold up the rest. A
    /// task that lacks only its trace grows its own effort, and leaves that of the others as it is.
    fn take_turns(&mut self, tasks: &[usize]) {
        let mut waiting = VecDeque::from(tasks.to_vec());
        let mut for_verdicts = FIRST_EFFORT;
        let mut for_traces = vec![FIRST_EFFORT; self.plan.tasks.len()];
        while let Some(task) = self.board.next_of(&mut waiting) {
            let _claim = self.board.claim(task);
            let is_last = !waiting.iter().any(|&other| self.is_open(other));
            let effort = for_verdicts.max(for_traces[task]);
            match self.attempt(task, if is_last { u64::MAX } else { effort }) {
                Ok(false) => {
                    let has_verdict = self.board.has_verdict(task);
                    let grown = if has_verdict { &mut for_traces[task] } else { &mut for_verdicts };
                    *grown = effort.saturating_mul(4);
                    waiting.push_back(task);
                }
                Ok(true) | Err(OverBudget::Abandoned) => {}
                Err(reason) => {
                    self.board.note(task, Finding::Undecided(reason.to_string()));
                    self.engines.clear();
                }
            }
        }
    }

    /// Whether the task was settled within `effort`.
    fn attempt(&mut self, task: usize, effort: u64) -> Result<bool> {
        let manager = self.space.manager;
        let budget = self.budget.until(&self.board.settled[task]);
        budget.check()?;
        let goal = &self.plan.tasks[task].goal;
        let is_health = matches!(goal, Goal::Health);
        // Other tasks may want the engine even if this one is settled meanwhile.
        let shared = self.direction == Direction::Forward && !goal.is_advice();
        let for_engine =
            if shared { self.budget.until(&self.board.answered) } else { budget.clone() };
        let engine = manager.under(for_engine, || self.engine_for(task, is_health))?;
        let solver = Solver {
            plan: self.plan,
            board: self.board,
            engine: &self.engines[engine],
            task,
            tracing_steps: &self.tracing_steps,
        };
        let finding = manager.under(budget, || manager.within(effort, || solver.find()))?;
        let Some(finding) = finding else { return Ok(false) };
        self.board.settle(task, finding, Some(manager.order().bits));
        Ok(true)
    }

    fn cone_bits(&self, cone: &FixedBitSet) -> usize {
        cone.ones().map(|id| self.plan.vocabulary.variables[id].bits.len()).sum()
    }

    /// The number of an engine whose cone holds the task's, and is not needlessly large.
    fn engine_for(&mut self, task: usize, any_size: bool) -> Result<usize> {
        let mut cone = self.plan.tasks[task].cone.clone();
        let most_bits = if self.direction == Direction::Forward || any_size {
            usize::MAX
        } else {
            self.cone_bits(&cone) * 5 / 4 + 4
        };
        let fits =
            |other: &FixedBitSet| cone.is_subset(other) && self.cone_bits(other) <= most_bits;
        if let Some(number) =
            self.engines.iter().position(|engine| fits(&engine.system.machine.variables))
        {
            return Ok(number);
        }
        for other in (0..self.plan.tasks.len()).filter(|&other| self.is_open(other)) {
            let mut wider = cone.clone();
            wider.union_with(&self.plan.tasks[other].cone);
            if self.cone_bits(&wider) <= most_bits {
                cone = wider;
            }
        }
        // Engines that are kept weigh on every collection and every sifting.
        self.engines.drain(..self.engines.len().saturating_sub(1));
        let machine = self.plan.machine.within(&cone, &self.plan.vocabulary);
        let system = SymbolicSystem::new(self.space, machine, &self.plan.observed)?;
        self.engines.push(Engine::new(system, self.direction)?);
        if 4 * self.cone_bits(&cone) >= 3 * self.cone_bits(&self.plan.widest_cone()) {
            self.board.offer_order(self.space.manager.order());
        }
        Ok(self.engines.len() - 1)
    }
}
