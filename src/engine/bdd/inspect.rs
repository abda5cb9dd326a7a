//! Questions about a diagram that make no new nodes: size, support, solutions and their number.

use fixedbitset::FixedBitSet;
use num_bigint::BigUint;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::function::Bdd;
use super::store::{Edge, Level, Store};
use super::variable::Variable;
use crate::budget::checkpoint;

impl Bdd {
    /// Calls `visit` with the level of each node, once.
    fn each_node(&self, mut visit: impl FnMut(Level)) {
        self.inspect(|store, edge| {
            let mut seen = FxHashSet::with_capacity_and_hasher(100, FxBuildHasher);
            let mut pending = vec![edge];
            while let Some(edge) = pending.pop() {
                if !edge.is_constant() && seen.insert(edge.regular()) {
                    checkpoint();
                    let top = store.branch(edge);
                    visit(top.level);
                    pending.extend([top.high, top.low]);
                }
            }
        })
    }

    pub fn size(&self) -> usize {
        let mut size = 0;
        self.each_node(|_| size += 1);
        size
    }

    /// The variables that the function depends on, by number.
    pub fn support(&self) -> Vec<Variable> {
        self.support_and_size().0
    }

    /// Both, in one pass.
    pub fn support_and_size(&self) -> (Vec<Variable>, usize) {
        let (order, mut size) = (self.manager().levels(), 0);
        let mut levels = FixedBitSet::with_capacity(2 * order.order().bits.len());
        self.each_node(|level| {
            levels.insert(level as usize);
            size += 1;
        });
        let mut support = Vec::from_iter(levels.ones().map(|level| order.variable(level as Level)));
        support.sort_unstable();
        (support, size)
    }

    /// Values that make the function true whatever the other variables are, if there are any.
    /// Where there is a choice, a variable gets its `preferred` value.
    pub fn pick(&self, preferred: impl Fn(Variable) -> bool) -> Option<Vec<(Variable, bool)>> {
        let (levels, mut values) = (self.manager().levels(), Vec::new());
        self.inspect(|store, mut edge| {
            while !edge.is_constant() {
                let top = store.branch(edge);
                let variable = levels.variable(top.level);
                let value =
                    top.low == Edge::FALSE || top.high != Edge::FALSE && preferred(variable);
                values.push((variable, value));
                edge = if value { top.high } else { top.low };
            }
            (edge == Edge::TRUE).then_some(values)
        })
    }

    /// The function's value where each variable has the given one.
    pub fn holds_at(&self, value: impl Fn(Variable) -> bool) -> bool {
        let levels = self.manager().levels();
        self.inspect(|store, mut edge| {
            while !edge.is_constant() {
                let top = store.branch(edge);
                edge = if value(levels.variable(top.level)) { top.high } else { top.low };
            }
            edge == Edge::TRUE
        })
    }

    /// The number of solutions over that many variables, which must include the support.
    pub fn count(&self, variables: usize) -> BigUint {
        let all = BigUint::from(1u8) << variables;
        self.inspect(|store, edge| count(store, edge, &all, &mut FxHashMap::default()))
    }
}

fn count<'e>(
    store: &Store<'e>,
    edge: Edge<'e>,
    all: &BigUint,
    known: &mut FxHashMap<Edge<'e>, BigUint>,
) -> BigUint {
    if edge.is_complemented() {
        return all - count(store, !edge, all, known);
    } else if edge == Edge::TRUE {
        return all.clone();
    } else if let Some(solutions) = known.get(&edge) {
        return solutions.clone();
    }
    checkpoint();
    // Neither cofactor depends on the top variable, so half of each one's solutions remain.
    let top = store.branch(edge);
    let solutions = (count(store, top.high, all, known) + count(store, top.low, all, known)) >> 1u8;
    known.entry(edge).or_insert(solutions).clone()
}
