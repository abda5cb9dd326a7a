//! Symbolic tableaux: a node is a valuation of the propositions and of one bit for each next-time
//! formula.

mod ctl;
mod ltl;
mod prune;
mod unfold;

pub use ctl::{BranchingTableau, Eventuality, Obligation};
pub use ltl::{Promises, Tableau};
pub use prune::{Arena, Pruned, Pruner};

pub use super::ranking::Target;
