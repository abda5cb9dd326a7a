//! Synthesis and export in one call, for a build script.

mod builder;
mod error;
mod output;
mod places;
mod refusals;

pub use builder::Build;
pub use error::BuildError;
