//! The simplified machine of a system, in a form that later checks of that system can share.

use rustc_hash::FxHashSet;

use crate::system::{Circuit, Fault, Gate, Machine, System, Vocabulary, Wire};

/// The machine that the engines get. `vocabulary` is a copy of the system's, and is added to.
pub fn reduce(
    system: &System,
    possible: &FxHashSet<Fault>,
    vocabulary: &mut Vocabulary,
) -> Machine {
    let mut machine = Machine::new(system, possible, vocabulary);
    machine.split_moves(vocabulary);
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
            moves,
            justice,
            compassion,
            variables: _,
            total: _,
            always_fair: _,
        } = &mut machine;
        let conjuncts = moves.iter_mut().flat_map(|a_move| &mut a_move.conjuncts);
        let conditions =
            [initial, valid, justice].into_iter().flatten().chain(compassion.iter_mut().flatten());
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
        let copy = |input| copy_of(input, &copies);
        let copy = match from[wire] {
            Gate::True => Wire::TRUE,
            Gate::Leaf(bit, time) => to.leaf(bit, time),
            Gate::And(a, b) => to.and(copy(a), copy(b)),
            Gate::Xor(a, b) => to.xor(copy(a), copy(b)),
            Gate::IfThenElse(test, then, otherwise) => {
                to.if_then_else(copy(test), copy(then), copy(otherwise))
            }
        };
        copies.push(copy);
    }
    copies
}

fn copy_of(wire: Wire, copies: &[Wire]) -> Wire {
    copies[wire.gate()].negate_if(wire.is_negated())
}
