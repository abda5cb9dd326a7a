//! The engines that decide questions about a system, the interface that they share, and the
//! diagrams that they are built on.

pub mod audit;
pub mod bdd;
pub mod diagrams;
mod goal;
mod interface;
mod outcome;
mod portfolio;
mod problem;
mod query;
pub mod ranking;
pub mod symbolic;
pub mod tableau;
mod walk;

pub use goal::{FaultSearch, Goal};
pub use interface::{Engine, Job, Jobs, Solver};
pub use outcome::{Counterexample, Delay, Labelling, Outcome, Tracer};
pub use portfolio::{AUDITOR, PORTFOLIO};
pub use problem::{Problem, Task};
pub use query::Query;
pub use walk::Walk;
