//! A sentinel as a process: a state for each command, and an arc for each way to leave it.

use super::clients::{Captioned, arc};
use super::layout::Layout;
use super::looks::{FlowGraph, Look};
use super::translate::{Scope, Visibility};
use crate::diagnostic::{Result, Span};
use crate::syntax::quote::{named, quote};
use crate::syntax::sentinel::{Action, Command, Execution, Manner, Sentinel};
use crate::syntax::skel::{Arc, Process, Scheduling};
use crate::syntax::tree::{Definition, Expression, Form, Name};
use crate::typed::errors::gather;

const MOST_CAPTION_BYTES: usize = 30;

/// The commands in the order of the text. The place after the last is the end.
struct Flow<'a> {
    scope: Scope<'a>,
    sentinel: &'a Sentinel,
    commands: Vec<&'a Command>,
    states: Vec<Name>,
    /// Where control goes from each command, if its condition holds and if not.
    successors: Vec<[usize; 2]>,
    /// Beside each command, whether it is a counting loop. Only priorities ask.
    is_counting: &'a [bool],
    arcs: Vec<(Arc, String)>,
}

/// A step of the sentinel while it is put together.
struct Step {
    source: usize,
    guard: Expression,
    assignments: Vec<Definition>,
    caption: String,
}

impl Layout<'_> {
    pub fn sentinel(&self, sentinel: &Sentinel) -> Result<Captioned> {
        let mut flow = Flow::new(self, sentinel);
        gather((0..flow.commands.len()).map(|place| flow.add_arcs(place)))?;
        Ok(flow.into_process())
    }

    /// In place of a sentinel: a process that may service any request, under open guards.
    pub fn open_server(&self) -> Result<Captioned> {
        let span = self.design.synchronizer.name.span;
        let state = named(span, "serving");
        let mut arcs = Vec::new();
        for class in &self.classes {
            for at in 1..=class.size {
                let position = quote(span, &at.to_string(), &[]);
                let client = class.client_at(span, &position);
                let mut service =
                    self.service(class, (span, &position), &Manner::Detached(None))?;
                service.extend(self.classes.iter().flat_map(|one| one.excuse(span, Look::Ends)));
                let serve =
                    arc(state.clone(), state.clone(), quote(span, "$0 != 0", &[&client]), service);
                arcs.push((
                    Arc { open: Some(named(span, "?")), ..serve },
                    format!("services {client}"),
                ));
            }
        }
        Ok(self.server(vec![state], arcs))
    }

    fn server(&self, states: Vec<Name>, arcs: Vec<(Arc, String)>) -> Captioned {
        let span = self.design.sentinel.as_ref().map_or(states[0].span, |sentinel| sentinel.span);
        let (arcs, captions) = arcs.into_iter().unzip();
        let process = Process {
            scheduling: Scheduling::Fair,
            name: named(span, &self.server_name()),
            family: Vec::new(),
            parts: Vec::new(),
            states,
            arcs,
        };
        Captioned { process, captions }
    }
}

impl<'a> Flow<'a> {
    fn new(layout: &'a Layout, sentinel: &'a Sentinel) -> Self {
        let commands = sentinel.commands();
        let mut states = Vec::<Name>::new();
        for command in &commands {
            let line = layout.source.position(command.span).0;
            let on_line = |state: &&Name| layout.source.position(state.span).0 == line;
            let name = match states.iter().rev().take_while(on_line).count() {
                0 => format!("line_{line}"),
                earlier => format!("line_{line}_{}", earlier + 1),
            };
            states.push(named(command.span, &name));
        }
        let end = sentinel.span.end as usize;
        states.push(named(Span::new(end - "END".len(), end), "finished"));
        let scope = layout.scope(Visibility::Queues);
        let successors = successors(sentinel);
        let is_counting = layout.counting_loops();
        Flow { scope, sentinel, commands, states, successors, is_counting, arcs: Vec::new() }
    }

    /// `WHILE TRUE` takes no step, unless it has nothing to repeat.
    fn is_endless(&self, place: usize) -> bool {
        self.commands.get(place).is_some_and(|command| {
            matches!(&command.action, Action::While(condition, body)
                if condition.form == Form::Boolean(true) && !body.is_empty())
        })
    }

    fn arrival(&self, place: usize) -> usize {
        if self.is_endless(place) { self.arrival(place + 1) } else { place }
    }

    fn state_at(&self, place: usize) -> Name {
        self.states[self.arrival(place)].clone()
    }

    fn add_arcs(&mut self, place: usize) -> Result<()> {
        let command = self.commands[place];
        let [next, otherwise] = self.successors[place];
        let text = abridged(self.scope.layout.excerpt(command.span));
        let mut step = self.step(place);
        match &command.action {
            _ if self.is_endless(place) => {}
            Action::Wait(condition) => self.add_test(place, condition, "$0", text, next)?,
            Action::While(condition, _) | Action::If(condition, ..) => {
                self.add_test(place, condition, "$0", format!("{text}: yes"), next)?;
                self.add_test(place, condition, "!$0", format!("{text}: no"), otherwise)?;
            }
            Action::Assign(assignments) => {
                for written in assignments {
                    step.assignments.push(self.assignment(written)?);
                }
                step.caption = text;
                self.add_move(step, next);
            }
            Action::Execute(execution) => {
                self.add_execution(step, place, execution)?;
                self.add_return(place, execution)?;
            }
        }
        Ok(())
    }

    fn step(&self, source: usize) -> Step {
        let guard = quote(self.states[source].span, "TRUE", &[]);
        Step { source, guard, assignments: vec![], caption: String::new() }
    }

    fn assignment(&self, written: &Definition) -> Result<Definition> {
        self.scope.assignment(written, ("sentinel", &self.sentinel.variables))
    }

