//! The edits by which a shape of memory is laid over a program.

use crate::diagnostic::Result;
use crate::syntax::build::{all, not};
use crate::syntax::skel::{Arc, Declaration, parse_expression, region};
use crate::syntax::tree::{Definition, Form, Type};
use crate::synth::completion::Completion;
use crate::synth::families::{ArcKey, members_of};
use crate::synth::parametric::contention::{Wait, Waiters, by_process};
use crate::synth::wording::{Namer, added_name};
use crate::system::Skeleton;

/// A completion to which memory is being added.
pub struct Draft<'a> {
    pub completion: Completion,
    /// That of the size asked for.
    pub skeleton: &'a Skeleton,
    pub namer: &'a Namer<'a>,
    /// Whether [`Rule::PassOn`] holds.
    pub passes_on: bool,
}

impl Draft<'_> {
    pub(super) fn members(&self, classes: &[Waiters]) -> usize {
        let count = |own: &[Waiters]| match (own[0].number, own[0].wait) {
            (process, Wait::InState(_)) => members_of(self.skeleton, process).count(),
            (process, Wait::AtArc(arc)) => {
                ArcKey { process, arc, source: 0, target: 0 }.arrows(self.skeleton).count()
            }
        };
        by_process(classes).map(count).sum()
    }

    /// A variable over a range, from the texts of its two ends and its initial value.
    pub(super) fn declare(
        &mut self,
        process: Option<usize>,
        name: &str,
        texts: [&str; 3],
        values: usize,
        comment: &str,
    ) -> Result<()> {
        let [low, high, initial] = texts.map(parse_expression);
        let variable = Declaration {
            name: added_name(name),
            of: Type::Range(low?, high?),
            initial: Some(initial?),
        };
        self.completion.declare(process, variable, values, comment);
        Ok(())
    }

    /// Adds a test and assignments to the open arcs by which `class` stops waiting.
    pub(super) fn admit(
        &mut self,
        class: &Waiters,
        test: &str,
        assignments: &[(&str, String)],
    ) -> Result<()> {
        let test = parse_expression(test)?.replaced(&mut |part| match &part.form {
            Form::Not(operand) => Some(not((**operand).clone())),
            _ => None,
        });
        self.change_arcs(
            class,
            |place, written| written.open.is_some() && class.leave_by(class.number, place),
            |arc| {
                arc.guard = Some(all(arc.guard.take().into_iter().chain([test.clone()])));
                assign(arc, assignments)
            },
        )
    }

    /// Adds assignments to the arcs by which a member comes to wait in `class`.
    pub(super) fn on_arrival(
        &mut self,
        class: &Waiters,
        assignments: &[(&str, String)],
    ) -> Result<()> {
        let arrives = |_, written: &Arc| {
            [&written.source, &written.target]
                .map(|end| Wait::InState(region(&end.text)) == class.wait)
                == [false, true]
        };
        self.change_arcs(class, arrives, |arc| assign(arc, assignments))
    }

    pub(super) fn change_arcs(
        &mut self,
        class: &Waiters,
        is_meant: impl Fn(usize, &Arc) -> bool,
        change: impl Fn(&mut Arc) -> Result<()>,
    ) -> Result<()> {
        let arcs =
            class.process.arcs.iter().enumerate().zip(&mut self.completion.arcs[class.number]);
        arcs.filter(|&((place, written), _)| is_meant(place, written))
            .flat_map(|(_, ways)| ways)
            .try_for_each(change)
    }
}

pub(super) fn definition(name: &str, value: &str) -> Result<Definition> {
    Ok(Definition::new(added_name(name).into(), parse_expression(value)?))
}

/// A later assignment to a variable takes the place of an earlier one.
pub(super) fn assign(arc: &mut Arc, assignments: &[(&str, String)]) -> Result<()> {
    for (name, value) in assignments {
        arc.assignments.retain(|earlier| earlier.name.as_name() != Some(name));
        arc.assignments.push(definition(name, value)?);
    }
    Ok(())
}
