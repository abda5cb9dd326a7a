//! Binary decision diagrams with complement edges, on `oxidd`'s node store.
//!
//! Every bit has two variables, its present and its next value, which stay neighbours in the order.

mod boolean;
mod cache;
mod collector;
mod events;
mod function;
mod graph;
mod heap;
mod inspect;
mod kernel;
mod manager;
pub mod process;
mod relational;
mod roots;
mod saturate;
mod schedule;
mod sift;
mod store;
#[cfg(test)]
mod tests;
mod variable;

pub use events::Events;
pub use function::Bdd;
pub use manager::{Manager, Result};
pub use saturate::Direction;
pub use schedule::Reordering;
pub use variable::{Order, Variable};
