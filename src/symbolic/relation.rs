//! A transition relation: a union of actions, each a clustered conjunction over what it touches.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;

use super::cluster::{Cluster, Schedule, clustered};
use super::encode::Space;
use crate::bdd::{Bdd, Direction, Events, Result, Variable};
use crate::model::{Bit, Machine, Role, Wire};

/// The clusters of one or more moves. They still mention the inputs that something observes.
struct Action {
    fixed: Vec<(Bit, bool)>,
    writes: Vec<Bit>,
    clusters: Vec<Cluster>,
}

/// An action of several clusters, ready for images.
struct Partitioned {
    written: Bdd,
    forward: Schedule,
    backward: Schedule,
    /// The same backward, for the states that the relation is focused on.
    focused: OnceCell<Schedule>,
    action: usize,
}

pub struct Relation {
    actions: Vec<Action>,
    /// The actions of one cluster, merged where they write the same bits.
    local: Events,
    partitioned: Vec<Partitioned>,
}

impl Relation {
    /// Only inputs in `observed` can be spoken of when the relation is refined.
    pub fn new(space: Space, machine: &Machine, observed: &FixedBitSet) -> Result<Relation> {
        let hidden = |variable: Variable| {
            is_input(space, variable) && !observed.contains(variable.bit() as usize)
        };
        let (mut encoder, mut actions) = (space.encoder(), Vec::new());
        for a_move in &machine.moves {
            let conjuncts = encoder.conjuncts_of(a_move)?;
            if machine.moves.len() == 1 {
                // What it remembers would only weigh on sifting from here on.
                encoder = space.encoder();
            }
            let clusters = clustered(
                space.manager,
                conjuncts.into_iter().map(Cluster::new).collect(),
                hidden,
            )?;
            actions.push(Action {
                fixed: a_move.fixed.clone(),
                writes: a_move.writes.clone(),
                clusters,
            });
        }
        drop(encoder);
        Relation::of(space, actions)
    }

    fn of(space: Space, mut actions: Vec<Action>) -> Result<Relation> {
        actions.retain(|action| action.clusters.iter().all(|cluster| !cluster.function.is_false()));
        let (mut by_writes, mut partitioned) = (BTreeMap::<&[Bit], Vec<Bdd>>::new(), Vec::new());
        for (number, action) in actions.iter().enumerate() {
            match &action.clusters[..] {
                [] => by_writes.entry(&action.writes).or_default().push(space.constant(true)),
                [only] => {
                    let relation =
                        only.function.exists(&space.manager.variables(action.inputs(space))?)?;
                    by_writes.entry(&action.writes).or_default().push(relation);
                }
                _ => partitioned.push(action.scheduled(space, number)?),
            }
        }
        let mut local = Events::default();
        for (writes, relations) in by_writes {
            local.add(space.manager.any(relations)?, space.present(writes.iter().copied())?);
        }
        Ok(Relation { actions, local, partitioned })
    }

    /// A union of plain relations, which cannot be refined.
    pub fn local(events: Events) -> Relation {
        Relation { actions: Vec::new(), local: events, partitioned: Vec::new() }
    }

    /// The steps that also meet `conjuncts`, which may write the further bits `writes`.
    pub fn refined(&self, space: Space, conjuncts: &[Wire], writes: &[Bit]) -> Result<Relation> {
        let mut actions = Vec::new();
        for Action { fixed, writes: own, clusters } in &self.actions {
            let mut writes = [own, writes].concat();
            writes.sort_unstable();
            let added = space.step_encoder(fixed, &writes).each(conjuncts.iter().copied())?;
            if added.iter().all(|conjunct| !conjunct.is_false()) {
                let all =
                    added.into_iter().map(Cluster::new).chain(clusters.iter().cloned()).collect();
                actions.push(Action {
                    fixed: fixed.clone(),
                    writes,
                    clusters: clustered(space.manager, all, |_| false)?,
                });
            }
        }
        Relation::of(space, actions)
    }

