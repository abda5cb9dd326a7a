//! Clarke and Emerson's deletion rules, as fixpoints on sets of tableau nodes.

use super::ctl::{BranchingTableau, Eventuality};
use crate::budget::Phase;
use crate::engine::bdd::{Bdd, Result};
use crate::engine::ranking::{Ring, Target};
use crate::engine::symbolic::{Space, greatest_fixpoint};
use crate::system::Wire;

/// The steps that nodes can take. Each keeps the promises of the node that it leaves.
pub trait Arena {
    /// The nodes with a step that meets `label` into the part of `target` that is `wanted`.
    fn can_step(&self, label: Wire, wanted: &Bdd, target: &Target) -> Result<Bdd>;

    /// The nodes of `among` whose steps that must be allowed all lead to `target`, and which are
    /// sure to meet the fairness condition of its delay only by making progress.
    fn must_step(&self, among: &Bdd, _target: &Target) -> Result<Bdd> {
        Ok(among.clone())
    }

    /// The number of fairness conditions that bind its paths.
    fn fairness_conditions(&self) -> usize {
        0
    }
}

pub struct Pruned {
    pub nodes: Bdd,
    /// Beside each eventuality, its rings from the nearest.
    pub rings: Vec<Vec<Ring>>,
}

pub struct Pruner<'a, A> {
    space: Space<'a>,
    arena: &'a A,
    demands: Vec<Demand>,
}

/// A node in `is_set` needs a step that meets `label` into `wanted`.
struct Demand {
    label: Wire,
    is_set: Bdd,
    wanted: Bdd,
}

impl<'a, A: Arena> Pruner<'a, A> {
    pub fn new(space: Space<'a>, tableau: &BranchingTableau, arena: &'a A) -> Result<Self> {
        let mut encoder = space.encoder();
        let demands = tableau.demands.iter().map(|demand| {
            Ok(Demand {
                label: demand.label,
                is_set: space.present([demand.bit])?,
                wanted: encoder.encode(demand.then)?,
            })
        });
        Ok(Pruner { space, arena, demands: demands.collect::<Result<_>>()? })
    }

    /// The largest subset of `nodes` in which every node has the successors that it demands, and
    /// can fulfil each of `eventualities` that it owes.
    pub fn prune(&self, nodes: &Bdd, eventualities: &[Eventuality]) -> Result<Pruned> {
        self.prune_for(nodes, nodes, eventualities)
    }

    /// Like [`Pruner::prune`], but it may stop with no node at all once none of `roots` is left.
    pub fn prune_for(
        &self,
        roots: &Bdd,
        nodes: &Bdd,
        eventualities: &[Eventuality],
    ) -> Result<Pruned> {
        let mut rings = Vec::new();
        let round = |nodes: &Bdd| {
            let nodes = if nodes.intersects(roots)? { nodes } else { &self.space.constant(false) };
            let mut nodes = greatest_fixpoint(nodes, |nodes| {
                self.with_successors(nodes, &Target::at_once(nodes))
            })?;
            rings.clear();
            for eventuality in eventualities {
                let (fulfilling, own) = self.fulfil(eventuality, &nodes)?;
                nodes = nodes.without(&self.space.present([eventuality.owed])?)?.or(&fulfilling)?;
                rings.push(own);
            }
            Ok(nodes)
        };
        let nodes =
            self.space.manager.during(Phase::Pruning, || greatest_fixpoint(nodes, round))?;
        Ok(Pruned { nodes, rings })
    }

    /// The nodes that owe `eventuality` and cannot fulfil it inside `nodes`.
    pub fn unfulfilled(&self, eventuality: &Eventuality, nodes: &Bdd) -> Result<Bdd> {
        let owing = nodes.and(&self.space.present([eventuality.owed])?)?;
        owing.without(&self.fulfil(eventuality, nodes)?.0)
    }

    /// The nodes of `among` that can have all of their successors in `target`, and at least one.
    fn with_successors(&self, among: &Bdd, target: &Target) -> Result<Bdd> {
        let mut nodes = self.arena.must_step(among, target)?;
        if !nodes.is_false() {
            let anywhere = self.space.constant(true);
            nodes = nodes.and(&self.arena.can_step(Wire::TRUE, &anywhere, target)?)?;
        }
        for Demand { label, is_set, wanted } in &self.demands {
            if nodes.intersects(is_set)? {
                let unserved = is_set.without(&self.arena.can_step(*label, wanted, target)?)?;
                nodes = nodes.without(&unserved)?;
            }
        }
        Ok(nodes)
    }

    /// The nodes that owe `eventuality` and can fulfil it inside `nodes`, and their rings.
    fn fulfil(&self, eventuality: &Eventuality, nodes: &Bdd) -> Result<(Bdd, Vec<Ring>)> {
        let owing = nodes.and(&self.space.present([eventuality.owed])?)?;
        let hold = self.space.encode(eventuality.hold)?;
        let goal = nodes.and(&self.space.encode(eventuality.goal)?)?;
        let mut fulfilling = self.space.constant(false);
        let mut rings = Vec::new();
        loop {
            let before = rings.len();
            let progress = goal.or(&fulfilling.and(&hold)?)?;
            let candidates = owing.without(&fulfilling)?;
            let closer = if candidates.is_false() {
                Vec::new()
            } else if eventuality.is_universal {
                self.inevitably_closer(&candidates, &hold, &progress)?
            } else {
                vec![self.possibly_closer(&candidates, nodes, &progress)?]
            };
            for ring in closer {
                if !ring.nodes.implies(&fulfilling)? {
                    fulfilling = fulfilling.or(&ring.nodes)?;
                    rings.push(ring);
                }
            }
            if rings.len() == before {
                return Ok((fulfilling, rings));
            }
        }
    }

    /// The candidates that can take a step inside `nodes` to `progress`.
    fn possibly_closer(&self, candidates: &Bdd, nodes: &Bdd, progress: &Bdd) -> Result<Ring> {
        let closer = self.arena.can_step(Wire::TRUE, progress, &Target::at_once(nodes))?;
        Ok(Ring { nodes: candidates.and(&closer)?, target: Target::at_once(progress) })
    }

    /// The candidates from which every fair path can be made to reach `progress`: at once, or as
    /// soon as one fairness condition is met. Those that may wait come first, as they allow more.
    fn inevitably_closer(&self, candidates: &Bdd, hold: &Bdd, progress: &Bdd) -> Result<Vec<Ring>> {
        let mut rings = Vec::new();
        for condition in 0..self.arena.fairness_conditions() {
            let waiting_in = |nodes: &Bdd| {
                Ok(Target {
                    progress: progress.clone(),
                    delay: Some((condition, progress.or(&nodes.and(hold)?)?)),
                })
            };
            let nodes = greatest_fixpoint(candidates, |nodes| {
                self.with_successors(nodes, &waiting_in(nodes)?)
            })?;
            rings.push(Ring { target: waiting_in(&nodes)?, nodes });
        }
        let target = Target::at_once(progress);
        rings.push(Ring { nodes: self.with_successors(candidates, &target)?, target });
        Ok(rings)
    }
}
