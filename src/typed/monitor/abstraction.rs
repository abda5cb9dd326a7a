//! The counter abstraction of a monitor: how far to count, and what can be said of counts alone.

use rustc_hash::FxHashMap;

use crate::syntax::tree::{Expression, Name};

/// None, one, and many.
const LEAST_CUTOFF: i128 = 2;

#[derive(Default)]
pub struct CounterAbstraction {
    /// Beside each type, its number if it has one.
    pub numbers: Vec<Option<i128>>,
    /// Where the initial values depend on the number of a type that may have any.
    pub counted_at_start: Option<Name>,
    pub(super) cutoffs: FxHashMap<String, i128>,
    /// The names of the definitions that need more than counts.
    pub(super) uncountable_definitions: Vec<Expression>,
    /// The file's invariants that counts decide.
    pub(super) countable_invariants: Vec<Expression>,
}

impl CounterAbstraction {
    /// The least value of `counter` that may stand for all greater ones.
    pub fn cutoff(&self, counter: &Name) -> i128 {
        self.cutoffs.get(&counter.text).map_or(LEAST_CUTOFF, |&cutoff| cutoff.max(LEAST_CUTOFF))
    }
}
