//! Walks through a model one concrete state at a time: at random, by choice, or along a trace.
//!
//! No transition relation is built. Each step is solved with the present state put in, so the
//! number of states does not matter.

mod replay;
mod simulation;

pub use crate::engine::diagrams::Offer;
pub use replay::Script;
pub use simulation::{Simulation, Stop};
