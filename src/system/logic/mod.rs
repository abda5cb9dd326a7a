//! CTL and LTL formulas in negation normal form, shared and with constant-time negation.

mod derived;
mod equivalent;
mod operator;
mod psl;
mod rewrite;
mod sequences;

use std::hash::Hash;
use std::ops::{Index, Not};

use rustc_hash::{FxHashMap, FxHashSet};

pub use operator::TemporalOperator;
pub use psl::{Definitions, Meaning};
pub use sequences::{Sequences, Untranslatable};

/// What stands at the leaves of a formula.
pub trait Proposition: Copy + Eq + Hash + Not<Output = Self> {
    const TRUE: Self;
}

/// A formula in some [`Formulas`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Formula(u32);

impl Formula {
    pub const TRUE: Formula = Formula(0);
    pub const FALSE: Formula = Formula(1);

    pub fn is_constant(self) -> bool {
        self <= Formula::FALSE
    }
}

impl Not for Formula {
    type Output = Formula;

    fn not(self) -> Formula {
        Formula(self.0 ^ 1)
    }
}

/// A formula's outermost operator. The next-time operators of CTL range over the steps that meet
/// their proposition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node<P> {
    Atom(P),
    And(Formula, Formula),
    Or(Formula, Formula),

    ExistsNext(P, Formula),
    AllNext(P, Formula),
    ExistsUntil(Formula, Formula),
    AllUntil(Formula, Formula),
    ExistsRelease(Formula, Formula),
    AllRelease(Formula, Formula),
    /// Over a linear formula, which may have quantified parts of its own.
    ExistsPath(Formula),
    AllPaths(Formula),

    Next(Formula),
    Until(Formula, Formula),
    Release(Formula, Formula),
    Yesterday(Formula),
    WeakYesterday(Formula),
    Since(Formula, Formula),
    Triggered(Formula, Formula),
}

impl<P: Proposition> Node<P> {
    fn dual(self) -> Self {
        use Node::*;
        match self {
            Atom(proposition) => Atom(!proposition),
            And(f, g) => Or(!f, !g),
            Or(f, g) => And(!f, !g),
            ExistsNext(steps, f) => AllNext(steps, !f),
            AllNext(steps, f) => ExistsNext(steps, !f),
            ExistsUntil(f, g) => AllRelease(!f, !g),
            AllUntil(f, g) => ExistsRelease(!f, !g),
            ExistsRelease(f, g) => AllUntil(!f, !g),
            AllRelease(f, g) => ExistsUntil(!f, !g),
            ExistsPath(f) => AllPaths(!f),
            AllPaths(f) => ExistsPath(!f),
            Next(f) => Next(!f),
            Until(f, g) => Release(!f, !g),
            Release(f, g) => Until(!f, !g),
            Yesterday(f) => WeakYesterday(!f),
            WeakYesterday(f) => Yesterday(!f),
            Since(f, g) => Triggered(!f, !g),
            Triggered(f, g) => Since(!f, !g),
        }
    }

    pub fn operands(self) -> impl DoubleEndedIterator<Item = Formula> {
        use Node::*;
        let pair = match self {
            Atom(_) => [None, None],
            ExistsNext(_, f) | AllNext(_, f) | Next(f) | Yesterday(f) | WeakYesterday(f) => {
                [Some(f), None]
            }
            ExistsPath(f) | AllPaths(f) => [Some(f), None],
            And(f, g)
            | Or(f, g)
            | ExistsUntil(f, g)
            | AllUntil(f, g)
            | ExistsRelease(f, g)
            | AllRelease(f, g)
            | Until(f, g)
            | Release(f, g)
            | Since(f, g)
            | Triggered(f, g) => [Some(f), Some(g)],
        };
        pair.into_iter().flatten()
    }

    pub fn is_universal(self) -> bool {
        use Node::*;
        matches!(self, AllNext(..) | AllUntil(..) | AllRelease(..) | AllPaths(_))
    }

    pub fn is_quantified(self) -> bool {
        self.is_universal() || self.dual().is_universal()
    }

    pub fn is_past(self) -> bool {
        use Node::*;
        matches!(self, Yesterday(_) | WeakYesterday(_) | Since(..) | Triggered(..))
    }

    /// A smaller formula that says the same in every state from which a path goes on forever.
    fn simplified(self) -> Option<Formula> {
        use Node::*;
        match self {
            And(f, g) if f == !g || f == Formula::FALSE => Some(Formula::FALSE),
            And(f, g) if f == g || f == Formula::TRUE => Some(g),
            ExistsNext(steps, f) if f == Formula::FALSE || f.is_constant() && steps == P::TRUE => {
                Some(f)
            }
            Next(f) | ExistsPath(f) if f.is_constant() => Some(f),
            Yesterday(Formula::FALSE) => Some(Formula::FALSE),
            ExistsUntil(f, g) | AllUntil(f, g) | Until(f, g) | Since(f, g) => {
                (g.is_constant() || f == g || f == Formula::FALSE).then_some(g)
            }
            _ => None,
        }
    }
}

/// A store of formulas, in which each one's negation is its neighbour.
#[derive(Clone, Debug)]
pub struct Formulas<P> {
    nodes: Vec<Node<P>>,
    known: FxHashMap<Node<P>, Formula>,
}

