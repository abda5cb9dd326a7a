//! Explicit Kripke structures, and the truth of CTL formulas in them with no help from a tableau.

use rustc_hash::FxHashMap;

use crate::system::logic::{Formula, Node};
use crate::system::{Evaluator, Valuation, Vocabulary, Wire};

/// State 0 is the initial one.
#[derive(Clone, Debug, Default)]
pub struct Kripke {
    pub states: Vec<Valuation>,
    /// Beside each state, the edges that leave it.
    pub edges: Vec<Vec<Edge>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub target: usize,
    /// The label of its process; `TRUE` where the formulas name none.
    pub label: Wire,
}

impl Edge {
    pub fn meets(&self, label: Wire) -> bool {
        label == Wire::TRUE || label == self.label
    }
}

impl Kripke {
    /// Whether every state has a successor, and the initial one satisfies `formula`.
    pub fn satisfies(&self, vocabulary: &Vocabulary, formula: Formula) -> bool {
        let Vocabulary { formulas, circuit, .. } = vocabulary;
        let mut evaluator = Evaluator::new(circuit);
        let (atoms, others): (Vec<_>, Vec<_>) =
            formulas.closure([formula]).into_iter().partition(|&part| formulas.is_atom(part));
        let mut rows = FxHashMap::<Formula, Vec<bool>>::default();
        for state in &self.states {
            let mut holds = evaluator.with(|bit, _| Wire::constant(state.contains(bit as usize)));
            for &atom in &atoms {
                rows.entry(atom).or_default().extend(formulas.as_atom(atom).map(&mut holds));
            }
        }
        for part in others {
            let operands: Vec<_> = formulas[part].operands().map(|f| &rows[&f][..]).collect();
            let row = self.truth_row(formulas[part], operands[0], operands[operands.len() - 1]);
            rows.insert(part, row);
        }
        self.edges.iter().all(|edges| !edges.is_empty()) && rows[&formula][0]
    }

    /// The truth of `node` in each state, from that of its first and its last operand.
    fn truth_row(&self, node: Node<Wire>, f: &[bool], g: &[bool]) -> Vec<bool> {
        let next = |at: usize, label: Wire, row: &[bool]| {
            let mut edges = self.edges[at].iter().filter(|edge| edge.meets(label));
            let holds = |edge: &Edge| row[edge.target];
            if node.is_universal() { edges.all(holds) } else { edges.any(holds) }
        };
        match node {
            Node::And(..) => self.fixpoint(false, |at, _| f[at] && g[at]),
            Node::Or(..) => self.fixpoint(false, |at, _| f[at] || g[at]),
            Node::ExistsNext(label, _) | Node::AllNext(label, _) => {
                self.fixpoint(false, |at, _| next(at, label, f))
            }
            Node::ExistsUntil(..) | Node::AllUntil(..) => {
                self.fixpoint(false, |at, row| g[at] || f[at] && next(at, Wire::TRUE, row))
            }
            Node::ExistsRelease(..) | Node::AllRelease(..) => {
                self.fixpoint(true, |at, row| g[at] && (f[at] || next(at, Wire::TRUE, row)))
            }
            _ => unreachable!("each operator of a CTL formula has a path quantifier"),
        }
    }

    /// The least fixpoint from `false`, or the greatest from `true`.
    fn fixpoint(&self, start: bool, value: impl Fn(usize, &[bool]) -> bool) -> Vec<bool> {
        let mut row = vec![start; self.states.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            // Most edges lead to later states, so going backward needs few sweeps.
            for at in (0..row.len()).rev() {
                let new = value(at, &row);
                changed |= std::mem::replace(&mut row[at], new) != new;
            }
        }
        row
    }

    /// The part that can be reached by the edges that `redirect` leaves, numbered breadth first.
    pub fn rewired(&self, redirect: impl Fn(usize) -> Vec<Edge>) -> Kripke {
        let (mut order, mut numbers) = (vec![0], FxHashMap::from_iter([(0, 0)]));
        let mut kripke = Kripke::default();
        while let Some(&old) = order.get(kripke.states.len()) {
            let mut edges = redirect(old);
            for edge in &mut edges {
                edge.target = *numbers.entry(edge.target).or_insert_with(|| {
                    order.push(edge.target);
                    order.len() - 1
                });
            }
            edges.sort_unstable();
            edges.dedup();
            kripke.states.push(self.states[old].clone());
            kripke.edges.push(edges);
        }
        kripke
    }
}
