//! Which class a request may have when it is serviced from a shared queue.

use crate::syntax::build::as_integer;
use crate::syntax::sentinel::{Action, Command, Execution, Sentinel};
use crate::syntax::tree::{Expression, Form};

/// A test `queue[position].class` that has passed. It stays true until a request is serviced.
#[derive(Clone, Copy)]
struct Known<'a> {
    queue: &'a str,
    position: i128,
    class: &'a str,
}

/// The commands that may service a request of the class that shares `queue` with the `others`.
pub fn executions<'a>(sentinel: &'a Sentinel, queue: &str, others: &[&str]) -> Vec<&'a Execution> {
    let mut all = Vec::new();
    visit(&sentinel.body, Vec::new(), &mut all);
    let is_of_other = |execution: &Execution, known: &Known| {
        known.queue == queue
            && as_integer(&execution.position) == Some(known.position)
            && others.contains(&known.class)
    };
    all.retain(|(it, known)| {
        it.queue.text == queue && !known.iter().any(|one| is_of_other(it, one))
    });
    all.into_iter().map(|(execution, _)| execution).collect()
}

/// Adds each execution in a block to `all`, with what is known when control reaches it.
fn visit<'a>(
    block: &'a [Command],
    mut known: Vec<Known<'a>>,
    all: &mut Vec<(&'a Execution, Vec<Known<'a>>)>,
) {
    for command in block {
        let services =
            command.with_inner().iter().any(|it| matches!(it.action, Action::Execute(_)));
        match &command.action {
            Action::Wait(test) => known.extend(tested(test)),
            Action::While(test, body) => visit(body, tested(test), all),
            Action::If(test, then, otherwise) => {
                visit(then, [known.clone(), tested(test)].concat(), all);
                visit(otherwise, known.clone(), all);
            }
            Action::Execute(execution) => all.push((execution, known.clone())),
            Action::Assign(_) => {}
        }
        known.retain(|_| !services);
    }
}

fn tested(test: &Expression) -> Vec<Known<'_>> {
    let known = test.conjuncts().into_iter().filter_map(|conjunct| {
        let Form::Field(request, class) = &conjunct.form else { return None };
        let Form::Index(pair) = &request.form else { return None };
        Some(Known {
            queue: pair[0].as_name()?,
            position: as_integer(&pair[1])?,
            class: &class.text,
        })
    });
    known.collect()
}
