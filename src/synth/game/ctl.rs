//! A CTL formula as an acceptance condition. The memory is its tableau, and the winning region is
//! what Clarke and Emerson's deletion rules leave of the product.

use rustc_hash::FxHashMap;

use super::acceptance::{Acceptance, Demand, Goal, Liveness, WinningRegion};
use super::arena::Arena;
use super::product::{Game, Memory};
use crate::engine::bdd::{Bdd, Result};
use crate::engine::ranking::{Ring, Target};
use crate::engine::symbolic::Space;
use crate::engine::tableau::{self, BranchingTableau, Eventuality, Obligation, Pruned, Pruner};
use crate::system::logic::Formula;
use crate::system::{Bit, Vocabulary, Wire};

pub struct Ctl {
    tableau: BranchingTableau,
}

impl Ctl {
    pub fn new(vocabulary: &mut Vocabulary, formula: Formula) -> Ctl {
        Ctl { tableau: BranchingTableau::new(vocabulary, formula) }
    }

    /// The new node satisfies `f` for each `AX f` that the old one has, and that `applies`.
    fn update(&self, space: Space, applies: &[bool], bits: &Bdd) -> Result<Bdd> {
        let promises = self.tableau.promises.iter().zip(applies).filter(|&(_, &applies)| applies);
        let kept = promises.map(|(promise, _)| {
            space.present([promise.bit])?.not().or(&space.encode(promise.then)?.prime(bits)?)
        });
        space.manager.all(kept.collect::<Result<_>>()?)
    }
}

impl Acceptance for Ctl {
    fn memory_bits(&self) -> Vec<(Bit, Wire)> {
        self.tableau.subjects()
    }

    fn memory(&self, arena: &Arena) -> Result<Memory> {
        let BranchingTableau { initial, invariants, promises, .. } = &self.tableau;
        let bits = Vec::from_iter(self.memory_bits().into_iter().map(|(bit, _)| bit));
        let present = arena.space.present(bits.iter().copied())?;
        // Only an `AX{P}` tells movers apart, so most of them share their update.
        let mut known = FxHashMap::<Vec<bool>, Bdd>::default();
        let mut updates = Vec::new();
        for mover in arena.movers() {
            let applies =
                Vec::from_iter(promises.iter().map(|one| arena.meets_label(mover, one.label)));
            if !known.contains_key(&applies) {
                known.insert(applies.clone(), self.update(arena.space, &applies, &present)?);
            }
            updates.push(known[&applies].clone());
        }
        Ok(Memory { bits, initial: initial.clone(), invariants: invariants.clone(), updates })
    }

    fn winning_region(
        &self,
        game: &Game,
        nodes: &Bdd,
        liveness: Liveness,
    ) -> Result<WinningRegion> {
        let arena = game.arena;
        let mut eventualities = self.tableau.eventualities.clone();
        eventualities.retain(|one| liveness == Liveness::Full || !one.is_universal);
        let Pruned { nodes, rings } =
            Pruner::new(arena.space, &self.tableau, game)?.prune(nodes, &eventualities)?;
        let goals = eventualities.iter().zip(rings).map(|(one, rings)| goal(arena, one, rings));
        let demands = self.tableau.demands.iter().map(|one| demand(arena, one, &eventualities));
        Ok(WinningRegion {
            nodes,
            goals: goals.collect::<Result<_>>()?,
            demands: demands.collect::<Result<_>>()?,
        })
    }
}

fn goal(arena: &Arena, eventuality: &Eventuality, ranking: Vec<Ring>) -> Result<Goal> {
    let &Eventuality { owed, goal, is_universal, .. } = eventuality;
    let pending = arena.space.present([owed])?.without(&arena.space.encode(goal)?)?;
    Ok(Goal { pending, is_universal, ranking, member: arena.owner(goal) })
}

fn demand(arena: &Arena, obligation: &Obligation, eventualities: &[Eventuality]) -> Result<Demand> {
    Ok(Demand {
        nodes: arena.space.present([obligation.bit])?,
        label: obligation.label,
        successors: arena.space.encode(obligation.then)?,
        goal: eventualities.iter().position(|eventuality| eventuality.owed == obligation.bit),
    })
}

impl tableau::Arena for Game<'_> {
    fn can_step(&self, label: Wire, wanted: &Bdd, target: &Target) -> Result<Bdd> {
        self.some_step(label, wanted, target)
    }

    fn must_step(&self, among: &Bdd, target: &Target) -> Result<Bdd> {
        self.all_forced_steps(among, target)
    }

    fn fairness_conditions(&self) -> usize {
        self.arena.fairness.len()
    }
}
