//! How long a sentinel may rely on a look at a queue, which decides what `PRIORITY` excuses.
//!
//! The paper takes a queue that was found empty to stay so on the way to the `EXECUTE`. A sentinel
//! that services another request or waits on that way has had time to look again.

use crate::syntax::sentinel::{Action, Command};
use crate::syntax::tree::{Definition, Expression};

/// What a step does to the sentinel's last look at a queue.
#[derive(Clone, Copy, PartialEq)]
pub enum Look {
    Begins,
    Lasts,
    Ends,
}

/// The commands of a sentinel, by their places. The place after the last is the end.
pub struct FlowGraph<'a> {
    pub commands: &'a [&'a Command],
    /// Where control goes from each command, if its condition holds and if not.
    pub successors: &'a [[usize; 2]],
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
            Some(Action::While(test, body)) if is_counting(test, body) => {
                vec![self.successors[place][1]]
            }
            Some(_) => self.successors[place].to_vec(),
        }
    }
}

/// Whether each round of a loop steps a variable of its test, as the scan of a queue does.
fn is_counting(test: &Expression, body: &[Command]) -> bool {
    let steps = |Definition { name, value }: &Definition| {
        let is_stepped = |variable| test.mentions(variable) && value.mentions(variable);
        name.as_name().is_some_and(is_stepped) && value != name
    };
    body.iter()
        .any(|command| matches!(&command.action, Action::Assign(all) if all.iter().any(steps)))
}
