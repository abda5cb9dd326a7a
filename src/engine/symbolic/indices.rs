//! Finds the variables that select one of many others, as an index does in an array.
//!
//! Below its array, an index makes a diagram remember every element until it learns which counts.

use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::budget::checkpoint;
use crate::system::{Circuit, Gate, Machine, VariableId, Vocabulary, Wire};

/// Fewer elements are cheap to remember.
const FEWEST_ELEMENTS: usize = 8;

type Variables = BTreeSet<VariableId>;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Selection {
    pub index: Variables,
    pub elements: Variables,
}

/// Each distinct selection by which elements are read or written.
pub fn selections(vocabulary: &Vocabulary, machine: &Machine) -> BTreeSet<Selection> {
    let all = reads(vocabulary).into_iter().chain(writes(vocabulary, machine));
    all.filter(|one| !one.index.is_empty() && one.elements.len() >= FEWEST_ELEMENTS).collect()
}

/// A read is a multiplexer: a chain of choices whose tests all read the index.
fn reads(vocabulary: &Vocabulary) -> Vec<Selection> {
    let extremes = extreme_variables(vocabulary);
    let mut indices = FxHashMap::<[Wire; 2], Variables>::default();
    let read = |Chain { tests, values }| {
        let mut elements: Variables =
            values.iter().filter_map(|value| extremes[value.gate()]).flatten().collect();
        if elements.len() < FEWEST_ELEMENTS {
            return None;
        }
        // The first test and the last stand for all of them.
        let ends = [*tests.first()?, *tests.last()?];
        let index = indices.entry(ends).or_insert_with(|| {
            let [first, last] = ends.map(|test| variables_behind(vocabulary, [test]));
            &first & &last
        });
        elements.retain(|element| !index.contains(element));
        Some(Selection { index: index.clone(), elements })
    };
    long_chains(&vocabulary.circuit).into_iter().filter_map(read).collect()
}

/// Choices that are nested as the arms of a `case` are.
#[derive(Default)]
struct Chain {
    tests: Vec<Wire>,
    values: Vec<Wire>,
}

fn long_chains(circuit: &Circuit) -> Vec<Chain> {
    let lengths = chain_lengths(circuit);
    let mut seen = FixedBitSet::with_capacity(circuit.len());
    let mut chains = Vec::new();
    for mut rest in circuit.wires().rev().filter(|head| lengths[head.gate()] + 1 >= FEWEST_ELEMENTS)
    {
        checkpoint();
        let mut chain = Chain::default();
        while let Gate::IfThenElse(test, then, otherwise) = circuit[rest]
            && !seen.put(rest.gate())
        {
            // The circuit swaps the branches of a negated test.
            let is_swapped = lengths[then.gate()] > lengths[otherwise.gate()];
            chain.tests.push(test);
            chain.values.push(if is_swapped { otherwise } else { then });
            rest = if is_swapped { then } else { otherwise };
        }
        chain.values.push(rest);
        chains.extend((chain.values.len() >= FEWEST_ELEMENTS).then_some(chain));
    }
    chains
}

/// For each gate, the most choices that are nested in it, each a branch of the one before.
fn chain_lengths(circuit: &Circuit) -> Vec<usize> {
    let mut lengths = Vec::<usize>::with_capacity(circuit.len());
    for wire in circuit.wires() {
        lengths.push(match circuit[wire] {
            Gate::IfThenElse(_, then, otherwise) => {
                1 + lengths[then.gate()].max(lengths[otherwise.gate()])
            }
            _ => 0,
        });
    }
    lengths
}

/// For each gate, the first and the last variable that it reads. Whole supports would take
/// quadratic time.
fn extreme_variables(vocabulary: &Vocabulary) -> Vec<Option<[VariableId; 2]>> {
    let mut extremes = Vec::<Option<[VariableId; 2]>>::with_capacity(vocabulary.circuit.len());
    for wire in vocabulary.circuit.wires() {
        extremes.push(match vocabulary.circuit[wire] {
            Gate::Leaf(bit, _) => Some([vocabulary.owner(bit); 2]),
            gate => gate
                .inputs()
                .filter_map(|input| extremes[input.gate()])
                .reduce(|one, other| [one[0].min(other[0]), one[1].max(other[1])]),
        });
    }
    extremes
}

/// A write leaves each element with a rule of its own. Its index is what the rules of all elements
/// read, if that has enough values to tell them apart.
fn writes(vocabulary: &Vocabulary, machine: &Machine) -> Vec<Selection> {
    let mut rules = vec![Vec::new(); vocabulary.variables.len()];
    for conjunct in machine.moves.iter().flat_map(|a_move| &a_move.conjuncts) {
        conjunct.defines.into_iter().for_each(|id| rules[id].push(conjunct.holds));
    }
    let write = |mut elements: Variables| {
        elements.retain(|&id| !rules[id].is_empty());
        let [first, last] = [elements.first()?, elements.last()?]
            .map(|&id| variables_behind(vocabulary, rules[id].iter().copied()));
        let index = &(&first & &last) - &elements;
        let bits: usize = index.iter().map(|&id| vocabulary.variables[id].bits.len()).sum();
        (bits >= elements.len().ilog2() as usize).then_some(Selection { index, elements })
    };
    arrays(vocabulary).filter(|array| array.len() >= FEWEST_ELEMENTS).filter_map(write).collect()
}

/// The sets of variables whose names differ only in their subscripts.
fn arrays(vocabulary: &Vocabulary) -> impl Iterator<Item = Variables> {
    let mut arrays = BTreeMap::<Vec<&str>, Variables>::new();
    for (id, variable) in vocabulary.variables.iter().enumerate() {
        if variable.name.contains('[') {
            let between_subscripts = variable.name.split(['[', ']']).step_by(2).collect();
            arrays.entry(between_subscripts).or_default().insert(id);
        }
    }
    arrays.into_values()
}

fn variables_behind(vocabulary: &Vocabulary, wires: impl IntoIterator<Item = Wire>) -> Variables {
    vocabulary.circuit.support(wires).into_iter().map(|(bit, _)| vocabulary.owner(bit)).collect()
}
