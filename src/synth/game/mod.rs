//! The game between a program and its scheduler: an arena, an acceptance condition, and a solver.
//!
//! A further condition, such as GR(1) or Streett, is a file beside `safety` and `ctl` that
//! implements [`Acceptance`], and a case of [`cheapest_acceptance`].

mod acceptance;
mod arena;
mod ctl;
mod product;
mod safety;
mod solved;

pub use acceptance::{Acceptance, Demand, Goal, Liveness};
pub use arena::{Action, Arena, Fairness, Faults, Rules, justice_of};
pub use ctl::Ctl;
pub use product::Game;
pub use safety::Safety;
pub use solved::{SolvedGame, solve};

use crate::system::Vocabulary;
use crate::system::logic::Formula;

/// The simplest condition that a program meets just when it satisfies `requirement`.
pub fn cheapest_acceptance(
    vocabulary: &mut Vocabulary,
    requirement: Formula,
) -> Box<dyn Acceptance> {
    match Safety::of(&vocabulary.formulas, requirement) {
        Some(safety) => Box::new(safety),
        None => Box::new(Ctl::new(vocabulary, requirement)),
    }
}
