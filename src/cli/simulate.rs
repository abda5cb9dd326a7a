//! `synskel simulate`

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::common::{Common, Dialect};
use super::exit::Exit;
use super::files::print;
use super::moves::{replay, show, wander};
use super::walk::Walk;
use crate::budget::Budget;
use crate::check::simulate::Simulation;
use crate::report::json::Document;
use crate::report::text;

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
    #[command(flatten)]
    dialect: Dialect,
}

const USUAL_STEPS: usize = 20;

impl Simulate {
    pub fn run(self, common: &Common) -> Result<Exit> {
        common.adopt(&self.dialect);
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
            common.print_json(Document::simulation(&simulation, seed, end))?;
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
