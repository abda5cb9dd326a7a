//! The question that every query about formulas comes down to.

use crate::system::logic::Formula;
use crate::system::lower::Theory;

/// Is there a model of all premises and the goal?
pub struct Problem<'a> {
    pub theory: &'a Theory,
    pub premises: Vec<Formula>,
    pub goal: Formula,
}
