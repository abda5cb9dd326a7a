//! A transition relation: a union of actions, each a clustered conjunction over what it touches.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;

use super::cluster::{Cluster, Schedule, clustered};
use super::encode::Space;
use crate::engine::bdd::{Bdd, Direction, Events, Result, Variable};
use crate::system::{Bit, Gate, Machine, Move, Role, Time, Wire};

/// The clusters of one or more moves. They still mention the inputs that something observes.
#[derive(Clone)]
pub(super) struct Action {
    fixed: Vec<(Bit, bool)>,
    pub writes: Vec<Bit>,
    clusters: Vec<Cluster>,
}

/// An action of several clusters, ready for images.
struct Partitioned {
    written: Bdd,
    forward: Schedule,
    backward: Schedule,
}

#[derive(Default)]
pub struct Relation {
    actions: Vec<Action>,
    /// The actions of one cluster, merged where they write the same bits.
    local: Events,
    partitioned: Vec<Partitioned>,
    observed: FixedBitSet,
    /// What stands in for this relation once it is focused.
    focused: OnceCell<Box<Relation>>,
}

impl Relation {
    /// Only inputs in `observed` can be spoken of when the relation is refined.
    pub fn new(space: Space, machine: &Machine, observed: &FixedBitSet) -> Result<Relation> {
        let hidden = |variable: Variable| {
            is_input(space, variable) && !observed.contains(variable.bit() as usize)
        };
        let most_nodes = cluster_limit(machine.moves.len());
        let mut encoder = space.encoder();
        let mut actions = Vec::new();
        for a_move in &machine.moves {
            let (literals, others) = literals_apart(space, a_move, machine.moves.len() > 1)?;
            let mut conjuncts = encoder.each(others)?;
            conjuncts.push(literals);
            if machine.moves.len() == 1 {
                // What it remembers would only weigh on sifting from here on.
                encoder = space.encoder();
            }
            let conjuncts = conjuncts.into_iter().map(Cluster::new).collect();
            actions.push(Action {
                fixed: a_move.fixed.clone(),
                writes: a_move.writes.clone(),
                clusters: clustered(space.manager, conjuncts, most_nodes, hidden)?,
            });
        }
        drop(encoder);
        Relation::of(space, actions, observed.clone())
    }

    fn of(space: Space, mut actions: Vec<Action>, observed: FixedBitSet) -> Result<Relation> {
        actions.retain(|action| !action.is_impossible());
        let mut by_writes = BTreeMap::<&[Bit], Vec<Bdd>>::new();
        let mut partitioned = Vec::new();
        for action in &actions {
            match &action.clusters[..] {
                [] => by_writes.entry(&action.writes).or_default().push(space.constant(true)),
                [only] => {
                    let relation =
                        only.function.exists(&space.manager.variables(action.inputs(space))?)?;
                    by_writes.entry(&action.writes).or_default().push(relation);
                }
                _ => partitioned.push(action.scheduled(space)?),
            }
        }
        let mut local = Events::default();
        for (writes, relations) in by_writes {
            local.add(space.manager.any(relations)?, space.present(writes.iter().copied())?);
        }
        Ok(Relation { actions, local, partitioned, observed, focused: OnceCell::new() })
    }

    /// A union of plain relations, which cannot be refined.
    pub fn local(events: Events) -> Relation {
        Relation { local: events, ..Relation::default() }
    }

    /// The steps that also meet `conjuncts`, which may write the further bits `writes`.
    pub fn refined(&self, space: Space, conjuncts: &[Wire], writes: &[Bit]) -> Result<Relation> {
        let most_nodes = cluster_limit(self.actions.len());
        let mut actions = Vec::new();
        for Action { fixed, writes: own, clusters } in &self.current().actions {
            let mut writes = [own, writes].concat();
            writes.sort_unstable();
            let added = space.step_encoder(fixed, &writes).each(conjuncts.iter().copied())?;
            if added.iter().all(|conjunct| !conjunct.is_false()) {
                let all =
                    added.into_iter().map(Cluster::new).chain(clusters.iter().cloned()).collect();
                let clusters = clustered(space.manager, all, most_nodes, |_| false)?;
                actions.push(Action { fixed: fixed.clone(), writes, clusters });
            }
        }
        Relation::of(space, actions, self.observed.clone())
    }

