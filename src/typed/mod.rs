//! Names, types and constants. Every notation becomes a [`TypedModel`] here, and no later stage
//! resolves a name, infers a type or folds a constant.

mod arcs;
mod array;
mod assign;
mod choice;
mod claim;
mod constant;
mod convert;
pub mod counting;
mod declare;
mod errors;
mod expression;
mod fold;
mod formulas;
mod functions;
mod instantiate;
mod interval;
mod linear;
mod model;
pub mod monitor;
mod names;
mod notation;
mod operators;
mod precondition;
mod provenance;
mod resolve;
pub mod sentinel;
mod skel;
mod smv;
mod spelling;
mod structure;
mod term;
mod typer;
mod types;
mod value;

pub use constant::Constant;
pub use errors::require_none;
pub use formulas::{TypedFormulas, formulas};
pub use interval::Interval;
pub use model::*;
pub use notation::Notation;
pub use skel::{DEADLOCK_FREE, Probe, Probed, probed, program, read_program};
pub use smv::smv;
pub use term::{DefinitionId, Element, Kind, Reads, Subscript, Term, TermId, VariableId};
pub use types::{Sort, Symbol, Type};
