//! `synskel export`

use std::io::{IsTerminal, Write, stdout};
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::common::{Common, Dialect};
use super::exit::Exit;
use super::files::{is_standard_output, print, print_unaltered, write_file};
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
    /// A circuit for ABC and other hardware checkers, also from SMV
    Aiger,
}

impl Target {
    fn content(self) -> Content {
        match self {
            Target::Smv => Content::SmvModel,
            Target::Ltl => Content::Formulas,
            Target::Registers | Target::Semaphores => Content::Program,
            Target::Dot | Target::Promela | Target::Rust | Target::Aiger => Content::Other,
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
    #[command(flatten)]
    dialect: Dialect,
}

impl Export {
    pub fn run(self, common: &Common) -> Result<Exit> {
        common.adopt(&self.dialect);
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
            Target::Aiger => Format::Aiger,
        };
        let options = ExportOptions {
            properties: self.property,
            limits: common.limits(),
            asynchronous: self.asynchronous,
        };
        let export = common.watched(|| model.export(format, &options))?;
        // A warning that cannot be shown must not cost the result.
        let _ = text::warnings(&mut anstream::stderr().lock(), &export.warnings, model.source());
        deliver(&export, output.as_deref(), common.json)?;
        if common.json {
            common.print_json(Document::export(&export))?;
        }
        Ok(Exit::Yes)
    }
}

/// Writes the binary form, if there is one, unless it is for a terminal or a file named as text.
fn deliver(export: &crate::Export, output: Option<&Path>, is_json: bool) -> Result<()> {
    let is_text = |file: &Path| file.extension().is_some_and(|extension| extension == "aag");
    let wants_text = output.map_or_else(|| stdout().is_terminal(), is_text);
    match (output, export.binary.as_deref().filter(|_| !wants_text)) {
        (Some(file), None) => write_file(file, &export.text),
        (Some(file), Some(bytes)) if !is_standard_output(file) => write_file(file, bytes),
        _ if is_json => Ok(()),
        (_, Some(bytes)) => print_unaltered(bytes),
        (None, None) => print(|out| out.write_all(export.text.as_bytes())),
    }
}
