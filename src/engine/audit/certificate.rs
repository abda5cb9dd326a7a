//! Checks an inductive invariant against the model's own rules, one step at a time.
//!
//! It sees neither the simplified machine nor the latches that the invariant was found on.

use super::result::Result;
use crate::budget::Budget;
use crate::engine::sat::{Encoding, Meter, Sat};
use crate::system::{EvaluationPoint, Role, Rule, Step, System, Time, Vocabulary, Wire};

/// That a condition holds wherever that point is reached.
pub type Claim = (Wire, EvaluationPoint);

/// Which of `claims` follow from the conjunction of `invariant`, or `None` if that is not
/// inductive. `vocabulary` extends the system's.
pub fn consequences(
    system: &System,
    mut vocabulary: Vocabulary,
    invariant: &[Wire],
    claims: &[Claim],
    budget: &Budget,
) -> Result<Option<Vec<bool>>> {
    let conditions = Conditions::new(system, &mut vocabulary, invariant);
    let mut checker = Checker {
        vocabulary,
        meter: Meter::new(budget),
        claims,
        follows: vec![true; claims.len()],
    };
    let mut start = checker.solver(Encoding::default(), &[&conditions.state, &conditions.initial]);
    checker.test_claims(&mut start, EvaluationPoint::Start)?;
    if !checker.implies_all(&mut start, invariant)? {
        return Ok(None);
    }
    let mut within = checker.solver(Encoding::default(), &[&conditions.state, invariant]);
    checker.test_claims(&mut within, EvaluationPoint::State)?;
    for step in &system.steps {
        let mut stepping = checker.stepping(step, &conditions, invariant);
        checker.test_claims(&mut stepping, EvaluationPoint::Step)?;
        if !checker.implies_all(&mut stepping, &conditions.next_invariant)? {
            return Ok(None);
        }
    }
    Ok(Some(checker.follows))
}

struct Conditions {
    initial: Vec<Wire>,
    /// The types, of the inputs too, and the model's own invariants.
    state: Vec<Wire>,
    /// What every step obeys, and the state that it enters.
    step: Vec<Wire>,
    next_invariant: Vec<Wire>,
}

impl Conditions {
    fn new(system: &System, vocabulary: &mut Vocabulary, invariant: &[Wire]) -> Conditions {
        let variables = || system.vocabulary.variables.iter();
        let mut state =
            Vec::from_iter(variables().filter(|one| one.is_state()).map(|one| one.valid));
        state.extend(excused(&system.invariants, vocabulary));
        let step =
            [vocabulary.shifted(state.clone()), excused(&system.transitions, vocabulary)].concat();
        state.extend(variables().filter(|one| one.role == Role::Input).map(|one| one.valid));
        let next_invariant = vocabulary.shifted(invariant.iter().copied());
        Conditions { initial: excused(&system.initial, vocabulary), state, step, next_invariant }
    }
}

/// A rule allows everything where it faults.
fn excused(rules: &[Rule], vocabulary: &mut Vocabulary) -> Vec<Wire> {
    rules.iter().map(|rule| vocabulary.circuit.or(rule.holds, rule.fault.when)).collect()
}

struct Checker<'c> {
    vocabulary: Vocabulary,
    meter: Meter,
    claims: &'c [Claim],
    follows: Vec<bool>,
}

type Solver = (Sat, Encoding);

impl Checker<'_> {
    fn solver(&self, encoding: Encoding, premises: &[&[Wire]]) -> Solver {
        let mut solver = (Sat::new(&self.meter), encoding);
        self.assert(&mut solver, premises);
        solver
    }

    fn assert(&self, (sat, encoding): &mut Solver, premises: &[&[Wire]]) {
        for &premise in premises.iter().copied().flatten() {
            encoding.assert(sat, &self.vocabulary.circuit, premise);
        }
    }

    /// The steps of one kind from the states of `invariant`.
    fn stepping(&mut self, step: &Step, conditions: &Conditions, invariant: &[Wire]) -> Solver {
        let mut own = excused(&step.rules, &mut self.vocabulary);
        let (mut sat, mut encoding) = (Sat::new(&self.meter), Encoding::default());
        let Vocabulary { variables, circuit, .. } = &mut self.vocabulary;
        own.extend(
            step.chosen_by
                .iter()
                .map(|&(bit, value)| circuit.leaf(bit, Time::Present).negate_if(!value)),
        );
        let kept =
            variables.iter().enumerate().filter(|(id, _)| step.writes.binary_search(id).is_err());
        for bit in kept.flat_map(|(_, variable)| variable.bits.clone()) {
            let value = sat.fresh();
            encoding.bind(circuit.leaf(bit, Time::Present), value);
            encoding.bind(circuit.leaf(bit, Time::Next), value);
        }
        let mut solver = (sat, encoding);
        self.assert(&mut solver, &[&conditions.state, invariant, &conditions.step, &own]);
        solver
    }

    fn implies(&self, (sat, encoding): &mut Solver, conclusion: Wire) -> Result<bool> {
        let circuit = &self.vocabulary.circuit;
        let disjuncts = circuit.disjuncts(conclusion).into_iter();
        let negation = Vec::from_iter(disjuncts.map(|wire| encoding.encode(sat, circuit, !wire)));
        Ok(!sat.solve(&negation)?)
    }

    fn implies_all(&self, solver: &mut Solver, conclusions: &[Wire]) -> Result<bool> {
        conclusions.iter().try_fold(true, |all, &one| Ok(all && self.implies(solver, one)?))
    }

    fn test_claims(&mut self, solver: &mut Solver, at: EvaluationPoint) -> Result<()> {
        for (place, &(holds, point)) in self.claims.iter().enumerate() {
            if point == at && self.follows[place] {
                self.follows[place] = self.implies(solver, holds)?;
            }
        }
        Ok(())
    }
}
