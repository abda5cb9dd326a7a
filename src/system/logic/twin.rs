//! LTL and CTL formulas that say the same as each other.

use rustc_hash::FxHashMap;

use super::{Formula, Formulas, Node, Proposition};

type Twins = FxHashMap<Formula, Formula>;

impl<P: Proposition> Formulas<P> {
    /// The LTL formula with `A` before each operator, where that is known to mean the same.
    pub fn universal_twin(&mut self, formula: Formula) -> Option<Formula> {
        self.twin(formula, |formulas, node, twins| match node {
            Node::Next(f) => Some(Node::AllNext(P::TRUE, twins[&f])),
            Node::Until(f, g) if formulas.is_atom(f) && formulas.is_atom(g) => {
                Some(Node::AllUntil(f, g))
            }
            Node::Release(f, g) if formulas.is_atom(f) => Some(Node::AllRelease(f, twins[&g])),
            _ => None,
        })
    }

    /// The other way round: the CTL formula without its `A`s, where that is known to mean the same.
    /// The proposition of an `AX` stays a condition on the step that leaves the present state.
    pub fn linear_twin(&mut self, formula: Formula) -> Option<Formula> {
        self.twin(formula, |formulas, node, twins| match node {
            Node::AllNext(steps, f) => {
                let other_step = formulas.add(Node::Atom(!steps));
                Some(Node::Or(other_step, formulas.add(Node::Next(twins[&f]))))
            }
            Node::AllUntil(f, g) if formulas.is_atom(f) && formulas.is_atom(g) => {
                Some(Node::Until(f, g))
            }
            Node::AllRelease(f, g) if formulas.is_atom(f) => Some(Node::Release(f, twins[&g])),
            _ => None,
        })
    }

    /// Rebuilds `formula` with the twins that `temporal` gives for its temporal operators. Wherever
    /// paths could go different ways, a proposition of the present state must decide which.
    fn twin(
        &mut self,
        formula: Formula,
        temporal: impl Fn(&mut Self, Node<P>, &Twins) -> Option<Node<P>>,
    ) -> Option<Formula> {
        let mut twins = Twins::default();
        for part in self.closure([formula]) {
            let twin = match self[part] {
                atom @ Node::Atom(_) => atom,
                Node::And(f, g) => Node::And(twins[&f], twins[&g]),
                Node::Or(f, g) if self.is_atom(f) || self.is_atom(g) => {
                    Node::Or(twins[&f], twins[&g])
                }
                node => temporal(self, node, &twins)?,
            };
            twins.insert(part, self.add(twin));
        }
        Some(twins[&formula])
    }
}
