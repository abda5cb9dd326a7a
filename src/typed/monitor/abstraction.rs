//! The counter abstraction of a monitor: how far to count, and what can be said of counts alone.

use rustc_hash::FxHashMap;

use super::names::distinct;
use crate::diagnostic::Span;
use crate::syntax::tree::{Expression, Name};

/// None, one, and many.
const LEAST_CUTOFF: i128 = 2;

/// The range that a counter is typed with. Only what `min` and `max` make of it depends on that.
pub const NOMINAL_COUNT: i128 = 1 << 20;

/// Counters in the order of their names, each with its coefficient.
pub type Weights = Vec<(String, i128)>;

/// A comparison whose counters have both signs.
#[derive(Clone)]
pub struct Difference {
    pub comparison: Span,
    /// Its right side, by which it is known where it has been negated.
    pub right: Span,
    /// Those of the left side less the right one.
    pub weights: Weights,
    /// From here out on either side, their sum settles it. No move changes the sum by more.
    pub limit: i128,
}

#[derive(Default)]
pub struct CounterAbstraction {
    /// Beside each type, its number if it has one.
    pub numbers: Vec<Option<i128>>,
    /// Where the initial values depend on the number of a type that may have any.
    pub counted_at_start: Option<Name>,
    pub(super) differences: Vec<Difference>,
    pub(super) cutoffs: FxHashMap<String, i128>,
    /// The names of the definitions that need more than counts.
    pub(super) uncountable_definitions: Vec<Expression>,
    /// The file's invariants that counts decide.
    pub(super) countable_invariants: Vec<Expression>,
}

impl CounterAbstraction {
    /// Whether the comparison at that place, or one inside it, is rewritten to read a balance.
    pub fn is_rewritten(&self, span: Span) -> bool {
        self.differences.iter().any(|one| span.to(one.right) == span)
    }

    /// The least value of `counter` that may stand for all greater ones.
    pub fn cutoff(&self, counter: &Name) -> i128 {
        self.cutoffs.get(&counter.text).map_or(LEAST_CUTOFF, |&cutoff| cutoff.max(LEAST_CUTOFF))
    }

    /// How far `counter` must range for the comparisons to have all their outcomes together. That
    /// is past its cutoff if it may have to outweigh others, which may have to outweigh more.
    pub fn range_of_outcomes(&self, counter: &Name) -> i128 {
        let all = distinct(self.differences.iter().map(|one| &one.weights));
        if all.iter().copied().flatten().all(|(own, _)| *own != counter.text) {
            return self.cutoff(counter);
        }
        let greatest = self.cutoffs.values().copied().fold(LEAST_CUTOFF, i128::max);
        let outweighing = |others: i128, weights: &Weights| {
            let weight: i128 = weights.iter().map(|(_, weight)| weight.abs()).sum();
            (others * weight + greatest).min(NOMINAL_COUNT)
        };
        all.into_iter().fold(greatest, outweighing).max(greatest)
    }
}
