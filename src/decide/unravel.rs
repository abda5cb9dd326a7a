//! A Kripke structure out of a pruned tableau. Each state is a node with the eventuality that it
//! pursues, and the turn passes round robin, so that none is put off forever.

use rustc_hash::FxHashMap;

use super::kripke::{Edge, Kripke};
use super::steps::{Plan, Steps};
use super::witness::{Lack, MOST_STATES};
use crate::engine::bdd::{Bdd, Direction};
use crate::engine::symbolic::{Space, is_in};
use crate::engine::tableau::Pruned;
use crate::system::{Valuation, Wire};

type Result<T> = std::result::Result<T, Lack>;

pub fn unravel(
    space: Space,
    plan: &Plan,
    steps: &Steps,
    pruned: &Pruned,
    roots: &Bdd,
) -> Result<Kripke> {
    let tableau = &plan.tableau;
    let mut encoder = space.encoder();
    let mut unraveller = Unraveller {
        space,
        plan,
        steps,
        pruned,
        wanted: encoder.each(tableau.demands.iter().map(|demand| demand.then))?,
        goals: encoder.each(tableau.eventualities.iter().map(|eventuality| eventuality.goal))?,
        propositions: space.present(plan.propositions.iter().copied())?,
        used: space.constant(false),
        numbers: FxHashMap::default(),
        pursuits: Vec::new(),
        kripke: Kripke::default(),
    };
    let root = unraveller.pick(roots)?;
    unraveller.state(root, 0)?;
    while unraveller.kripke.edges.len() < unraveller.kripke.states.len() {
        let edges = unraveller.edges_of(unraveller.kripke.edges.len())?;
        unraveller.kripke.edges.push(edges);
    }
    Ok(unraveller.kripke)
}

struct Unraveller<'a> {
    space: Space<'a>,
    plan: &'a Plan,
    steps: &'a Steps<'a>,
    pruned: &'a Pruned,
    /// Beside each demand.
    wanted: Vec<Bdd>,
    /// Beside each eventuality.
    goals: Vec<Bdd>,
    propositions: Bdd,
    /// The nodes that have a state already.
    used: Bdd,
    numbers: FxHashMap<(Valuation, Option<usize>), usize>,
    /// Beside each state, the eventuality that it pursues.
    pursuits: Vec<Option<usize>>,
    kripke: Kripke,
}

/// A successor that a state must have.
struct Need {
    label: Wire,
    nodes: Bdd,
    /// It is to come closer to the pursued eventuality.
    pursues: bool,
}

impl Unraveller<'_> {
    /// The number of the state of `node` in which the turn has come to that eventuality.
    fn state(&mut self, node: Valuation, turn: usize) -> Result<usize> {
        let eventualities = &self.plan.tableau.eventualities;
        let mut round = (0..eventualities.len()).map(|later| (turn + later) % eventualities.len());
        let pursuit = round.find(|&number| node.contains(eventualities[number].owed as usize));
        let fresh = self.kripke.states.len();
        let number = *self.numbers.entry((node.clone(), pursuit)).or_insert(fresh);
        if number == MOST_STATES {
            return Err(Lack::Large);
        }
        if number == fresh {
            self.used = self.used.or(&self.singleton(&node)?)?;
            self.pursuits.push(pursuit);
            self.kripke.states.push(node);
        }
        Ok(number)
    }

    fn singleton(&self, node: &Valuation) -> Result<Bdd> {
        Ok(self.space.singleton(&self.plan.bits, node)?)
    }

    /// A node of `nodes` with few obligations.
    fn pick(&self, nodes: &Bdd) -> Result<Valuation> {
        let mut node = Valuation::with_capacity(self.space.vocabulary.bit_count());
        let mut take = |set: &Bdd| {
            let values = set.pick(|_| false).ok_or(Lack::Refuted)?;
            node.extend(values.iter().filter(|(_, is_set)| *is_set).map(|(v, _)| v.bit() as usize));
            Ok::<_, Lack>(node.clone())
        };
        let obligations = self.singleton(&take(&nodes.exists(&self.propositions)?)?)?;
        take(&nodes.and(&obligations.exists(&self.propositions)?)?)
    }

    fn edges_of(&mut self, state: usize) -> Result<Vec<Edge>> {
        let node = self.kripke.states[state].clone();
        let pursuit = self.pursuits[state];
        let here = self.singleton(&node)?;
        let mut edges = Vec::<Edge>::new();
        for need in self.needs(&node, pursuit)? {
            let serves = |edge: &Edge| {
                edge.meets(need.label) && is_in(&self.kripke.states[edge.target], &need.nodes)
            };
            if !edges.iter().any(serves) {
                let (label, next) = self.successor(&here, &need)?;
                let turn = pursuit.map_or(0, |pursued| {
                    pursued + usize::from(!need.pursues || is_in(&next, &self.goals[pursued]))
                });
                edges.push(Edge { label, target: self.state(next, turn)? });
            }
        }
        Ok(edges)
    }

    /// Those that pursue come first, so that the others can share their successors.
    fn needs(&self, node: &Valuation, pursuit: Option<usize>) -> Result<Vec<Need>> {
        let pursued = pursuit.map(|number| &self.plan.tableau.eventualities[number]);
        let closer = match pursuit {
            None => &self.pruned.nodes,
            Some(number) => {
                let ring = self.pruned.rings[number].iter().find(|ring| is_in(node, &ring.nodes));
                &ring.ok_or(Lack::Refuted)?.target.progress
            }
        };
        let need = |bit, label, wanted: &Bdd| {
            let pursues = pursued.is_some_and(|own| own.is_universal || Some(own.owed) == bit);
            let nodes = wanted.and(if pursues { closer } else { &self.pruned.nodes })?;
            Ok(Need { label, nodes, pursues })
        };
        let demands = self.plan.tableau.demands.iter().zip(&self.wanted);
        let mut needs = demands
            .filter(|(demand, _)| node.contains(demand.bit as usize))
            .map(|(demand, wanted)| need(Some(demand.bit), demand.label, wanted))
            .chain([need(None, Wire::TRUE, &self.space.constant(true))])
            .collect::<Result<Vec<_>>>()?;
        needs.sort_by_key(|need| !need.pursues);
        Ok(needs)
    }

    /// A step that meets `need`, to a node that is in use if there is one.
    fn successor(&self, here: &Bdd, need: &Need) -> Result<(Wire, Valuation)> {
        let is_open = need.label == Wire::TRUE && !self.plan.labels.is_empty();
        let labels = if is_open { &self.plan.labels[..] } else { &[need.label] };
        for allowed in [need.nodes.and(&self.used)?, need.nodes.clone()] {
            for &label in labels {
                let nodes = self.steps.labelled(label).step(Direction::Forward, here, &allowed)?;
                if !nodes.is_false() {
                    return Ok((label, self.pick(&nodes)?));
                }
            }
        }
        Err(Lack::Refuted)
    }
}
