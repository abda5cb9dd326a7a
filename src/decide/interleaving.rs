//! Finds the processes in a formula that describes a program, so that it is searched as one.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::layout::free_machine;
use crate::engine::symbolic::Observer;
use crate::system::{
    Bit, Circuit, Conjunct, Gate, Machine, Role, Substitution, Time, Vocabulary, Wire,
};

/// So many propositions can name one of 256 processes.
const MOST_SCHEDULING_BITS: usize = 8;

/// The tableau as a machine with several moves, if some propositions decide which of the others
/// keep their values. Those that no step looks ahead to are then inputs in `vocabulary`.
pub fn interleaved(
    vocabulary: &mut Vocabulary,
    propositions: &[Bit],
    tableau: &Observer,
) -> Option<Machine> {
    let (initial, mut steps) = with_invariants_on_steps(vocabulary, tableau);
    let ahead = vocabulary.circuit.support(steps.iter().copied()).into_iter();
    let ahead = ahead.filter(|&(_, time)| time == Time::Next);
    let at_first = vocabulary.circuit.support(initial.iter().copied());
    let states = FxHashSet::from_iter(ahead.chain(at_first).map(|(bit, _)| bit));
    let (mut writes, inputs): (Vec<Bit>, Vec<Bit>) =
        propositions.iter().partition(|bit| states.contains(bit));
    let scheduling = scheduling_bits(vocabulary, &steps, &FxHashSet::from_iter(inputs.clone()));
    if !(1..=MOST_SCHEDULING_BITS).contains(&scheduling.len()) {
        return None;
    }

    let (mut with_inputs, mut justice) = (vocabulary.clone(), tableau.justice.clone());
    write_out_names(&mut with_inputs.circuit, &inputs, &mut steps, &mut justice);
    for &input in &inputs {
        let owner = with_inputs.owner(input);
        with_inputs.variables[owner].role = Role::Input;
    }
    writes.extend(&tableau.bits);
    let mut machine = free_machine(&with_inputs, &writes, &[]);
    machine.variables.extend(inputs.iter().map(|&input| with_inputs.owner(input)));
    machine.moves[0]
        .conjuncts
        .extend(steps.into_iter().map(|holds| Conjunct { holds, defines: None }));
    machine.split_by_values(&scheduling, &mut with_inputs);
    tracing::debug!(
        moves = machine.moves.len(),
        "split the tableau by its scheduling propositions"
    );
    (machine.moves.len() > 1).then(|| {
        *vocabulary = with_inputs;
        Machine { initial, justice, total: false, always_fair: false, ..machine }
    })
}

/// The conditions on the first state and on each step. On an infinite path, what holds in every
/// state may as well be asked of the step that leaves it.
fn with_invariants_on_steps(
    vocabulary: &mut Vocabulary,
    Observer { initial, invariants, conjuncts, .. }: &Observer,
) -> (Vec<Wire>, Vec<Wire>) {
    let now = FxHashSet::from_iter(invariants);
    let next = FxHashSet::from_iter(vocabulary.shifted(invariants.iter().copied()));
    let steps = conjuncts.iter().filter(|conjunct| !next.contains(conjunct)).chain(invariants);
    (initial.iter().filter(|one| !now.contains(one)).copied().collect(), steps.copied().collect())
}

/// The inputs that, by themselves, excuse a step from a condition on the next state.
fn scheduling_bits(vocabulary: &Vocabulary, steps: &[Wire], inputs: &FxHashSet<Bit>) -> Vec<Bit> {
    let (circuit, mut found) = (&vocabulary.circuit, BTreeSet::new());
    for &step in steps.iter().filter(|&&step| vocabulary.speaks_of_step(step)) {
        for disjunct in circuit.disjuncts(step) {
            let bits = Vec::from_iter(circuit.support([disjunct]).into_iter().map(|(bit, _)| bit));
            if bits.iter().all(|bit| inputs.contains(bit)) {
                found.extend(bits);
            }
        }
        if found.len() > MOST_SCHEDULING_BITS {
            break;
        }
    }
    found.into_iter().collect()
}

/// Replaces each input that a condition equates with an expression, everywhere but there. It then
/// costs the diagrams nothing, and still has its value in a model.
fn write_out_names(
    circuit: &mut Circuit,
    inputs: &[Bit],
    steps: &mut [Wire],
    justice: &mut [Wire],
) {
    let mut unnamed = FxHashSet::from_iter(inputs);
    for place in 0..steps.len() {
        let Gate::Xor(one, other) = circuit[steps[place]] else { continue };
        let naming = [[one, other], [other, one]].into_iter().find_map(|[name, value]| {
            let Gate::Leaf(bit, Time::Present) = circuit[name] else { return None };
            let is_name =
                unnamed.contains(&bit) && !circuit.support([value]).contains(&(bit, Time::Present));
            is_name.then(|| (bit, value.negate_if(steps[place].is_negated() == name.is_negated())))
        });
        let Some((name, value)) = naming else { continue };
        unnamed.remove(&name);
        let mut written =
            Substitution::new(|_: &mut Circuit, bit, _| (bit == name).then_some(value));
        let (before, after) = steps.split_at_mut(place);
        for wire in before.iter_mut().chain(&mut after[1..]).chain(&mut *justice) {
            *wire = written.apply(circuit, *wire);
        }
    }
}
