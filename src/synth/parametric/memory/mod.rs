//! Shapes of memory that settle which of several waiting processes goes first. Each is one text
//! for every size. Which arcs take part is left open, and a check says whether the result is right.

mod arrival;
mod draft;
mod shape;
mod turns;

pub use draft::Draft;
pub use shape::{Rule, Shape};
