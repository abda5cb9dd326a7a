//! Proofs for every size of a `.skel` program, by checking its counter abstraction.

mod prove;
#[cfg(test)]
mod random_tests;
#[cfg(test)]
mod tests;

pub use prove::{EFFORT, prove};
