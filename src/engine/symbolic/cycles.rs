//! Fair cycles among many actions: Emerson and Lei's fixpoint, on fewer and fewer steps.
//!
//! A cycle of states is a cycle of each variable's values. So a step is on no cycle if it takes a
//! variable to a value from which no steps lead back. Deleting such steps, variable by variable,
//! finds a lexicographic ranking, where the fixpoint alone would take a round for each rank.

use std::cmp::Reverse;
use std::collections::{BTreeMap, VecDeque};

use super::projection::Projection;
use super::relation::Action;
use super::{Fairness, Recurrence, Relation, Space, SymbolicSystem, greatest_fixpoint};
use crate::budget::Phase;
use crate::engine::bdd::{Bdd, Result};
use crate::system::VariableId;

/// A wider variable is data, whose values take long to sort into components.
const MOST_BITS: usize = 12;

/// One attempt to delete steps may take this, and half of the steps so far.
const LEAST_EFFORT: u64 = 1_000_000;

/// Attempts that delete nothing may take this part of all steps.
const FUTILE_SHARE: u64 = 16;

impl SymbolicSystem<'_> {
    /// States of `hold` that include its fair cycles. Each starts a fair path among them.
    pub fn fair_core(&self, hold: &Bdd, fairness: Fairness) -> Result<Bdd> {
        if !self.relation.is_interleaved() {
            return self.fair_hull(hold, fairness);
        }
        let mut search = CycleSearch { system: self, fairness, pruned: None, tried: None, due: 0 };
        let core = || greatest_fixpoint(hold, |hull| search.round(hull.clone()));
        self.space.manager.during(Phase::FairCycles, core)
    }

    /// States from which some fair path stays in `hold` forever.
    pub fn fairly_globally(&self, hold: &Bdd, fairness: Fairness) -> Result<Bdd> {
        let core = self.fair_core(hold, fairness)?;
        if self.compassion(fairness).is_empty() && !self.relation.is_interleaved() {
            Ok(core)
        } else {
            self.relation.exists_until(hold, &core)
        }
    }

    /// No region bears on these states, so all properties share them.
    fn resting(&self) -> Result<&Bdd> {
        if let Some(known) = self.resting.get() {
            return Ok(known);
        }
        let (manager, anywhere) = (self.space.manager, self.space.constant(true));
        let is_met = |condition: &Recurrence| {
            let Some((_, steps)) = &condition.steps else { return Ok(condition.states.clone()) };
            let idle = steps.actions().iter().filter(|action| action.writes.is_empty());
            let idle = steps.with_actions(self.space, idle.cloned().collect())?;
            idle.enabled(&anywhere)?.or(&condition.states)
        };
        let all = || manager.all(self.justice.iter().map(is_met).collect::<Result<_>>()?);
        let resting = manager.within(manager.steps() / 2 + LEAST_EFFORT, all)?;
        Ok(self.resting.get_or_init(|| resting.unwrap_or(anywhere)))
    }
}

struct CycleSearch<'s, 'a> {
    system: &'s SymbolicSystem<'a>,
    fairness: Fairness,
    /// What is left, once steps have been deleted.
    pruned: Option<Pruned>,
    /// The region of the latest attempt to delete steps.
    tried: Option<Bdd>,
    /// The count of steps before which there is no further attempt.
    due: u64,
}

struct Pruned {
    relation: Relation,
    justice: Vec<Recurrence>,
    /// The second of each pair of compassion.
    responses: Vec<Recurrence>,
}

impl CycleSearch<'_, '_> {
    fn relation(&self) -> &Relation {
        self.pruned.as_ref().map_or(&self.system.relation, |pruned| &pruned.relation)
    }

    fn justice(&self) -> &[Recurrence] {
        self.pruned.as_ref().map_or(&self.system.justice, |pruned| &pruned.justice)
    }

    fn response(&self, pair: usize) -> &Recurrence {
        let whole = &self.system.compassion[pair].1;
        self.pruned.as_ref().map_or(whole, |pruned| &pruned.responses[pair])
    }

    fn can_meet(&self, condition: &Recurrence, hull: &Bdd) -> Result<Bdd> {
        let met = condition.met_in(hull)?;
        if met == *hull { Ok(met) } else { self.relation().exists_until(hull, &met) }
    }

    fn round(&mut self, mut hull: Bdd) -> Result<Bdd> {
        let system = self.system;
        // An observer's conditions come first, as they tell where its property is broken.
        let own = system.machine.justice.len();
        for condition in (own..system.justice.len()).chain(0..own) {
            hull = self.narrowed(hull)?;
            hull = self.can_meet(&self.justice()[condition], &hull)?;
        }
        for (pair, (request, _)) in system.compassion(self.fairness).iter().enumerate() {
            hull = self.narrowed(hull)?;
            hull = hull.without(request)?.or(&self.can_meet(self.response(pair), &hull)?)?;
        }
        hull = self.narrowed(hull)?;
        self.relation().exists_globally(&hull)
    }

