//! A program in typed form that keeps its families, arrays and quantifiers as loops, so that its
//! size does not depend on theirs. It means what the [written-out model](super::TypedModel) means,
//! provided that no run reaches a fault.

mod arcs;
mod choice;
mod declare;
mod definition;
mod expression;
mod fold;
mod model;
mod names;
mod roller;
mod states;
mod tally;
mod term;
mod value;

pub use arcs::roll;
pub use model::*;
pub use term::{Binder, BinderId, Domain, Kind, Term, Values};
