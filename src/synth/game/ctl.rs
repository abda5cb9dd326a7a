//! A CTL formula as an acceptance condition. The memory is its tableau, and the winning region is
//! what Clarke and Emerson's deletion rules leave of the product.

use rustc_hash::FxHashMap;

use super::acceptance::{Acceptance, Demand, Goal, Liveness, WinningRegion};
use super::arena::Arena;
use super::attractor::{Objective, Ranking, Subgame};
use super::meaning::Meaning;
use super::monitor::Monitor;
use super::product::{Game, Memory};
use super::requirement::Pair;
use crate::engine::bdd::{Bdd, Result};
use crate::engine::ranking::{Ring, Target};
use crate::engine::symbolic::{Space, greatest_fixpoint};
use crate::engine::tableau::{self, BranchingTableau, Eventuality, Obligation, Pruned, Pruner};
use crate::system::logic::Formula;
use crate::system::{Bit, Vocabulary, Wire};

pub struct Ctl {
    tableau: BranchingTableau,
    /// The bits that the formula reads beside the state.
    monitor: Monitor,
}

impl Ctl {
    pub fn new(vocabulary: &mut Vocabulary, formula: Formula) -> Ctl {
        Ctl::monitored(vocabulary, formula, Monitor::default())
    }

    pub fn monitored(vocabulary: &mut Vocabulary, formula: Formula, monitor: Monitor) -> Ctl {
        Ctl { tableau: BranchingTableau::new(vocabulary, formula), monitor }
    }

    /// The winning region with `pairs` as well. The deletion rules see to what some path must do,
    /// and a Streett game to what all must.
    pub fn winning_region_with(
        &self,
        pairs: &[Pair],
        game: &Game,
        nodes: &Bdd,
        liveness: Liveness,
    ) -> Result<WinningRegion> {
        let (arena, space) = (game.arena, game.arena.space);
        let (universal, existential): (Vec<Eventuality>, Vec<_>) =
            self.tableau.eventualities.iter().partition(|one| one.is_universal);
        let objectives = objectives(space, &universal, pairs)?;
        let pruner = &Pruner::new(space, &self.tableau, game)?;
        let whole = Subgame {
            game,
            pruner,
            objectives: objectives.iter().collect(),
            uses_strong_fairness: liveness == Liveness::StronglyFair,
            exits: Vec::new(),
        };
        let (mut rings, mut rankings) = Default::default();
        let nodes = greatest_fixpoint(nodes, |nodes| {
            let (pruned, region);
            Pruned { nodes: pruned, rings } = pruner.prune(nodes, &existential)?;
            (region, rankings) = whole.solve(&pruned, &space.constant(false))?;
            Ok(region)
        })?;
        let subjects = universal.iter().map(|one| one.goal);
        let owners =
            subjects.chain(pairs.iter().map(|one| one.guarantee)).map(|one| arena.owner(one));
        let possible = existential.iter().zip(rings).map(|(one, rings)| goal(arena, one, rings));
        let mut goals = possible.collect::<Result<Vec<_>>>()?;
        goals.extend(universal_goals(&objectives, &rankings, owners)?);
        let demands = self.tableau.demands.iter().map(|one| demand(arena, one, &existential));
        Ok(WinningRegion { nodes, goals, demands: demands.collect::<Result<_>>()? })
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
        let registers = self.monitor.registers.iter();
        let monitored = registers.map(|one| (one.bit, one.next.unwrap_or(Wire::TRUE)));
        monitored.chain(self.tableau.subjects()).collect()
    }

    fn meaning(&self, bit: Bit) -> Option<Meaning> {
        let about =
            |all: &[Obligation]| all.iter().find(|one| one.bit == bit).map(|one| one.operand);
        let register = self.monitor.registers.iter().find(|one| one.bit == bit);
        (register.map(|one| one.meaning.clone()))
            .or(about(&self.tableau.promises).map(|formula| Meaning::Owed(vec![formula])))
            .or(about(&self.tableau.demands).map(Meaning::Possible))
    }

    fn memory(&self, arena: &Arena) -> Result<Memory> {
        let BranchingTableau { initial, invariants, promises, .. } = &self.tableau;
        let bits = Vec::from_iter(self.memory_bits().into_iter().map(|(bit, _)| bit));
        let present = arena.space.present(bits.iter().copied())?;
        let monitored = self.monitor.update(arena.space)?;
        // Only an `AX{P}` tells movers apart, so most of them share their update.
        let mut known = FxHashMap::<Vec<bool>, Bdd>::default();
        let mut updates = Vec::new();
        for mover in arena.movers() {
            let applies =
                Vec::from_iter(promises.iter().map(|one| arena.meets_label(mover, one.label)));
            if !known.contains_key(&applies) {
                let update = self.update(arena.space, &applies, &present)?;
                known.insert(applies.clone(), update.and(&monitored)?);
            }
            updates.push(known[&applies].clone());
        }
        let initial = [&initial[..], &self.monitor.initial].concat();
        Ok(Memory { bits, initial, invariants: invariants.clone(), updates })
    }

    fn winning_region(
        &self,
        game: &Game,
        nodes: &Bdd,
        liveness: Liveness,
    ) -> Result<WinningRegion> {
        if liveness == Liveness::StronglyFair {
            return self.winning_region_with(&[], game, nodes, liveness);
        }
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
    let (assumptions, member) = (Vec::new(), arena.owner(goal));
    Ok(Goal { pending, is_universal, assumptions, is_standing: false, ranking, member })
}

fn objectives(space: Space, universal: &[Eventuality], pairs: &[Pair]) -> Result<Vec<Objective>> {
    let (mut encoder, mut found) = (space.encoder(), Vec::new());
    for eventuality in universal {
        found.push(Objective {
            number: found.len(),
            owing: space.present([eventuality.owed])?,
            hold: encoder.encode(eventuality.hold)?,
            goal: encoder.encode(eventuality.goal)?,
            assumptions: Vec::new(),
        });
    }
    for pair in pairs {
        found.push(Objective {
            number: found.len(),
            owing: encoder.encode(!pair.guarantee)?,
            hold: space.constant(true),
            goal: encoder.encode(pair.guarantee)?,
            assumptions: encoder.each(pair.assumptions.iter().copied())?,
        });
    }
    Ok(found)
}

/// An objective like `F G p` is never done with, and would keep the turn. So it stands beside the
/// others, which are then pursued within its rings.
fn universal_goals(
    objectives: &[Objective],
    rankings: &[Ranking],
    owners: impl Iterator<Item = Option<usize>>,
) -> Result<Vec<Goal>> {
    let standing = objectives.iter().position(|one| one.goal.is_false());
    let goal = |((objective, own), member): ((&Objective, &Ranking), _)| {
        let rings = standing.map_or(own, |standing| &rankings[standing]).iter();
        let is_its = |serves: Option<usize>| {
            standing.is_none() || serves.is_none_or(|number| number == objective.number)
        };
        Ok(Goal {
            pending: objective.owing.without(&objective.goal)?,
            is_universal: true,
            assumptions: objective.assumptions.clone(),
            is_standing: standing == Some(objective.number),
            ranking: rings.filter(|one| is_its(one.1)).map(|(ring, _)| ring.clone()).collect(),
            member,
        })
    };
    objectives.iter().zip(rankings).zip(owners).map(goal).collect()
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
