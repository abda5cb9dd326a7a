//! Symbolic tableaux: a node is a valuation of the propositions and of one bit for each next-time
//! formula. [`Buchi`] lists its states instead, for those who must follow all runs at once.

mod buchi;
mod ctl;
mod ltl;
mod paths;
mod prune;
mod unfold;

pub use buchi::{Buchi, Transition};
pub use ctl::{BranchingTableau, Eventuality, Obligation};
pub use ltl::{Promises, Tableau};
pub use prune::{Arena, Pruned, Pruner};
pub use unfold::unfold;

pub use super::ranking::Target;
pub use paths::{PathTableau, path_tableaux};
