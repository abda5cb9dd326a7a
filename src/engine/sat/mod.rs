//! Incremental SAT over circuits, with counted work. This folder alone names `batsat`.

mod encoding;
mod meter;
mod solver;

pub use encoding::Encoding;
pub use meter::Meter;
pub use solver::{Literal, Sat};

pub type Result<T> = std::result::Result<T, crate::budget::OverBudget>;
