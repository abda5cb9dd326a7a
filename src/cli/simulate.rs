//! `synskel simulate`

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::common::{Common, Exit, print, read};
use super::walk::Walk;
use crate::budget::Budget;
use crate::check::simulate::{Script, Simulation, Stop};
use crate::report::{json, text};
use crate::{Error, Property};

#[derive(clap::Args)]
#[command(after_help = "Example: synskel simulate models/peterson.skel --steps 12 --seed 1")]
pub struct Simulate {
    /// The model, or - for standard input
    file: PathBuf,
    /// Take this many random steps [default: 20, or 0 with --replay or --interactive]
    #[arg(long, value_name = "N")]
    steps: Option<usize>,
    /// The same seed gives the same run [default: a random one]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// First follow the trace in this JSON file
    #[arg(long, value_name = "TRACE")]
    replay: Option<PathBuf>,
    /// Then choose each move; `help` lists the commands
    #[arg(long, conflicts_with = "json")]
    interactive: bool,
}

const USUAL_STEPS: usize = 20;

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

impl Simulate {
    pub fn run(self, common: &Common) -> Result<Exit> {
        ensure!(
            !self.interactive || self.file != Path::new("-"),
            "with `--interactive`, standard input is for commands"
        );
        let (model, seed) =
            (common.model(&self.file)?, self.seed.unwrap_or_else(|| fastrand::u64(..1_000_000)));
        model.require_runnable()?;
        // A warning that cannot be shown must not cost the walk.
        let _ = text::warnings(&mut anstream::stderr().lock(), model.warnings(), model.source());
        let mut simulation = Simulation::new(model.system, seed, Budget::new(&common.limits()));
        let departure =
            self.replay.as_deref().map(|path| replay(&mut simulation, path)).transpose()?.flatten();
        let steps =
            self.steps.or((self.replay.is_none() && !self.interactive).then_some(USUAL_STEPS));
        let (exit, end) = match (departure, steps) {
            (Some(departure), _) => (Exit::No, Some(departure)),
            (None, Some(steps)) => wander(&mut simulation, steps)?,
            (None, None) => (Exit::Yes, None),
        };
        if common.json {
            common.print_json(as_json(&simulation, seed, end))?;
            return Ok(exit);
        }
        print(|out| {
            steps.map_or(Ok(()), |_| writeln!(out, "seed: {seed}"))?;
            show(out, &simulation)?;
            end.map_or(Ok(()), |end| writeln!(out, "{end}"))
        })?;
        if self.interactive { Walk::new(simulation, common, &self.file).run() } else { Ok(exit) }
    }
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
            text::outcome("breaks", Some(false)),
            text::describe(property)
        )
    })
}

fn as_json(simulation: &Simulation, seed: u64, end: Option<String>) -> serde_json::Value {
    let broken = |(property, state): (&Property, usize)| {
        let Property { number, name, .. } = property;
        serde_json::json!({ "number": number, "name": name, "state": state })
    };
    let model = simulation.model();
    json::document([
        ("seed", seed.to_string().into()),
        ("trace", simulation.trace().as_ref().map(json::trace).into()),
        ("broken", simulation.broken_invariants().into_iter().map(broken).collect()),
        ("reason", end.into()),
        ("warnings", json::warnings(&model.warnings, &model.source)),
    ])
}
