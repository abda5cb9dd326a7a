//! An arc as one indivisible statement, whose assignments come one after the other.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::expressions::{expressions_in, names_in};
use super::spelling::Spelling;
use crate::export::flat::{Arc, Member, Value};
use crate::export::text::block_comment;
use crate::syntax::build;

pub struct Steps<'a> {
    spelling: &'a Spelling<'a>,
    /// The variables that each name reads, through definitions too.
    reads: FxHashMap<&'a str, BTreeSet<usize>>,
    /// The most values that a `d_step` has set aside. They are no part of the state.
    hidden: usize,
    /// The same for an `atomic`, in which SPIN backtracks, and so must see them.
    visible: usize,
}

/// An assignment that is still to be made, and the other variables that it reads.
type Pending<'v> = (usize, &'v Value, BTreeSet<usize>);

impl<'a> Steps<'a> {
    pub fn new(spelling: &'a Spelling<'a>) -> Self {
        let variables = spelling.program.variables.iter().enumerate();
        let reads = variables.map(|(place, one)| (&one.name[..], [place].into())).collect();
        let mut steps = Steps { spelling, reads, hidden: 0, visible: 0 };
        for (name, value) in &spelling.program.definitions {
            steps.reads.insert(name, steps.read_by(names_in(value)));
        }
        steps
    }

    fn read_by<'n>(&self, names: impl IntoIterator<Item = &'n str>) -> BTreeSet<usize> {
        names.into_iter().filter_map(|name| self.reads.get(name)).flatten().copied().collect()
    }

    /// Those of the scratch arrays that the options so far need.
    pub fn declarations(&self) -> String {
        let arrays = [("hidden int aside", self.hidden), ("int chosen", self.visible)];
        let needed = arrays.into_iter().filter(|&(_, size)| size > 0);
        needed
            .map(|(array, size)| format!("{array}[{size}]; /* For simultaneous assignments. */\n"))
            .collect()
    }

    /// An option of a loop for each arc.
    pub fn options(&mut self, member: &Member) -> String {
        member.possible_arcs().map(|arc| self.option(member, arc)).collect()
    }

    fn option(&mut self, member: &Member, arc: &Arc) -> String {
        let (spelling, program) = (self.spelling, self.spelling.program);
        let is_determined = arc.assignments.values().all(|value| value.single().is_some());
        let mut statements = self.assignments(arc, is_determined);
        if let Some(state) = member.state.filter(|_| arc.source != arc.target) {
            let names = [&program.variables[state].name, &member.states[arc.target]];
            statements.push(names.map(|name| spelling.name(name)).join(" = "));
        }
        let comment = arc.caption.iter().map(|caption| format!("  {}\n", block_comment(caption)));
        format!(
            "{}  :: {} {{ {} ->\n       {} }}\n",
            String::from_iter(comment),
            if is_determined { "d_step" } else { "atomic" },
            spelling.text(&program.is_enabled(member, std::slice::from_ref(arc))),
            if statements.is_empty() { "skip".into() } else { statements.join(";\n       ") }
        )
    }

    /// Each variable is written after the others have read it. Where they read each other in a
    /// circle, one new value is set aside until the end.
    fn assignments(&mut self, arc: &Arc, is_determined: bool) -> Vec<String> {
        let (spelling, mut pending) = (self.spelling, self.pending(arc));
        let (mut statements, mut copies) = (Vec::new(), Vec::new());
        while !pending.is_empty() {
            let is_read = |variable| pending.iter().any(|(.., reads)| reads.contains(variable));
            let unread = pending.iter().position(|(variable, ..)| !is_read(variable));
            let (variable, value, _) = pending.remove(unread.unwrap_or(0));
            let place = spelling.name(&spelling.program.variables[variable].name);
            if unread.is_some() {
                statements.push(spelling.assignment(&place, value));
                continue;
            }
            let scratch =
                format!("{}[{}]", if is_determined { "aside" } else { "chosen" }, copies.len());
            statements.push(spelling.assignment(&scratch, value));
            let reset = if is_determined { String::new() } else { format!("; {scratch} = 0") };
            copies.push(format!("{place} = {scratch}{reset}"));
        }
        let most = if is_determined { &mut self.hidden } else { &mut self.visible };
        *most = copies.len().max(*most);
        [statements, copies].concat()
    }

    /// The assignments that may change their variable.
    fn pending<'v>(&self, arc: &'v Arc) -> Vec<Pending<'v>> {
        let changes = arc.assignments.iter().filter(|&(&variable, value)| {
            let kept = build::name(&self.spelling.program.variables[variable].name);
            !matches!(value, Value::Single(term) if term.expression == kept)
        });
        let pending = changes.map(|(&variable, value)| {
            let mut reads = self.read_by(expressions_in(value).into_iter().flat_map(names_in));
            reads.remove(&variable);
            (variable, value, reads)
        });
        pending.collect()
    }
}
