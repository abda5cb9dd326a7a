//! Derives the assignments that a monitor leaves out from the states that are to result.
//!
//! `sites` finds where assignments may stand, `candidates` lists those that can lead to the state
//! that is named there, and `search` picks the smallest with which the whole monitor passes.

mod attempt;
mod candidates;
mod derive;
mod search;
mod sites;
mod text;
mod trial;

pub use derive::synthesize;
