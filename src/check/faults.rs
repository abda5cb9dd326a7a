//! Faults: which ones the types alone rule out, and whether a run reaches one of the others.

use rustc_hash::{FxHashMap, FxHashSet};

use super::engine::Engine;
use crate::budget::{Budget, Phase};
use crate::engine::bdd::{Manager, Reordering, Result};
use crate::engine::symbolic::{Encoder, Layout, Space, Walk, static_order};
use crate::system::{
    EvaluationPoint, Fault, Machine, Rule, RuntimeCheck, System, Time, Vocabulary, Wire,
};

/// A fault that takes more steps than this to rule out is left to the search.
const MOST_STEPS: u64 = 2_000_000;

/// The faults of rules and runtime checks that some values of the variables' types bring about.
pub fn possible_faults(
    model: &System,
    runtime_checks: &[RuntimeCheck],
    budget: &Budget,
) -> FxHashSet<Fault> {
    let all = model
        .rules()
        .map(|rule| rule.fault)
        .chain(runtime_checks.iter().map(|runtime_check| runtime_check.fault));
    let suspects: Vec<Fault> = all.filter(|&fault| fault != Fault::NEVER).collect();
    if suspects.is_empty() {
        return FxHashSet::default();
    }
    let mut vocabulary = model.vocabulary.clone();
    let next_types =
        vocabulary.shifted(model.vocabulary.variables.iter().map(|variable| variable.valid));
    let machine = Machine::new(model, &FxHashSet::default(), &mut vocabulary);
    let order = static_order(&vocabulary, &machine, Layout { most_kin_per_bit: usize::MAX });
    let screened = |manager: &Manager| {
        let space = Space { manager, vocabulary: &vocabulary };
        let mut screen = Screen {
            model,
            space,
            next_types: &next_types,
            encoder: space.encoder(),
            known: FxHashMap::default(),
        };
        suspects.into_iter().filter(|&fault| screen.is_possible(fault)).collect()
    };
    // Its own thread books the time.
    budget.during(Phase::Waiting, || Manager::with(order, Reordering::Eager, budget, screened))
}

struct Screen<'a> {
    model: &'a System,
    space: Space<'a>,
    next_types: &'a [Wire],
    encoder: Encoder<'a>,
    known: FxHashMap<Fault, bool>,
}

impl Screen<'_> {
    /// Causes come first: they are smaller, and mostly settle it.
    fn is_possible(&mut self, fault: Fault) -> bool {
        if let Some(&possible) = self.known.get(&fault) {
            return possible;
        }
        let causes = self.model.faults.causes(fault);
        let has_cause =
            causes.is_empty() || causes.iter().any(|&(_, cause)| self.is_possible(cause));
        let manager = self.space.manager;
        let possible = has_cause
            && manager.within(MOST_STEPS, || self.fits_types(fault.when)) != Ok(Some(false));
        *self.known.entry(fault).or_insert(possible)
    }

    fn fits_types(&mut self, condition: Wire) -> Result<bool> {
        let mut condition = self.encoder.encode(condition)?;
        let vocabulary = self.space.vocabulary;
        let mut mentioned: Vec<_> =
            condition.support().iter().map(|v| (vocabulary.owner(v.bit()), v.is_next())).collect();
        mentioned.sort_unstable();
        mentioned.dedup();
        for (id, is_next) in mentioned {
            let valid = if is_next { self.next_types[id] } else { vocabulary.variables[id].valid };
            let valid = self.encoder.encode(valid)?;
            condition =
                condition.and_exists(&valid, &self.space.manager.variables(valid.support())?)?;
        }
        Ok(!condition.is_false())
    }
}

/// The possible runtime checks, and the condition under which one occurs on each point.
pub struct FaultSearch {
    pub runtime_checks: Vec<RuntimeCheck>,
    at_start: Wire,
    in_state: Wire,
    on_step: Wire,
    /// The variables whose assignments may fault. A run must not leave these to be executed later.
    assigned: Vec<Wire>,
}

impl FaultSearch {
    pub fn new(
        model: &System,
        runtime_checks: &[RuntimeCheck],
        possible: &FxHashSet<Fault>,
        vocabulary: &mut Vocabulary,
    ) -> Option<FaultSearch> {
        let runtime_checks: Vec<RuntimeCheck> = runtime_checks
            .iter()
            .copied()
            .filter(|runtime_check| possible.contains(&runtime_check.fault))
            .collect();
        if runtime_checks.is_empty() {
            return None;
        }
        let mut occurs_on = |point| {
            let at_point =
                runtime_checks.iter().filter(|runtime_check| runtime_check.point == point);
            vocabulary.circuit.any(at_point.map(|runtime_check| runtime_check.fault.when))
        };
        let at_start = occurs_on(EvaluationPoint::Start);
        let in_state = occurs_on(EvaluationPoint::State);
        let on_step = occurs_on(EvaluationPoint::Step);
        let risky = model.rules().filter(|rule| possible.contains(&rule.fault));
        let bits = risky
            .filter_map(Rule::assigned)
            .flat_map(|id| model.vocabulary.variables[id].bits.clone());
        let assigned = vocabulary.circuit.leaves(bits, Time::Present);
        Some(FaultSearch { runtime_checks, at_start, in_state, on_step, assigned })
    }

    pub fn wires(&self) -> Vec<Wire> {
        [&[self.at_start, self.in_state, self.on_step], &self.assigned[..]].concat()
    }
}

impl Engine<'_> {
    /// A shortest walk into a fault, and the point of the fault at its end.
    pub fn find_fault(&self, search: &FaultSearch) -> Result<Option<(Walk, EvaluationPoint)>> {
        let system = &self.system;
        let at_start = system.initial.and(&system.space.encode(search.at_start)?)?;
        if !at_start.is_false() {
            let mut walk = Walk::default();
            system.begin(&mut walk, &at_start);
            return Ok(Some((walk, EvaluationPoint::Start)));
        }
        let in_state = system.space.encode(search.in_state)?;
        let steps = system.steps_where(search.on_step)?;
        let faulty = in_state.or(&steps.enabled(&self.plausible)?)?;
        if !self.reaches(&faulty)? {
            return Ok(None);
        }
        let mut walk = self.shortest_walk_to(&faulty)?;
        if walk.state_is_in(walk.len() - 1, &in_state) {
            return Ok(Some((walk, EvaluationPoint::State)));
        }
        system.take_step(&mut walk, &steps, search.on_step, &system.space.constant(true))?;
        Ok(Some((walk, EvaluationPoint::Step)))
    }
}
