//! `synskel export`

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;

use super::common::Common;
use super::exit::Exit;
use super::files::{print, write_file};
use super::outputs::{self, Content};
use crate::report::json::Document;
use crate::report::text;
use crate::{ExportOptions, Format};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
    /// A model for NuSMV or synskel
    Smv,
    /// A formula that is valid just if the properties hold
    Ltl,
    /// A picture of each process, for Graphviz
    Dot,
    /// A model for SPIN, with the safety properties
    Promela,
    /// A .skel program that polls atomic registers
    Registers,
    /// A module for real threads
    Rust,
    /// A monitor as a .skel program with P and V
    Semaphores,
}

impl Target {
    fn content(self) -> Content {
        match self {
            Target::Smv => Content::SmvModel,
            Target::Ltl => Content::Formulas,
            Target::Registers | Target::Semaphores => Content::Program,
            Target::Dot | Target::Promela | Target::Rust => Content::Other,
        }
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example: synskel export models/peterson.skel --to smv -o peterson.smv")]
pub struct Export {
    /// The .skel program, or - for standard input
    file: PathBuf,
    /// The language to write
    #[arg(long, value_name = "LANGUAGE")]
    to: Target,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Keep only this property; may be given more than once
    #[arg(long, value_name = "NAME|NUMBER")]
    property: Vec<String>,
    /// With --to rust: wait in futures, and block no thread
    #[arg(long = "async")]
    asynchronous: bool,
}

impl Export {
    pub fn run(self, common: &Common) -> Result<Exit> {
        let output = self.output.filter(|output| output != "-");
        outputs::admit(&[&self.file], [output.as_deref().map(|path| (path, self.to.content()))])?;
        let model = common.model(&self.file)?;
        let format = match self.to {
            Target::Smv => Format::Smv,
            Target::Ltl => Format::Ltl,
            Target::Dot => Format::Dot,
            Target::Promela => Format::Promela,
            Target::Registers => Format::Registers,
            Target::Rust => Format::Rust,
            Target::Semaphores => Format::Semaphores,
        };
        let options = ExportOptions {
            properties: self.property,
            limits: common.limits(),
            asynchronous: self.asynchronous,
        };
        let export = common.watched(|| model.export(format, &options))?;
        // A warning that cannot be shown must not cost the result.
        let _ = text::warnings(&mut anstream::stderr().lock(), &export.warnings, model.source());
        output.iter().try_for_each(|output| write_file(output, &export.text))?;
        if common.json {
            common.print_json(Document::export(&export))?;
        } else if output.is_none() {
            print(|out| out.write_all(export.text.as_bytes()))?;
        }
        Ok(Exit::Yes)
    }
}