impl<P: Proposition> Default for Formulas<P> {
    fn default() -> Self {
        let mut formulas = Formulas { nodes: Vec::new(), known: FxHashMap::default() };
        formulas.add(Node::Atom(P::TRUE));
        formulas
    }
}

impl<P> Index<Formula> for Formulas<P> {
    type Output = Node<P>;

    fn index(&self, formula: Formula) -> &Node<P> {
        &self.nodes[formula.0 as usize]
    }
}

impl<P: Proposition> Formulas<P> {
    pub fn add(&mut self, node: Node<P>) -> Formula {
        crate::budget::checkpoint();
        let node = match node {
            Node::And(f, g) => Node::And(f.min(g), f.max(g)),
            Node::Or(f, g) => return !self.add(Node::And(!f, !g)),
            other => other,
        };
        let simpler = node.simplified().or_else(|| node.dual().simplified().map(Not::not));
        simpler.or_else(|| self.known.get(&node).copied()).unwrap_or_else(|| {
            let formula = Formula(self.nodes.len() as u32);
            self.nodes.extend([node, node.dual()]);
            self.known.extend([(node, formula), (node.dual(), !formula)]);
            formula
        })
    }

    /// The proposition, if `formula` is no more than that.
    pub fn as_atom(&self, formula: Formula) -> Option<P> {
        if let Node::Atom(proposition) = self[formula] { Some(proposition) } else { None }
    }

    pub fn is_atom(&self, formula: Formula) -> bool {
        matches!(self[formula], Node::Atom(_))
    }

    /// The subformulas of `roots`, each once and after its operands.
    pub fn closure(&self, roots: impl IntoIterator<Item = Formula>) -> Vec<Formula> {
        let mut seen = FxHashSet::default();
        let mut closure = Vec::new();
        let mut pending: Vec<_> = roots.into_iter().map(|root| (root, false)).collect();
        pending.reverse();
        while let Some((formula, operands_done)) = pending.pop() {
            if operands_done {
                closure.push(formula);
            } else if seen.insert(formula) {
                pending.push((formula, true));
                pending.extend(self[formula].operands().rev().map(|operand| (operand, false)));
            }
        }
        closure
    }

    /// Whether no part of `formula` speaks of all paths.
    pub fn is_existential(&self, formula: Formula) -> bool {
        !self.closure([formula]).into_iter().any(|part| self[part].is_universal())
    }

    /// Whether a path quantifier in `formula` is over a linear formula, so that it is beyond CTL.
    pub fn has_path_formula(&self, formula: Formula) -> bool {
        let is_path = |part| matches!(self[part], Node::ExistsPath(_) | Node::AllPaths(_));
        self.closure([formula]).into_iter().any(is_path)
    }

    /// The quantified parts of a linear formula that lie in no other.
    pub fn outermost_quantified(&self, formula: Formula) -> Vec<Formula> {
        let (mut seen, mut found, mut pending) = (FxHashSet::default(), Vec::new(), vec![formula]);
        while let Some(part) = pending.pop() {
            match self[part] {
                _ if !seen.insert(part) => {}
                node if node.is_quantified() => found.push(part),
                node => pending.extend(node.operands()),
            }
        }
        found
    }

    /// How deeply past operators are nested in `formula`.
    pub fn past_depth(&self, formula: Formula) -> usize {
        let mut depths = FxHashMap::<Formula, usize>::default();
        for part in self.closure([formula]) {
            let below = self[part].operands().map(|operand| depths[&operand]).max().unwrap_or(0);
            depths.insert(part, below + usize::from(self[part].is_past()));
        }
        depths[&formula]
    }

    /// Whether every path that breaks this LTL formula has a finite prefix that shows it.
    pub fn is_safety(&self, formula: Formula) -> bool {
        !self.closure([formula]).into_iter().any(|part| matches!(self[part], Node::Until(..)))
    }

    /// The propositions that `formula` says hold always, if it says no more.
    pub fn as_invariant(&self, formula: Formula) -> Option<Vec<P>> {
        let mut propositions = Vec::new();
        for conjunct in self.conjuncts(formula) {
            let (Node::Release(Formula::FALSE, always) | Node::AllRelease(Formula::FALSE, always)) =
                self[conjunct]
            else {
                return None;
            };
            for part in self.conjuncts(always) {
                propositions.push(self.as_atom(part)?);
            }
        }
        Some(propositions)
    }

    pub fn propositions(&self, roots: impl IntoIterator<Item = Formula>) -> Vec<P> {
        let proposition = |formula| match self[formula] {
            Node::Atom(p) | Node::ExistsNext(p, _) | Node::AllNext(p, _) => Some(p),
            _ => None,
        };
        self.closure(roots).into_iter().filter_map(proposition).collect()
    }

    /// The parts of a disjunction, or the formula alone.
    pub fn disjuncts(&self, formula: Formula) -> Vec<Formula> {
        self.conjuncts(!formula).into_iter().map(Not::not).collect()
    }

    /// The parts of a conjunction, or the formula alone.
    pub fn conjuncts(&self, formula: Formula) -> Vec<Formula> {
        let mut seen = FxHashSet::default();
        let mut conjuncts = Vec::new();
        let mut pending = vec![formula];
        while let Some(formula) = pending.pop() {
            match self[formula] {
                _ if formula == Formula::TRUE || !seen.insert(formula) => {}
                Node::And(f, g) => pending.extend([g, f]),
                _ => conjuncts.push(formula),
            }
        }
        conjuncts
    }
}
