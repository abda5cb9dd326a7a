//! A run that grows by one chosen or random step at a time, and stops at a fault.

use rustc_hash::FxHashSet;

use crate::budget::{Budget, OverBudget};
use crate::check::answer::Refusal;
use crate::engine::diagrams::{Offer, Stepper, Successors};
use crate::system::{
    EvaluationPoint, Evaluator, Machine, Property, PropertyKind, Question, Run, RuntimeCheck,
    System, Trace, Wire,
};

/// A random step under a demand is one of the first so many.
const MOST_DRAWN_FROM: usize = 64;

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
    pub(super) system: System,
    pub(super) stepper: Stepper,
    pub(super) run: Run,
    budget: Budget,
}

impl Simulation {
    pub fn new(system: System, seed: u64, budget: Budget) -> Simulation {
        let mut vocabulary = system.vocabulary.clone();
        let faults = FxHashSet::from_iter(system.rules().map(|rule| rule.fault));
        let mut machine = Machine::new(&system, &faults, &mut vocabulary);
        // A program that cannot move has ended, though its model stays on forever.
        let steps = system.steps.len() - usize::from(system.stutters);
        machine.moves.retain(|a_move| a_move.step < steps);
        let stepper = Stepper::new(vocabulary, machine, seed);
        Simulation { system, stepper, run: Run::default(), budget }
    }

    /// The same walk in `system`, which differs only in its properties.
    pub fn carried_into(&mut self, system: System) -> Simulation {
        Simulation::new(system, self.stepper.random.u64(..), self.budget.clone())
            .after(self.run.clone())
    }

    /// One that goes on from `run`, which is a run of its model.
    pub fn after(self, run: Run) -> Simulation {
        Simulation { run, ..self }
    }

    pub fn run(&self) -> &Run {
        &self.run
    }

    pub fn model(&self) -> &System {
        &self.system
    }

    /// The number of states so far.
    pub fn length(&self) -> usize {
        self.run.states.len()
    }

    pub fn trace(&self) -> Option<Trace> {
        (self.length() > 0).then(|| Trace::new(&self.system, &self.run))
    }

    /// The last state, if there is one, and what `offer` makes of it.
    pub fn preview(&self, offer: &Offer) -> Trace {
        let mut run =
            Run { states: Vec::from_iter(self.run.states.last().cloned()), ..Run::default() };
        offer.clone().extend(&mut run);
        Trace::new(&self.system, &run)
    }

    /// Keeps that many states.
    pub fn truncate(&mut self, length: usize) {
        self.run.states.truncate(length);
        self.run.steps.truncate(length.saturating_sub(1));
    }

    pub(super) fn solving<T: Send>(
        &mut self,
        work: impl FnOnce(&System, &mut Successors, &mut Run) -> Result<T, Stop> + Send,
    ) -> Result<T, Stop> {
        let Simulation { system, stepper, run, budget } = self;
        stepper.with(budget, |successors| work(system, successors, run))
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
                self.stepper.vocabulary.shifted([holds])[0]
            }
            Some(Question::Invariant(holds, point))
                if self.length() > 0 || point == EvaluationPoint::State =>
            {
                holds
            }
            _ => Wire::TRUE,
        };
        self.offers_meeting(demand, most)
    }

    pub fn offers_meeting(&mut self, demand: Wire, most: usize) -> Result<Vec<Offer>, Stop> {
        self.solving(|_, successors, run| {
            Ok(successors.offers(run.states.last(), demand, |_| true, most)?)
        })
    }

    /// What an invariant asks of a step: of the state that it arrives in, or else as it is written.
    pub fn demand(&mut self, constraint: &Property, is_of_arrival: bool) -> Wire {
        match constraint.question {
            Question::Invariant(holds, _) if is_of_arrival => {
                self.stepper.vocabulary.shifted([holds])[0]
            }
            Question::Invariant(holds, _) => holds,
            _ => Wire::TRUE,
        }
    }

    pub fn take(&mut self, offer: Offer) -> Result<(), Stop> {
        advance(
            &self.system,
            &mut Evaluator::new(&self.stepper.vocabulary.circuit),
            &mut self.run,
            offer,
        )
    }

    /// Begins if it has not, and takes that many random steps. Tells whether there were so many.
    pub fn wander(&mut self, steps: usize) -> Result<bool, Stop> {
        self.extend(steps.saturating_add(usize::from(self.length() == 0)), Wire::TRUE, true)
    }

    /// Adds `count` states by steps that meet `demand`, each the first on offer or a random one.
    /// Tells whether there were so many.
    pub fn extend(&mut self, count: usize, demand: Wire, is_random: bool) -> Result<bool, Stop> {
        let length = self.length().saturating_add(count);
        let mut random = self.stepper.random.clone();
        self.solving(|system, successors, run| {
            let mut evaluator = Evaluator::new(&successors.vocabulary().circuit);
            while run.states.len() < length {
                let offer = if is_random && demand == Wire::TRUE {
                    successors.random_offer(run.states.last())?
                } else {
                    let most = if is_random { MOST_DRAWN_FROM } else { 1 };
                    random.choice(successors.offers(run.states.last(), demand, |_| true, most)?)
                };
                let Some(offer) = offer else { return Ok(false) };
                advance(system, &mut evaluator, run, offer)?;
            }
            Ok(true)
        })
    }

    /// Each invariant that the walk breaks, with the first state that does.
    pub fn broken_invariants(&self) -> Vec<(&Property, usize)> {
        let mut evaluator = Evaluator::new(&self.stepper.vocabulary.circuit);
        let mut first_break = |property: &Property| {
            let Question::Invariant(holds, point) = property.question else { return None };
            let positions =
                if point == EvaluationPoint::Step { self.run.steps.len() } else { self.length() };
            (0..positions).find(|&position| !evaluator.at(&self.run, position)(holds))
        };
        let properties = self.system.properties.iter();
        properties.filter_map(|property| Some((property, first_break(property)?))).collect()
    }
}

/// Those of all that a walk evaluates: the model itself, and its invariants.
fn runtime_checks(system: &System) -> impl Iterator<Item = &RuntimeCheck> {
    let invariants = system.properties.iter().filter(|one| one.kind() == PropertyKind::Invariant);
    system.runtime_checks.iter().chain(invariants.flat_map(|invariant| &invariant.runtime_checks))
}

/// Extends `run`, unless that meets a fault.
pub(super) fn advance(
    system: &System,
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
        if let Some(diagnostic) = system.faults.diagnose(runtime_checks(system), point, holds) {
            let shown = Run { states: run.states[..=position].to_vec(), ..run.clone() };
            let trace = Some(Trace::new(system, &shown));
            run.states.pop();
            run.steps.pop();
            let source = system.source.clone();
            return Err(Stop::Refused(Box::new(Refusal { diagnostic, source, trace })));
        }
    }
    Ok(())
}
