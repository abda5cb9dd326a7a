//! The errors that need no run: overlapping states, missed states, and endless chains of retries.

use crate::budget::{Budget, OverBudget};
use crate::check::{CheckOptions, check};
use crate::diagnostic::{Diagnostic, ErrorKind, Result, Source};
use crate::syntax::build::{all, any, integer, name, not};
use crate::syntax::monitor::{Conditional, Monitor};
use crate::syntax::skel::Part;
use crate::syntax::tree::{Claim, Expression, Name, Quantifier};
use crate::system::Trace;
use crate::system::lower;
use crate::typed::monitor::{Activity, Place, Protocol, occupied, quantified};
use crate::typed::require_none;

/// Values that must not exist, and the error if they do.
struct Violation {
    condition: Expression,
    error: Diagnostic,
}

pub fn require(protocol: &Protocol, source: &Source) -> Result<()> {
    let endless = require_chains_to_end(protocol.monitor).err();
    let mut errors =
        Vec::from_iter(endless.into_iter().chain(overlaps_and_gaps(protocol, source)?));
    errors.dedup_by(|one, other| one.message == other.message);
    require_none(errors)
}

fn overlaps_and_gaps(protocol: &Protocol, source: &Source) -> Result<Vec<Diagnostic>> {
    let is_caller = |place: &&Place| match place.activity {
        Activity::Running => true,
        // All in one set give up alike.
        Activity::Impatient => (protocol.places.iter())
            .find(|other| {
                other.activity == place.activity
                    && other.counter == place.counter
                    && std::ptr::eq(other.function, place.function)
            })
            .is_some_and(|first| first.tally == place.tally),
        Activity::Waiting | Activity::Retrying(_) => false,
    };
    let callers = protocol.places.iter().filter(is_caller);
    let violations: Vec<_> =
        overlaps(protocol.monitor).chain(callers.flat_map(|place| gaps(protocol, place))).collect();
    let mut program =
        protocol.vocabulary(|counter| integer(protocol.abstraction.range_of_outcomes(counter)));
    program.parts.extend(violations.iter().map(|violation| {
        let claim = Claim::Invariant(not(violation.condition.clone()));
        Part::claiming(claim)
    }));
    let system = lower::program(source, &program)?;
    let options = CheckOptions::default();
    let budget = Budget::in_force().unwrap_or_else(|| Budget::new(&options.limits));
    let report = check(&system, &options, &budget).map_err(|refusal| refusal.diagnostic)?;
    if !report.is_complete() {
        return Err(budget.check().err().unwrap_or(OverBudget::Memory).diagnostic());
    }
    let confirmed = violations.into_iter().zip(report.answers).filter_map(|(violation, answer)| {
        Some(violation.error.help(format!("for example, where {}", values(&answer.trace?))))
    });
    Ok(confirmed.collect())
}

fn values(example: &Trace) -> String {
    let value = |(column, name)| format!("{name} = {}", example.cell(0, column));
    example.variables().enumerate().map(value).collect::<Vec<_>>().join(", ")
}

fn overlaps(monitor: &Monitor) -> impl Iterator<Item = Violation> {
    let overlap = |first: &Name, second: &Name| {
        let text = format!("the states `{}` and `{}` overlap", first.text, second.text);
        let error = ErrorKind::Type.at(second.span, text).note(first.span, "this can hold too");
        Violation { condition: all([name(&first.text), name(&second.text)]), error }
    };
    let states = &monitor.states;
    (0..states.len()).flat_map(move |later| {
        states[..later].iter().map(move |(first, _)| overlap(first, &states[later].0))
    })
}

/// For each state, that a call from `place` may come in it and meet no conditional.
fn gaps(protocol: &Protocol, place: &Place) -> Vec<Violation> {
    let Place { counter, function, .. } = place;
    let why = match place.activity {
        Activity::Impatient => "a waiter may give up in any state",
        _ => "this section allows it",
    };
    let is_covered = any(function.conditionals.iter().map(Conditional::condition));
    let is_missed = all([occupied(name(&counter.text)), protocol.asserted(place), not(is_covered)]);
    let is_missed = quantified(Quantifier::Exists, protocol.index_of(place), is_missed);
    let gap = |(state, _): &(Name, _)| {
        let text =
            format!("the conditionals of `{}` miss the state `{}`", function.name.text, state.text);
        let error = ErrorKind::Type.at(function.name.span, text).note(counter.span, why);
        Violation { condition: all([name(&state.text), is_missed.clone()]), error }
    };
    protocol.monitor.states.iter().map(gap).collect()
}

/// A retry that goes on leaves fewer waiters. So a chain can last forever only through conditionals
/// that both wait and make others retry.
fn require_chains_to_end(monitor: &Monitor) -> Result<()> {
    let functions = monitor.functions.iter();
    let mut links: Vec<_> = functions
        .flat_map(|function| {
            function.conditionals.iter().map(move |conditional| (function, conditional))
        })
        .filter(|(_, conditional)| conditional.waits_in.is_some())
        .collect();
    loop {
        let before = links.clone();
        links.retain(|(_, conditional)| {
            let is_retried = |waiter: &Conditional| {
                conditional
                    .actions()
                    .any(|action| action.retries && waiter.waits_in.as_ref() == Some(&action.set))
            };
            before.iter().any(|(function, _)| function.conditionals.iter().any(is_retried))
        });
        if links.len() == before.len() {
            break;
        }
    }
    let Some(((_, first), others)) = links.split_first() else { return Ok(()) };
    let error = ErrorKind::Circular
        .at(first.span, "this starts a chain of retries that may never end")
        .help("a process that retries can wait again, and make the next one retry");
    Err(others.iter().fold(error, |error, (_, other)| error.note(other.span, "it may go on here")))
}
