//! `synskel synth`

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::common::Common;
use super::exit::Exit;
use super::files::{print, read, write_file};
use super::outputs::{self, Content};
use super::page::Page;
use crate::report::json::Document;
use crate::report::synthesis::{phases, summary, warnings};
use crate::report::{derivation, html, text};
use crate::{Atomicity, Phase, Source, SynthOptions, Synthesis};

#[derive(clap::Args)]
#[command(after_help = "Example: synskel synth specs/lock.skel -D N=4 -o lock.skel")]
pub struct Synth {
    /// The specification, a monitor or a file of CTL formulas, or - for standard input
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
    /// Show the tableau and the model of formulas, and each phase of read-write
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
        let source = read(&self.file)?;
        if source.is_formulas() {
            self.derive(&source, common)
        } else {
            self.complete(&source, common)
        }
    }

    fn complete(&self, specification: &Source, common: &Common) -> Result<Exit> {
        ensure!(
            !self.phases || self.atomicity == Steps::ReadWrite,
            "`--phases` needs `--atomicity read-write`, or a file of formulas"
        );
        let model = common.parse(specification)?;
        let synthesis = common.watched(|| model.synthesize(&self.options(common)))?;
        let warnings = warnings(&model, &synthesis);
        // Remarks that cannot be shown must not cost the program.
        let _ = text::warnings(&mut anstream::stderr(), &warnings, model.source());
        self.save(&synthesis)?;
        if let Synthesis::Synthesized(solution) = &synthesis
            && let Some((_program, earlier)) = solution.phases.split_last()
        {
            self.show_phases(earlier, common);
        }
        self.page.write("synth", self.page.section(|| html::synthesis(&model, &synthesis)), common);
        self.answer(&synthesis, Document::synthesis(&synthesis, &warnings, self.phases), common)
    }

    fn derive(&self, formulas: &Source, common: &Common) -> Result<Exit> {
        ensure!(common.constants.is_empty(), "`-D`: only a `.skel` program has `CONST`s");
        let derived = common.watched(|| crate::synthesize(formulas, &self.options(common)))?;
        let _ = text::warnings(&mut anstream::stderr(), &derived.warnings, formulas);
        self.save(&derived.synthesis)?;
        self.show_phases(&derivation::phases(&derived), common);
        self.page.write(
            "synth",
            self.page.section(|| html::derivation(formulas, &derived)),
            common,
        );
        self.answer(&derived.synthesis, Document::derivation(&derived, self.phases), common)
    }

    fn options(&self, common: &Common) -> SynthOptions {
        let atomicity = match self.atomicity {
            Steps::Guarded => Atomicity::Guarded,
            Steps::ReadWrite => Atomicity::ReadWrite,
        };
        SynthOptions { limits: common.limits(), repair: self.repair, atomicity, audit: self.audit }
    }

    fn save(&self, synthesis: &Synthesis) -> Result<()> {
        if let (Synthesis::Synthesized(solution), Some(path)) = (synthesis, &self.output) {
            write_file(path, &solution.program)?;
        }
        Ok(())
    }

    fn show_phases(&self, all: &[Phase], common: &Common) {
        if self.phases && !common.json {
            let _ = phases(&mut anstream::stderr(), all);
        }
    }

    fn answer(&self, synthesis: &Synthesis, document: Document, common: &Common) -> Result<Exit> {
        match synthesis {
            _ if common.json => common.print_json(document)?,
            Synthesis::Synthesized(solution) if self.output.is_none() => {
                print(|out| out.write_all(solution.program.as_bytes()))?;
                let _ = summary(&mut anstream::stderr(), synthesis, self.repair);
            }
            _ => print(|out| summary(out, synthesis, self.repair))?,
        }
        Ok(match synthesis {
            Synthesis::Synthesized(_) => Exit::Yes,
            Synthesis::Unrealizable(_) => Exit::No,
            Synthesis::NotFound(_) | Synthesis::Unknown(_) => Exit::Undecided,
        })
    }
}
