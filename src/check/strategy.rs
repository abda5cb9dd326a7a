//! The ways to go about a plan. None wins on every model, so they race, each with its own diagrams.

use fixedbitset::FixedBitSet;

use super::Verdict;
use super::board::{Board, Finding};
use super::engine::{Engine, Failure};
use super::evidence::Evidence;
use super::faults::FaultSearch;
use super::plan::{Goal, Plan, Refutation};
use crate::bdd::{Direction, Manager, Reordering, Result};
use crate::budget::{Budget, OverBudget};
use crate::model::{Property, Question};
use crate::symbolic::{Fairness, Layout, Space, System};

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

/// The steps that a task gets before the others have their turn. It grows fourfold each time it runs out.
const FIRST_EFFORT: u64 = 4_000_000;

/// The search for warnings gets as many steps as the verdicts took, but at least this many.
const LEAST_HEALTH_EFFORT: u64 = 2_000_000;

const NOT_REPLAYED: &str = "a counterexample failed its replay, which is a bug in synskel";

impl Strategy {
    pub fn pursue(&self, plan: &Plan, board: &Board, budget: &Budget) {
        if board.is_finished() {
            return;
        }
        Manager::with(plan.order(self.layout), self.reordering, budget, |manager| {
            let space = Space { manager, vocabulary: &plan.vocabulary };
            Worker { direction: self.direction, plan, board, budget, space, engines: Vec::new() }
                .work();
        });
    }
}

struct Worker<'a> {
    direction: Direction,
    plan: &'a Plan<'a>,
    board: &'a Board,
    budget: &'a Budget,
    space: Space<'a>,
    engines: Vec<Engine<'a>>,
}

impl<'a> Worker<'a> {
    fn work(&mut self) {
        let of_kind = |kind: fn(&Goal) -> bool| {
            (0..self.plan.tasks.len()).filter(|&task| kind(&self.plan.tasks[task].goal)).collect()
        };
        let [faults, mut questions, health]: [Vec<usize>; 3] = [
            of_kind(|goal| matches!(goal, Goal::Faults(_))),
            of_kind(|goal| matches!(goal, Goal::Property(..) | Goal::Count)),
            of_kind(|goal| matches!(goal, Goal::Health)),
        ];
        self.take_turns(&faults);
        if faults.iter().all(|&task| !self.is_open(task)) {
            let is_invariant = |goal: &Goal| matches!(goal, Goal::Property(property, _) if matches!(property.question, Question::Invariant(..)));
            questions.sort_by_key(|&task| {
                (
                    self.cone_bits(&self.plan.tasks[task].cone),
                    !is_invariant(&self.plan.tasks[task].goal),
                )
            });
            self.take_turns(&questions);
            for task in health {
                let effort = if self.plan.options.count {
                    u64::MAX
                } else {
                    self.space.manager.steps().max(LEAST_HEALTH_EFFORT)
                };
                let _ = self.space.manager.within(effort, || self.attempt(task, u64::MAX));
            }
        }
    }

    fn is_open(&self, task: usize) -> bool {
        !self.board.settled[task].is_raised()
    }

