//! The engines that decide questions about a system, and the diagrams that they are built on.

pub mod audit;
pub mod bdd;
pub mod ranking;
pub mod symbolic;
pub mod tableau;
