//! The engines that work on latches and gates: bounded search, k-induction, IC3 and random walks.
//!
//! Each is a [`method::Method`] of finding out whether a wire can become true. `solver` makes an
//! engine of it.

mod bounded;
mod ic3;
mod induction;
mod labelling;
mod lassos;
mod method;
mod random_walk;
mod search;
mod shorten;
mod solver;
mod unrolling;

pub use bounded::Bounded;
pub use ic3::Ic3;
pub use induction::Induction;
pub use lassos::find_lasso;
pub use random_walk::RandomWalk;
pub use solver::OnCircuit;
