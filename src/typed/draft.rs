//! A formula while it is read.

use super::model::{Claim, Logic};
use crate::diagnostic::{Result, Span, ceilings};

pub struct Draft {
    pub claim: Claim,
    /// The logic that it must keep to; an invariant has none.
    pub logic: Option<Logic>,
    /// Whether the innermost quantifier around the present part is over a linear formula.
    pub is_on_path: bool,
    /// How many parts lie around the present one.
    pub depth: usize,
    /// Its temporal operators, a bounded one counted once for each step.
    steps: usize,
}

impl Draft {
    pub fn new(logic: Option<Logic>) -> Draft {
        Draft { claim: Claim::default(), logic, is_on_path: false, depth: 0, steps: 0 }
    }

    /// Counts a temporal operator with that bound.
    pub fn count_steps(&mut self, bound: usize, span: Span) -> Result<()> {
        ceilings::BOUND.admit(bound, span)?;
        self.steps += bound.max(1);
        ceilings::TEMPORAL_STEPS.admit(self.steps, span)
    }
}
