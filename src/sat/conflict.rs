//! A minimal set of the premises that still has no model, by leaving out ever smaller stretches.

use super::search::{Cost, Problem};
use crate::budget::Budget;

/// The whole search gets as many steps as the verdict took, and this many more.
const CORE_EFFORT: u64 = 30_000_000;

pub struct Conflict {
    /// Their places among the problem's.
    pub premises: Vec<usize>,
    pub is_minimal: bool,
}

impl Problem<'_> {
    /// The problem has no model, and `cost` is what it took to find that.
    pub fn conflict(&self, cost: Cost, budget: &Budget) -> Conflict {
        let mut effort = cost.steps + CORE_EFFORT;
        let mut has_model = |places: &[usize]| {
            let premises = places.iter().map(|&place| self.premises[place]).collect();
            // Fewer premises can be much harder, and one such set must not use up everything.
            let share = effort.min(cost.steps + CORE_EFFORT / 4);
            let mut left = Some(share).filter(|&share| share > 0)?;
            let answer = Problem { premises, ..*self }.attempt(cost.strategy, &mut left, budget);
            effort -= if answer.is_some() { share - left } else { share };
            answer
        };
        let mut kept: Vec<usize> = (0..self.premises.len()).collect();
        let mut stretch = kept.len();
        loop {
            stretch = stretch.min(kept.len()).div_ceil(2).max(1);
            let is_settled = leave_out(&mut kept, stretch, &mut has_model);
            if stretch == 1 {
                return Conflict { premises: kept, is_minimal: is_settled };
            }
        }
    }
}

/// Leaves out each stretch that the conflict can do without. Tells whether every try was decided.
fn leave_out(
    kept: &mut Vec<usize>,
    stretch: usize,
    has_model: &mut impl FnMut(&[usize]) -> Option<bool>,
) -> bool {
    let (mut end, mut is_settled) = (kept.len(), true);
    while end > 0 {
        let start = end.saturating_sub(stretch);
        let rest = [&kept[..start], &kept[end..]].concat();
        match has_model(&rest) {
            Some(false) => *kept = rest,
            Some(true) => {}
            None => is_settled = false,
        }
        end = start;
    }
    is_settled
}
