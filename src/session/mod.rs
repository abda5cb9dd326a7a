//! The library's public interface: models, sessions on them, formulas, builds and errors.

mod build;
mod error;
mod export;
mod format;
mod formulas;
mod model;
mod preprocess;
mod property;
mod questions;
mod reading;
pub(crate) mod replace;
mod states;

pub use build::{Build, BuildError};
pub use error::Error;
pub use formulas::{implies, satisfiable, synthesize, valid};
pub use model::Model;
pub use questions::Session;
pub use reading::*;
