//! A way to win a solved game, and the memory that it takes: a turn that goes round the goals, and
//! those bits of the game's own memory on which a decision depends.

mod builder;
mod controller;
mod decisions;
mod minimize;
mod turn;

pub use builder::{Branch, Schedule, Strategy, StrategyBuilder};
pub use controller::Controller;
pub use decisions::Decision;
pub use turn::{Turn, Update, Updates, in_family_order, unconditional_updates};
