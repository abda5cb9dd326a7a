//! LTL formulas that say the same as a CTL formula, which needs no tableau to check.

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
}