    /// A request is serviced as soon as control reaches its `EXECUTE`, so with the test before it.
    fn add_test(
        &mut self,
        place: usize,
        condition: &Expression,
        outcome: &str,
        caption: String,
        target: usize,
    ) -> Result<()> {
        let guard = quote(condition.span, outcome, &[&self.scope.translate(condition)?]);
        let step = Step { guard, caption, ..self.step(place) };
        let target = self.arrival(target);
        match self.commands.get(target).map(|&command| &command.action) {
            Some(Action::Execute(execution)) => self.add_execution(step, target, execution)?,
            _ => self.add_move(step, target),
        }
        Ok(())
    }

    fn add_execution(&mut self, step: Step, place: usize, execution: &Execution) -> Result<()> {
        let layout = self.scope.layout;
        let manner = &execution.manner;
        if let Manner::Detached(Some(counter)) = manner {
            // Only to refuse a counter that is not the sentinel's own; `service` counts.
            let counter = Expression::from(counter.clone());
            self.assignment(&Definition::new(counter.clone(), counter))?;
        }
        layout.queue(&execution.queue)?;
        let at = (execution.span, &self.scope.translate(&execution.position)?);
        let caption = layout.excerpt(self.commands[place].span);
        let target = match manner {
            Manner::Awaited => self.awaiting(place),
            Manner::Detached(_) => self.state_at(self.successors[place][0]),
        };
        for class in layout.serviced_by(execution) {
            let mut assignments = layout.service(class, at, manner)?;
            assignments.extend(layout.classes.iter().flat_map(|one| one.excuse(at.0, Look::Ends)));
            let guard = match class.shares_queue() {
                true => quote(step.guard.span, "$0 & $1", &[&step.guard, &layout.is_at(class, at)]),
                false => step.guard.clone(),
            };
            let caption = caption.clone();
            self.add(Step { source: step.source, guard, assignments, caption }, target.clone());
        }
        Ok(())
    }

    fn awaiting(&self, place: usize) -> Name {
        named(self.states[place].span, &format!("inside_{}", self.states[place].text))
    }

    /// The arc on which the sentinel goes on after an operation that it waits for.
    fn add_return(&mut self, place: usize, execution: &Execution) -> Result<()> {
        if execution.manner == Manner::Awaited {
            let layout = self.scope.layout;
            let next = self.state_at(self.successors[place][0]);
            let guard =
                layout.is_awaited_over(&layout.queue(&execution.queue)?.queue, execution.span);
            self.states.push(self.awaiting(place));
            self.arcs.push((arc(self.awaiting(place), next, guard, Vec::new()), "goes on".into()));
        }
        Ok(())
    }

    /// A step that services nothing.
    fn add_move(&mut self, mut step: Step, target: usize) {
        let graph = FlowGraph {
            commands: &self.commands,
            successors: &self.successors,
            is_counting: self.is_counting,
        };
        for class in self.scope.layout.classes.iter().filter(|class| class.excused.is_some()) {
            let look = graph.look(&class.queue, step.source, self.arrival(target));
            step.assignments.extend(class.excuse(self.states[step.source].span, look));
        }
        self.add(step, self.state_at(target));
    }

    fn add(&mut self, step: Step, target: Name) {
        let source = self.states[step.source].clone();
        self.arcs.push((arc(source, target, step.guard, step.assignments), step.caption));
    }

    /// Without the states that control only passes through.
    fn into_process(mut self) -> Captioned {
        let entry = self.state_at(0);
        let is_kept = |&(place, state): &(usize, &Name)| {
            let action = self.commands.get(place).map(|command| &command.action);
            // A command that is never reached stays, so that its expressions are still checked.
            let takes_a_step =
                !self.is_endless(place) && !matches!(action, None | Some(Action::Execute(_)));
            *state != entry
                && (takes_a_step || self.arcs.iter().any(|(arc, _)| arc.target == *state))
        };
        let others = self.states.iter().enumerate().filter(is_kept).map(|(_, state)| state);
        let states: Vec<_> = std::iter::once(&entry).chain(others).cloned().collect();
        self.arcs.retain(|(arc, _)| states.contains(&arc.source));
        self.scope.layout.server(states, self.arcs)
    }
}

/// Where control goes from each command, if its condition holds and if not.
pub(super) fn successors(sentinel: &Sentinel) -> Vec<[usize; 2]> {
    let end = sentinel.commands().len();
    let mut successors = vec![[0; 2]; end];
    link(&mut successors, &sentinel.body, 0, end);
    successors
}

/// Links a block that starts at `first` and goes on to `exit`. Gives its entry and its end.
fn link(
    successors: &mut [[usize; 2]],
    block: &[Command],
    first: usize,
    exit: usize,
) -> (usize, usize) {
    let mut place = first;
    for (number, command) in block.iter().enumerate() {
        let end = place + command.with_inner().len();
        let next = if number + 1 < block.len() { end } else { exit };
        successors[place] = match &command.action {
            Action::While(_, body) => [link(successors, body, place + 1, place).0, next],
            Action::If(_, then, otherwise) => {
                let (entry, middle) = link(successors, then, place + 1, next);
                [entry, link(successors, otherwise, middle, next).0]
            }
            _ => [next; 2],
        };
        place = end;
    }
    (if block.is_empty() { exit } else { first }, place)
}

/// A trace has the line of each step, and little room for its text.
fn abridged(mut command: String) -> String {
    if command.len() > MOST_CAPTION_BYTES {
        let mut blanks = command.rmatch_indices(' ').map(|(at, _)| at);
        command.truncate(blanks.find(|&at| at <= MOST_CAPTION_BYTES).unwrap_or(command.len()));
        command.push_str(" ...");
    }
    command
}
