//! x
mod bdd;
mod budget;
mod diagnostic;
mod syntax;
