//! The simplified machine of a system, in a form that later checks of that system can share.

use rustc_hash::FxHashSet;

use super::pruning::{exclusive_flags, prune};
use crate::budget::Budget;
use crate::engine::{FaultSearch, possible_faults};
use crate::system::{Circuit, Fault, Machine, Property, System, Vocabulary, Wire};

/// A system as the engines get it.
pub struct Reduced {
    /// The system's, with the gates and bits of the machine.
    pub vocabulary: Vocabulary,
    pub machine: Machine,
    /// The faults that the variables' types do not rule out, and the search for them.
    pub possible: FxHashSet<Fault>,
    pub faults: Option<FaultSearch>,
}

/// What a reduced machine must be good for.
pub enum Use<'k> {
    /// The verdicts and counterexamples of the properties at hand, and no more.
    Verdicts,
    Anything,
    /// More checks may follow. This gives the machine of the first, or takes it.
    Sequel(&'k mut Option<Reduction>),
}

impl Reduced {
    /// The faults of `properties` count too.
    pub fn new(system: &System, properties: &[&Property], wanted: Use, budget: &Budget) -> Reduced {
        let of_properties = properties.iter().flat_map(|property| &property.runtime_checks);
        let runtime_checks =
            Vec::from_iter(system.runtime_checks.iter().chain(of_properties).copied());
        let possible = possible_faults(system, &runtime_checks, budget);
        let mut vocabulary = system.vocabulary.clone();
        let decided =
            if matches!(wanted, Use::Verdicts) && possible.is_empty() { properties } else { &[] };
        let machine = match &wanted {
            Use::Sequel(Some(reduction)) => reduction.copy_into(&mut vocabulary),
            _ => reduce(system, &possible, decided, &mut vocabulary, budget),
        };
        if let Use::Sequel(kept) = wanted {
            kept.get_or_insert_with(|| Reduction::new(&machine, &vocabulary));
        }
        let faults = FaultSearch::new(system, &runtime_checks, &possible, &mut vocabulary);
        Reduced { vocabulary, machine, possible, faults }
    }
}

/// `vocabulary` is a copy of the system's, and is added to. If any properties are given, the
/// machine need only be right about them.
fn reduce(
    system: &System,
    possible: &FxHashSet<Fault>,
    properties: &[&Property],
    vocabulary: &mut Vocabulary,
    budget: &Budget,
) -> Machine {
    let mut machine = Machine::new(system, possible, vocabulary);
    prune(&mut machine, properties, vocabulary);
    machine.split_moves(vocabulary);
    if let Some(flags) = exclusive_flags(&machine, vocabulary, budget) {
        machine.split_by_flags(&flags, vocabulary);
    }
    machine.merge_equal_bits(vocabulary);
    machine.bypass_copied_inputs(vocabulary);
    machine.distribute_guards(vocabulary);
    machine
}

/// A reduced machine with its circuit. Reducing again might choose other moves and cones, which
/// what the engines have kept would not fit.
pub struct Reduction {
    machine: Machine,
    circuit: Circuit,
    bit_count: usize,
}

impl Reduction {
    pub fn new(machine: &Machine, vocabulary: &Vocabulary) -> Reduction {
        let (circuit, bit_count) = (vocabulary.circuit.clone(), vocabulary.bit_count());
        Reduction { machine: machine.clone(), circuit, bit_count }
    }

    /// The same machine in `vocabulary`, which has the variables of the system that was reduced.
    pub fn copy_into(&self, vocabulary: &mut Vocabulary) -> Machine {
        while vocabulary.bit_count() < self.bit_count {
            vocabulary.auxiliary_bit();
        }
        let copies = copy_gates(&self.circuit, &mut vocabulary.circuit);
        let mut machine = self.machine.clone();
        let Machine {
            initial,
            valid,
            equalities,
            moves,
            justice,
            compassion,
            variables: _,
            total: _,
            always_fair: _,
            is_pruned: _,
        } = &mut machine;
        let conjuncts = moves.iter_mut().flat_map(|a_move| &mut a_move.conjuncts);
        let conditions = [initial, valid, equalities, justice]
            .into_iter()
            .flatten()
            .chain(compassion.iter_mut().flatten());
        for wire in conditions.chain(conjuncts.map(|conjunct| &mut conjunct.holds)) {
            *wire = copy_of(*wire, &copies);
        }
        machine
    }
}

/// Beside each gate of `from`, its copy in `to`.
fn copy_gates(from: &Circuit, to: &mut Circuit) -> Vec<Wire> {
    let mut copies = Vec::with_capacity(from.len());
    for wire in from.wires() {
        let gate = from[wire].with_inputs(|input| copy_of(input, &copies));
        copies.push(to.build(gate));
    }
    copies
}

fn copy_of(wire: Wire, copies: &[Wire]) -> Wire {
    copies[wire.gate()].negate_if(wire.is_negated())
}
