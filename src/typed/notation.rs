//! The notation that a text is in, with its trees, for those who rewrite or show the text.

use std::sync::Arc;

use crate::syntax::monitor::Monitor;
use crate::syntax::skel::Program;
use crate::syntax::synchronizer::Design;

#[derive(Clone)]
pub enum Notation {
    Smv,
    Program(Arc<Program>),
    /// With the program that it is lowered to.
    Monitor(Arc<Monitor>, Arc<Program>),
    /// A synchronizer, perhaps with its sentinel, and the program that they are lowered to.
    Synchronizer(Arc<Design>, Arc<Program>),
}

impl Notation {
    /// The program that the text is, or is lowered to.
    pub fn program(&self) -> Option<&Program> {
        match self {
            Notation::Smv => None,
            Notation::Program(program)
            | Notation::Monitor(_, program)
            | Notation::Synchronizer(_, program) => Some(program),
        }
    }
}
