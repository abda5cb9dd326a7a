//! The options of a build, and its steps: read, synthesize, export, write.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::error::BuildError;
use super::output::Output;
use super::places::{Places, anchor};
use super::refusals::{require_program, require_proofs};
use crate::budget::{Budget, Limits, on_deep_stack};
use crate::diagnostic::{Diagnostic, ErrorKind, Message, Source, Span, WarningCode};
use crate::export::{Export, ExportOptions, Format};
use crate::session::{Error, Model};
use crate::synth::{Atomicity, Solution, SynthOptions};
use crate::system::Warning;

/// In place of an export's ten seconds, which would let a busy machine fail a build.
const NO_TIMEOUT: Duration = Duration::from_secs(365 * 24 * 60 * 60);

/// Makes a Rust module of a `.skel` file, from a build script.
///
/// It completes the file if that is a specification, checks the program, and writes
/// `$OUT_DIR/<stem>.rs`, which holds `pub mod <stem> { ... }`. This is a whole `build.rs`:
///
/// ```no_run
/// fn main() -> Result<(), synskel::BuildError> {
///     synskel::Build::new("src/lock.skel").define("N", 8).run()
/// }
/// ```
///
/// The crate then gets the module `lock` from `include!(concat!(env!("OUT_DIR"), "/lock.rs"));`.
///
/// Cargo compiles what a build script uses without optimisation, which makes synthesis many times
/// slower. So put this in the `Cargo.toml` at the root of the workspace:
///
/// ```toml
/// [profile.dev.build-override]
/// opt-level = 2
///
/// [profile.release.build-override]
/// opt-level = 2
/// ```
#[derive(Clone, Debug)]
#[must_use = "nothing is written until `run` is called"]
pub struct Build {
    path: PathBuf,
    constants: Vec<(String, String)>,
    atomicity: Atomicity,
    asynchronous: bool,
    limits: Limits,
    allows_unproved: bool,
    out_dir: Option<PathBuf>,
    module: Option<String>,
}

impl Build {
    /// For the file at `path`. A build script runs in the folder of its package.
    pub fn new(path: impl AsRef<Path>) -> Build {
        Build {
            path: path.as_ref().to_path_buf(),
            constants: Vec::new(),
            atomicity: Atomicity::default(),
            asynchronous: false,
            limits: Limits::default(),
            allows_unproved: false,
            out_dir: None,
            module: None,
        }
    }

    /// Replaces the value of a `CONST`, as `-D` does.
    pub fn define(mut self, name: &str, value: impl ToString) -> Build {
        self.constants.push((name.to_string(), value.to_string()));
        self
    }

    /// With [`Atomicity::ReadWrite`], the program is split into single reads and writes, even if it
    /// has no open guard.
    pub fn atomicity(self, atomicity: Atomicity) -> Build {
        Build { atomicity, ..self }
    }

    /// Whether the module has futures in place of calls that block, as with `--async`.
    pub fn asynchronous(self, asynchronous: bool) -> Build {
        Build { asynchronous, ..self }
    }

    /// What all of the work may spend. Without a timeout, it takes as long as it needs.
    pub fn limits(self, limits: Limits) -> Build {
        Build { limits, ..self }
    }

    /// Makes a warning of a property that fails or is undecided, which is otherwise an error. It
    /// never does so for the built-in `exclusive_access`.
    pub fn allow_unproved(self, allows_unproved: bool) -> Build {
        Build { allows_unproved, ..self }
    }

    /// Writes to this folder, in place of `$OUT_DIR`.
    pub fn out_dir(self, folder: impl AsRef<Path>) -> Build {
        Build { out_dir: Some(folder.as_ref().to_path_buf()), ..self }
    }

    /// Calls the module `name` and its file `<name>.rs`, so that one input can be built twice.
    pub fn module(self, name: &str) -> Build {
        Build { module: Some(name.to_string()), ..self }
    }

    /// Writes the module, whole or not at all. It tells Cargo to run the script again when the file
    /// changes, and gives it each warning. A synthesized program is kept beside the module, as
    /// `<stem>.synthesized.skel`.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// synskel::Build::new("specs/lock.skel").out_dir(&folder).run()?;
    /// let module = std::fs::read_to_string(folder.path().join("lock.rs")).unwrap();
    /// assert!(module.starts_with("pub mod lock {") && module.contains("`no_starvation` holds."));
    /// # Ok::<(), synskel::BuildError>(())
    /// ```
    pub fn run(&self) -> Result<(), BuildError> {
        tell_cargo("rerun-if-changed", &self.path.display().to_string());
        let budget = Budget::new(&self.limits);
        let model = self.read(&budget).map_err(BuildError)?;
        model.warnings().iter().for_each(|warning| warn(&model, &warning.message));
        self.write(&model, &budget).map_err(|error| BuildError(anchored(error, &model)))
    }

    fn read(&self, budget: &Budget) -> Result<Model, Error> {
        let constants = self.constants.iter().map(|(name, value)| (&**name, &**value));
        let source = Source::read(&self.path)?;
        Model::parse_within(&source, &Vec::from_iter(constants), &budget.remainder())
    }