    /// Makes later work cheaper, and right only about the steps from `care`, which no step leaves.
    /// An action gets `effort` steps to become one diagram; failing that, its clusters are
    /// simplified one by one.
    pub fn focus(&self, space: Space, care: &Bdd, effort: u64) -> Result<()> {
        if self.partitioned.is_empty() || self.focused.get().is_some() {
            return Ok(());
        }
        let effort = effort / self.partitioned.len() as u64;
        let focused = |action: &Action| {
            let as_whole = || action.whole_from(space, care, &self.observed);
            let clusters = if action.clusters.len() < 2 {
                action.clusters.clone()
            } else {
                match space.manager.within(effort, as_whole)? {
                    // Saturation wants each action local, and keeps to the states of `care` itself.
                    Some(whole) if self.actions.len() > 1 => {
                        vec![Cluster::new(whole.restrict(care)?)]
                    }
                    Some(whole) => vec![Cluster::new(whole)],
                    None => action.simplified_on(space, care)?,
                }
            };
            Ok(Action { fixed: action.fixed.clone(), writes: action.writes.clone(), clusters })
        };
        let actions = self.actions.iter().map(focused).collect::<Result<_>>()?;
        let relation = Relation::of(space, actions, self.observed.clone())?;
        self.focused.get_or_init(|| Box::new(relation));
        Ok(())
    }

    fn current(&self) -> &Relation {
        self.focused.get().map_or(self, Box::as_ref)
    }

    pub(super) fn actions(&self) -> &[Action] {
        &self.current().actions
    }

    /// One that observes the same inputs.
    pub(super) fn with_actions(&self, space: Space, actions: Vec<Action>) -> Result<Relation> {
        Relation::of(space, actions, self.observed.clone())
    }

    /// Whether it is a union of several actions.
    pub fn is_interleaved(&self) -> bool {
        self.actions().len() > 1
    }

