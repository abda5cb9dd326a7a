//! The states that no run reaches, and the arcs that none takes.

use std::collections::BTreeMap;

use crate::diagnostic::{Message, Span, WarningCode};
use crate::system::{Domain, Skeleton, System, Value, Variable, Warning, Wire};

/// Something written once, which each member of a family or each instance may bring about.
#[derive(Clone, Debug)]
pub struct Target {
    /// It comes about where all the wires of one of these hold.
    pub ways: Vec<Vec<Wire>>,
    /// The earlier targets of which one comes about first.
    pub after: Vec<usize>,
    pub warning: Warning,
}

impl Target {
    pub fn wires(&self) -> impl Iterator<Item = Wire> {
        self.ways.iter().flatten().copied()
    }

    pub(super) fn new(code: WarningCode, message: Message) -> Target {
        Target { ways: Vec::new(), after: Vec::new(), warning: Warning::new(code, message) }
    }
}

/// Enumerations in SMV are often shared and wider than needed, so only a `thorough` search minds
/// them.
pub fn targets(system: &System, thorough: bool) -> Vec<Target> {
    match &system.skeleton {
        Some(skeleton) => states_and_arcs(skeleton, &system.vocabulary.variables),
        None if thorough => members_of_enumerations(&system.vocabulary.variables),
        None => Vec::new(),
    }
}

fn has_code(variable: &Variable, code: usize) -> Vec<Wire> {
    let bits = variable.code.iter().enumerate();
    bits.map(|(place, bit)| bit.negate_if(code >> place & 1 == 0)).collect()
}

fn states_and_arcs(skeleton: &Skeleton, variables: &[Variable]) -> Vec<Target> {
    let mut targets = Vec::new();
    // Beside each process, the targets of its first state and of its first arc.
    let mut firsts = Vec::new();
    for process in skeleton.processes.iter() {
        firsts.push([targets.len(), targets.len() + process.states.len()]);
        targets.extend(process.states.iter().map(|state| {
            let text = format!("`{}` never reaches `{}`", process.name.text, state.text);
            Target::new(WarningCode::UnreachedState, Message::new(state.span, text))
        }));
        targets.extend(process.arcs.iter().map(|arc| {
            let span = arc.source.to(arc.target);
            let mut message = Message::new(span, "this arc never fires");
            if let Some(guard) = arc.guard {
                message = message.note(guard, "false whenever the process is there");
            }
            Target::new(WarningCode::DeadArc, message)
        }));
    }
    for (number, member) in skeleton.members.iter().enumerate() {
        let [states, _] = firsts[member.process];
        for state in 0..skeleton.process_of(number).states.len() {
            targets[states + state].ways.push(has_code(&variables[member.state], state));
        }
    }
    for arrow in &skeleton.arrows {
        let [states, arcs] = firsts[skeleton.members[arrow.member].process];
        targets[arcs + arrow.arc].ways.push(vec![arrow.enabled]);
        targets[arcs + arrow.arc].after.push(states + arrow.source);
    }
    targets
}

fn members_of_enumerations(variables: &[Variable]) -> Vec<Target> {
    let mut targets = BTreeMap::<(Span, &str), Target>::new();
    for variable in variables.iter().filter(|variable| variable.is_state()) {
        let Domain::Enumeration(values) = &variable.domain else { continue };
        for (code, value) in values.iter().enumerate() {
            let Value::Symbol(symbol) = value else { continue };
            let target = targets.entry((variable.span, symbol)).or_insert_with(|| {
                let text = format!("`{}` is never `{symbol}`", variable.name);
                Target::new(WarningCode::UnreachedState, Message::new(variable.span, text))
            });
            target.ways.push(has_code(variable, code));
        }
    }
    targets.into_values().collect()
}
