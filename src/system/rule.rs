//! Constraints, and the steps that they make up.

use super::{Bit, Fault, VariableId, Wire};
use crate::diagnostic::Span;

/// A constraint. Where evaluating it faults, it allows everything, so that the fault is reached.
#[derive(Clone, Debug)]
pub struct Rule {
    pub holds: Wire,
    pub fault: Fault,
    pub span: Span,
    /// For an assignment: its variable, and a code for it that meets the rule.
    pub assigns: Option<(VariableId, Vec<Wire>)>,
}

impl Rule {
    /// The variable, if it is an assignment.
    pub fn assigned(&self) -> Option<VariableId> {
        self.assigns.as_ref().map(|&(variable, _)| variable)
    }
}

/// One way to go from a state to the next. A state variable outside `writes` keeps its value.
#[derive(Clone, Debug)]
pub struct Step {
    /// The values of the scheduler's input that choose this step.
    pub chosen_by: Vec<(Bit, bool)>,
    pub rules: Vec<Rule>,
    pub writes: Vec<VariableId>,
}

#[derive(Clone, Copy, Debug)]
pub struct Condition {
    pub holds: Wire,
    pub span: Span,
}
