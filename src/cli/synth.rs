//! `synskel synth`

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::common::Common;
use super::exit::Exit;
use super::files::{print, write_file};
use super::outputs::{self, Content};
use super::page::Page;
use crate::report::json::Document;
use crate::report::synthesis::{phases, summary, warnings};
use crate::report::{html, text};
use crate::{Atomicity, SynthOptions, Synthesis};

#[derive(clap::Args)]
#[command(after_help = "Example: synskel synth specs/lock.skel -D N=4 -o lock.skel")]
pub struct Synth {
    /// The specification, or - for standard input
    file: PathBuf,
    /// Write the program here instead of printing it
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Correct the assignments or strengthen the guards of a faulty program, and show what changed
    #[arg(long)]
    repair: bool,
    /// How much one step of the program may do
    #[arg(long, value_enum, default_value_t = Steps::Guarded)]
    atomicity: Steps,
    /// With read-write, show the program after each phase of the refinement
    #[arg(long)]
    phases: bool,
    /// Check the program, or derive the conflict, again with a second, plain engine
    #[arg(long)]
    audit: bool,
    #[command(flatten)]
    page: Page,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Steps {
    /// Test the whole state and assign, at once
    Guarded,
    /// Read one variable, or write one
    ReadWrite,
}

impl Synth {
    pub fn run(mut self, common: &Common) -> Result<Exit> {
        self.output.take_if(|output| output == "-");
        let program = self.output.as_deref().map(|path| (path, Content::Program));
        outputs::admit(&[&self.file], [program, self.page.output()])?;
        ensure!(
            !self.phases || self.atomicity == Steps::ReadWrite,
            "`--phases` needs `--atomicity read-write`"
        );
        let atomicity = if self.atomicity == Steps::ReadWrite {
            Atomicity::ReadWrite
        } else {
            Atomicity::Guarded
        };
        let model = common.model(&self.file)?;
        let options = SynthOptions {
            limits: common.limits(),
            repair: self.repair,
            atomicity,
            audit: self.audit,
        };
        let synthesis = common.watched(|| model.synthesize(&options))?;
        // Remarks that cannot be shown must not cost the program.
        let (mut remarks, warnings) = (anstream::stderr(), warnings(&model, &synthesis));
        let _ = text::warnings(&mut remarks, &warnings, model.source());
        if let (Synthesis::Synthesized(solution), Some(path)) = (&synthesis, &self.output) {
            write_file(path, &solution.program)?;
        }
        if let (Synthesis::Synthesized(solution), true) = (&synthesis, self.phases && !common.json)
        {
            let _ = phases(&mut remarks, solution);
        }
        self.page.write("synth", self.page.section(|| html::synthesis(&model, &synthesis)), common);
        match &synthesis {
            _ if common.json => {
                common.print_json(Document::synthesis(&synthesis, &warnings, self.phases))?
            }
            Synthesis::Synthesized(solution) if self.output.is_none() => {
                print(|out| out.write_all(solution.program.as_bytes()))?;
                let _ = summary(&mut remarks, &synthesis, self.repair);
            }
            _ => print(|out| summary(out, &synthesis, self.repair))?,
        }
        Ok(match synthesis {
            Synthesis::Synthesized(_) => Exit::Yes,
            Synthesis::Unrealizable(_) => Exit::No,
            Synthesis::NotFound(_) | Synthesis::Unknown(_) => Exit::Undecided,
        })
    }
}
