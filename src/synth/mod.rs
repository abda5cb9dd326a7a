//! Synthesis: completes the open guards of a specification.
//!
//! [`game`] finds where the program can win against the scheduler, [`strategy`] picks a way to
//! win with little memory, and [`wording`] writes sets of states in the user's names. The strategy
//! reads only a solved game, and the wording knows neither. The files beside them join the three.

mod assemble;
mod axioms;
mod choices;
mod completion;
mod conflict;
mod fair_arcs;
mod families;
mod game;
mod glossary;
mod layout;
mod lost;
pub mod monitor;
mod outcome;
mod parametric;
mod problem;
mod refine;
mod repair;
mod search;
pub mod sentinel;
mod specification;
mod strategy;
#[cfg(test)]
mod tests;
mod verify;
mod wording;

pub use axioms::{Derivation, derive};
pub use outcome::{
    Atomicity, Auxiliary, Change, Conflict, Defeat, Phase, SizeConstant, Solution, SynthOptions,
    Synthesis,
};

use crate::budget::Budget;
use crate::diagnostic::Diagnostic;
use crate::syntax::skel::Program;
use crate::system::System;
use outcome::Stop;
use search::Found;
use specification::Specification;

pub fn synthesize(
    system: &System,
    program: &Program,
    options: &SynthOptions,
    budget: &Budget,
) -> Result<Synthesis, Diagnostic> {
    let specification = Specification::new(system, program, options, budget);
    let search =
        || if options.repair { specification.repair() } else { specification.search(true) };
    let outcome = match options.atomicity {
        Atomicity::ReadWrite => specification.refine(options.repair),
        Atomicity::Guarded => search().and_then(|found| match found {
            Found::Program(solution) => {
                Ok(Synthesis::Synthesized(specification.with_coverage(solution)))
            }
            Found::Nothing(reason) => Ok(Synthesis::NotFound(reason.to_string())),
            Found::Impossible => specification.conflict().map(Synthesis::Unrealizable),
        }),
    };
    outcome.or_else(Stop::into_outcome)
}
