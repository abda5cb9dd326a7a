//! LTL and CTL formulas that say the same as each other.

use rustc_hash::FxHashMap;

use super::{Formula, Formulas, Node, Proposition};

impl<P: Proposition> Formulas<P> {
    /// The formula with `A` before each operator, where that is known to mean the same: wherever
    /// paths could go different ways, a proposition of the present state decides which.
    pub fn universal_twin(&mut self, formula: Formula) -> Option<Formula> {
        let mut twins = FxHashMap::<Formula, Formula>::default();
        for part in self.closure([formula]) {
            let is_atom = |operand| self.as_atom(operand).is_some();
            let twin = match self[part] {
                atom @ Node::Atom(_) => atom,
                Node::And(f, g) => Node::And(twins[&f], twins[&g]),
                Node::Or(f, g) if is_atom(f) || is_atom(g) => Node::Or(twins[&f], twins[&g]),
                Node::Next(f) => Node::AllNext(P::TRUE, twins[&f]),
                Node::Until(f, g) if is_atom(f) && is_atom(g) => Node::AllUntil(f, g),
                Node::Release(f, g) if is_atom(f) => Node::AllRelease(f, twins[&g]),
                _ => return None,
            };
            twins.insert(part, self.add(twin));
        }
        Some(twins[&formula])
    }

    /// The other way round: the CTL formula without its `A`s, where that is known to mean the same.
    /// The proposition of an `AX` stays a condition on the step that leaves the present state.
    pub fn linear_twin(&mut self, formula: Formula) -> Option<Formula> {
        let mut twins = FxHashMap::<Formula, Formula>::default();
        for part in self.closure([formula]) {
            let is_atom = |operand| self.as_atom(operand).is_some();
            let twin = match self[part] {
                atom @ Node::Atom(_) => atom,
                Node::And(f, g) => Node::And(twins[&f], twins[&g]),
                Node::Or(f, g) if is_atom(f) || is_atom(g) => Node::Or(twins[&f], twins[&g]),
                Node::AllNext(steps, f) => {
                    Node::Or(self.add(Node::Atom(!steps)), self.add(Node::Next(twins[&f])))
                }
                Node::AllUntil(f, g) if is_atom(f) && is_atom(g) => Node::Until(f, g),
                Node::AllRelease(f, g) if is_atom(f) => Node::Release(f, twins[&g]),
                _ => return None,
            };
            twins.insert(part, self.add(twin));
        }
        Some(twins[&formula])
    }
}
