//! What both kinds of simulation do: replay a trace, take random steps, and show the run.

use std::io::Write;
use std::path::Path;

use anyhow::Result;

use super::exit::Exit;
use super::files::read;
use crate::Error;
use crate::check::simulate::{Script, Simulation, Stop};
use crate::report::{style, text};

impl From<Stop> for anyhow::Error {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Refused(refusal) => Error::from(*refusal).into(),
            Stop::OverBudget(reason) => reason.into(),
        }
    }
}

/// Follows the trace in a file. Tells why, if that cannot be done to its end.
pub fn replay(simulation: &mut Simulation, path: &Path) -> Result<Option<String>> {
    let source = read(path)?;
    let script = Script::read(&source).map_err(|diagnostic| Error::new(diagnostic, &source))?;
    simulation.replay(&script)?;
    let reached = simulation.length();
    Ok((reached < script.length())
        .then(|| format!("the model does not allow state {} of the trace", reached + 1)))
}

/// Takes random steps. Tells why, if they are fewer than asked.
pub fn wander(simulation: &mut Simulation, steps: usize) -> Result<(Exit, Option<String>)> {
    match simulation.wander(steps) {
        Ok(true) => Ok((Exit::Yes, None)),
        Ok(false) if simulation.length() == 0 => {
            Ok((Exit::Yes, Some("no state is initial".into())))
        }
        Ok(false) => Ok((Exit::Yes, Some("no step is possible".into()))),
        Err(Stop::OverBudget(reason)) => Ok((Exit::Undecided, Some(reason.to_string()))),
        Err(fault) => Err(fault.into()),
    }
}

/// The run so far, and the invariants that it breaks.
pub fn show(out: &mut impl Write, simulation: &Simulation) -> std::io::Result<()> {
    simulation.trace().map_or(Ok(()), |trace| text::trace(out, &trace))?;
    simulation.broken_invariants().into_iter().try_for_each(|(property, state)| {
        writeln!(
            out,
            "state {} {} {}",
            state + 1,
            style::outcome("breaks", Some(false)),
            text::describe(property)
        )
    })
}
