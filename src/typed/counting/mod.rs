//! The counter abstraction of a `.skel` program: one finite program that has the runs of every size.
//!
//! It reads the tree, since a typed model has one size. Each function here lists the forms that it
//! can translate exactly, and gives `None` for any other. `docs/sizes.md` argues that it is sound.

mod affine;
mod assemble;
mod claims;
mod constants;
mod declarations;
mod fairness;
mod population;
mod read;
mod steps;
mod turn;
mod value;

pub use assemble::AbstractProgram;
pub use claims::abstraction;
