//! The warning that a sentinel keeps a request waiting although its condition for service holds.

use super::lift::{Casting, Lifter};
use super::system::system_of;
use crate::budget::Budget;
use crate::check::evidence::Evidence;
use crate::check::{self, Answer, CheckOptions, Verdict};
use crate::diagnostic::WarningCode;
use crate::diagnostic::{Message, Result, Source, Span};
use crate::syntax::primitive::Primitive;
use crate::syntax::quote::{joined, named, quote};
use crate::syntax::skel::{Part, Process, Scheduling};
use crate::syntax::synchronizer::Design;
use crate::syntax::tree::{Claim, Expression, Junction, Name};
use crate::system::{System, Trace, Value, View, Warning};
use crate::typed::sentinel::{
    Class, Clause, ForAllClients, Layout, Need, Precision, Ranges, Visibility,
};

/// The polls of the budget that the search in one model is worth.
const EFFORT: usize = 12_000;

/// A warning for each class with an allowed request that waits for as long as no client moves. A class
/// that an order is about gets none, since to wait may be just what that asks.
pub fn held_back(
    source: &Source,
    design: &Design,
    options: &CheckOptions,
    budget: &Budget,
) -> Vec<Warning> {
    warnings(source, design, options, budget, |layout, class| !layout.is_ordered(class))
}

/// Whether a request of any class may wait although its condition for service holds.
pub fn may_hold_back(source: &Source, design: &Design, budget: &Budget) -> bool {
    let options = CheckOptions { no_traces: true, ..CheckOptions::default() };
    !warnings(source, design, &options, budget, |_, _| true).is_empty()
}

fn warnings(
    source: &Source,
    design: &Design,
    options: &CheckOptions,
    budget: &Budget,
    is_searched: fn(&Layout, &Class) -> bool,
) -> Vec<Warning> {
    let search = || {
        let layout = Layout::new(source, design).ok()?;
        let shown = layout.conditions(Ranges::Ignored).ok()?;
        let conditions = layout.conditions(Ranges::Kept).ok()?;
        let mut warnings = Vec::new();
        let classes = layout.classes.iter().enumerate();
        for (number, class) in classes.filter(|(_, class)| is_searched(&layout, class)) {
            let search =
                Search { layout: &layout, class: number, condition: &conditions[number], budget };
            match search.run() {
                Some(Finding::Served) => {}
                Some(Finding::HeldBack(trace, place)) => {
                    let message = layout.held_back_message(class, &shown[number], place);
                    let trace = trace.filter(|_| !options.no_traces);
                    warnings
                        .push(Warning { trace, ..Warning::new(WarningCode::HeldBack, message) });
                }
                None => warnings.push(unexplored()),
            }
        }
        Some(warnings)
    };
    search().unwrap_or_else(|| vec![unexplored()])
}

enum Finding {
    Served,
    /// With the run, and the command that the sentinel is at after it.
    HeldBack(Option<Trace>, Option<Span>),
}

/// The search for an allowed request of one class that waits.
struct Search<'a> {
    layout: &'a Layout<'a>,
    class: usize,
    condition: &'a [Clause],
    budget: &'a Budget,
}

impl Search<'_> {
    fn run(&self) -> Option<Finding> {
        let layout = self.layout;
        let Some(need) = self.need() else {
            let system = self.system(layout)?;
            return Some(self.finding(self.failure(&system)?, &system));
        };
        for precision in layout.for_any_number(&need).into_iter().chain(layout.precisions(&need)) {
            let layout = &layout.counted(&need, precision, &[]);
            let Some(counted) = &self.system(layout) else { continue };
            let failure = match self.failure(counted) {
                Some(None) => return Some(Finding::Served),
                Some(Some(failure)) => failure,
                None => continue,
            };
            let exact = &self.system(self.layout)?;
            let question = exact.properties[failure.property.number - 1].question;
            let refutes = |run: &Evidence| run.refutes(exact, question, &exact.vocabulary);
            let lifter = Lifter { layout, counted, exact, budget: self.budget };
            let run =
                failure.trace.as_ref().and_then(|it| lifter.lift(it, Casting::First, refutes));
            if run.is_some() || precision == Precision::Whole {
                let trace = run.map(|run| run.trace(&View::plain(exact), exact));
                return Some(self.finding(Some(Answer { trace, ..failure }), exact));
            }
        }
        None
    }

    /// The request itself is kept, if the condition reads it. One that compares it with every other
    /// request needs them all.
    fn need(&self) -> Option<Need> {
        let layout = self.layout;
        let is_other = |clause: &Clause, name: &str| {
            clause.subject.as_deref() != Some(name) && clause.holds.mentions(name)
        };
        let operations = &layout.design.synchronizer.operations;
        let has_others = |clause| operations.iter().any(|one| is_other(clause, &one.name.text));
        let expressions = Vec::from_iter(self.condition.iter().map(|clause| &clause.holds));
        let need = layout.need_of(&[], &expressions);
        need.filter(|_| !self.condition.iter().any(has_others))
    }

    fn system(&self, layout: &Layout) -> Option<System> {
        layout.with_resting_clients(&layout.classes[self.class], self.condition).ok()
    }

    /// The first of the two properties that fails, if one does. `None` if that is not known.
    fn failure(&self, system: &System) -> Option<Option<Answer>> {
        let budget = &self.budget.with_effort(EFFORT);
        for number in ["1", "2"] {
            let properties = vec![number.to_string()];
            let options = CheckOptions { properties, ..CheckOptions::default() };
            let report = budget.enforce(|| check::check(system, &options, budget)).ok()?;
            let answer = report.ok()?.answers.pop()?;
            match answer.verdict {
                Verdict::Holds => {}
                Verdict::Fails => return Some(Some(answer)),
                _ => return None,
            }
        }
        Some(None)
    }

    fn finding(&self, failure: Option<Answer>, system: &System) -> Finding {
        let Some(Answer { trace, .. }) = failure else { return Finding::Served };
        let place = trace.as_ref().and_then(|run| {
            let Value::Symbol(state) = run.value(run.length() - 1, &self.layout.server_name())?
            else {
                return None;
            };
            let sentinel = system.skeleton.as_ref()?.processes.last()?;
            sentinel.states.iter().find(|own| own.text == *state).map(|own| own.span)
        });
        Finding::HeldBack(trace, place)
    }
}

