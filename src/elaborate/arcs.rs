//! The arcs of a process as steps: each reads its guard and writes only what it assigns.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::assign::{Equation, Outcome};
use super::names::{Entity, NodeId, ROOT};
use super::skel::Running;
use super::{Context, Elaborator, Truth, vector};
use crate::diagnostic::{ErrorKind, Message, Result, Span};
use crate::model::{
    Arrow, Bit, Fault, Occasion, Rule, Skeleton, Step, Time, VariableId, Warning, WarningCode, Wire,
};
use crate::syntax::skel::{Arc, Process};
use crate::syntax::tree::{Definition, Name};

/// The new value of each variable that an arc may write, and when it does.
type Writes = BTreeMap<VariableId, (Wire, Outcome, Span)>;

impl<'a> Elaborator<'a> {
    pub fn add_arcs(
        &mut self,
        Running { process, scope }: Running<'a>,
        member: usize,
        skeleton: &mut Skeleton,
    ) -> Result<()> {
        let state = skeleton.members[member].state;
        let codes = process.states.iter().map(|state| state.text.as_str()).zip(0..).collect();
        for (number, arc) in process.arcs.iter().enumerate() {
            let guard = match &arc.guard {
                Some(guard) => {
                    self.condition(guard, Context::present(scope), Occasion::State, "a guard")?
                }
                None => Truth { holds: Wire::TRUE, fault: Fault::NEVER },
            };
            let (effects, effect_fault) = self.effects(arc, scope)?;
            self.warn_if_loop_is_left_out(process, arc);
            // An open guard can keep its arc from faulting, but is itself read wherever the process is.
            let risk = if arc.open.is_some() {
                Fault::NEVER
            } else {
                self.guarded(guard.holds, effect_fault)
            };
            let risk = self.any_fault([guard.fault, risk]);
            for (source, target) in ends(process, &codes, arc)? {
                let at_source = self.model.vocabulary.has_code(state, source);
                // Nothing here reads a next value, so the state alone decides whether the step faults.
                let hazard = self.guarded(at_source, risk);
                self.add_hazard(Occasion::State, hazard);
                let enabled = self.circuit().and(at_source, guard.holds);
                self.add_step(
                    member,
                    enabled,
                    (source != target).then_some((state, target)),
                    effects.clone(),
                    arc.source.span,
                );
                skeleton.members[member].is_final =
                    self.circuit().and(skeleton.members[member].is_final, !at_source);
                skeleton.arrows.push(Arrow {
                    member,
                    arc: number,
                    source,
                    target,
                    enabled,
                    is_open: arc.open.is_some(),
                    faults: effect_fault.when,
                    caption: None,
                });
            }
        }
        Ok(())
    }

    /// A `*` never joins a state to itself, so there the arc's assignments are not made.
    fn warn_if_loop_is_left_out(&mut self, process: &Process, arc: &Arc) {
        let (source, target) = (&arc.source, &arc.target);
        if arc.assignments.is_empty() || source.text != "*" && target.text != "*" {
            return;
        }
        let is_matched =
            |state: &&Name| [source, target].iter().all(|end| end.text == "*" || end == state);
        let is_written = |state: &Name| {
            let is_loop = |other: &&Arc| other.source == *state && other.target == *state;
            process.arcs.iter().filter(is_loop).any(|other| !other.assignments.is_empty())
        };
        let span = source.span.to(target.span);
        if let Some(Name { text: state, .. }) =
            process.states.iter().filter(is_matched).find(|state| !is_written(state))
            && self.warned.insert(span)
        {
            let text =
                format!("`*` leaves out `{state} -> {state}`, and with it these assignments");
            let help = "add that arc if it is meant, or else name the states in place of `*`";
            let message = Message::new(span, text).help(help);
            self.model.warnings.push(Warning::new(WarningCode::SelfLoopLeftOut, message));
        }
    }

    fn add_step(
        &mut self,
        member: usize,
        enabled: Wire,
        new_state: Option<(VariableId, usize)>,
        mut rules: Vec<Rule>,
        span: Span,
    ) {
        if let Some((state, target)) = new_state {
            let code =
                vector::constant(target as i128, self.model.vocabulary.variables[state].bits.len());
            rules.push(self.rule(
                state,
                Outcome { code, choice: None, fault: Fault::NEVER },
                Time::Next,
                span,
            ));
        }
        let mut writes: Vec<VariableId> =
            rules.iter().filter_map(|rule| Some(rule.assigns.as_ref()?.0)).collect();
        writes.sort_unstable();
        rules.push(Rule { holds: enabled, fault: Fault::NEVER, span, assigns: None });
        self.model.steps.push(Step { chosen_by: self.choosing(member), rules, writes });
    }

    /// The bits of the scheduler's input when it has that code.
    pub fn choosing(&self, code: usize) -> Vec<(Bit, bool)> {
        let bits = self
            .scheduler
            .into_iter()
            .flat_map(|id| self.model.vocabulary.variables[id].bits.clone());
        bits.zip(0..).map(|(bit, place)| (bit, code >> place & 1 == 1)).collect()
    }