    /// Makes preimages cheaper, and right only about the states of `care`. An action gets
    /// `effort` steps to become one diagram; failing that, its clusters are simplified one by one.
    pub fn focus(&self, space: Space, care: &Bdd, effort: u64) -> Result<()> {
        for part in self.partitioned.iter().filter(|part| part.focused.get().is_none()) {
            let action = &self.actions[part.action];
            let clusters = match space.manager.within(effort, || action.whole_from(space, care))? {
                Some(whole) => vec![Cluster::new(whole)],
                None => action.simplified_on(space, care)?,
            };
            crate::bdd::log(|| {
                format!(
                    "focus care {} {:?}",
                    care.size(),
                    clusters.iter().map(|c| c.function.size()).collect::<Vec<_>>()
                )
            let focused = Action { fixed: Vec::new(), writes: action.writes.clone(), clusters };
            let schedule = focused.schedule(space, Variable::next)?;
            part.focused.get_or_init(|| schedule);
        }
        Ok(())
    }

    /// The states of `within` that are one step from `set`.
    pub fn step(&self, direction: Direction, set: &Bdd, within: &Bdd) -> Result<Bdd> {
        self.partitioned
            .iter()
            .try_fold(self.local.step(direction, set, within)?, |found, action| {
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

    /// Whether all actions are local, so that saturation applies.
    pub(super) fn events(&self) -> Option<&Events> {
        (self.partitioned.is_empty() && self.local.len() > 1).then_some(&self.local)
    }

    /// The states of `within` one step from `set`, and some further ones: each action also takes
    /// what those before it found.
    pub(super) fn chain(&self, direction: Direction, set: &Bdd, within: &Bdd) -> Result<Bdd> {
        self.partitioned
            .iter()
            .try_fold(self.local.step(direction, set, within)?, |found, action| {
                found.or(&action.step(direction, &set.or(&found)?, within)?)
            })
    }
}

fn is_input(space: Space, variable: Variable) -> bool {
    space.vocabulary.role(variable.bit()) == Role::Input
}

impl Action {
    fn inputs(&self, space: Space) -> Vec<Variable> {
        let mentioned = self.clusters.iter().flat_map(|cluster| &cluster.support).copied();
        mentioned.filter(|&variable| is_input(space, variable)).collect()
    }

    /// The steps from `care` as one diagram, without inputs.
    fn whole_from(&self, space: Space, care: &Bdd) -> Result<Bdd> {
        let is_present = |variable: Variable| !variable.is_next() && !is_input(space, variable);
        Schedule::new(space.manager, &self.clusters, &self.inputs(space), is_present)?.product(care)
    }

    fn simplified_on(&self, space: Space, care: &Bdd) -> Result<Vec<Cluster>> {
        let smaller = |cluster: &Cluster| {
            let restricted = Cluster::new(cluster.function.restrict(care)?);
            Ok(if restricted.size < cluster.size { restricted } else { cluster.clone() })
        };
        clustered(space.manager, self.clusters.iter().map(smaller).collect::<Result<_>>()?, |_| {
            false
        })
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

    fn scheduled(&self, space: Space, action: usize) -> Result<Partitioned> {
        Ok(Partitioned {
            action,
            written: space.present(self.writes.iter().copied())?,
            forward: self.schedule(space, Variable::present)?,
            backward: self.schedule(space, Variable::next)?,
            focused: OnceCell::new(),
        })
    }
}

impl Partitioned {
    fn step(&self, direction: Direction, set: &Bdd, within: &Bdd) -> Result<Bdd> {
        let backward = self.focused.get().unwrap_or(&self.backward);
        match direction {
            Direction::Forward => self.forward.product(set)?.unprime()?.and(within),
            Direction::Backward => backward.product(&set.prime(&self.written)?)?.and(within),
        }
    }
}
