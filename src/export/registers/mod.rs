//! The atomic-register program of Attie and Emerson (2001, section 6): waiting becomes polling.

mod conditional;
mod disjuncts;
mod refusals;
mod unfolded;

use std::collections::BTreeSet;

use super::names::Names;
use super::options::{Export, Selection};
use super::smv_claim::counts_steps;
use super::wildcards::definite;
use crate::diagnostic::WarningCode;
use crate::diagnostic::{Message, Result, Span};
use crate::syntax::build::{self, all, any, binary, boolean, integer, name, node, not};
use crate::syntax::skel::{Arc, Declaration, Part, Process, Program};
use crate::syntax::tree::{
    Binder, Claim, Definition, Expression, Form, Name, Operator, Quantified, Quantifier,
    Specification, Type,
};
use crate::system::{Skeleton, System, Warning};
use conditional::closed;

const HEADING: &str = "\
-- Exported by synskel. Each step reads or writes at most one register, and a process that waits
-- polls the disjuncts of its guards in turn. The JUSTICE clause is the progress condition: no run
-- ends in failed polls alone while some process could go on. No process reads the flag in it.
";

/// The names that the export adds, none of which the program uses.
struct Added {
    /// Of a process: the number of the test that it polls next, or 0 where it does not wait.
    counter: String,
    /// Of a process: it is final, or it waits and all its tests fail.
    blocked: String,
    /// The last step was no failed poll.
    progress: String,
    /// Every process is blocked.
    halted: String,
    never_stuck: String,
}

impl Added {
    fn new(program: &Program) -> Added {
        let mut names = Names::new(|_| false);
        let text = program.to_string();
        let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
        for word in words.collect::<BTreeSet<_>>() {
            names.unique(word.to_string());
        }
        let [counter, blocked, progress, halted, never_stuck] =
            ["poll", "blocked", "progress", "halted", "never_stuck"].map(|it| names.identifier(it));
        Added { counter, blocked, progress, halted, never_stuck }
    }
}

pub fn export(
    system: &System,
    skeleton: &Skeleton,
    program: &Program,
    selection: &Selection,
) -> Result<Export> {
    refusals::require_pollable(system, program)?;
    let mut program = definite(program);
    let tests = disjuncts::tests(system, &program)?;
    let added = Added::new(&program);
    let (mut blocked, mut finished) = (Vec::new(), Vec::new());
    for (place, (process, tests)) in program.processes_mut().zip(&tests).enumerate() {
        let polling = Polling::new(process, tests, &added);
        blocked.push(every_member(process, |member| field(member, &added.blocked)));
        finished.push(match polling.last.filter(|_| process.has_states()) {
            Some(last) => every_member(process, |one| equals(field(one, &added.counter), last)),
            None => boolean(skeleton.members.iter().all(|member| member.process != place)),
        });
        *process = polling.process();
    }
    let warnings = select(&mut program, selection);
    let progress = label(&added.progress);
    program.declare(Declaration {
        name: progress,
        of: Type::Boolean,
        initial: Some(boolean(true)),
    });
    program.parts.push(Part::Definitions(vec![definition(&added.halted, all(blocked))]));
    program.parts.push(Part::Justice(any([name(&added.progress), name(&added.halted)])));
    // Polling is always enabled, so `deadlock_free` no longer tells.
    let claim = Claim::Invariant(build::implies(name(&added.halted), all(finished)));
    let never_stuck = Specification { name: Some(name(&added.never_stuck)), claim, context: None };
    program.parts.push(Part::Specification(never_stuck));
    let comments = warnings.iter().map(|one| format!("-- WARNING: {}.\n", one.message()));
    Ok(Export::new(format!("{HEADING}{}{program}", comments.collect::<String>()), warnings))
}

/// Drops the properties that are not selected, and warns of those that count steps.
fn select(program: &mut Program, selection: &Selection) -> Vec<Warning> {
    let mut number = 0;
    let mut warnings = Vec::new();
    program.parts.retain(|part| {
        let Part::Specification(Specification { claim, .. }) = part else { return true };
        number += 1;
        let property = selection.properties.iter().find(|property| property.number == number);
        if let Some(property) = property.filter(|_| counts_steps(claim)) {
            let text = format!("{} counts steps, and a failed poll is now one", property.title());
            warnings.push(Warning::new(WarningCode::StepsAdded, Message::new(None, text)));
        }
        property.is_some()
    });
    warnings
}

fn label(text: &str) -> Name {
    Name { text: text.to_string(), span: Span::default() }
}

fn definition(defined: &str, value: Expression) -> Definition {
    Definition::new(name(defined), value)
}

fn field(member: Expression, text: &str) -> Expression {
    node(Form::Field(Box::new(member), label(text)))
}

fn equals(counter: Expression, number: usize) -> Expression {
    binary(Operator::Equal, counter, integer(number as i128))
}

fn every_member(process: &Process, holds: impl Fn(Expression) -> Expression) -> Expression {
    let indexed =
        |family, binder: &Binder| node(Form::Index(Box::new([family, name(&binder.index.text)])));
    let member = process.family.iter().fold(name(&process.name.text), indexed);
    process.family.iter().cloned().rfold(holds(member), |body, binder| {
        node(Form::Quantified(Box::new(Quantified {
            quantifier: Quantifier::ForAll,
            binder,
            body,
        })))
    })
}