    /// The rules of an arc's assignments, and the fault that they risk.
    fn effects(&mut self, arc: &'a Arc, scope: NodeId) -> Result<(Vec<Rule>, Fault)> {
        let (mut writes, mut faults) = (Writes::new(), Vec::new());
        let mut targets = FxHashMap::default();
        for assignment @ Definition { name, .. } in &arc.assignments {
            if let Some(first) = targets.insert(name.to_string(), name.span) {
                return Err(ErrorKind::Assignment
                    .at(name.span, format!("`{name}` is assigned twice in one step"))
                    .note(first, "first here"));
            }
            let (fault, uses) =
                self.tracking(|this| this.add_write(assignment, scope, &mut writes))?;
            self.require_state(uses, "an assignment of an arc")?;
            faults.push(fault);
        }
        let rules = writes.into_iter().map(|(id, (when, outcome, span))| {
            let kept = Outcome {
                code: self.model.vocabulary.variables[id].code.clone(),
                choice: None,
                fault: Fault::NEVER,
            };
            let outcome = self.first_outcome(
                id,
                Time::Next,
                vec![(when, outcome), (Wire::TRUE, kept)],
                Fault::NEVER,
            );
            self.rule(id, outcome, Time::Next, span)
        });
        Ok((rules.collect(), self.any_fault(faults)))
    }

    fn add_write(
        &mut self,
        Definition { name, value }: &'a Definition,
        scope: NodeId,
        writes: &mut Writes,
    ) -> Result<Fault> {
        let not_a_variable =
            || ErrorKind::Assignment.at(name.span, format!("`{name}` is not a variable"));
        let (choices, index_fault) =
            self.place(name, Context::present(scope))?.choices().map_err(|_| not_a_variable())?;
        let mut faults = vec![index_fault];
        for (when, node) in choices {
            let (variables, equation) = (
                self.variables_of(node),
                Equation { value, scope, array: self.as_array(node), span: name.span },
            );
            if variables.is_empty() {
                return Err(not_a_variable());
            }
            self.check_owner(node, scope, name.span)?;
            for id in variables {
                let outcome = self.outcome(id, equation, Time::Present, Time::Next)?;
                faults.push(self.guarded(when, outcome.fault));
                let merged = match writes.remove(&id) {
                    Some(earlier) => {
                        self.merge_writes(id, earlier, (when, outcome, name.span), &mut faults)
                    }
                    None => (when, outcome, name.span),
                };
                writes.insert(id, merged);
            }
        }
        Ok(self.any_fault(faults))
    }

    /// Two assignments whose indices may select one element. They must then agree.
    fn merge_writes(
        &mut self,
        id: VariableId,
        earlier: (Wire, Outcome, Span),
        later: (Wire, Outcome, Span),
        faults: &mut Vec<Fault>,
    ) -> (Wire, Outcome, Span) {
        let definite = Wire::constant(earlier.1.choice.is_none() && later.1.choice.is_none());
        let same = vector::equal(self.circuit(), &earlier.1.code, &later.1.code);
        let agree = self.circuit().and(definite, same);
        let clash = self.circuit().all([earlier.0, later.0, !agree]);
        let name = &self.model.vocabulary.variables[id].name;
        faults.push(self.model.faults.at(clash, || {
            Message::new(later.2, format!("one step gives `{name}` two values"))
                .note(earlier.2, "the other")
        }));
        let when = self.circuit().or(earlier.0, later.0);
        (
            when,
            self.first_outcome(
                id,
                Time::Next,
                vec![(earlier.0, earlier.1), (Wire::TRUE, later.1)],
                Fault::NEVER,
            ),
            earlier.2,
        )
    }

    fn check_owner(&self, mut node: NodeId, scope: NodeId, span: Span) -> Result<()> {
        let path = &self.names[node].path;
        while !matches!(self.names[node].entity, Entity::Instance { .. }) {
            node = self.names[node].parent;
        }
        if node == ROOT || node == scope {
            return Ok(());
        }
        let error = ErrorKind::Assignment
            .at(span, format!("only `{}` may assign `{path}`", self.names[node].path));
        Err(error.help("declare it outside the process to share it"))
    }
}

/// The pairs of states that an arc joins, both of whose ends must be listed.
fn ends(
    process: &Process,
    codes: &FxHashMap<&str, usize>,
    arc: &Arc,
) -> Result<Vec<(usize, usize)>> {
    let code = |end: &Name| codes.get(end.text.as_str()).copied();
    let mut named = [&arc.source, &arc.target].into_iter().filter(|end| end.text != "*");
    match named.find(|end| code(end).is_none()) {
        None if let Some(pair) = code(&arc.source).zip(code(&arc.target)) => Ok(vec![pair]),
        None => Ok(process.ends(arc)),
        Some(end) => Err(ErrorKind::Name
            .at(end.span, format!("`{}` has no state `{}`", process.name.text, end.text))
            .help("list it after `STATES`")
            .suggest(&end.text, process.states.iter().map(|state| state.text.as_str()))),
    }
}
