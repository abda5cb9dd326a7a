//! Leaves out the steps after which no invariant can fail any more, and finds the moves among the rest.
//!
//! A translator that has no constraints lets inputs choose a move, and sets a flag for good if that
//! move was not enabled. The states behind the flag are most of the model, and have no structure.

use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::engine::sat::{Encoding, Meter, Sat};
use crate::system::{
    Bit, Circuit, Conjunct, EvaluationPoint, Gate, Machine, Move, Property, Question, Role,
    Substitution, Time, Vocabulary, Wire,
};

/// A condition on fewer bits of input is no choice among moves.
const FEWEST_INPUTS: usize = 8;

/// For showing that flags exclude each other.
const MOST_STEPS: u64 = 1_000_000;

/// Forbids the steps that set a bit for good under which all of `properties` hold.
pub fn prune(machine: &mut Machine, properties: &[&Property], vocabulary: &mut Vocabulary) {
    let [only] = &mut machine.moves[..] else { return };
    if !machine.total || !machine.justice.is_empty() || !machine.compassion.is_empty() {
        return;
    }
    for excuse in common_excuses(properties, &vocabulary.circuit) {
        let Some((place, becomes_true)) = absorbing(only, excuse, &mut vocabulary.circuit) else {
            continue;
        };
        if inputs_of([becomes_true], vocabulary).len() >= FEWEST_INPUTS {
            only.conjuncts[place].holds = vocabulary.shifted([!excuse])[0];
            let parts = vocabulary.circuit.conjuncts(!becomes_true).into_iter();
            only.conjuncts.extend(parts.map(|holds| Conjunct { holds, defines: None }));
            (machine.is_pruned, machine.total, machine.always_fair) = (true, false, false);
        }
    }
}

/// The literals that each make every property true, if all are invariants of states.
fn common_excuses(properties: &[&Property], circuit: &Circuit) -> Vec<Wire> {
    let excuses = |property: &&Property| match property.question {
        Question::Invariant(holds, EvaluationPoint::State) => circuit.disjuncts(holds),
        _ => Vec::new(),
    };
    let shared = |mut common: Vec<Wire>, own: Vec<Wire>| {
        common.retain(|literal| own.contains(literal));
        common
    };
    let mut common = properties.iter().map(excuses).reduce(shared).unwrap_or_default();
    common.retain(|&wire| matches!(circuit[wire], Gate::Leaf(..)));
    common
}

/// The place of the equation for `literal`, and when that makes it true, if it then stays true.
/// Bits to which every step gives the same value are taken to have that.
fn absorbing(a_move: &Move, literal: Wire, circuit: &mut Circuit) -> Option<(usize, Wire)> {
    let Gate::Leaf(own, _) = circuit[literal] else { return None };
    let equations = Vec::from_iter(a_move.wires().map(|wire| circuit.next_value(wire)));
    let place = equations.iter().position(|one| one.is_some_and(|(bit, _)| bit == own))?;
    let becomes_true = equations[place]?.1.negate_if(literal.is_negated());
    let constants =
        equations.into_iter().flatten().filter(|(_, value)| value.as_constant().is_some());
    let known: FxHashMap<_, _> =
        constants.chain([(own, Wire::constant(!literal.is_negated()))]).collect();
    let afterwards =
        |_: &mut Circuit, bit, time| known.get(&bit).copied().filter(|_| time == Time::Present);
    let stays = Substitution::new(afterwards).apply(circuit, becomes_true) == Wire::TRUE;
    stays.then_some((place, becomes_true))
}

fn inputs_of(wires: impl IntoIterator<Item = Wire>, vocabulary: &Vocabulary) -> Vec<Bit> {
    let support = vocabulary.circuit.support(wires).into_iter();
    support.map(|(bit, _)| bit).filter(|&bit| vocabulary.role(bit) == Role::Input).collect()
}

/// The inputs of one bit that the constraints of a single move read, if they allow at most one of
/// these to be true.
pub fn exclusive_flags(
    machine: &Machine,
    vocabulary: &Vocabulary,
    budget: &Budget,
) -> Option<Vec<Bit>> {
    let [only] = &machine.moves[..] else { return None };
    let constraints =
        || only.conjuncts.iter().filter(|one| one.defines.is_none()).map(|one| one.holds);
    let mut flags = inputs_of(constraints(), vocabulary);
    flags.retain(|&bit| vocabulary.variables[vocabulary.owner(bit)].bits.len() == 1);
    if flags.len() < FEWEST_INPUTS {
        return None;
    }
    let (meter, circuit) = (Meter::new(budget), &vocabulary.circuit);
    let (mut sat, mut encoding) = (Sat::new(&meter), Encoding::default());
    constraints().for_each(|holds| encoding.assert(&mut sat, circuit, holds));
    let (mut some, mut two) = (sat.constant(false), sat.constant(false));
    for &bit in &flags {
        let flag =
            encoding.encode(&mut sat, circuit, vocabulary.variables[vocabulary.owner(bit)].code[0]);
        let is_second = sat.all(vec![some, flag]);
        (some, two) = (sat.any([some, flag]), sat.any([two, is_second]));
    }
    (meter.within(MOST_STEPS, || sat.solve(&[two])) == Ok(Some(false))).then_some(flags)
}
