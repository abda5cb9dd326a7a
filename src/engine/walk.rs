//! A path as an engine builds it: concrete states, without the moves between them.

use crate::system::{Valuation, Wire};

/// States of a system, each a successor of the one before. The inputs are not chosen yet.
#[derive(Default)]
pub struct Walk {
    /// Each state, with a condition on the step into it.
    pub(super) states: Vec<(Valuation, Wire)>,
    /// Where the last state is the same as an earlier one, closing a loop.
    pub(super) loop_start: Option<usize>,
}

impl Walk {
    pub fn len(&self) -> usize {
        self.states.len()
    }

    pub fn is_lasso(&self) -> bool {
        self.loop_start.is_some()
    }

    pub(super) fn state(&self, position: usize) -> &Valuation {
        &self.states[position].0
    }

    pub(super) fn last(&self) -> Option<&Valuation> {
        self.states.last().map(|(state, _)| state)
    }

    /// The position that is reached after so many steps, round the loop if need be.
    pub fn position_after(&self, steps: usize) -> Option<usize> {
        let Some(beyond) = steps.checked_sub(self.len()) else { return Some(steps) };
        self.loop_start.map(|start| start + 1 + beyond % (self.len() - 1 - start))
    }

    /// The condition that the step into that position was chosen to meet.
    pub fn demand(&self, position: usize) -> Wire {
        self.states[position].1
    }

    /// Its first `steps` steps, with no loop.
    pub fn prefix(&self, steps: usize) -> Walk {
        let positions = (0..=steps).map_while(|step| self.position_after(step));
        Walk {
            states: positions.map(|position| self.states[position].clone()).collect(),
            loop_start: None,
        }
    }

    pub(super) fn push(&mut self, state: Valuation, demand: Wire) {
        self.states.push((state, demand));
    }

    pub(super) fn loop_to(&mut self, start: usize) {
        self.loop_start = Some(start);
    }
}
