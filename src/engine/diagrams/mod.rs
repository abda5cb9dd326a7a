//! The engine that decides every goal by fixpoints over decision diagrams.

mod checker;
mod conjuncts;
mod ctl;
mod delay;
mod goals;
mod labelling;
mod labels;
mod linear;
mod order;
mod proofs;
mod refute;
pub mod sets;
mod solver;
mod strategy;
mod successors;
mod symmetry;
mod witness;

pub use checker::Checker;
pub use order::default_order;
pub use strategy::Strategy;
pub use successors::{Offer, Stepper, Successors};
