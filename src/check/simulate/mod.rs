//! Walks through a model one concrete state at a time: at random, by choice, or along a trace.
//!
//! No transition relation is built. Each step is solved with the present state put in, so the
//! number of states does not matter.

mod replay;
mod successors;

use fastrand::Rng;
use rustc_hash::FxHashSet;

pub use replay::Script;

use crate::budget::{Budget, OverBudget};
use crate::check::Refusal;
use crate::engine::bdd::{Manager, Order, Reordering};
use crate::engine::symbolic::{Layout, Space, static_order};
use crate::system::{
    EvaluationPoint, Evaluator, Machine, Property, PropertyKind, Question, Run, RuntimeCheck,
    System, Trace, Valuation, Vocabulary, Wire,
};
use successors::Solver;

/// A way to go on: a first state, or a step from the last one.
#[derive(Clone)]
pub struct Offer {
    /// The model's step, and the state that it leaves with the inputs filled in.
    leaving: Option<(usize, Valuation)>,
    state: Valuation,
}

/// Why a walk does not go on.
#[derive(Debug)]
pub enum Stop {
    /// It has reached a fault, or what it was to follow is wrong.
    Refused(Box<Refusal>),
    OverBudget(OverBudget),
}

impl From<OverBudget> for Stop {
    fn from(reason: OverBudget) -> Stop {
        Stop::OverBudget(reason)
    }
}

pub struct Simulation {
    model: System,
    vocabulary: Vocabulary,
    machine: Machine,
    order: Order,
    run: Run,
    random: Rng,
    budget: Budget,
}

impl Simulation {
    pub fn new(model: System, seed: u64, budget: Budget) -> Simulation {
        let mut vocabulary = model.vocabulary.clone();
        let faults = FxHashSet::from_iter(model.rules().map(|rule| rule.fault));
        let mut machine = Machine::new(&model, &faults, &mut vocabulary);
        // A program that cannot move has ended, though its model stays on forever.
        let steps =
            model.skeleton.as_ref().map_or(model.steps.len(), |skeleton| skeleton.arrows.len());
        machine.moves.retain(|a_move| a_move.step < steps);
        let order = static_order(&vocabulary, &machine, Layout::USUAL);
        Simulation {
            model,
            vocabulary,
            machine,
            order,
            run: Run::default(),
            random: Rng::with_seed(seed),
            budget,
        }
    }

    /// The same walk in `model`, which differs only in its properties.
    pub fn carried_into(&mut self, model: System) -> Simulation {
        Simulation {
            run: self.run.clone(),
            ..Simulation::new(model, self.random.u64(..), self.budget.clone())
        }
    }

    pub fn model(&self) -> &System {
        &self.model
    }

    /// The number of states so far.
    pub fn length(&self) -> usize {
        self.run.states.len()
    }

    pub fn trace(&self) -> Option<Trace> {
        (self.length() > 0).then(|| Trace::new(&self.model, &self.run))
    }

    /// The last state, if there is one, and what `offer` makes of it.
    pub fn preview(&self, offer: &Offer) -> Trace {
        let mut run =
            Run { states: Vec::from_iter(self.run.states.last().cloned()), ..Run::default() };
        offer.clone().extend(&mut run);
        Trace::new(&self.model, &run)
    }

    /// Keeps that many states.
    pub fn truncate(&mut self, length: usize) {
        self.run.states.truncate(length);
        self.run.steps.truncate(length.saturating_sub(1));
    }

    fn solving<T: Send>(
        &mut self,
        work: impl FnOnce(&mut Solver, &mut Run) -> Result<T, Stop> + Send,
    ) -> Result<T, Stop> {
        let Simulation { model, vocabulary, machine, order, run, random, budget } = self;
        Manager::with(order.clone(), Reordering::Eager, budget, |manager| {
            work(&mut Solver { model, space: Space { manager, vocabulary }, machine, random }, run)
        })
    }

    /// Up to `most` ways to go on, to different states where they take the same step. With a
    /// `constraint`, which is an invariant of the model, only those that keep it.
    pub fn offers(
        &mut self,
        constraint: Option<&Property>,
        most: usize,
    ) -> Result<Vec<Offer>, Stop> {
        let demand = match constraint.map(|property| property.question) {
            Some(Question::Invariant(holds, EvaluationPoint::State)) if self.length() > 0 => {
                self.vocabulary.shifted([holds])[0]
            }
            Some(Question::Invariant(holds, point))
                if self.length() > 0 || point == EvaluationPoint::State =>
            {
                holds
            }
            _ => Wire::TRUE,
        };
        self.solving(|solver, run| Ok(solver.offers(run.states.last(), demand, |_| true, most)?))
    }

    pub fn take(&mut self, offer: Offer) -> Result<(), Stop> {
        advance(&self.model, &mut Evaluator::new(&self.vocabulary.circuit), &mut self.run, offer)
    }

    /// Begins if it has not, and takes that many random steps. Tells whether there were so many.
    pub fn wander(&mut self, steps: usize) -> Result<bool, Stop> {
        let length = self.length().max(1).saturating_add(steps);
        self.solving(|solver, run| {
            let mut evaluator = Evaluator::new(&solver.space.vocabulary.circuit);
            while run.states.len() < length {
                let Some(offer) = solver.random_offer(run.states.last())? else { return Ok(false) };
                advance(solver.model, &mut evaluator, run, offer)?;
            }
            Ok(true)
        })
    }

    /// Each invariant that the walk breaks, with the first state that does.
    pub fn broken_invariants(&self) -> Vec<(&Property, usize)> {
        let mut evaluator = Evaluator::new(&self.vocabulary.circuit);
        let mut first_break = |property: &Property| {
            let Question::Invariant(holds, point) = property.question else { return None };
            let positions =
                if point == EvaluationPoint::Step { self.run.steps.len() } else { self.length() };
            (0..positions).find(|&position| !evaluator.at(&self.run, position)(holds))
        };
        let properties = self.model.properties.iter();
        properties.filter_map(|property| Some((property, first_break(property)?))).collect()
    }
}

impl Offer {
    fn extend(self, run: &mut Run) {
        if let (Some((step, with_inputs)), Some(last)) = (self.leaving, run.states.last_mut()) {
            *last = with_inputs;
            run.steps.push(step);
        }
        run.states.push(self.state);
    }
}

/// Those of all that a walk evaluates: the model itself, and its invariants.
fn runtime_checks(model: &System) -> impl Iterator<Item = &RuntimeCheck> {
    let invariants = model.properties.iter().filter(|one| one.kind() == PropertyKind::Invariant);
    model.runtime_checks.iter().chain(invariants.flat_map(|invariant| &invariant.runtime_checks))
}

/// Extends `run`, unless that meets a fault.
fn advance(
    model: &System,
    evaluator: &mut Evaluator,
    run: &mut Run,
    offer: Offer,
) -> Result<(), Stop> {
    offer.extend(run);
    let last = run.states.len() - 1;
    let arrival = last
        .checked_sub(1)
        .map_or((EvaluationPoint::Start, 0), |before| (EvaluationPoint::Step, before));
    for (point, position) in [arrival, (EvaluationPoint::State, last)] {
        let holds = evaluator.at(run, position);
        if let Some(diagnostic) = model.faults.diagnose(runtime_checks(model), point, holds) {
            let shown = Run { states: run.states[..=position].to_vec(), ..run.clone() };
            let trace = Some(Trace::new(model, &shown));
            run.states.pop();
            run.steps.pop();
            let source = model.source.clone();
            return Err(Stop::Refused(Box::new(Refusal { diagnostic, source, trace })));
        }
    }
    Ok(())
}