    /// Whether a step leads from `source` to `target`. An action costs little where the bits that
    /// it keeps tell the two apart.
    pub fn connects(&self, space: Space, source: &Bdd, target: &Bdd) -> Result<bool> {
        for action in self.actions() {
            let written = space.present(action.writes.iter().copied())?;
            let steps = source.and(&target.prime(&written)?)?;
            if steps.is_false() {
                continue;
            }
            let all = steps.support().into_iter().chain(action.support()).collect();
            if action.product(space, &steps, all)?.is_true() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The states of `within` that are one step from `set`.
    pub fn step(&self, direction: Direction, set: &Bdd, within: &Bdd) -> Result<Bdd> {
        let Relation { local, partitioned, .. } = self.current();
        partitioned.iter().try_fold(local.step(direction, set, within)?, |found, action| {
            found.or(&action.step(direction, set, within)?)
        })
    }

    pub fn preimage(&self, set: &Bdd, within: &Bdd) -> Result<Bdd> {
        self.step(Direction::Backward, set, within)
    }

    /// The states of `within` in which a step can be taken.
    pub fn enabled(&self, within: &Bdd) -> Result<Bdd> {
        self.preimage(&within.manager().constant(true), within)
    }

    /// The actions, if they are several and all local, so that saturation applies.
    pub(super) fn events(&self) -> Option<&Events> {
        let Relation { local, partitioned, .. } = self.current();
        (partitioned.is_empty() && local.len() > 1).then_some(local)
    }

    /// The states of `within` one step from `set`, and some further ones: each action also takes
    /// what those before it found.
    pub(super) fn chain(&self, direction: Direction, set: &Bdd, within: &Bdd) -> Result<Bdd> {
        let Relation { local, partitioned, .. } = self.current();
        // One step at a time, the diagrams would have to count the members that have moved.
        let saturated = |found: Bdd| match local.len() {
            0 | 1 => Ok(found),
            _ => local.saturate(direction, &found, within).map(|(closure, _)| closure),
        };
        let first = saturated(local.step(direction, set, within)?)?;
        partitioned.iter().try_fold(first, |found, action| {
            let more = found.or(&action.step(direction, &set.or(&found)?, within)?)?;
            if more == found { Ok(found) } else { saturated(more) }
        })
    }
}

/// The conjuncts of a move: as one cube those that only fix a bit, if it is `one_of_many`, and the
/// rest. Such a move is mostly literals, and merging them one by one would be most of its cost.
fn literals_apart(space: Space, a_move: &Move, one_of_many: bool) -> Result<(Bdd, Vec<Wire>)> {
    let (mut literals, mut others) = (BTreeMap::new(), Vec::new());
    for wire in a_move.wires() {
        let variable = match space.vocabulary.circuit[wire] {
            Gate::Leaf(bit, Time::Present) if one_of_many => Some(Variable::present(bit)),
            Gate::Leaf(bit, Time::Next) if one_of_many => Some(Variable::next(bit)),
            _ => None,
        };
        match variable.filter(|variable| !literals.contains_key(variable)) {
            Some(variable) => _ = literals.insert(variable, !wire.is_negated()),
            None => others.push(wire),
        }
    }
    Ok((space.manager.cube(literals)?, others))
}

/// The most nodes in a cluster. One of several actions gets more: as one cluster it can saturate.
fn cluster_limit(actions: usize) -> usize {
    if actions > 1 { 12_000 } else { 4000 }
}

fn is_input(space: Space, variable: Variable) -> bool {
    space.vocabulary.role(variable.bit()) == Role::Input
}

impl Action {
    pub fn writes(&self, bit: Bit) -> bool {
        self.writes.binary_search(&bit).is_ok()
    }

    pub fn is_impossible(&self) -> bool {
        self.clusters.iter().any(|cluster| cluster.function.is_false())
    }

    pub fn support(&self) -> impl Iterator<Item = Variable> {
        self.clusters.iter().flat_map(|cluster| &cluster.support).copied()
    }

    /// Its steps among `steps`, with `quantified` taken out.
    pub fn product(&self, space: Space, steps: &Bdd, mut quantified: Vec<Variable>) -> Result<Bdd> {
        quantified.sort_unstable();
        quantified.dedup();
        match &self.clusters[..] {
            [only] => steps.and_exists(&only.function, &space.manager.variables(quantified)?),
            all => Schedule::new(space.manager, all, &quantified, |_| true)?.product(steps),
        }
    }

    /// Adds a small `constraint` to the cluster that shares most of its next values. Tells whether
    /// that has changed.
    pub fn conjoin(&mut self, constraint: &Bdd) -> Result<bool> {
        let mut next = constraint.support();
        next.retain(|variable| variable.is_next());
        let shared = |cluster: &&mut Cluster| {
            next.iter().filter(|variable| cluster.support.binary_search(variable).is_ok()).count()
        };
        let Some(cluster) = self.clusters.iter_mut().max_by_key(shared) else {
            self.clusters.push(Cluster::new(constraint.clone()));
            return Ok(true);
        };
        let both = cluster.function.and(constraint)?;
        let has_changed = both != cluster.function;
        if has_changed {
            *cluster = Cluster::new(both);
        }
        Ok(has_changed)
    }

    fn inputs(&self, space: Space) -> Vec<Variable> {
        self.support().filter(|&variable| is_input(space, variable)).collect()
    }

    /// The steps from `care` as one diagram, without the inputs that nothing observes.
    fn whole_from(&self, space: Space, care: &Bdd, observed: &FixedBitSet) -> Result<Bdd> {
        let is_present = |variable: Variable| !variable.is_next() && !is_input(space, variable);
        let mut hidden = self.inputs(space);
        hidden.retain(|input| !observed.contains(input.bit() as usize));
        Schedule::new(space.manager, &self.clusters, &hidden, is_present)?.product(care)
    }

    fn simplified_on(&self, space: Space, care: &Bdd) -> Result<Vec<Cluster>> {
        let smaller = |cluster: &Cluster| {
            let restricted = Cluster::new(cluster.function.restrict(care)?);
            Ok(if restricted.size < cluster.size { restricted } else { cluster.clone() })
        };
        let clusters = self.clusters.iter().map(smaller).collect::<Result<_>>()?;
        clustered(space.manager, clusters, cluster_limit(1), |_| false)
    }

    /// The plan of a product with a set over the `consumed` values of the written bits.
    fn schedule(&self, space: Space, consumed: fn(Bit) -> Variable) -> Result<Schedule> {
        let mut quantified = self.inputs(space);
        quantified.extend(self.writes.iter().map(|&bit| consumed(bit)));
        let in_operand = |variable: Variable| match self.writes.binary_search(&variable.bit()) {
            Ok(_) => variable == consumed(variable.bit()),
            Err(_) => !is_input(space, variable),
        };
        Schedule::new(space.manager, &self.clusters, &quantified, in_operand)
    }

    fn scheduled(&self, space: Space) -> Result<Partitioned> {
        Ok(Partitioned {
            written: space.present(self.writes.iter().copied())?,
            forward: self.schedule(space, Variable::present)?,
            backward: self.schedule(space, Variable::next)?,
        })
    }
}

impl Partitioned {
    fn step(&self, direction: Direction, set: &Bdd, within: &Bdd) -> Result<Bdd> {
        match direction {
            Direction::Forward => self.forward.product(set)?.unprime()?.and(within),
            Direction::Backward => self.backward.product(&set.prime(&self.written)?)?.and(within),
        }
    }
}
