//! The machine that a tableau restricts, and a first order for its bits.

use crate::engine::bdd::Order;
use crate::engine::symbolic::{Layout, place_auxiliary, static_order};
use crate::system::{Bit, Conjunct, Machine, Move, Vocabulary, Wire};

/// Finding an order cannot be interrupted, so it looks at only this many mentions of bits.
const MOST_MENTIONS: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    /// Bits that meet in a constraint are pulled together.
    ByConstraints,
    /// Propositions as the text first names them, and each tableau bit beside its subject.
    AsWritten,
}

/// A machine whose `bits` change freely. Each step has exactly one of `labels`, if there are any.
pub fn free_machine(vocabulary: &Vocabulary, bits: &[Bit], labels: &[Bit]) -> Machine {
    let mut writes = bits.to_vec();
    writes.sort_unstable();
    let a_move = |step: usize| Move {
        step,
        fixed: labels.iter().map(|&label| (label, label == labels[step])).collect(),
        writes: writes.clone(),
        conjuncts: Vec::new(),
    };
    Machine {
        variables: bits.iter().map(|&bit| vocabulary.owner(bit)).collect(),
        initial: Vec::new(),
        valid: Vec::new(),
        equalities: Vec::new(),
        moves: (0..labels.len().max(1)).map(a_move).collect(),
        justice: Vec::new(),
        compassion: Vec::new(),
        total: true,
        always_fair: true,
        is_pruned: false,
    }
}

impl Placement {
    pub fn order(
        self,
        vocabulary: &Vocabulary,
        constraints: impl Iterator<Item = Wire>,
        subjects: &[(Bit, Wire)],
    ) -> Order {
        let mut mentions = 0;
        let mut is_affordable = |&wire: &Wire| {
            mentions += vocabulary.circuit.support([wire]).len();
            mentions <= MOST_MENTIONS
        };
        let mut machine = free_machine(vocabulary, &[], &[]);
        if self == Placement::ByConstraints {
            let parts = constraints.flat_map(|wire| vocabulary.circuit.conjuncts(wire));
            let parts = parts.take_while(&mut is_affordable);
            machine.moves[0].conjuncts.extend(parts.map(|holds| Conjunct { holds, defines: None }));
        }
        let mut order = static_order(
            vocabulary,
            &machine,
            Layout { most_interleaved_per_bit: 0, ..Layout::USUAL },
        );
        if self == Placement::AsWritten {
            let placed = subjects.iter().take_while(|(_, subject)| is_affordable(subject)).count();
            place_auxiliary(&mut order, vocabulary, &subjects[..placed]);
        }
        order
    }
}