/// One test of one arc.
#[derive(Clone, Copy)]
struct Poll<'a> {
    /// The value of the counter when it is next.
    number: usize,
    arc: usize,
    test: &'a Expression,
}

/// One process, with a number for each test that it polls.
struct Polling<'a> {
    process: &'a Process,
    tests: &'a [Vec<Expression>],
    added: &'a Added,
    /// For each state. One that has an arc without a guard never waits, and so has none.
    polls: Vec<Vec<Poll<'a>>>,
    /// The number that stands for the final states, if there are any.
    last: Option<usize>,
}

impl<'a> Polling<'a> {
    fn new(process: &'a Process, tests: &'a [Vec<Expression>], added: &'a Added) -> Self {
        let mut numbers = 1..;
        let mut polls = Vec::new();
        let mut has_final = false;
        for state in &process.states {
            let arcs = (0..process.arcs.len()).filter(|&arc| process.arcs[arc].source == *state);
            let waits = arcs.clone().all(|arc| !tests[arc].is_empty());
            has_final |= arcs.clone().next().is_none();
            let polled = arcs
                .filter(|_| waits)
                .flat_map(|arc| tests[arc].iter().map(move |test| (arc, test)));
            let poll = |((arc, test), number)| Poll { number, arc, test };
            polls.push(polled.zip(&mut numbers).map(poll).collect());
        }
        Polling { process, tests, added, polls, last: numbers.next().filter(|_| has_final) }
    }

    fn polls_at(&self, state: &Name) -> &[Poll<'a>] {
        let place = self.process.states.iter().position(|other| other == state);
        place.map_or(&[], |place| &self.polls[place])
    }

    /// The counter on arrival at a state: the first test of any of its arcs. With a `FOR` it is any
    /// test, since each may lead to another value.
    fn on_arrival(&self, state: &Name) -> Expression {
        let is_plain = |poll: &Poll| self.process.arcs[poll.arc].parameters.is_empty();
        let arcs =
            self.polls_at(state).chunk_by(|one, other| one.arc == other.arc && is_plain(one));
        let firsts: Vec<_> = arcs.map(|polls| integer(polls[0].number as i128)).collect();
        let is_final = self.process.arcs.iter().all(|arc| arc.source != *state);
        match &firsts[..] {
            [] => integer(self.last.filter(|_| is_final).unwrap_or(0) as i128),
            [only] => only.clone(),
            _ => node(Form::Set(firsts)),
        }
    }

    fn is_at(&self, number: usize) -> Expression {
        equals(name(&self.added.counter), number)
    }

    fn process(&self) -> Process {
        let mut process = self.process.clone();
        let most = self.last.unwrap_or(self.polls.iter().map(Vec::len).sum());
        process.parts.push(Part::Variables(vec![Declaration {
            name: label(&self.added.counter),
            of: Type::Range(integer(0), integer(most as i128)),
            initial: Some(self.on_arrival(&process.states[0])),
        }]));
        process
            .parts
            .push(Part::Definitions(vec![definition(&self.added.blocked, self.blocked())]));
        process.arcs = (0..process.arcs.len()).flat_map(|arc| self.arcs(arc)).collect();
        process
    }

    fn blocked(&self) -> Expression {
        let waits = self.polls.iter().filter(|polls| !polls.is_empty()).map(|polls| {
            let here = any(polls.iter().map(|poll| self.is_at(poll.number)));
            let passes = |poll: &Poll| closed(&self.process.arcs[poll.arc], poll.test.clone());
            all([here, not(any(polls.iter().map(passes)))])
        });
        any(waits.chain(self.last.map(|last| self.is_at(last))))
    }

    /// What an arc becomes: for each test a success and, where the process waits, a failure.
    fn arcs(&self, number: usize) -> Vec<Arc> {
        let arc = &self.process.arcs[number];
        let polls = self.polls_at(&arc.source);
        if self.tests[number].is_empty() {
            return vec![self.success(arc, None)];
        } else if polls.is_empty() {
            return self.tests[number]
                .iter()
                .map(|test| self.success(arc, Some(test.clone())))
                .collect();
        }
        let own =
            polls.iter().zip(polls.iter().cycle().skip(1)).filter(|(poll, _)| poll.arc == number);
        let outcomes =
            own.flat_map(|(&Poll { number: at, test, .. }, &Poll { number: next, .. })| {
                let guard = |test| Some(all([self.is_at(at), test]));
                let counts =
                    (next != at).then(|| definition(&self.added.counter, integer(next as i128)));
                let fails = definition(&self.added.progress, boolean(false));
                let assignments = counts.into_iter().chain([fails]).collect();
                let target = arc.source.clone();
                let name = arc.name.as_ref().map(|_| label(&self.added.counter));
                let failure = guard(not(closed(arc, test.clone())));
                let parameters = Vec::new();
                [
                    self.success(arc, guard(test.clone())),
                    Arc { name, target, parameters, guard: failure, assignments, ..arc.clone() },
                ]
            });
        outcomes.collect()
    }

    fn success(&self, arc: &Arc, guard: Option<Expression>) -> Arc {
        let mut assignments = arc.assignments.clone();
        let counter = self.on_arrival(&arc.target);
        if counter != integer(0) || !self.polls_at(&arc.source).is_empty() {
            assignments.push(definition(&self.added.counter, counter));
        }
        assignments.push(definition(&self.added.progress, boolean(true)));
        Arc { guard, assignments, ..arc.clone() }
    }
}