fn unexplored() -> Warning {
    let text = "the search for operations that are held back was given up";
    Warning::new(WarningCode::Unexplored, Message::new(None, text))
}

impl Layout<'_> {
    /// A model whose clients need not move, with two properties: while a request of the class
    /// is allowed, the sentinel is never blocked, and it never spins forever.
    fn with_resting_clients(&self, class: &Class, condition: &[Clause]) -> Result<System> {
        let mut lowered = self.lower()?;
        let span = self.design.synchronizer.name.span;
        let program = &mut lowered.program;
        program.parts.retain(|part| !matches!(part, Part::Specification(_) | Part::Justice(_)));
        let clients = program.processes().count() - 1;
        for process in program.processes_mut().take(clients) {
            process.scheduling = Scheduling::Unfair;
        }
        let moves = program.processes().skip(clients).flat_map(enabled_arcs).collect();
        let can_move = joined(span, Junction::Or, moves);
        let holes = [&self.is_allowed(class, condition)?, &can_move, &self.is_still(span)];
        let claims = [
            Claim::Invariant(quote(span, "$0 -> $1", &holes)),
            Claim::Ltl(quote(span, "G F !($0 & $2)", &holes)),
        ];
        program.parts.extend(claims.map(Part::claiming));
        system_of(self, &lowered)
    }

    /// That some request of the class meets its condition for service. If that reads the request,
    /// the class has a kept client, which stands for any.
    fn is_allowed(&self, class: &Class, clauses: &[Clause]) -> Result<Expression> {
        let span = class.declared.name.span;
        let index = self.fresh("candidate");
        let client = Expression::from(named(span, &index));
        let met = clauses.iter().map(|clause| self.is_met(class, clause, &client));
        let met = joined(span, Junction::And, met.collect::<Result<_>>()?);
        if clauses.iter().all(|clause| clause.subject.is_none()) && self.counting.is_some() {
            let waits = Primitive::Req.of(class.declared.name.clone());
            let waits = self.scope(Visibility::Operations).translate(&waits)?;
            return Ok(quote(span, "$0 & $1", &[&waits, &met]));
        }
        let Class { kept, status, .. } = class;
        let template = format!("exists({index} in 1..{kept} : {status}[{index}] = Req & $0)");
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

    /// That the next step is no request, service or termination.
    fn is_still(&self, span: Span) -> Expression {
        let parts = self.classes.iter().flat_map(|class| {
            let statuses = (1..=class.kept).map(|client| format!("{}[{client}]", class.status));
            let others = self.others_running(class, span, |_| true);
            let waiting = others.as_ref().map(|_| self.waiting(class));
            statuses.chain(waiting).map(|name| quote(span, &name, &[])).chain(others)
        });
        let stays = parts.map(|part| quote(span, "next($0) = $0", &[&part]));
        joined(span, Junction::And, stays.collect())
    }

    fn held_back_message(
        &self,
        class: &Class,
        condition: &[Clause],
        place: Option<Span>,
    ) -> Message {
        let text =
            format!("a request of `{}` waits here although the synchronizer allows it", class.name);
        let condition = self.describe(class, condition);
        Message::new(place.unwrap_or(class.declared.name.span), text)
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
