//! The temporal operators as they are written, and their normal forms.

use super::{Formula, Formulas, Node, Proposition};
use crate::syntax::tree::{Modality, PathQuantifier, Window};

#[derive(Clone, Copy, Debug)]
pub struct TemporalOperator<P> {
    /// CTL's operators have one; LTL's have none.
    pub quantifier: Option<PathQuantifier>,
    pub modality: Modality,
    pub window: Option<Window>,
    /// The steps that `EX` or `AX` ranges over.
    pub steps: P,
}

impl<P: Proposition> TemporalOperator<P> {
    /// The operator on its operands; a unary one has `TRUE` on its left.
    pub fn apply(self, formulas: &mut Formulas<P>, left: Formula, right: Formula) -> Formula {
        use {Modality::*, PathQuantifier::*};
        let Self { quantifier, modality, window, steps } = self;
        let step = |formula| match (quantifier, modality) {
            (Some(Exists), _) => Node::ExistsNext(steps, formula),
            (Some(All), _) => Node::AllNext(steps, formula),
            (None, Yesterday | Once | Since) => Node::Yesterday(formula),
            (None, _) => Node::Next(formula),
        };
        match (modality, window) {
            (Globally, _) => !self.opposite(Finally).apply(formulas, left, !right),
            (Historically, _) => !self.opposite(Once).apply(formulas, left, !right),
            (WeakYesterday, _) => !self.opposite(Yesterday).apply(formulas, left, !right),
            (Releases, _) => !self.opposite(Until).apply(formulas, !left, !right),
            (Triggered, _) => !self.opposite(Since).apply(formulas, !left, !right),
            (StrongReleases, _) => !self.opposite(WeakUntil).apply(formulas, !left, !right),
            (WeakUntil, _) => {
                let neither = formulas.and(!left, !right);
                !self.opposite(Until).apply(formulas, !right, neither)
            }
            (Next | Yesterday, _) => formulas.add(step(right)),
            (_, Some(window)) => formulas.bounded_until(left, right, window, step),
            (Once | Since, None) => formulas.add(Node::Since(left, right)),
            (Finally | Until, None) => formulas.add(match quantifier {
                Some(Exists) => Node::ExistsUntil(left, right),
                Some(All) => Node::AllUntil(left, right),
                None => Node::Until(left, right),
            }),
        }
    }

    /// That modality under the other quantifier.
    fn opposite(self, modality: Modality) -> Self {
        use PathQuantifier::*;
        let quantifier = self.quantifier.map(|own| if own == All { Exists } else { All });
        Self { quantifier, modality, ..self }
    }
}
