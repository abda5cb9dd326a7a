//! Writes out the arcs that have a `*` for a state.

use crate::syntax::skel::{Arc, Program};

/// The program with each `*` written out.
pub fn definite(program: &Program) -> Program {
    let mut program = program.clone();
    for process in program.processes_mut() {
        let state = |place: usize| process.states[place].clone();
        let arcs = process.arcs.iter().flat_map(|arc| {
            let between =
                |(from, to)| Arc { source: state(from), target: state(to), ..arc.clone() };
            process.ends(arc).into_iter().map(between)
        });
        process.arcs = arcs.collect();
    }
    program
}
