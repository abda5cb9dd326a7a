//! The engines that decide questions about a system, the interface that they share, and the
//! diagrams and solvers that they are built on.

pub mod audit;
pub mod bdd;
pub mod circuits;
pub mod diagrams;
mod facts;
mod goal;
mod interface;
pub mod netlist;
mod outcome;
mod portfolio;
mod problem;
mod query;
pub mod ranking;
pub mod sat;
mod screen;
pub mod symbolic;
pub mod tableau;
mod walk;

pub use facts::{Clause, Fact, Facts, Subject};
pub use goal::{FaultSearch, Goal};
pub use interface::{Engine, Job, Jobs, Solver};
pub use outcome::{Counterexample, Delay, Labelling, Outcome, Tracer};
pub use portfolio::{AUDITOR, EngineKind, PORTFOLIO, Runner};
pub use problem::{Problem, Task};
pub use query::{Linear, Query};
pub use screen::possible_faults;
pub use walk::Walk;
