//! The safety condition: every state of a play satisfies some invariants. It needs no memory.

use super::acceptance::{Acceptance, Liveness, WinningRegion};
use super::arena::Arena;
use super::meaning::Meaning;
use super::product::{Game, Memory};
use crate::engine::bdd::{Bdd, Result};
use crate::engine::ranking::Target;
use crate::engine::symbolic::greatest_fixpoint;
use crate::system::logic::{Formula, Formulas, Node};
use crate::system::{Bit, Wire};

pub struct Safety {
    invariants: Vec<Wire>,
}

impl Safety {
    /// `None` unless `requirement` is a conjunction of formulas `AG p`.
    pub fn of(formulas: &Formulas<Wire>, requirement: Formula) -> Option<Safety> {
        let mut invariants = Vec::new();
        for conjunct in formulas.conjuncts(requirement) {
            let Node::AllRelease(Formula::FALSE, always) = formulas[conjunct] else { return None };
            for part in formulas.conjuncts(always) {
                invariants.push(formulas.as_atom(part)?);
            }
        }
        Some(Safety { invariants })
    }
}

impl Acceptance for Safety {
    fn memory_bits(&self) -> Vec<(Bit, Wire)> {
        Vec::new()
    }

    fn meaning(&self, _: Bit) -> Option<Meaning> {
        None
    }

    fn memory(&self, arena: &Arena) -> Result<Memory> {
        Ok(Memory {
            bits: Vec::new(),
            initial: Vec::new(),
            invariants: self.invariants.clone(),
            updates: arena.movers().map(|_| arena.space.constant(true)).collect(),
        })
    }

    fn winning_region(&self, game: &Game, safe: &Bdd, _: Liveness) -> Result<WinningRegion> {
        let nodes = greatest_fixpoint(safe, |nodes| {
            game.controllable_predecessors(nodes, &Target::at_once(nodes))
        })?;
        Ok(WinningRegion { nodes, goals: Vec::new(), demands: Vec::new() })
    }
}
