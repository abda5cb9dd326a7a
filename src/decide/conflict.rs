//! A minimal set of the premises that still has no model, by leaving out ever smaller stretches.

use super::problem::Problem;
use super::search::Cost;
use super::strategy::Strategy;
use crate::budget::Budget;
use crate::engine::bdd::Reordering;

/// The whole search gets as many steps as the verdict took, and this many more.
const CORE_EFFORT: u64 = 30_000_000;

/// At first, one try gets this many steps beyond the verdict's. Fewer premises can be much
/// harder, and one such set must not use up everything.
const FIRST_SHARE: u64 = 500_000;

pub struct Conflict {
    /// Their places among the problem's.
    pub premises: Vec<usize>,
    pub is_minimal: bool,
}

struct Reduction<'a> {
    problem: &'a Problem<'a>,
    strategy: Strategy,
    budget: &'a Budget,
    /// The steps that are left, and those that one try may take.
    effort: u64,
    share: u64,
    kept: Vec<usize>,
    /// Beside each premise, whether the others that are kept are known to have a model.
    is_needed: Vec<bool>,
}

impl Problem<'_> {
    /// The problem has no model, and `cost` is what it took to find that.
    pub fn conflict(&self, cost: Cost, budget: &Budget) -> Conflict {
        let mut reduction = Reduction {
            problem: self,
            // A limit on steps does not count sifting, and eager sifting would dwarf them.
            strategy: Strategy { reordering: Reordering::Patient, ..cost.strategy },
            budget,
            effort: cost.steps + CORE_EFFORT,
            share: cost.steps + FIRST_SHARE,
            kept: (0..self.premises.len()).collect(),
            is_needed: vec![false; self.premises.len()],
        };
        let mut stretch = self.premises.len();
        while !reduction.is_minimal() && reduction.can_go_on() {
            stretch = stretch.min(reduction.kept.len()).div_ceil(2);
            reduction.leave_out(stretch);
            if stretch == 1 {
                reduction.share = reduction.share.saturating_mul(4);
            }
        }
        Conflict { is_minimal: reduction.is_minimal(), premises: reduction.kept }
    }
}

impl Reduction<'_> {
    fn is_minimal(&self) -> bool {
        self.kept.iter().all(|&place| self.is_needed[place])
    }

    fn can_go_on(&self) -> bool {
        self.effort > 0 && self.budget.check().is_ok()
    }

    /// Leaves out each stretch of that length which the conflict can do without.
    fn leave_out(&mut self, stretch: usize) {
        let mut end = self.kept.len();
        while end > 0 && self.can_go_on() {
            let start = end.saturating_sub(stretch);
            if !self.kept[start..end].iter().any(|&place| self.is_needed[place]) {
                let rest = [&self.kept[..start], &self.kept[end..]].concat();
                match self.has_model(&rest) {
                    Some(false) => self.kept = rest,
                    Some(true) if end - start == 1 => self.is_needed[self.kept[start]] = true,
                    _ => {}
                }
            }
            end = start;
        }
    }

    fn has_model(&mut self, places: &[usize]) -> Option<bool> {
        let premises = places.iter().map(|&place| self.problem.premises[place]).collect();
        let share = self.share.min(self.effort);
        let mut left = share;
        let answer =
            Problem { premises, ..*self.problem }.attempt(self.strategy, &mut left, self.budget);
        self.effort -= if answer.is_some() { share - left } else { share };
        answer
    }
}
