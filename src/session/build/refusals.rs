//! What a build takes for an error, though the command only reports it.

use crate::check::{Answer, Verdict};
use crate::diagnostic::{Diagnostic, ErrorKind, Result};
use crate::synth::{Conflict, Solution, Synthesis};
use crate::system::Property;

pub fn require_program(synthesis: Synthesis) -> Result<Solution> {
    match synthesis {
        Synthesis::Synthesized(solution) => Ok(solution),
        Synthesis::Unrealizable(conflict) => Err(unrealizable(&conflict)),
        Synthesis::NotFound(reason) => {
            Err(ErrorKind::NotProved.at(None, format!("no program was found: {reason}")))
        }
        Synthesis::Unknown(reason) => {
            let error = ErrorKind::OverBudget.at(None, format!("synthesis was stopped: {reason}"));
            Err(error.help("`Build::limits` sets the time and the memory that it has"))
        }
    }
}

fn unrealizable(Conflict { properties, .. }: &Conflict) -> Diagnostic {
    let titles = Vec::from_iter(properties.iter().map(Property::title));
    let claim = match &titles[..] {
        [] => "every program reaches a fault, or a state where `JUSTICE` cannot be met".into(),
        [only] => format!("no program has {only}"),
        [others @ .., last] => format!("no program has {} together with {last}", others.join(", ")),
    };
    let mut placed = properties.iter().filter_map(|one| Some((one.span()?, one.title())));
    let first = placed.next().map(|(span, _)| span);
    let error = ErrorKind::NotProved.at(first, format!("unrealizable: {claim}"));
    let error = placed.fold(error, |error, (span, title)| error.note(span, title));
    error.help("`synskel synth` tells more")
}

/// An error for each property that fails or is undecided.
pub fn require_proofs(answers: &[Answer]) -> Result<()> {
    let refusal = |Answer { property, verdict, .. }: &Answer| {
        let (finding, help) = match verdict {
            Verdict::Fails => ("fails".to_string(), "`synskel check` shows how it fails"),
            Verdict::Unknown(reason) => {
                (format!("is not proved: {reason}"), "`Build::allow_unproved` makes this a warning")
            }
            _ => return None,
        };
        let text = format!("{} {finding}", property.title());
        Some(ErrorKind::NotProved.at(property.span(), text).help(help))
    };
    Diagnostic::gathered(answers.iter().filter_map(refusal).collect()).map_or(Ok(()), Err)
}