    /// Where no step that writes is left, a fair cycle stays in one state.
    fn narrowed(&mut self, hull: Bdd) -> Result<Bdd> {
        self.prune_if_due(&hull)?;
        let is_still = self.relation().actions().iter().all(|action| action.writes.is_empty());
        if is_still && !hull.is_false() { hull.and(self.system.resting()?) } else { Ok(hull) }
    }

    fn prune_if_due(&mut self, region: &Bdd) -> Result<()> {
        let (manager, futile) = (self.system.space.manager, &self.system.futile_steps);
        let began = manager.steps();
        let is_due = began >= self.due && futile.get() <= began / FUTILE_SHARE;
        if !is_due || region.is_false() || self.tried.as_ref() == Some(region) {
            return Ok(());
        }
        let pruned = manager.within(began / 2 + LEAST_EFFORT, || self.prune(region))?.flatten();
        let effort = manager.steps() - began;
        (self.tried, self.due) = (Some(region.clone()), manager.steps() + effort);
        match pruned {
            Some(pruned) => self.pruned = Some(pruned),
            None => futile.set(futile.get() + effort),
        }
        Ok(())
    }

    /// `None` if no step is found to be on no cycle of `region`.
    fn prune(&self, region: &Bdd) -> Result<Option<Pruned>> {
        let space = self.system.space;
        let mut actions = self.relation().actions().to_vec();
        let projections = delete_acyclic_steps(space, &mut actions, region)?;
        if projections.is_empty() {
            return Ok(None);
        }
        tracing::debug!(rankings = projections.len(), "deleted steps that lie on no cycle");
        let confined = |condition: &Recurrence| {
            let steps = condition.steps.as_ref();
            let steps =
                steps.map(|(demand, steps)| Ok((*demand, confined(space, steps, &projections)?)));
            Ok(Recurrence { states: condition.states.clone(), steps: steps.transpose()? })
        };
        let pairs = 0..self.system.compassion(self.fairness).len();
        Ok(Some(Pruned {
            relation: self.relation().with_actions(space, actions)?,
            justice: self.justice().iter().map(confined).collect::<Result<_>>()?,
            responses: pairs.map(|pair| confined(self.response(pair))).collect::<Result<_>>()?,
        }))
    }
}

/// Gives the projections to which it has confined `actions`.
fn delete_acyclic_steps(
    space: Space,
    actions: &mut Vec<Action>,
    region: &Bdd,
) -> Result<Vec<Projection>> {
    let (mut pending, mut projections) = (by_writers(space, actions), Vec::new());
    let mentioned = region.support();
    while let Some(variable) = pending.pop_front() {
        let bits = space.vocabulary.variables[variable].bits.clone().collect();
        let whole = Projection::new(space, bits, actions, region, &mentioned)?;
        let cyclic = whole.on_cycles(space)?;
        if cyclic.edges == whole.edges && !whole.edges.is_false() {
            continue;
        }
        let mut has_deleted = false;
        for action in actions.iter_mut() {
            if cyclic.confine(space, action)? {
                has_deleted = true;
                // With fewer steps, what else it writes may have fewer cycles.
                let mut others = small_variables(space, action);
                others.retain(|other| *other != variable && !pending.contains(other));
                pending.extend(others);
            }
        }
        actions.retain(|action| !action.is_impossible());
        projections.extend(has_deleted.then_some(cyclic));
    }
    Ok(projections)
}

/// The small variables that are written, those with the most writers first.
fn by_writers(space: Space, actions: &[Action]) -> VecDeque<VariableId> {
    let mut writers = BTreeMap::<VariableId, usize>::new();
    for variable in actions.iter().flat_map(|action| small_variables(space, action)) {
        *writers.entry(variable).or_default() += 1;
    }
    let mut variables = Vec::from_iter(writers.keys().copied());
    variables.sort_by_key(|variable| Reverse(writers[variable]));
    variables.into()
}

/// Those that `action` writes.
fn small_variables(space: Space, action: &Action) -> Vec<VariableId> {
    let mut variables =
        Vec::from_iter(action.writes.iter().map(|&bit| space.vocabulary.owner(bit)));
    variables.dedup();
    variables.retain(|&variable| space.vocabulary.variables[variable].bits.len() <= MOST_BITS);
    variables
}

/// The steps of `relation` that follow an edge of each projection.
fn confined(space: Space, relation: &Relation, projections: &[Projection]) -> Result<Relation> {
    let mut actions = relation.actions().to_vec();
    for action in &mut actions {
        for projection in projections {
            projection.confine(space, action)?;
        }
    }
    relation.with_actions(space, actions)
}
