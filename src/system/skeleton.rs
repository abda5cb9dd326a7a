//! The processes and arcs that the steps of a `.skel` program come from.

use std::sync::Arc;

use super::{VariableId, Wire};
use crate::typed::Process;

#[derive(Clone, Debug)]
pub struct Skeleton {
    /// The input whose code is the place of the member that moves.
    pub scheduler: VariableId,
    pub processes: Arc<[Process]>,
    pub members: Vec<Member>,
    /// Beside each step of the model but the last, which stays where no arc is enabled.
    pub arrows: Vec<Arrow>,
    /// Whether the program has `JUSTICE` clauses, which unlike a fair scheduler may be impossible.
    pub has_justice: bool,
}

/// A process, or one member of a family.
#[derive(Clone, Debug)]
pub struct Member {
    /// As in `P[2]`.
    pub name: String,
    /// Its place among the program's processes.
    pub process: usize,
    pub index: Option<i128>,
    /// Its code is the place of the member's state among the process's states.
    pub state: VariableId,
    pub locals: Vec<VariableId>,
    /// It takes the step.
    pub moves: Wire,
    pub is_final: Wire,
}

/// An arc of one member, between two definite states.
#[derive(Clone, Debug)]
pub struct Arrow {
    pub member: usize,
    /// Its place among the process's arcs.
    pub arc: usize,
    pub source: usize,
    pub target: usize,
    /// The member is at the source, and the guard holds as far as it is written.
    pub enabled: Wire,
    pub is_open: bool,
    /// Where its assignments would fault.
    pub faults: Wire,
    /// What a trace calls it, where the user did not write it as an arc.
    pub caption: Option<String>,
}

impl Skeleton {
    pub fn process_of(&self, member: usize) -> &Process {
        &self.processes[self.members[member].process]
    }
}
