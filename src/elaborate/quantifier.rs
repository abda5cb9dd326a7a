//! `forall`, `exists` and `count` over a constant range.

use std::ops::RangeInclusive;

use super::value::Term;
use super::{Context, Elaborator};
use crate::diagnostic::{Result, ceilings};
use crate::syntax::tree::{Binder, Quantified, Quantifier};

impl<'a> Elaborator<'a> {
    /// The values of a family's or a quantifier's index; there may be none.
    pub fn indices(
        &mut self,
        binder: &'a Binder,
        context: Context,
    ) -> Result<RangeInclusive<i128>> {
        let (low, high) =
            (self.constant(&binder.low, context)?, self.constant(&binder.high, context)?);
        ceilings::INDEX_VALUES
            .admit((high - low + 1).max(0), binder.low.span.to(binder.high.span))?;
        Ok(low..=high)
    }

    /// The result of `body` for each value of the index.
    pub fn for_each_index<T>(
        &mut self,
        binder: &'a Binder,
        context: Context,
        mut body: impl FnMut(&mut Self, Context) -> Result<T>,
    ) -> Result<Vec<T>> {
        let indices = self.indices(binder, context)?;
        indices
            .map(|index| {
                let scope = self.names.bind(context.scope, &binder.index, index)?;
                body(self, Context { scope, ..context })
            })
            .collect()
    }

    pub fn quantified(
        &mut self,
        Quantified { quantifier, binder, body }: &'a Quantified,
        context: Context,
    ) -> Result<Term> {
        let truths =
            self.for_each_index(binder, context, |this, context| this.truth(body, context))?;
        Ok(match quantifier {
            Quantifier::ForAll => self.conjunction(&truths).into(),
            Quantifier::Exists => self.disjunction(&truths).into(),
            Quantifier::Count => self.count(&truths),
        })
    }
}
