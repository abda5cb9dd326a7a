//! Copies of a formula with other propositions at its leaves, or without its path quantifiers.

use rustc_hash::FxHashMap;

use super::{Formula, Formulas, Node, Proposition};

impl<P: Proposition> Node<P> {
    pub fn with_operands(self, new: impl Fn(Formula) -> Formula) -> Self {
        use Node::*;
        match self {
            Atom(_) => self,
            And(f, g) => And(new(f), new(g)),
            Or(f, g) => Or(new(f), new(g)),
            ExistsNext(steps, f) => ExistsNext(steps, new(f)),
            AllNext(steps, f) => AllNext(steps, new(f)),
            ExistsUntil(f, g) => ExistsUntil(new(f), new(g)),
            AllUntil(f, g) => AllUntil(new(f), new(g)),
            ExistsRelease(f, g) => ExistsRelease(new(f), new(g)),
            AllRelease(f, g) => AllRelease(new(f), new(g)),
            ExistsPath(f) => ExistsPath(new(f)),
            AllPaths(f) => AllPaths(new(f)),
            Next(f) => Next(new(f)),
            Until(f, g) => Until(new(f), new(g)),
            Release(f, g) => Release(new(f), new(g)),
            Yesterday(f) => Yesterday(new(f)),
            WeakYesterday(f) => WeakYesterday(new(f)),
            Since(f, g) => Since(new(f), new(g)),
            Triggered(f, g) => Triggered(new(f), new(g)),
        }
    }
}

impl<P: Proposition> Formulas<P> {
    /// `formula` with each atom replaced. The labels of steps stay.
    pub fn with_atoms(&mut self, formula: Formula, mut replace: impl FnMut(P) -> P) -> Formula {
        let mut copies = FxHashMap::default();
        for part in self.closure([formula]) {
            let node = match self[part] {
                Node::Atom(proposition) => Node::Atom(replace(proposition)),
                node => node.with_operands(|operand| copies[&operand]),
            };
            copies.insert(part, self.add(node));
        }
        copies[&formula]
    }

    /// `formula` with the parts replaced that `copies` has.
    pub fn with_parts(
        &mut self,
        formula: Formula,
        mut copies: FxHashMap<Formula, Formula>,
    ) -> Formula {
        for part in self.closure([formula]) {
            if !copies.contains_key(&part) {
                let node = self[part].with_operands(|operand| copies[&operand]);
                copies.insert(part, self.add(node));
            }
        }
        copies[&formula]
    }

    /// The LTL formula that says what `formula` does where each state has one successor.
    pub fn on_one_path(&mut self, formula: Formula) -> Formula {
        let mut copies = FxHashMap::default();
        for part in self.closure([formula]) {
            let node = match self[part].with_operands(|operand| copies[&operand]) {
                Node::ExistsNext(steps, f) => {
                    Node::And(self.add(Node::Atom(steps)), self.add(Node::Next(f)))
                }
                Node::AllNext(steps, f) => {
                    Node::Or(self.add(Node::Atom(!steps)), self.add(Node::Next(f)))
                }
                Node::ExistsUntil(f, g) | Node::AllUntil(f, g) => Node::Until(f, g),
                Node::ExistsRelease(f, g) | Node::AllRelease(f, g) => Node::Release(f, g),
                Node::ExistsPath(f) | Node::AllPaths(f) => self[f],
                linear => linear,
            };
            copies.insert(part, self.add(node));
        }
        copies[&formula]
    }
}
