//! The operators that are written in terms of others.

use super::{Formula, Formulas, Node, Proposition};
use crate::syntax::tree::Window;

impl<P: Proposition> Formulas<P> {
    pub fn and(&mut self, f: Formula, g: Formula) -> Formula {
        self.add(Node::And(f, g))
    }

    pub fn or(&mut self, f: Formula, g: Formula) -> Formula {
        self.add(Node::Or(f, g))
    }

    pub fn all(&mut self, formulas: impl IntoIterator<Item = Formula>) -> Formula {
        formulas.into_iter().fold(Formula::TRUE, |all, formula| self.and(all, formula))
    }

    pub fn iff(&mut self, f: Formula, g: Formula) -> Formula {
        let (forward, backward) = (self.or(!f, g), self.or(f, !g));
        self.and(forward, backward)
    }

    /// The propositions `p` and `q`, if `formula` is `p <-> X q`.
    pub fn as_step_equivalence(&self, formula: Formula) -> Option<[P; 2]> {
        let Node::And(forward, backward) = self[formula] else { return None };
        let (Node::Or(f, g), Node::Or(not_f, not_g)) = (self[forward], self[backward]) else {
            return None;
        };
        let sides = |now: Formula, later: Formula| match self[later] {
            Node::Next(then) => Some([self.as_atom(!now)?, self.as_atom(then)?]),
            _ => None,
        };
        let is_equivalence = [not_f, not_g] == [!f, !g] || [not_f, not_g] == [!g, !f];
        sides(f, g).or_else(|| sides(g, f)).filter(|_| is_equivalence)
    }

    /// `hold U goal`, or else `hold W goal`.
    pub fn until(&mut self, hold: Formula, goal: Formula, is_strong: bool) -> Formula {
        if is_strong || hold == Formula::FALSE {
            return self.add(Node::Until(hold, goal));
        }
        let either = self.or(hold, goal);
        self.add(Node::Release(goal, either))
    }

    /// `goal` holds between `low` and `high` steps away, and `hold` at every step before that.
    /// `step` is the next-time or previous-time operator to count with.
    pub(super) fn bounded_until(
        &mut self,
        hold: Formula,
        goal: Formula,
        Window { low, high }: Window,
        step: impl Fn(Formula) -> Node<P>,
    ) -> Formula {
        (0..high).rev().fold(goal, |later, distance| {
            let later = self.add(step(later));
            let waiting = self.and(hold, later);
            if distance >= low { self.or(goal, waiting) } else { waiting }
        })
    }
}
