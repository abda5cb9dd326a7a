//! The cone of influence, cut only where what falls away can always follow the rest.
//!
//! A conjunct that may block a step, and every fairness condition, is in every cone. What is left
//! out is defined by assignments alone, so each run of a cone is the image of a run of the whole.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::{Bit, Conjunct, Machine, Move, VariableId, Vocabulary, Wire};

pub struct Cones<'a> {
    machine: &'a Machine,
    vocabulary: &'a Vocabulary,
    /// Beside each variable, the conjuncts that define it.
    definitions: Vec<Vec<Wire>>,
    /// What every cone holds.
    core: Closure,
}

/// Variables with all that can influence them.
#[derive(Clone, Default)]
struct Closure {
    variables: FixedBitSet,
    /// The gates that were walked to find them.
    seen: FxHashSet<Wire>,
}

impl<'a> Cones<'a> {
    pub fn new(machine: &'a Machine, vocabulary: &'a Vocabulary) -> Self {
        let mut definitions = vec![Vec::new(); vocabulary.variables.len()];
        let mut essential: Vec<Wire> = machine.fairness().collect();
        for conjunct in machine.moves.iter().flat_map(|a_move| &a_move.conjuncts) {
            match conjunct.defines {
                Some(id) => definitions[id].push(conjunct.holds),
                None => essential.push(conjunct.holds),
            }
        }
        let mut core = Closure::default();
        core.variables.grow(definitions.len());
        let cones = Cones { machine, vocabulary, definitions, core: Closure::default() };
        cones.close(&mut core, essential);
        Cones { core, ..cones }
    }

    fn close(&self, cone: &mut Closure, mut pending: Vec<Wire>) {
        while !pending.is_empty() {
            let roots = std::mem::take(&mut pending);
            for (bit, _) in self.vocabulary.circuit.new_support(roots, &mut cone.seen) {
                let variable = self.vocabulary.owner(bit);
                if !cone.variables.put(variable) {
                    pending.extend(&self.definitions[variable]);
                }
            }
        }
    }

    /// The variables that can influence `wires`.
    pub fn of(&self, wires: Vec<Wire>) -> FixedBitSet {
        if self.machine.variables.is_subset(&self.core.variables) {
            return self.core.variables.clone();
        }
        let mut cone = self.core.clone();
        self.close(&mut cone, wires);
        cone.variables
    }
}

impl Machine {
    /// The part about the variables of a cone.
    pub fn within(&self, cone: &FixedBitSet, vocabulary: &Vocabulary) -> Machine {
        let inside = |variable: VariableId| cone.contains(variable);
        let stays = |conjunct: &&Conjunct| conjunct.defines.is_none_or(inside);
        let is_kept = |&bit: &Bit| inside(vocabulary.owner(bit));
        let cut = |a_move: &Move| Move {
            step: a_move.step,
            fixed: a_move.fixed.clone(),
            writes: a_move.writes.iter().copied().filter(is_kept).collect(),
            conjuncts: a_move.conjuncts.iter().filter(stays).copied().collect(),
        };
        let is_inside = |&wire: &Wire| vocabulary.reads_only(&[wire], cone);
        Machine {
            variables: cone.clone(),
            initial: self.initial.clone(),
            valid: self.valid.iter().copied().filter(is_inside).collect(),
            equalities: Vec::new(),
            moves: self.moves.iter().map(cut).collect(),
            justice: self.justice.clone(),
            compassion: self.compassion.clone(),
            total: self.total,
            always_fair: self.always_fair,
            is_pruned: self.is_pruned,
        }
    }
}
