//! Monitors: whether one is well formed, and its verdicts for any number of processes.

mod advice;
mod concrete;
mod fixed;
mod prove;
mod prover;
mod read;
mod relations;
mod system;
mod wellformed;

pub use prove::{Extent, check, check_to};
pub use read::read;
pub use system::{OwnVariable, own_variables};
