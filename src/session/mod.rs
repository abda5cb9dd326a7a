//! The library's public interface: models, sessions on them, formulas, and errors.

mod error;
mod formulas;
mod model;

pub use error::Error;
pub use formulas::{implies, satisfiable, valid};
pub use model::Model;
