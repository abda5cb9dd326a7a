//! A model projected onto its processes: who owns each proposition, and each one's states and arcs.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use crate::decide::{Structure, Transition};

/// Propositions go by their places in the model.
pub struct Skeletons<'a> {
    pub model: &'a Structure,
    pub processes: Vec<Skeleton<'a>>,
    /// The propositions that no single process owns.
    pub shared: Vec<usize>,
}

pub struct Skeleton<'a> {
    pub name: &'a str,
    /// The propositions that only its steps change.
    pub owned: Vec<usize>,
    /// Each local state is the set of those that hold in it. It starts in the first.
    pub states: Vec<Vec<usize>>,
    /// Beside each state of the model, its local state.
    pub locations: Vec<usize>,
    pub arcs: BTreeSet<Arc>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Arc {
    pub source: usize,
    pub target: usize,
    /// Shared propositions with their new values.
    pub assignments: Vec<(usize, bool)>,
}

impl<'a> Skeletons<'a> {
    /// `changers` pairs a proposition with each process that the formulas allow to change it.
    pub fn new(
        model: &'a Structure,
        processes: impl Iterator<Item = &'a str>,
        changers: &[(String, String)],
    ) -> Self {
        let all = 0..model.propositions.len();
        let owners = Vec::from_iter(all.clone().map(|one| owner(model, one, changers)));
        let owned_by = |owner| Vec::from_iter(all.clone().filter(|&one| owners[one] == owner));
        let shared = owned_by(None);
        let skeleton = |name| Skeleton::new(model, name, owned_by(Some(name)), &shared);
        Skeletons { model, processes: processes.map(skeleton).collect(), shared }
    }
}

/// The process that alone changes `proposition`, if there is one.
fn owner<'a>(
    model: &'a Structure,
    proposition: usize,
    changers: &'a [(String, String)],
) -> Option<&'a str> {
    let allowed = changers.iter().filter(|(name, _)| *name == model.propositions[proposition]);
    let changing = model.transitions.iter().filter(|step| changes(model, step, proposition));
    let mut processes = BTreeSet::from_iter(allowed.map(|(_, process)| process.as_str()));
    processes.extend(changing.filter_map(|step| step.process.as_deref()));
    processes.pop_first().filter(|_| processes.is_empty())
}

fn changes(model: &Structure, step: &Transition, proposition: usize) -> bool {
    model.states[step.from][proposition] != model.states[step.to][proposition]
}

impl<'a> Skeleton<'a> {
    fn new(model: &Structure, name: &'a str, owned: Vec<usize>, shared: &[usize]) -> Self {
        let mut states: Vec<Vec<usize>> = Vec::new();
        let locations = Vec::from_iter(model.states.iter().map(|values| {
            let holding = Vec::from_iter(owned.iter().copied().filter(|&one| values[one]));
            states.iter().position(|known| *known == holding).unwrap_or_else(|| {
                states.push(holding);
                states.len() - 1
            })
        }));
        let mut skeleton = Skeleton { name, owned, states, locations, arcs: BTreeSet::new() };
        skeleton.arcs = skeleton.covering_arcs(model, shared);
        skeleton
    }

    pub fn steps<'m>(&self, model: &'m Structure) -> impl Iterator<Item = &'m Transition> {
        model.transitions.iter().filter(|step| step.process.as_deref() == Some(self.name))
    }

    /// The arc that does just what `step` does.
    pub fn arc_of(&self, model: &Structure, step: &Transition, shared: &[usize]) -> Arc {
        let changed = shared.iter().filter(|&&one| changes(model, step, one));
        Arc {
            source: self.locations[step.from],
            target: self.locations[step.to],
            assignments: changed.map(|&one| (one, model.states[step.to][one])).collect(),
        }
    }

    /// An arc for every step. One that sets a proposition also serves where it is set already.
    fn covering_arcs(&self, model: &Structure, shared: &[usize]) -> BTreeSet<Arc> {
        let exact = |step| (self.arc_of(model, step, shared), step);
        let mut needed = Vec::from_iter(self.steps(model).map(exact));
        needed.sort_by_key(|(arc, _)| Reverse(arc.assignments.len()));
        let mut arcs = BTreeSet::new();
        for (exact, step) in needed {
            if !arcs.iter().any(|arc| self.covers(arc, model, step, shared)) {
                arcs.insert(exact);
            }
        }
        arcs
    }

    /// Whether taking `arc` where `step` starts has the effect of `step`.
    fn covers(&self, arc: &Arc, model: &Structure, step: &Transition, shared: &[usize]) -> bool {
        let exact = self.arc_of(model, step, shared);
        (arc.source, arc.target) == (exact.source, exact.target)
            && exact.assignments.iter().all(|one| arc.assignments.contains(one))
            && arc.assignments.iter().all(|&(one, value)| model.states[step.to][one] == value)
    }

    /// Whether the model has a state in which the process is at the source of `arc`, and may not
    /// take it.
    pub fn needs_guard(&self, arc: &Arc, model: &Structure, shared: &[usize]) -> bool {
        let taking = self.steps(model).filter(|step| self.covers(arc, model, step, shared));
        let enabled = BTreeSet::from_iter(taking.map(|step| step.from));
        enabled.len() < self.locations.iter().filter(|&&state| state == arc.source).count()
    }

    pub fn has_final_state(&self) -> bool {
        (0..self.states.len()).any(|state| self.arcs.iter().all(|arc| arc.source != state))
    }
}
