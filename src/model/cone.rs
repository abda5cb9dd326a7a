//! The cone of influence, cut only where what falls away can always follow the rest.
//!
//! A conjunct that may block a step, and every fairness condition, is in every cone. What is left
//! out is defined by assignments alone, so each run of a cone is the image of a run of the whole.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::{Conjunct, Machine, Move, VariableId, Vocabulary, Wire};

pub struct Cones<'a> {
    machine: &'a Machine,
    vocabulary: &'a Vocabulary,
    definitions: Vec<Vec<Wire>>,
    /// What every cone holds, and the gates behind it.
    core: (FixedBitSet, FxHashSet<Wire>),
}

impl<'a> Cones<'a> {
    pub fn new(machine: &'a Machine, vocabulary: &'a Vocabulary) -> Self {
        let mut definitions = vec![Vec::new(); vocabulary.variables.len()];
        let mut essential: Vec<Wire> = machine.fairness().collect();
        for conjunct in machine.moves.iter().flat_map(|a_move| &a_move.conjuncts) {
            conjunct.defines.map_or(&mut essential, |id| &mut definitions[id]).push(conjunct.holds);
        }
        let mut core = (FixedBitSet::with_capacity(definitions.len()), FxHashSet::default());
        let cones = Cones { machine, vocabulary, definitions, core: Default::default() };
        cones.close(&mut core, essential);
        Cones { core, ..cones }
    }

    fn close(&self, (cone, seen): &mut (FixedBitSet, FxHashSet<Wire>), mut pending: Vec<Wire>) {
        while !pending.is_empty() {
            for (bit, _) in self.vocabulary.circuit.new_support(std::mem::take(&mut pending), seen)
            {
                let variable = self.vocabulary.owner(bit);
                if !cone.put(variable) {
                    pending.extend(&self.definitions[variable]);
                }
            }
        }
    }

    /// The variables that can influence `wires`.
    pub fn of(&self, wires: Vec<Wire>) -> FixedBitSet {
        if self.machine.variables.is_subset(&self.core.0) {
            return self.core.0.clone();
        }
        let mut cone = self.core.clone();
        self.close(&mut cone, wires);
        cone.0
    }
}

impl Machine {
    /// The part about the variables of a cone.
    pub fn within(&self, cone: &FixedBitSet, vocabulary: &Vocabulary) -> Machine {
        let inside = |variable: VariableId| cone.contains(variable);
        let stays = |conjunct: &&Conjunct| conjunct.defines.is_none_or(inside);
        let cut = |a_move: &Move| Move {
            step: a_move.step,
            fixed: a_move.fixed.clone(),
            writes: a_move
                .writes
                .iter()
                .copied()
                .filter(|&bit| inside(vocabulary.owner(bit)))
                .collect(),
            conjuncts: a_move.conjuncts.iter().filter(stays).copied().collect(),
        };
        let is_inside = |wire: &Wire| {
            vocabulary
                .circuit
                .support([*wire])
                .iter()
                .all(|&(bit, _)| inside(vocabulary.owner(bit)))
        };
        Machine {
            variables: cone.clone(),
            initial: self.initial.clone(),
            valid: self.valid.iter().copied().filter(is_inside).collect(),
            moves: self.moves.iter().map(cut).collect(),
            justice: self.justice.clone(),
            compassion: self.compassion.clone(),
            total: self.total,
            always_fair: self.always_fair,
        }
    }
}
