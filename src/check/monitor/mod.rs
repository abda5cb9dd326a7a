//! Monitors: whether one is well formed, and its verdicts for any number of processes.

mod prove;
mod read;
mod system;
mod wellformed;

pub use prove::check;
pub use read::read;
