//! How long a sentinel may rely on a look at a queue, which decides what `PRIORITY` excuses.
//!
//! The paper takes a queue that was found empty to stay so on the way to the `EXECUTE`. A sentinel
//! that services another request or waits on that way has had time to look again.

use super::layout::Layout;
use super::translate::Visibility;
use crate::diagnostic::Result;
use crate::syntax::sentinel::{Action, Command};
use crate::syntax::tree::{Definition, Expression};
use crate::typed::model::Write;
use crate::typed::term::Kind;

/// What a step does to the sentinel's last look at a queue.
#[derive(Clone, Copy, PartialEq)]
pub enum Look {
    Begins,
    Lasts,
    /// It excuses all that either a new look or the last one would. No sentinel can claim more.
    Widens,
    Ends,
}

/// The commands of a sentinel, by their places. The place after the last is the end.
pub struct FlowGraph<'a> {
    pub commands: &'a [&'a Command],
    /// Where control goes from each command, if its condition holds and if not.
    pub successors: &'a [[usize; 2]],
    /// Beside each command, whether it is a counting loop.
    pub is_counting: &'a [bool],
}

impl FlowGraph<'_> {
    /// For a step that services nothing. A look ends just before the next one, since that step
    /// sees every request and may service one at once.
    pub fn look(&self, queue: &str, source: usize, target: usize) -> Look {
        if self.looks_at(queue, target) || self.may_wait_at(queue, target) {
            Look::Ends
        } else if self.looks_at(queue, source) {
            Look::Begins
        } else {
            Look::Lasts
        }
    }

    fn action(&self, place: usize) -> Option<&Action> {
        self.commands.get(place).map(|command| &command.action)
    }

    fn looks_at(&self, queue: &str, place: usize) -> bool {
        match self.action(place) {
            Some(Action::Wait(test) | Action::While(test, _) | Action::If(test, ..)) => {
                test.mentions(queue)
            }
            Some(Action::Assign(assignments)) => {
                assignments.iter().any(|one| one.name.mentions(queue) || one.value.mentions(queue))
            }
            Some(Action::Execute(_)) | None => false,
        }
    }

    /// Whether control can stay at `place`, or come back to it, without a look or a service.
    fn may_wait_at(&self, queue: &str, place: usize) -> bool {
        let mut is_visited = vec![false; self.commands.len() + 1];
        let mut open = self.idle_successors(queue, place);
        while let Some(next) = open.pop() {
            if !std::mem::replace(&mut is_visited[next], true) {
                open.extend(self.idle_successors(queue, next));
            }
        }
        is_visited[place]
    }

    /// Where control may be next without a look, a service or a round of a counting loop.
    fn idle_successors(&self, queue: &str, place: usize) -> Vec<usize> {
        match self.action(place).filter(|_| !self.looks_at(queue, place)) {
            None | Some(Action::Execute(_)) => Vec::new(),
            Some(Action::Wait(_)) => vec![place, self.successors[place][0]],
            Some(_) if self.is_counting[place] => {
                vec![self.successors[place][1]]
            }
            Some(_) => self.successors[place].to_vec(),
        }
    }
}

impl Layout<'_> {
    /// Beside each command of the sentinel. Only priorities ask.
    pub(super) fn counting_loops(&self) -> &[bool] {
        self.counting_loops.get_or_init(|| {
            let has_priority = self.classes.iter().any(|class| class.excused.is_some());
            let commands = self.design.sentinel.iter().flat_map(|sentinel| sentinel.commands());
            commands.map(|command| has_priority && self.is_counting_loop(command)).collect()
        })
    }

    /// Whether each round of a loop steps a variable of its test, as the scan of a queue does. An
    /// error in the loop is left for the lowering to report.
    fn is_counting_loop(&self, command: &Command) -> bool {
        let Action::While(test, body) = &command.action else { return false };
        let assignments = body.iter().flat_map(|command| match &command.action {
            Action::Assign(all) => &all[..],
            _ => &[],
        });
        self.steps_variable_of(test, assignments).unwrap_or(false)
    }

    fn steps_variable_of<'c>(
        &self,
        test: &Expression,
        assignments: impl Iterator<Item = &'c Definition>,
    ) -> Result<bool> {
        let scope = self.scope(Visibility::Queues);
        let command = |Definition { name, value, .. }: &Definition| {
            let (name, value) = (scope.translate(name)?, scope.translate(value)?);
            Ok((scope.translate(test)?, vec![Definition::new(name, value)]))
        };
        let commands = assignments.map(command).collect::<Result<_>>()?;
        let (model, arcs) = self.typed_steps(commands, Vec::new())?;
        let terms = &model.terms;
        let steps = |test, &Write { variable, when, value }: &Write| {
            terms.constant_truth(when) == Some(true)
                && [test, value].iter().all(|&term| terms.reads_variable(term, variable))
                && !matches!(terms[terms.unfolded(value)].kind, Kind::Variable(_))
        };
        Ok(arcs.iter().any(|arc| {
            arc.updates.iter().flat_map(|update| &update.writes).any(|one| steps(arc.guard, one))
        }))
    }
}
