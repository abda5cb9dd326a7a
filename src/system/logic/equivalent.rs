//! LTL and CTL formulas that say the same as each other.

use rustc_hash::FxHashMap;

use super::{Formula, Formulas, Node, Proposition};

type Equivalents = FxHashMap<Formula, Formula>;

impl<P: Proposition> Formulas<P> {
    /// The LTL formula with `A` before each operator, where that is known to mean the same.
    pub fn ctl_equivalent(&mut self, formula: Formula) -> Option<Formula> {
        self.equivalent(formula, |formulas, node, equivalents| match node {
            Node::Next(f) => Some(Node::AllNext(P::TRUE, equivalents[&f])),
            Node::Until(f, g) if formulas.is_atom(f) && formulas.is_atom(g) => {
                Some(Node::AllUntil(f, g))
            }
            Node::Release(f, g) if formulas.is_atom(f) => {
                Some(Node::AllRelease(f, equivalents[&g]))
            }
            _ => None,
        })
    }

    /// The other way round: the CTL formula without its `A`s, where that is known to mean the same.
    /// The proposition of an `AX` stays a condition on the step that leaves the present state.
    pub fn ltl_equivalent(&mut self, formula: Formula) -> Option<Formula> {
        self.equivalent(formula, |formulas, node, equivalents| match node {
            Node::AllNext(steps, f) => {
                let other_step = formulas.add(Node::Atom(!steps));
                Some(Node::Or(other_step, formulas.add(Node::Next(equivalents[&f]))))
            }
            Node::AllUntil(f, g) if formulas.is_atom(f) && formulas.is_atom(g) => {
                Some(Node::Until(f, g))
            }
            Node::AllRelease(f, g) if formulas.is_atom(f) => {
                Some(Node::Release(f, equivalents[&g]))
            }
            _ => None,
        })
    }

    /// Rebuilds `formula` with the equivalents that `temporal` gives for its temporal operators. Wherever
    /// paths could go different ways, a proposition of the present state must decide which.
    fn equivalent(
        &mut self,
        formula: Formula,
        temporal: impl Fn(&mut Self, Node<P>, &Equivalents) -> Option<Node<P>>,
    ) -> Option<Formula> {
        let mut equivalents = Equivalents::default();
        for part in self.closure([formula]) {
            let equivalent = match self[part] {
                atom @ Node::Atom(_) => atom,
                Node::And(f, g) => Node::And(equivalents[&f], equivalents[&g]),
                Node::Or(f, g) if self.is_atom(f) || self.is_atom(g) => {
                    Node::Or(equivalents[&f], equivalents[&g])
                }
                node => temporal(self, node, &equivalents)?,
            };
            equivalents.insert(part, self.add(equivalent));
        }
        Some(equivalents[&formula])
    }
}
