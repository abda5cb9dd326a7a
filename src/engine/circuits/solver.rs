//! Makes an engine of a method: which wire stands for a goal, and what reaching it shows.

use std::cell::{Cell, RefCell, RefMut};
use std::marker::PhantomData;

use rustc_hash::FxHashMap;

use super::labelling::AlongRun;
use super::lassos::find_lasso;
use super::method::Method;
use super::search::{Conclusion, Search};
use crate::budget::{Budget, OverBudget, Phase};
use crate::engine::netlist::{Target, Wiring};
use crate::engine::sat::{Meter, Result};
use crate::engine::{
    Counterexample, Engine, FaultSearch, Goal, Job, Jobs, Labelling, Linear, Outcome, Problem,
    Query, Solver, Subject,
};
use crate::system::logic::Formula;
use crate::system::{Machine, Question, Run, Time};

/// The engine that searches by `M`. It keeps nothing from one problem to the next.
pub struct OnCircuit<M>(PhantomData<fn() -> M>);

impl<M> OnCircuit<M> {
    pub const ENGINE: Self = OnCircuit(PhantomData);
}

impl<M: Method> Engine for OnCircuit<M> {
    fn supports(&self, goal: Goal) -> bool {
        match goal {
            Goal::NoFault(_) => true,
            Goal::Property(Query { question: Question::Invariant(..), .. }) => true,
            Goal::Property(query) => {
                query.linear.is_some_and(|one| one.is_safety || M::FINDS_LASSOS)
            }
            _ => false,
        }
    }

    /// Its attempts go on where they stopped, so short turns waste nothing.
    fn first_effort(&self) -> u64 {
        20_000
    }

    fn serve(&self, jobs: &mut Jobs) {
        for Job { problem, budget, pursue } in jobs {
            let (search, subjects, depth) = Default::default();
            let meter = Meter::new(&budget);
            let solver = CircuitSolver::<M> { problem: &problem, meter, search, subjects, depth };
            let _overrun = budget.enforce(|| budget.during(Phase::Circuits, || pursue(&solver)));
        }
    }
}

struct CircuitSolver<'a, M> {
    problem: &'a Problem<'a>,
    meter: Meter,
    search: RefCell<Option<Search<'a, M>>>,
    /// What has been searched for on behalf of each task.
    subjects: RefCell<FxHashMap<Subject, usize>>,
    depth: Cell<Option<u64>>,
}

impl<'a, M: Method> CircuitSolver<'a, M> {
    fn search(&self) -> RefMut<'_, Search<'a, M>> {
        RefMut::map(self.search.borrow_mut(), |search| {
            search.get_or_insert_with(|| Search::new(self.problem, &self.meter))
        })
    }

    fn conclude(
        &self,
        task: usize,
        subject: Subject,
        target: impl FnOnce(&mut Wiring) -> Target,
    ) -> Result<Conclusion> {
        self.subjects.borrow_mut().insert(subject, task);
        let conclusion = self.search().conclude(subject, target);
        self.depth.set(self.problem.facts.depth(subject));
        conclusion
    }

