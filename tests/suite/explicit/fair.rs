//! Fair paths, from strongly connected components.

use std::collections::BTreeMap;

use super::{Edge, Kripke, States, neighbours};

impl Kripke {
    /// The reachable states that start a fair path.
    pub fn fair_states(&self) -> States {
        self.staying_in(&self.reachable())
    }

    /// The states that start a fair path which never leaves `hold`.
    pub(super) fn staying_in(&self, hold: &States) -> States {
        let edges: Vec<Edge> = self.edges_within(hold).copied().collect();
        self.leading_to(hold, &self.on_fair_cycles(&edges))
    }

    fn on_fair_cycles(&self, edges: &[Edge]) -> States {
        components(edges).into_iter().flat_map(|component| self.fair_part(component)).collect()
    }

    /// A fair cycle must avoid each request that its component never answers.
    fn fair_part(&self, mut component: Vec<Edge>) -> States {
        let met = component.iter().fold(0, |met, edge| met | edge.marks);
        let unanswered = self.compassion.iter().filter(|[_, response]| met & response == 0);
        let forbidden = met & unanswered.fold(0, |all, [request, _]| all | request);
        if met & self.justice != self.justice {
            States::new()
        } else if forbidden == 0 {
            component.iter().map(|edge| edge.from).collect()
        } else {
            component.retain(|edge| edge.marks & forbidden == 0);
            self.on_fair_cycles(&component)
        }
    }
}

/// The edges inside each strongly connected component that has any, by Kosaraju's algorithm.
fn components(edges: &[Edge]) -> Vec<Vec<Edge>> {
    let forward = neighbours(edges.iter().map(|edge| (edge.from, edge.to)));
    let backward = neighbours(edges.iter().map(|edge| (edge.to, edge.from)));
    let (mut seen, mut finished) = (States::new(), Vec::new());
    forward.keys().for_each(|&state| visit(state, &forward, &mut seen, &mut finished));
    let (mut seen, mut roots) = (States::new(), BTreeMap::new());
    for &root in finished.iter().rev() {
        let mut members = Vec::new();
        visit(root, &backward, &mut seen, &mut members);
        roots.extend(members.into_iter().map(|member| (member, root)));
    }
    let mut components = BTreeMap::<_, Vec<_>>::new();
    for edge in edges.iter().filter(|edge| roots[&edge.from] == roots[&edge.to]) {
        components.entry(roots[&edge.from]).or_default().push(*edge);
    }
    components.into_values().collect()
}

/// Depth-first search, which lists each new state once it is done with it.
fn visit(
    state: usize,
    neighbours: &BTreeMap<usize, Vec<usize>>,
    seen: &mut States,
    finished: &mut Vec<usize>,
) {
    if seen.insert(state) {
        for &next in neighbours.get(&state).into_iter().flatten() {
            visit(next, neighbours, seen, finished);
        }
        finished.push(state);
    }
}
