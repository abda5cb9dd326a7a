//! Skeletons and formulas as `.skel` text.

use super::names::Scope;
use super::skeletons::{Arc, Skeleton, Skeletons};
use crate::diagnostic::Source;
use crate::syntax::formula::Statement;
use crate::syntax::tree::{Expression, Form};

pub struct Writer<'a> {
    source: &'a Source,
    statements: &'a [Statement],
    pub skeletons: &'a Skeletons<'a>,
    /// Holds the names of the propositions and the processes.
    pub globals: Scope,
    pub propositions: Vec<String>,
    processes: Vec<String>,
    /// Beside each process, the names of its states.
    states: Vec<Vec<String>>,
}

impl<'a> Writer<'a> {
    pub fn new(source: &'a Source, statements: &'a [Statement], skeletons: &'a Skeletons) -> Self {
        let mut globals = Scope::default();
        let Skeletons { model, processes, .. } = skeletons;
        let propositions =
            Vec::from_iter(model.propositions.iter().map(|one| globals.declare(one)));
        let states = processes.iter().map(|one| state_names(one, &propositions)).collect();
        let processes = processes.iter().map(|one| globals.declare(one.name)).collect();
        Writer { source, statements, skeletons, globals, propositions, processes, states }
    }

    /// The whole text, with an open guard wherever the model holds a process back.
    pub fn specification(&self) -> String {
        self.with_properties(&self.open_skeletons())
    }

    pub fn open_skeletons(&self) -> String {
        self.declarations("", |process| {
            let Skeletons { model, processes, shared } = self.skeletons;
            let guard = |arc| processes[process].needs_guard(arc, model, shared).then_some("?");
            let arcs = processes[process].arcs.iter();
            arcs.map(|arc| self.arc(process, arc, guard(arc), None)).collect()
        })
    }

    /// `declarations` between the heading of the formulas and the formulas themselves.
    pub fn with_properties(&self, declarations: &str) -> String {
        let comments = self.source.text().lines().take_while(|line| line.starts_with("--"));
        let heading = String::from_iter(comments.map(|line| format!("{line}\n")));
        let gap = if heading.is_empty() { "" } else { "\n" };
        format!("{heading}{gap}{declarations}\n{}", self.properties())
    }

    /// The shared variables and `more_variables`, the processes with the `arcs` of each, and the
    /// definitions of the propositions that they own.
    pub fn declarations(&self, more_variables: &str, arcs: impl Fn(usize) -> String) -> String {
        let Skeletons { model, processes, shared } = self.skeletons;
        let variable = |&one: &usize| {
            let initial = truth(model.states[0][one]);
            format!("VAR {} : boolean := {initial};\n", self.propositions[one])
        };
        let mut parts = vec![String::from_iter(shared.iter().map(variable)) + more_variables];
        parts.extend((0..processes.len()).map(|process| {
            let (name, states) = (&self.processes[process], self.states[process].join(", "));
            format!("PROCESS {name}\n  STATES {states};\n{}END\n", arcs(process))
        }));
        parts.push((0..processes.len()).map(|process| self.definitions(process)).collect());
        parts.retain(|part| !part.is_empty());
        parts.join("\n")
    }

    pub fn arc(
        &self,
        process: usize,
        arc: &Arc,
        guard: Option<&str>,
        update: Option<&str>,
    ) -> String {
        let states = &self.states[process];
        let guard = guard.map(|guard| format!(" WHEN {guard}")).unwrap_or_default();
        let assignment = |&(one, value): &(usize, bool)| {
            format!("{} := {}", self.propositions[one], truth(value))
        };
        let all = arc.assignments.iter().map(assignment).chain(update.map(String::from));
        let all = Vec::from_iter(all).join(", ");
        let action = if all.is_empty() { all } else { format!(" DO {all}") };
        format!("  {} -> {}{guard}{action};\n", states[arc.source], states[arc.target])
    }

    /// The condition that `process` is in `state`.
    pub fn is_at(&self, process: usize, state: usize) -> String {
        format!("{}.{}", self.processes[process], self.states[process][state])
    }

    fn definitions(&self, process: usize) -> String {
        let Skeleton { owned, states, .. } = &self.skeletons.processes[process];
        let definition = |one: &usize| {
            let holding = (0..states.len()).filter(|&state| states[state].contains(one));
            let places = Vec::from_iter(holding.map(|state| self.is_at(process, state)));
            let body = if places.is_empty() { "FALSE".into() } else { places.join(" | ") };
            format!("DEFINE {} := {body};\n", self.propositions[*one])
        };
        owned.iter().map(definition).collect()
    }

    fn properties(&self) -> String {
        let (mut text, mut labels) = (String::new(), Scope::default());
        labels.declare("deadlock_free");
        for Statement { name, formula } in self.statements {
            let label =
                name.as_ref().map(|name| format!("NAME {} := ", labels.declare(&name.text)));
            for part in if name.is_some() { vec![formula] } else { formula.conjuncts() } {
                let mut part = part.clone();
                self.translate(&mut part);
                text += &format!("CTLSPEC {}{part};\n", label.as_deref().unwrap_or_default());
            }
        }
        // A program may rest once all its processes are final, which a model of formulas may not.
        if self.skeletons.processes.iter().all(Skeleton::has_final_state) {
            let moves = self.processes.iter().map(|name| format!("EX{{{name}}} TRUE"));
            let (label, moves) = (labels.declare("some_step"), Vec::from_iter(moves).join(" | "));
            text += &format!("CTLSPEC NAME {label} := AG ({moves});\n");
        }
        text
    }

    /// Puts the program's names and constants in place of those of the formulas.
    fn translate(&self, formula: &mut Expression) {
        let Skeletons { model, processes, .. } = self.skeletons;
        match &mut formula.form {
            Form::Integer(value) => formula.form = Form::Boolean(*value == 1),
            Form::Name(name) => {
                if let Some(place) = model.propositions.iter().position(|one| one == name) {
                    name.clone_from(&self.propositions[place]);
                }
            }
            Form::Temporal(temporal) => {
                if let Some(mover) = &mut temporal.process
                    && let Some(place) =
                        processes.iter().position(|one| mover.as_name() == Some(one.name))
                {
                    mover.form = Form::Name(self.processes[place].clone());
                }
                let sides = temporal.left.iter_mut().chain([&mut temporal.right]);
                sides.for_each(|side| self.translate(side));
            }
            _ => formula.operands_mut().into_iter().for_each(|operand| self.translate(operand)),
        }
    }
}

/// Each state is named after the propositions that hold in it.
fn state_names(skeleton: &Skeleton, propositions: &[String]) -> Vec<String> {
    let mut scope = Scope::default();
    let name = |holding: &Vec<usize>| match (&holding[..], &skeleton.owned[..]) {
        ([], []) => "running".into(),
        ([], &[only]) => format!("not_{}", propositions[only]),
        ([], _) => "none".into(),
        _ => Vec::from_iter(holding.iter().map(|&one| propositions[one].as_str())).join("_"),
    };
    skeleton.states.iter().map(|holding| scope.declare(&name(holding))).collect()
}

fn truth(value: bool) -> &'static str {
    if value { "TRUE" } else { "FALSE" }
}
