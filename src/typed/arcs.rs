//! The arcs of a process, as each of its members takes them.

use rustc_hash::FxHashMap;

use super::model::{Arc, Statement, Update, Write};
use super::names::{Entity, NodeId, ROOT};
use super::term::{Kind, TermId};
use super::typer::{Equation, Failure, Result, Typer, all_of, refuse};
use super::types::Sort;
use super::value::{Place, Value};
use crate::diagnostic::{ErrorKind, Message, Span, WarningCode};
use crate::syntax::skel::{self, Process};
use crate::syntax::tree::{Definition, Expression, Junction, Name, Operator};

/// The variables and arrays that a left side may mean, each with the tests of its indices.
type Targets = Vec<(NodeId, Vec<TermId>)>;

impl<'a> Typer<'a> {
    pub fn add_arcs(&mut self, process: &'a Process, member: usize, scope: NodeId) {
        let codes = process.states.iter().map(|state| state.text.as_str()).zip(0..).collect();
        let arcs = process.arcs.iter().map(|arc| {
            let ends = self.ends(process, &codes, arc, scope);
            let guard = self.recording(scope, |this| match &arc.guard {
                Some(guard) => {
                    this.truth(guard, scope).and_then(|holds| this.require_state(holds, "a guard"))
                }
                None => Ok(this.boolean(true, arc.source.span)),
            });
            let updates = self.updates(&arc.assignments, scope);
            self.warn_if_loop_is_left_out(process, arc);
            Ok(Arc { ends: ends?, guard: guard?, is_open: arc.open.is_some(), updates: updates? })
        });
        if let Ok(arcs) = all_of(arcs) {
            self.model.statements.push(Statement::Arcs(member, arcs));
        }
    }

    /// The pairs of states that an arc joins, both of whose ends must be listed.
    fn ends(
        &mut self,
        process: &Process,
        codes: &FxHashMap<&str, usize>,
        arc: &skel::Arc,
        scope: NodeId,
    ) -> Result<Vec<(usize, usize)>> {
        let [source, target] = [&arc.source, &arc.target].map(|Name { text, span }| {
            self.recording(scope, |_| match codes.get(text.as_str()) {
                None if text != "*" => refuse(
                    ErrorKind::Name
                        .at(*span, format!("`{}` has no state `{text}`", process.name.text))
                        .help("list it after `STATES`")
                        .suggest(text, process.states.iter().map(|state| state.text.as_str())),
                ),
                code => Ok(code.copied()),
            })
        });
        Ok(source?.zip(target?).map_or_else(|| process.ends(arc), |pair| vec![pair]))
    }

    fn updates(&mut self, assignments: &'a [Definition], scope: NodeId) -> Result<Vec<Update>> {
        let mut firsts = FxHashMap::default();
        all_of(assignments.iter().map(|Definition { name, value }| {
            self.recording(scope, |this| match firsts.insert(name.to_string(), name.span) {
                None => this.update(name, value, scope),
                Some(first) => {
                    let text = format!("`{name}` is assigned twice in one step");
                    refuse(ErrorKind::Assignment.at(name.span, text).note(first, "first here"))
                }
            })
        }))
    }

    fn update(
        &mut self,
        name: &'a Expression,
        value: &'a Expression,
        scope: NodeId,
    ) -> Result<Update> {
        const HOME: &str = "an assignment of an arc";
        let (span, mut targets, mut writes) = (name.span, Targets::new(), Vec::<Write>::new());
        // The right side has its own errors, whatever is wrong on the left.
        let place = self.place(name, scope).inspect_err(|_| _ = self.value(value, scope))?;
        let address = self.address(place, name, &mut Vec::new(), &mut targets)?;
        let address = self.require_state(self.as_value_or_set(&(address, span))?, HOME)?;
        for (target, tests) in targets {
            self.require_owner(target, scope, span)?;
            let when = self.add(Kind::Chain(Junction::And, tests.into()), Sort::Boolean, span);
            for variable in self.names.variables_of(target) {
                let value = match writes.last() {
                    // The cells of an array have one type, so a single value is typed once.
                    Some(earlier) if target == self.nodes[variable] => earlier.value,
                    _ => self.assigned(variable, Equation { target, value, scope, span })?,
                };
                writes.push(Write { variable, when, value: self.require_state(value, HOME)? });
            }
        }
        Ok(Update { address, writes, span })
    }

    /// A term that faults where an index of `place` is out of range. What the place may mean, under
    /// `tests` and those of its own indices, is added to `targets`.
    fn address(
        &mut self,
        place: Place,
        name: &Expression,
        tests: &mut Vec<TermId>,
        targets: &mut Targets,
    ) -> Result<Value> {
        match place {
            Place::Node(node) if matches!(self.names[node].entity, Entity::Broken) => {
                Err(Failure::Reported)
            }
            Place::Node(node) if !self.names.variables_of(node).is_empty() => {
                targets.push((node, tests.clone()));
                Ok(Value::Term(self.boolean(true, name.span)))
            }
            Place::Selected(subscript, places) => {
                let mut cells = Vec::new();
                for (at, place) in subscript.candidates.clone().zip(places) {
                    let sides = [subscript.index, self.integer(at, name.span)];
                    tests.push(self.add(
                        Kind::Binary(Operator::Equal, sides),
                        Sort::Boolean,
                        name.span,
                    ));
                    cells.push(self.address(place, name, tests, targets)?);
                    tests.pop();
                }
                self.selected(&subscript, cells, name.span)
            }
            _ => refuse(ErrorKind::Assignment.at(name.span, format!("`{name}` is not a variable"))),
        }
    }

    fn require_owner(&self, mut node: NodeId, scope: NodeId, span: Span) -> Result<()> {
        let path = &self.names[node].path;
        while !self.names[node].is_instance() {
            node = self.names[node].parent;
        }
        if node == ROOT || node == scope {
            return Ok(());
        }
        let error = ErrorKind::Assignment
            .at(span, format!("only `{}` may assign `{path}`", self.names[node].path));
        refuse(error.help("declare it outside the process to share it"))
    }

    /// A `*` never joins a state to itself, so there the arc's assignments are not made.
    fn warn_if_loop_is_left_out(&mut self, process: &Process, arc: &skel::Arc) {
        let (source, target) = (&arc.source, &arc.target);
        if arc.assignments.is_empty() || source.text != "*" && target.text != "*" {
            return;
        }
        let is_matched =
            |state: &&Name| [source, target].iter().all(|end| end.text == "*" || end == state);
        let is_written = |state: &Name| {
            let is_loop = |other: &&skel::Arc| other.source == *state && other.target == *state;
            process.arcs.iter().filter(is_loop).any(|other| !other.assignments.is_empty())
        };
        let Some(Name { text: state, .. }) =
            process.states.iter().filter(is_matched).find(|state| !is_written(state))
        else {
            return;
        };
        let text = format!("`*` leaves out `{state} -> {state}`, and with it these assignments");
        let help = "add that arc if it is meant, or else name the states in place of `*`";
        let warning = (
            WarningCode::SelfLoopLeftOut,
            Message::new(source.span.to(target.span), text).help(help),
        );
        if !self.model.warnings.contains(&warning) {
            self.model.warnings.push(warning);
        }
    }
}
