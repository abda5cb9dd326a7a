//! The notation that a text is in, with its trees, for those who rewrite or show the text.

use std::sync::Arc;

use crate::syntax::monitor::Monitor;
use crate::syntax::skel::{Part, Program};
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
    /// Whether the user of a `.skel` notation has given a property that name.
    pub fn states_property(&self, name: &str) -> bool {
        let (written, statements) = match self {
            Notation::Smv => return false,
            Notation::Program(program) => (&**program, &[][..]),
            Notation::Monitor(monitor, _) => (&monitor.core, &[][..]),
            Notation::Synchronizer(design, _) => {
                (&design.surroundings, &design.synchronizer.statements[..])
            }
        };
        let has_name = |part: &Part| {
            matches!(part, Part::Specification(stated)
                if stated.name.as_ref().is_some_and(|own| own.as_name() == Some(name)))
        };
        written.parts.iter().any(has_name) || statements.iter().any(|one| one.name.text == name)
    }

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
