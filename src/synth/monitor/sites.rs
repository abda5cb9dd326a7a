//! The places in a monitor's text that may get assignments, and the variables that they may set.

use crate::diagnostic::Span;
use crate::syntax::monitor::{Conditional, Monitor, Synch};
use crate::syntax::tree::{Definition, Expression, Form, Name};

/// A conditional that names the state that is to result, or a `WAKE`, whose waiter makes no call
/// that could bring about the state that its next section asserts.
pub struct Site<'a> {
    pub function: &'a Synch,
    pub conditional: &'a Conditional,
    /// `None` for a `WAKE`.
    pub target: Option<&'a Name>,
    /// The arcs of the monitor's programs start here.
    pub span: Span,
    pub written: &'a [Definition],
    /// Where further assignments go.
    pub end: usize,
}

/// In the order of the text.
pub fn sites(monitor: &Monitor) -> Vec<Site<'_>> {
    let mut sites = Vec::new();
    for function in &monitor.functions {
        for conditional in &function.conditionals {
            let site = |target, span, written, end| Site {
                function,
                conditional,
                target,
                span,
                written,
                end,
            };
            let Conditional { target, span, assignments, assignments_end, .. } = conditional;
            sites.extend(
                target.iter().map(|it| site(Some(it), *span, assignments, *assignments_end)),
            );
            let wakes = conditional.actions().filter(|action| !action.retries);
            sites.extend(
                wakes.map(|it| site(None, it.set.span, &it.assignments, it.assignments_end)),
            );
        }
    }
    sites
}

impl Site<'_> {
    /// Whether the text assigns that variable here, or a part of it.
    pub fn assigns(&self, variable: &Name) -> bool {
        self.written.iter().any(|assignment| root(&assignment.name) == Some(&variable.text))
    }
}

/// The name that a place or an application starts with.
fn root(place: &Expression) -> Option<&str> {
    match &place.form {
        Form::Index(pair) => root(&pair[0]),
        Form::Field(whole, _) | Form::Apply(whole, _) => root(whole),
        _ => place.as_name(),
    }
}

/// `expressions`, and the values of the states and definitions that they name, however indirectly.
pub fn with_definitions<'a>(
    monitor: &'a Monitor,
    mut expressions: Vec<&'a Expression>,
) -> Vec<&'a Expression> {
    let states = monitor.states.iter().map(|(name, value)| (&name.text[..], value));
    let definitions = monitor.definitions().filter_map(|one| Some((root(&one.name)?, &one.value)));
    let mut unread = Vec::from_iter(states.chain(definitions));
    while let Some(next) =
        unread.iter().position(|(name, _)| expressions.iter().any(|it| it.mentions(name)))
    {
        expressions.push(unread.swap_remove(next).1);
    }
    expressions
}
