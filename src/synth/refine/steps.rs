//! An arc taken apart into single reads and writes.

use crate::syntax::tree::{Definition, Expression};

/// The place of a choice among those of the whole program.
pub type ChoiceId = usize;

/// An arc between two states, by their places in the process's list.
pub struct Decomposed {
    pub source: usize,
    pub target: usize,
    pub is_open: bool,
    /// The guard: disjunctions that are read one after the other.
    pub reads: Vec<Vec<Disjunct>>,
    /// The ways to serialize the writes, the plainest first. Each is a set of paths, which part
    /// where a value is read or chosen.
    pub orders: Vec<Vec<Vec<Step>>>,
    pub order: Option<ChoiceId>,
}

/// A test of one variable.
pub struct Disjunct {
    pub whole: Expression,
    /// The simple terms that it consists of and that may each be deleted; none if it must stay.
    pub terms: Vec<(ChoiceId, Expression)>,
}

#[derive(Clone, PartialEq)]
pub enum Step {
    /// A part of the guard, which may block.
    Await(Expression),
    /// One outcome of reading a value.
    Read(Expression),
    Write(Definition),
    /// The change of state that others can see.
    Enter,
}
