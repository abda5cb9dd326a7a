//! Holds the answers of a report against those of the auditing engine.

use std::borrow::Cow;
use std::sync::Arc;

use super::answer::{Answer, Report, Verdict};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::engine::audit::{self, Audit, Unfinished};
use crate::engine::{AUDITOR, Goal, Job, Outcome, Problem, Query, Solver};
use crate::system::{Machine, Question, RuntimeCheck, System};

/// Marks all that is decided with what became of its audit.
pub fn audit(system: &System, report: &mut Report, budget: &Budget) -> Result<()> {
    if decided(report).next().is_none() && !matches!(report.reachable, Some(Ok(_))) {
        return Ok(());
    }
    with_auditor(system, budget, |auditor| mark(system, report, Ok(auditor)))
        .unwrap_or_else(|reason| mark(system, report, Err(reason)))
}

/// Whether the auditing engine finds that no run faults and that every property holds.
pub fn is_correct(system: &System, budget: &Budget) -> audit::Result<bool> {
    with_auditor(system, budget, |auditor| {
        for property in &system.properties {
            if !avoids(auditor, &property.runtime_checks)?
                || verdict(auditor, property.question)? == Some(Verdict::Fails)
            {
                return Ok(false);
            }
        }
        avoids(auditor, &system.runtime_checks)
    })?
}

/// Its problem is not the plan's: nothing is reduced, and no fault is screened out.
fn with_auditor<T: Send>(
    system: &System,
    budget: &Budget,
    work: impl FnOnce(&dyn Solver) -> T + Send,
) -> audit::Result<T> {
    audit::within(budget, || {
        let mut vocabulary = system.vocabulary.clone();
        let faults = system.rules().map(|rule| rule.fault).collect();
        let machine = Machine::new(system, &faults, &mut vocabulary);
        let problem = Arc::new(Problem::new(Cow::Borrowed(system), vocabulary, machine));
        let mut result = None;
        let pursue = Box::new(|auditor: &dyn Solver| result = Some(work(auditor)));
        AUDITOR.serve(&mut std::iter::once(Job { problem, budget: budget.clone(), pursue }));
        Ok(result.expect("the auditor pursues every job"))
    })
}

/// The verdicts that are still to be audited.
fn decided(report: &mut Report) -> impl Iterator<Item = &mut Answer> {
    let answers = report.answers.iter_mut().filter(|answer| answer.audit.is_none());
    answers.filter(|answer| !matches!(answer.verdict, Verdict::Unknown(_)))
}

fn mark(system: &System, report: &mut Report, auditor: audit::Result<&dyn Solver>) -> Result<()> {
    let is_faultless = auditor.and_then(|auditor| avoids(auditor, &system.runtime_checks));
    Audit::of(is_faultless, "no run reaches a fault")?;
    let auditor = is_faultless.and(auditor);
    if let Some(Ok(count)) = &report.reachable {
        let outcome = auditor.and_then(|auditor| attempt(auditor, Goal::Count));
        let agrees = outcome.map(|outcome| matches!(outcome, Outcome::Count(own) if own == *count));
        report.reachable_audit = Some(Audit::of(agrees, &format!("{count} states are reachable"))?);
    }
    for answer in decided(report) {
        let property = &system.properties[answer.property.number - 1];
        let agrees = auditor.and_then(|auditor| {
            Ok(avoids(auditor, &property.runtime_checks)?
                && verdict(auditor, property.question)?.as_ref() == Some(&answer.verdict))
        });
        let found = match answer.verdict {
            Verdict::Holds => "holds",
            Verdict::Fails => "fails",
            _ => "has another value",
        };
        answer.audit =
            Some(Audit::of(agrees, &format!("property `{}` {found}", property.label()))?);
    }
    Ok(())
}

fn attempt<'a>(auditor: &'a dyn Solver, goal: Goal) -> audit::Result<Outcome<'a>> {
    match auditor.attempt(0, goal)? {
        Outcome::Unknown(_) => Err(Unfinished::TooWide),
        outcome => Ok(outcome),
    }
}

fn avoids(auditor: &dyn Solver, runtime_checks: &[RuntimeCheck]) -> audit::Result<bool> {
    for RuntimeCheck { point, fault } in runtime_checks {
        if verdict(auditor, Question::Invariant(!fault.when, *point))? != Some(Verdict::Holds) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// `None` for a question that the auditor does not support.
fn verdict(auditor: &dyn Solver, question: Question) -> audit::Result<Option<Verdict>> {
    // It builds tableaux of its own.
    let goal = Goal::Property(&Query {
        question,
        refutations: Vec::new(),
        linear: None,
        paths: Vec::new(),
    });
    let outcome = AUDITOR.supports(goal).then(|| attempt(auditor, goal)).transpose()?;
    Ok(outcome.map(|outcome| match outcome {
        Outcome::Proved => Verdict::Holds,
        Outcome::Delay(delay) => Verdict::Value(delay),
        _ => Verdict::Fails,
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{CheckOptions, ErrorKind, Limits};

    const DIAL: &str = "MODULE main IVAR up : boolean; VAR n : 0..3;
        ASSIGN init(n) := 0; next(n) := up ? (n + 1) mod 4 : n;
        TRANS next(n) != 3 JUSTICE up | n = 2 ";

    /// The error, when the first engine loses a part of the model as a wrong reduction would.
    fn caught(claim: &str, plant: fn(&mut System)) -> Option<String> {
        let system = crate::Model::from_smv(&format!("{DIAL}{claim}")).unwrap().system;
        let mut reduced = system.clone();
        plant(&mut reduced);
        let options = CheckOptions { count: true, ..Default::default() };
        let mut report =
            crate::check::check(&reduced, &options, &Budget::new(&Limits::default())).unwrap();
        let error = audit(&system, &mut report, &Budget::new(&Limits::default())).err()?;
        assert_eq!(error.kind, ErrorKind::Disagreement);
        Some(error.to_string())
    }

    #[test]
    fn a_planted_fault_is_caught() {
        let unfair: fn(&mut System) = |system| system.justice.clear();
        assert_eq!(caught("CTLSPEC AF n = 2", |_| {}), None);
        assert!(caught("CTLSPEC AF n = 2", unfair).unwrap().ends_with("`1` fails"));
        assert!(caught("CTLSPEC EG n = 0", unfair).unwrap().ends_with("`1` holds"));
        assert!(caught("LTLSPEC F G n = 2", unfair).unwrap().ends_with("`1` fails"));
        let loose = caught("", |system| system.transitions.clear());
        assert!(loose.unwrap().ends_with("4 states are reachable"));
        let blind = caught("INVARSPEC 4 / (2 - n) > 0 | 1 / n > 9", |system| {
            system.properties[0].runtime_checks.clear();
        });
        assert!(blind.is_some());
    }
}
