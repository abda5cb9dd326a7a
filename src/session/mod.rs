//! The library's public interface: models, sessions on them, formulas, and errors.

mod error;
mod export;
mod formulas;
mod model;
mod property;
mod questions;

pub use error::Error;
pub use formulas::{implies, satisfiable, synthesize, valid};
pub use model::Model;
pub use questions::Session;
