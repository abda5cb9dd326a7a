//! The state that a module starts in.

use crate::budget::{Budget, Limits};
use crate::check::{Answer, CheckOptions, Verdict, check};
use crate::diagnostic::{ErrorKind, Result};
use crate::system::{EvaluationPoint, Property, Question, System, Trace, Wire};

/// The shortest counterexample to `FALSE` is a state that meets every initial condition.
pub fn initial_state(system: &System, limits: &Limits) -> Result<Trace> {
    let question = Question::Invariant(Wire::FALSE, EvaluationPoint::State);
    let never = |last: &Property| Property::implicit(last.number, question);
    let properties = system.properties.last().map(never).into_iter().collect();
    // Without its records and queues, the trace has each of their parts by itself.
    let (runtime_checks, compounds) = Default::default();
    let probe = System { properties, runtime_checks, compounds, ..system.clone() };
    let options = CheckOptions { limits: limits.clone(), ..CheckOptions::default() };
    let report = check(&probe, &options, &Budget::new(limits));
    match report.ok().and_then(|mut report| report.answers.pop()) {
        Some(Answer { trace: Some(start), .. }) => Ok(start),
        Some(Answer { verdict: Verdict::Unknown(reason), .. }) => {
            let text = format!("the search for a state to start in was given up: {reason}");
            Err(ErrorKind::Limit.at(None, text))
        }
        _ => Err(ErrorKind::Unsupported
            .at(None, "no initial state was found for the module to start in")
            .help("`synskel check` tells whether there is one")),
    }
}