    fn find_fault(&self, task: usize, faults: &FaultSearch) -> Result<Outcome<'_>> {
        let conclusion = self.conclude(task, Subject::Fault, |wiring| wiring.fault(faults))?;
        Ok(conclusion.or_else(|| {
            let (stimulus, target) = self.search().shortened(Subject::Fault);
            let run = Some(self.search().wiring.run(&stimulus, target.ending));
            Outcome::Fault(Counterexample { run, cone: target.cone, labelled: None })
        }))
    }

    /// A safety property holds if it has no bad prefix. One that it has counts only if a fair path
    /// goes on from there, which takes a search for a lasso unless every state starts one.
    fn decide(&self, task: usize, question: Question, linear: Linear) -> Result<Outcome<'_>> {
        let Problem { system, machine, tasks, .. } = self.problem;
        let (fairness, negation) = (system.fairness_of(question), !linear.formula);
        if linear.is_safety {
            let subject = Subject::Prefix(question);
            let conclusion = self.conclude(task, subject, |wiring| wiring.bad_prefix(negation))?;
            if !matches!(conclusion, Conclusion::Reached) || machine.is_always_fair(fairness) {
                return Ok(conclusion.or_else(|| self.refuted(task, question, subject)));
            } else if !M::FINDS_LASSOS {
                return Ok(Outcome::Unknown("a walk breaks it, but may start no fair path".into()));
            }
        }
        let (subject, depth) = (Subject::Lasso(question), self.depth.get());
        let lasso = |wiring: &mut Wiring| wiring.lasso(negation, fairness, &tasks[task].cone);
        let conclusion = self.conclude(task, subject, lasso);
        // What the past operators remember may take more than one lap to repeat.
        let laps = 1 + self.problem.vocabulary.formulas.past_depth(negation) as u64;
        let of_lassos = self.depth.get().map(|depth| depth / laps);
        self.depth.set(if linear.is_safety { depth } else { of_lassos });
        Ok(conclusion?.or_else(|| self.refuted(task, question, subject)))
    }

    fn refuted(&self, task: usize, question: Question, subject: Subject) -> Outcome<'_> {
        Outcome::Refuted(Some(Box::new(move || {
            let (stimulus, target) = self.search().shortened(subject);
            let run = self.search().wiring.run(&stimulus, target.ending);
            let labelled = match question {
                Question::Ltl(_) if run.loop_start.is_none() => return self.looped(task, run),
                Question::Ctl(formula) => {
                    let (walk, along) =
                        AlongRun::new(&self.problem.vocabulary, run.clone(), formula);
                    Some((walk, Box::new(along) as Box<dyn Labelling>))
                }
                _ => None,
            };
            Ok(Counterexample { run: Some(run), cone: target.cone, labelled })
        })))
    }

    /// `prefix`, and then a fair lasso from its last state.
    fn looped(&self, task: usize, prefix: Run) -> Result<Counterexample<'_>> {
        let Problem { system, vocabulary, machine, tasks, .. } = self.problem;
        let (last, mut vocabulary) = (&prefix.states[prefix.steps.len()], vocabulary.clone());
        let literal =
            |bit| vocabulary.circuit.leaf(bit, Time::Present).negate_if(!last[bit as usize]);
        let initial =
            machine.state_bits(&self.problem.vocabulary).into_iter().map(literal).collect();
        let from_there = Machine { initial, ..machine.clone() };
        let wiring = &mut Wiring::new(system, &vocabulary, &from_there);
        let found = find_lasso(wiring, Formula::TRUE, &tasks[task].cone, &self.meter)?;
        let (lasso, cone) = found.ok_or(OverBudget::Memory)?;
        Ok(Counterexample { run: Some(prefix.followed_by(lasso)), cone, labelled: None })
    }
}

impl Conclusion {
    /// `refuted` gives the outcome where the target was reached.
    fn or_else<'e>(self, refuted: impl FnOnce() -> Outcome<'e>) -> Outcome<'e> {
        match self {
            Conclusion::Unreachable => Outcome::Proved,
            Conclusion::Reached => refuted(),
            Conclusion::Undecided(reason) => Outcome::Unknown(reason),
        }
    }
}

impl<M: Method> Solver for CircuitSolver<'_, M> {
    fn attempt(&self, task: usize, goal: Goal) -> Result<Outcome<'_>> {
        match goal {
            Goal::NoFault(faults) => self.find_fault(task, faults),
            Goal::Property(&Query {
                question: question @ Question::Invariant(holds, point),
                ..
            }) => {
                let subject = Subject::Prefix(question);
                let conclusion =
                    self.conclude(task, subject, |wiring| wiring.meeting(!holds, point))?;
                Ok(conclusion.or_else(|| self.refuted(task, question, subject)))
            }
            Goal::Property(&Query { question, linear: Some(linear), .. }) => {
                self.decide(task, question, linear)
            }
            _ => unreachable!("an engine is given only the goals that it supports"),
        }
    }

    fn limited(
        &self,
        budget: &Budget,
        effort: u64,
        work: &mut dyn FnMut() -> Result<()>,
    ) -> Result<Option<()>> {
        self.meter.under(budget, || self.meter.within(effort, work))
    }

    fn steps(&self) -> u64 {
        self.meter.steps()
    }

    fn cleared_depth(&self) -> Option<u64> {
        self.depth.get()
    }

    fn finish(&self, task: usize) {
        for (subject, _) in self.subjects.borrow_mut().extract_if(|_, &mut own| own == task) {
            self.search().abandon(subject);
        }
    }

    fn forget(&self) {
        self.search.take();
    }
}
