//! Synthesis of one text for every size.
//!
//! The game at the size asked for costs far more than checking a good program there. So it is solved
//! at two small [sizes], and one guard for each arc is [fitted](fit) to both. Where members then
//! starve, a [shape of memory](memory) settles who goes first, on the arcs that counterexamples
//! blame. A program stands only once it is checked at the size asked for.

mod blame;
mod contention;
mod coverage;
mod fit;
mod memory;
mod search;
mod sizes;

pub use sizes::Size;