    fn write(&self, model: &Model, budget: &Budget) -> Result<(), Error> {
        let in_source = |diagnostic| Error::new(diagnostic, model.source());
        let output = Output::new(&self.path, self.out_dir.as_deref(), self.module.as_deref())
            .map_err(in_source)?;
        let export = if self.atomicity == Atomicity::Guarded && model.require_complete().is_ok() {
            self.export(model, budget)?
        } else {
            let solution = self.synthesize(model, budget)?;
            let path = output.write_program(&solution.program).map_err(in_source)?;
            self.export_solution(model, &solution, &path, budget)?
        };
        export.warnings.iter().for_each(|warning| warn(model, &warning.message));
        output.write_module(&export.text).map_err(in_source)
    }

    fn synthesize(&self, model: &Model, budget: &Budget) -> Result<Solution, Error> {
        let (limits, atomicity) = (budget.remainder(), self.atomicity);
        let synthesis =
            model.synthesize(&SynthOptions { limits, atomicity, ..Default::default() })?;
        let solution =
            require_program(synthesis).map_err(|error| Error::new(error, model.source()))?;
        solution.warnings.iter().for_each(|warning| warn(model, &warning.message));
        // Those of a refinement say what it had to give up. Those of a sentinel only explain it.
        let notes = solution.notes.iter().filter(|_| atomicity == Atomicity::ReadWrite);
        notes.for_each(|note| warn(model, &Message::new(None, note)));
        Ok(solution)
    }

    fn export(&self, program: &Model, budget: &Budget) -> Result<Export, Error> {
        let mut limits = budget.remainder();
        limits.timeout.get_or_insert(NO_TIMEOUT);
        let options =
            ExportOptions { limits, asynchronous: self.asynchronous, ..Default::default() };
        let (mut export, answers) = program.export_with_verdicts(Format::Rust, &options)?;
        let Err(unproved) = require_proofs(&answers) else { return Ok(export) };
        if !self.allows_unproved {
            return Err(Error::new(unproved, program.source()));
        }
        // Unlike the export's own warnings, these have the places of the properties.
        let code = WarningCode::PropertyNotProved;
        export.warnings.retain(|warning| warning.code != code);
        export.warnings.extend(unproved.all().map(|one| Warning::new(code, *one.message)));
        Ok(export)
    }

    /// Exports what synthesis has made of `model` and written to `path`. All places are in `model`.
    fn export_solution(
        &self,
        model: &Model,
        solution: &Solution,
        path: &Path,
        budget: &Budget,
    ) -> Result<Export, Error> {
        let source = Source::new(model.source().name(), &solution.program);
        let in_source = |error: Error, led_back: &dyn Fn(Message) -> Message| {
            let mention = |message| with_mention(led_back(message), path);
            Error::new(reworded(&error.diagnostic, mention), model.source())
        };
        let placeless = |message| Message { span: None, notes: Vec::new(), ..message };
        let program = Model::parse_within(&source, &[], &budget.remainder())
            .map_err(|error| in_source(error, &placeless))?;
        let places = on_deep_stack(|| Places::new(model, &program, &solution.origins));
        let mut export = self
            .export(&program, budget)
            .map_err(|error| in_source(error, &|message| places.led_back(message)))?;
        for warning in &mut export.warnings {
            warning.message = places.led_back(warning.message.clone());
        }
        Ok(export)
    }
}

fn with_mention(message: Message, program: &Path) -> Message {
    let mention = format!("this is about the synthesized program, {}", program.display());
    let help = Vec::from_iter(message.help.iter().cloned().chain([mention])).join("\n");
    message.help(help)
}

/// `error` and the later ones of its text, each with `change` made to its message.
fn reworded(error: &Diagnostic, change: impl Fn(Message) -> Message) -> Diagnostic {
    let all = error.all().map(|one| Diagnostic::new(one.kind, change(*one.message)));
    Diagnostic::gathered(all.collect()).expect("an error is among all of its text")
}

/// What a notation is lowered to may have the empty span at the start, which is no place.
fn placed(message: Message, model: &Model) -> Message {
    let is_place = |span: &Span| *span != Span::default();
    let notes = message.notes.into_iter().filter(|(span, _)| is_place(span)).collect();
    Message { span: message.span.filter(is_place).or(anchor(model)), notes, ..message }
}

/// Gives `error` a place in `model`, unless it is about an option or a file.
fn anchored(mut error: Error, model: &Model) -> Error {
    if !matches!(error.kind(), ErrorKind::Option | ErrorKind::Input) {
        error.diagnostic = reworded(&error.diagnostic, |message| placed(message, model));
    }
    error
}

fn warn(model: &Model, message: &Message) {
    let Message { span, text, .. } = placed(message.clone(), model);
    let position = span.map(|span| model.source().position(span));
    let place = position.map_or(String::new(), |(line, column)| format!(":{line}:{column}"));
    tell_cargo("warning", &format!("{}{place}: {text}", model.source().name()));
}

/// Cargo reads one instruction from each line.
fn tell_cargo(instruction: &str, value: &str) {
    println!("cargo::{instruction}={}", value.replace(['\n', '\r'], " "));
}
