//! An explicit-state checker, written from the definitions. It knows no notation and no `synskel`.

mod ctl;
mod fair;
mod ltl;

pub use ctl::{Ctl, Quantifier};
pub use ltl::{Ltl, Tense};

use std::collections::{BTreeMap, BTreeSet, VecDeque};

pub type States = BTreeSet<usize>;

/// A set of fairness conditions, one bit for each. The upper half is the LTL checker's own.
pub type Marks = u64;

/// The least and the most steps of a bounded operator.
pub type Window = (u32, u32);

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    /// The caller's name for this step, on which LTL atoms are evaluated.
    pub label: usize,
    /// The fairness conditions that this step meets.
    pub marks: Marks,
}

/// A Kripke structure with fairness on its edges. A state need not have a successor.
#[derive(Clone, Debug, Default)]
pub struct Kripke {
    pub initial: States,
    pub edges: Vec<Edge>,
    /// A fair path meets each of these again and again.
    pub justice: Marks,
    /// A fair path that meets the first again and again does so with the second.
    pub compassion: Vec<[Marks; 2]>,
}

impl Kripke {
    /// The least number of steps to each reachable state.
    pub fn depths(&self) -> BTreeMap<usize, usize> {
        distances(&self.initial, self.edges.iter().map(|edge| (edge.from, edge.to)))
    }

    pub fn reachable(&self) -> States {
        self.depths().into_keys().collect()
    }

    pub fn dead_ends(&self) -> States {
        &self.reachable() - &self.edges.iter().map(|edge| edge.from).collect()
    }

    pub fn without_compassion(&self) -> Kripke {
        Kripke { compassion: Vec::new(), ..self.clone() }
    }

    /// The structure whose states are the positions of a run, with the edges that `fits` accepts
    /// at each position.
    pub fn along(
        &self,
        run: &[usize],
        loop_start: Option<usize>,
        fits: impl Fn(usize, &Edge) -> bool,
    ) -> Kripke {
        let mut edges = Vec::new();
        for (from, to) in (1..run.len()).chain(loop_start).enumerate() {
            let joins = |edge: &&Edge| (edge.from, edge.to) == (run[from], run[to]);
            let fitting = self.edges.iter().filter(joins).filter(|edge| fits(from, edge));
            edges.extend(fitting.map(|edge| Edge { from, to, ..*edge }));
        }
        let initial = self.initial.contains(&run[0]).then_some(0).into_iter().collect();
        Kripke { initial, edges, ..self.clone() }
    }

    /// The least number of steps from `start` to `goal` among the reachable fair states.
    pub fn least_delay(&self, start: &States, goal: &States) -> Option<usize> {
        let fair = self.fair_states();
        let arcs = self.edges_within(&fair).map(|edge| (edge.from, edge.to));
        let distances = distances(&(start & &fair), arcs);
        goal.iter().filter_map(|state| distances.get(state).copied()).min()
    }

    /// The most steps from `start` to the first `goal` among the reachable fair states, if bounded.
    pub fn most_delay(&self, start: &States, goal: &States) -> Option<usize> {
        let waiting = &self.fair_states() - goal;
        let mut late = start & &waiting;
        for steps in 0..=waiting.len() {
            if late.is_empty() {
                return Some(steps);
            }
            let leaving = self.edges_within(&waiting).filter(|edge| late.contains(&edge.from));
            late = leaving.map(|edge| edge.to).collect();
        }
        None
    }

    fn edges_within(&self, states: &States) -> impl Iterator<Item = &Edge> {
        self.edges.iter().filter(|edge| states.contains(&edge.from) && states.contains(&edge.to))
    }

    /// The states from which some path stays in `hold` until it reaches `goal`.
    fn leading_to(&self, hold: &States, goal: &States) -> States {
        let leaving = self.edges.iter().filter(|edge| hold.contains(&edge.from));
        distances(goal, leaving.map(|edge| (edge.to, edge.from))).into_keys().collect()
    }
}

fn neighbours(arcs: impl Iterator<Item = (usize, usize)>) -> BTreeMap<usize, Vec<usize>> {
    let mut neighbours = BTreeMap::<_, Vec<_>>::new();
    arcs.for_each(|(from, to)| neighbours.entry(from).or_default().push(to));
    neighbours
}

/// Breadth-first search.
fn distances(start: &States, arcs: impl Iterator<Item = (usize, usize)>) -> BTreeMap<usize, usize> {
    let (neighbours, mut distances) = (neighbours(arcs), BTreeMap::new());
    let mut queue: VecDeque<_> = start.iter().map(|&state| (state, 0)).collect();
    while let Some((state, distance)) = queue.pop_front() {
        if *distances.entry(state).or_insert(usize::MAX) == usize::MAX {
            distances.insert(state, distance);
            let next = neighbours.get(&state).into_iter().flatten();
            queue.extend(next.map(|&next| (next, distance + 1)));
        }
    }
    distances
}
