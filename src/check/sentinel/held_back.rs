//! The warning that a sentinel keeps a request waiting although its condition for service holds.

use super::system::system_of;
use crate::budget::Budget;
use crate::check::{self, Answer, CheckOptions, Verdict};
use crate::diagnostic::WarningCode;
use crate::diagnostic::{Message, Result, Source, Span};
use crate::syntax::quote::{joined, named, quote};
use crate::syntax::skel::{Part, Process};
use crate::syntax::synchronizer::Design;
use crate::syntax::tree::{Claim, Expression, Junction, Name, Specification};
use crate::system::{System, Trace, Value, Warning};
use crate::typed::sentinel::{Class, Clause, ForAllClients, Layout, REST, Ranges, Visibility};

/// A warning for each class with an allowed request that waits for as long as no client moves.
pub fn held_back(
    source: &Source,
    design: &Design,
    options: &CheckOptions,
    budget: &Budget,
) -> Vec<Warning> {
    let search = || {
        let layout = Layout::new(source, design).ok()?;
        let system = layout.with_resting_clients().ok()?;
        let report = check::check(&system, &CheckOptions::default(), budget).ok()?;
        let mut warnings = Vec::new();
        let classes = layout.classes.iter().zip(layout.conditions(Ranges::Ignored).ok()?);
        for ((class, condition), answers) in classes.zip(report.answers.chunks(2)) {
            match answers.iter().find(|answer| answer.verdict != Verdict::Holds) {
                Some(Answer { verdict: Verdict::Fails, trace, .. }) => {
                    let message =
                        layout.held_back_message(class, &condition, &system, trace.as_ref());
                    let trace = trace.clone().filter(|_| !options.no_traces);
                    warnings
                        .push(Warning { trace, ..Warning::new(WarningCode::HeldBack, message) });
                }
                Some(_) => warnings.push(unexplored()),
                None => {}
            }
        }
        Some(warnings)
    };
    search().unwrap_or_else(|| vec![unexplored()])
}

fn unexplored() -> Warning {
    let text = "the search for operations that are held back was given up";
    Warning::new(WarningCode::Unexplored, Message::new(None, text))
}

impl Layout<'_> {
    /// A model whose clients may rest anywhere, with two properties for each class: while a request
    /// is allowed, the sentinel is never blocked, and it never spins forever.
    fn with_resting_clients(&self) -> Result<System> {
        let mut lowered = self.lower()?;
        let span = self.design.synchronizer.name.span;
        let program = &mut lowered.program;
        program.parts.retain(|part| !matches!(part, Part::Specification(_) | Part::Justice(_)));
        for clients in program.processes_mut().take(self.classes.len()) {
            clients.arcs[REST].guard = None;
        }
        let moves = program.processes().skip(self.classes.len()).flat_map(enabled_arcs).collect();
        let can_move = joined(span, Junction::Or, moves);
        let is_still = self.is_still(span);
        for (class, condition) in self.classes.iter().zip(self.conditions(Ranges::Kept)?) {
            let holes = [&self.is_allowed(class, &condition)?, &can_move, &is_still];
            let claims = [
                Claim::Invariant(quote(span, "$0 -> $1", &holes)),
                Claim::Ltl(quote(span, "G F !($0 & $2)", &holes)),
            ];
            let stated = claims.map(|claim| Specification { name: None, claim, context: None });
            program.parts.extend(stated.map(Part::Specification));
        }
        system_of(self, &lowered)
    }

    /// That some request of the class meets its condition for service.
    fn is_allowed(&self, class: &Class, clauses: &[Clause]) -> Result<Expression> {
        let span = class.declared.name.span;
        let index = self.fresh("candidate");
        let client = Expression::from(named(span, &index));
        let met = clauses.iter().map(|clause| self.is_met(class, clause, &client));
        let met = joined(span, Junction::And, met.collect::<Result<_>>()?);
        let Class { size, status, .. } = class;
        let template = format!("exists({index} in 1..{size} : {status}[{index}] = Req & $0)");
        Ok(quote(span, &template, &[&met]))
    }

    fn is_met(
        &self,
        class: &Class,
        Clause { subject, holds }: &Clause,
        client: &Expression,
    ) -> Result<Expression> {
        let span = holds.span;
        let of_others = holds.clone().replaced(&mut |part| {
            (subject.is_some() && part.as_name() == subject.as_deref()).then(|| client.clone())
        });
        let mut others = ForAllClients::over(self, Visibility::Operations, &[&of_others])?;
        others.scope.clients.extend(subject.as_deref().map(|name| (name, client.clone())));
        let holes = [&others.excepting(span, class, client), &others.scope.translate(holds)?];
        let body = quote(span, "$0 -> $1", &holes);
        Ok(others.close(span, body))
    }

    /// That the next step changes the status of no client.
    fn is_still(&self, span: Span) -> Expression {
        let index = self.fresh("k");
        let stays = |Class { status, size, .. }: &Class| {
            let cell = format!("{status}[{index}]");
            quote(span, &format!("forall({index} in 1..{size} : next({cell}) = {cell})"), &[])
        };
        joined(span, Junction::And, self.classes.iter().map(stays).collect())
    }

    fn held_back_message(
        &self,
        class: &Class,
        condition: &[Clause],
        system: &System,
        run: Option<&Trace>,
    ) -> Message {
        let place = || {
            let Value::Symbol(state) = run?.value(run?.length() - 1, &self.server_name())? else {
                return None;
            };
            let sentinel = system.skeleton.as_ref()?.processes.last()?;
            sentinel.states.iter().find(|own| own.text == *state).map(|own| own.span)
        };
        let text =
            format!("a request of `{}` waits here although the synchronizer allows it", class.name);
        let condition = self.describe(class, condition);
        Message::new(place().unwrap_or(class.declared.name.span), text)
            .help(format!("apart from scheduling, it asks for `{condition}`"))
    }
}

/// For each arc, that it is enabled.
fn enabled_arcs(process: &Process) -> impl Iterator<Item = Expression> {
    process.arcs.iter().map(|arc| {
        let Name { text: state, span } = &arc.source;
        let is_there = quote(*span, &format!("{}.{state}", process.name.text), &[]);
        joined(*span, Junction::And, std::iter::once(is_there).chain(arc.guard.clone()).collect())
    })
}
