//! Symbolic tableaux: a node is a valuation of the propositions and of one bit for each next-time
//! formula.

mod ltl;

pub use ltl::{Promises, Tableau};
