//! The Property Specification Language, as far as a `PSLSPEC` may use it.

mod grammar;
pub mod operator;
mod print;

pub(super) use grammar::claim;