    /// Goes round the tasks with growing effort, so that a hard one does not hold up the rest.
    fn take_turns(&mut self, tasks: &[usize]) {
        let (mut waiting, mut effort) =
            (std::collections::VecDeque::from(tasks.to_vec()), FIRST_EFFORT);
        while let Some(task) = self.board.next_of(&mut waiting) {
            let _claim = self.board.claim(task);
            let is_last = !waiting.iter().any(|&other| self.is_open(other));
            match self.attempt(task, if is_last { u64::MAX } else { effort }) {
                Ok(false) => {
                    effort = effort.saturating_mul(4);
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
        let (manager, budget) = (self.space.manager, self.budget.until(&self.board.settled[task]));
        budget.check()?;
        // Other tasks may want the engine even if this one is settled meanwhile.

        let is_health = matches!(self.plan.tasks[task].goal, Goal::Health);
        let shared = self.direction == Direction::Forward && !is_health;
        let for_engine =
            if shared { self.budget.until(&self.board.answered) } else { budget.clone() };
        let engine = manager.under(for_engine, || self.engine_for(task, is_health))?;
        let finding = manager
            .under(budget, || manager.within(effort, || self.find(&self.engines[engine], task)))?;
        Ok(finding
            .map(|finding| self.board.settle(task, finding, Some(manager.order().bits)))
            .is_some())
    }

    fn cone_bits(&self, cone: &FixedBitSet) -> usize {
        cone.ones().map(|id| self.plan.vocabulary.variables[id].bits.len()).sum()
    }

    /// The number of an engine whose cone holds the task's, and is not needlessly large.
    fn engine_for(&mut self, task: usize, any_size: bool) -> Result<usize> {
        let mut cone = self.plan.tasks[task].cone.clone();
        let open =
            || (0..self.plan.tasks.len()).filter(|&other| !self.board.settled[other].is_raised());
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
        for other in open() {
            let mut wider = cone.clone();
            wider.union_with(&self.plan.tasks[other].cone);
            cone = if self.cone_bits(&wider) <= most_bits { wider } else { cone };
        }
        // Engines that are kept weigh on every collection and every sifting.
        self.engines.drain(..self.engines.len().saturating_sub(1));
        let system = System::new(
            self.space,
            self.plan.machine.within(&cone, &self.plan.vocabulary),
            &self.plan.observed,
        )?;
        self.engines.push(Engine::new(system, self.direction)?);
        Ok(self.engines.len() - 1)
    }

    fn find(&self, engine: &Engine<'a>, task: usize) -> Result<Finding> {
        match &self.plan.tasks[task].goal {
            Goal::Faults(search) => self.search_faults(engine, search),
            Goal::Property(property, refutations) => {
                let finding = self.decide(engine, task, property, refutations);
                engine.satisfying.borrow_mut().retain(|_, _| finding.is_err());
                finding
            }
            Goal::Count => engine.count(&self.plan.model.vocabulary).map(Finding::Count),
            Goal::Health => {
                let mut warnings = Vec::new();
                let examined = engine.examine(self.plan.model, &mut warnings);
                self.board.note(task, Finding::Warnings(warnings.clone()));
                examined.map(|()| Finding::Warnings(warnings))
            }
        }
    }

    fn search_faults(&self, engine: &Engine, search: &FaultSearch) -> Result<Finding> {
        let Some((walk, occasion)) = engine.find_fault(search)? else {
            return Ok(Finding::NoFault);
        };
        let evidence = Evidence::replayed(
            self.plan.model,
            engine.system.run(&walk)?,
            &engine.system.machine.variables,
        );
        let fault = evidence
            .and_then(|evidence| evidence.into_fault(self.plan.model, &search.hazards, occasion));
        Ok(fault.map_or(Finding::Undecided(NOT_REPLAYED.into()), |(diagnostic, trace)| {
            Finding::Fault(diagnostic, trace)
        }))
    }

    fn decide(
        &self,
        engine: &Engine,
        task: usize,
        property: &Property,
        refutations: &[Refutation],
    ) -> Result<Finding> {
        // In SMV, as in NuSMV, compassion binds LTL alone.
        let branching =
            if self.plan.model.skeleton.is_some() { Fairness::Full } else { Fairness::Justice };
        let failure = match property.question {
            Question::Invariant(holds, occasion) => engine.refute_invariant(holds, occasion)?,
            Question::Ctl(formula) => engine.refute_branching(!formula, branching, false)?,
            Question::Ltl(_) | Question::Psl => engine.refute_linear(refutations)?,
            Question::LeastDelay(from, to) => {
                return Ok(Verdict::Value(engine.paths(branching).least_delay(from, to)?).into());
            }
            Question::MostDelay(from, to) => {
                return Ok(Verdict::Value(engine.paths(branching).most_delay(from, to)?).into());
            }
        };
        match failure {
            None => Ok(Verdict::Holds.into()),
            Some(_) if self.plan.options.no_traces => Ok(Verdict::Fails.into()),
            Some(failure) => self.explain(engine, task, property, failure),
        }
    }

    fn explain(
        &self,
        engine: &Engine,
        task: usize,
        property: &Property,
        failure: Failure,
    ) -> Result<Finding> {
        let fails = |trace, remark: Option<&str>| Finding::Verdict {
            verdict: Verdict::Fails,
            trace,
            remark: remark.map(Into::into),
        };
        self.board
            .note(task, fails(None, Some("a limit was reached before a counterexample was built")));
        let evidence =
            Evidence::replayed(self.plan.model, failure()?, &engine.system.machine.variables);
        Ok(match evidence.filter(|evidence| evidence.refutes(self.plan.model, property.question)) {
            None => Finding::Undecided(NOT_REPLAYED.into()),
            Some(Evidence { trace, is_partial, .. }) => {
                fails(Some(trace), is_partial.then_some("variables that cannot affect the property are left out: they take too long to repeat"))
            }
        })
    }
}
