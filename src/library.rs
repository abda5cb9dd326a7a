//! The library's entry points. Each runs its work on a deep stack, and gives errors their source.

use std::path::Path;
use std::time::Duration;

use crate::budget::{Budget, DeepShare, Limits, OverBudget, Phase, on_deep_stack};
use crate::check::{Answer, Verdict};
use crate::diagnostic::{Diagnostic, Message};
use crate::export::{self, Export, ExportOptions, Format, Selection};
use crate::model::{Occasion, Property, Question, Warning, WarningCode, Wire};
use crate::syntax::monitor::{is_monitor, parse_monitor};
use crate::syntax::skel::{self, Program};
use crate::syntax::synchronizer::is_design;
use crate::synth::{self, SynthOptions, Synthesis};
use crate::{
    Audit, CheckOptions, Error, ErrorKind, Model, Report, Source, check, elaborate, monitor,
    sentinel,
};

/// How long an export looks for faults, and then for verdicts, unless it is told otherwise.
const EXPORT_SEARCH: Duration = Duration::from_secs(10);

/// How long an export for another checker looks for verdicts at most.
const BRIEF_SEARCH: Duration = Duration::from_secs(2);

impl Source {
    fn is_program(&self) -> bool {
        match Path::new(self.name()).extension() {
            Some(extension) if extension.eq_ignore_ascii_case("skel") => true,
            Some(extension) if extension.eq_ignore_ascii_case("smv") => false,
            _ => skel::is_program(self.text()) || is_design(self.text()),
        }
    }

    /// Reads and decodes a file.
    pub fn read(path: impl AsRef<Path>) -> Result<Source, Error> {
        let path = path.as_ref();
        Source::from_file(path)
            .map_err(|error| Error::new(error, &Source::new(path.display().to_string(), "")))
    }
}

impl Model {
    /// Reads and type-checks a file.
    pub fn read(path: impl AsRef<Path>) -> Result<Model, Error> {
        Model::parse(&Source::read(path)?)
    }

    /// Reads and type-checks SMV text.
    pub fn from_smv(text: &str) -> Result<Model, Error> {
        Model::parse(&Source::new("model.smv", text))
    }

    /// Reads and type-checks a `.skel` program.
    pub fn from_skel(text: &str) -> Result<Model, Error> {
        Model::parse(&Source::new("program.skel", text))
    }

    /// Reads and type-checks a source. Its name's extension, or else its content, tells SMV from
    /// `.skel`.
    pub fn parse(source: &Source) -> Result<Model, Error> {
        Model::parse_with(source, &[])
    }

    /// Like [`Model::parse`], with the values of these `CONST`s replaced.
    pub fn parse_with(source: &Source, constants: &[(&str, &str)]) -> Result<Model, Error> {
        Model::parse_within(source, constants, &Limits::default())
    }

    /// Like [`Model::parse_with`]. At one of `limits` it gives up with [`ErrorKind::OverBudget`].
    pub fn parse_within(
        source: &Source,
        constants: &[(&str, &str)],
        limits: &Limits,
    ) -> Result<Model, Error> {
        let elaborated = || match constants.first() {
            _ if source.is_program() && is_monitor(source.text()) => {
                let mut tree = parse_monitor(source.text())?;
                constants.iter().try_for_each(|(name, value)| tree.define(name, value))?;
                monitor::model(source, tree)
            }
            _ if source.is_program() && is_design(source.text()) => {
                sentinel::read(source, constants)
            }
            _ if source.is_program() => {
                elaborate::skel(source, read_program(source, constants)?.into())
            }
            Some((name, _)) => Err(ErrorKind::Option
                .at(None, format!("`-D {name}`: only a `.skel` program has `CONST`s"))),
            None => elaborate::smv(source),
        };
        let model = within(&Budget::new(limits), elaborated);
        model.map(Model::sharing_trees).map_err(|diagnostic| Error::new(diagnostic, source))
    }

    fn sharing_trees(mut self) -> Model {
        let DeepShare(trees) = &mut self.trees;
        trees.extend(self.skeleton.as_ref().map(|skeleton| skeleton.program.clone() as _));
        trees.extend(self.monitor.clone().map(|tree| tree as _));
        trees.extend(self.design.clone().map(|tree| tree as _));
        self
    }

    /// Refuses a specification that still has open guards.
    pub(crate) fn require_complete(&self) -> Result<(), Error> {
        sentinel::require_sentinel(self).map_err(|error| Error::new(error, &self.source))?;
        let processes = self.skeleton.iter().flat_map(|skeleton| skeleton.program.processes());
        let Some(open) =
            processes.flat_map(|process| &process.arcs).find_map(|arc| arc.open.as_ref())
        else {
            return Ok(());
        };
        let error = ErrorKind::Unsupported.at(
            open.span,
            "this guard is open, so the file is a specification and not yet a program",
        );
        Err(Error::new(error.help("`synskel synth` completes it"), &self.source))
    }

    /// Refuses a model that has no definite runs.
    pub(crate) fn require_runnable(&self) -> Result<(), Error> {
        let numbered = self.monitor.as_ref().map_or(Ok(()), |monitor| monitor.require_numbers());
        numbered.map_err(|diagnostic| Error::new(diagnostic, &self.source))?;
        self.require_complete()
    }

    /// Completes the open guards of a `.skel` specification.
    pub fn synthesize(&self, options: &SynthOptions) -> Result<Synthesis, Error> {
        if let Some(monitor) = &self.monitor {
            let error =
                ErrorKind::Unsupported.at(monitor.name.span, "a monitor has no open guards");
            return Err(Error::new(
                error.help("`synskel export --to rust` writes its synch functions"),
                &self.source,
            ));
        }
        let budget = Budget::new(&options.limits);
        let synthesized = || {
            let mut synthesis = match &self.design {
                Some(design) => sentinel::synthesize(&self.source, design, options, &budget)?,
                None => synth::synthesize(self, options, &budget)?,
            };
            if let (Synthesis::Synthesized(solution), true) = (&mut synthesis, options.audit) {
                solution.audit = Some(audit_program(&solution.program, &budget)?);
            }
            Ok(synthesis)
        };
        on_deep_stack(|| budget.enforce(synthesized))
            .unwrap_or_else(|reason| Ok(Synthesis::Unknown(reason.to_string())))
            .map_err(|diagnostic| Error::new(diagnostic, &self.source))
    }

    /// Decides its properties. A fault that some run reaches is an error, whatever the verdicts.
    pub fn check(&self, options: &CheckOptions) -> Result<Report, Error> {
        self.require_complete()?;
        let budget = Budget::new(&options.limits);
        let checked = || match &self.monitor {
            Some(tree) => monitor::check(self, tree, options, &budget),
            None => {
                // A sentinel's arcs and formulas are not the user's own.
                let is_users_text = self.design.is_none();
                check::check(self, &CheckOptions { is_users_text, ..options.clone() }, &budget)
            }
        };
        let mut report = on_deep_stack(|| budget.enforce(checked))
            .unwrap_or_else(|reason| Ok(check::unplanned(self, options, reason)))?;
        if let Some(design) = self.design.as_ref().filter(|_| options.properties.is_empty()) {
            let held_back = || sentinel::held_back(&self.source, design, options, &budget);
            match on_deep_stack(|| budget.enforce(held_back)) {
                Ok(found) => report.warnings.extend(found),
                Err(reason) => report.warnings.push(Warning::new(
                    WarningCode::Unexplored,
                    Message::new(None, format!("{reason} before needless waiting was ruled out")),
                )),
            }
        }
        Ok(report)
    }

    /// Writes a `.skel` program in another language, with the same verdicts or else a warning.
    /// A fault that some run reaches is an error, as in [`Model::check`]. A property that fails is
    /// a warning.
    ///
    /// ```
    /// use synskel::{ExportOptions, Format, Model};
    ///
    /// let program = Model::from_skel("PROCESS Lamp STATES off, on; off -> on; END")?;
    /// let export = program.export(Format::Smv, &ExportOptions::default())?;
    /// assert!(export.text.contains("Lamp_state : {off, on};"));
    /// # Ok::<(), synskel::Error>(())
    /// ```
    pub fn export(&self, format: Format, options: &ExportOptions) -> Result<Export, Error> {
        // A picture gives no verdicts, so it may show a specification or a faulty program.
        let is_picture = format == Format::Dot;
        if !is_picture {
            self.require_complete()?;
        }
        let in_source = |diagnostic| Error::new(diagnostic, &self.source);
        let properties = self.select(&options.properties).map_err(in_source)?;
        let selection = Selection { properties, is_explicit: !options.properties.is_empty() };
        let budget = Budget::new(&options.limits);
        let mut export =
            within(&budget, || export::export(self, format, &selection, &options.limits))
                .map_err(in_source)?;
        if is_picture {
            return Ok(export);
        }
        let properties = &selection.properties;
        if self.rule_out_faults(properties, budget.remainder())? {
            export.record(format, &self.verdicts_for(format, properties, budget.remainder())?);
        } else {
            let unknown = Verdict::Unknown("no verdict stands until faults are ruled out".into());
            let answers = properties.iter().map(|one| Answer::new(one, unknown.clone()));
            export.record(format, &answers.collect::<Vec<_>>());
            let text = "the search for faults was given up; the export is right only if no run reaches one";
            export.text.insert_str(0, &format!("{} WARNING: {text}.\n", format.comment()));
            let message = Message::new(None, text).help("`--timeout` gives it longer");
            export.warnings.push(Warning::new(WarningCode::FaultsNotRuledOut, message));
        }
        Ok(export)
    }

    /// What `check` says of these properties in the time that an export has for it.
    fn verdicts_for(
        &self,
        format: Format,
        properties: &[&Property],
        mut limits: Limits,
    ) -> Result<Vec<Answer>, Error> {
        let given = limits.timeout.unwrap_or(EXPORT_SEARCH);
        let allowed = if format.is_implementation() { given } else { given.min(BRIEF_SEARCH) };
        limits.timeout = Some(allowed);
        let properties = properties.iter().map(|one| one.number.to_string()).collect();
        let options =
            CheckOptions { limits, properties, no_traces: true, ..CheckOptions::default() };
        Ok(self.check(&options)?.answers)
    }

    /// Whether the search for faults, in the model and in these properties, came to its end.
    fn rule_out_faults(&self, stated: &[&Property], mut limits: Limits) -> Result<bool, Error> {
        // No verdict stands until faults are ruled out, so one on `TRUE` tells.
        let trivial = |&property: &&Property| Property {
            question: Question::Invariant(Wire::TRUE, Occasion::State),
            outline: None,
            ..property.clone()
        };
        let properties = match self.monitor.as_ref().filter(|monitor| !monitor.is_closed()) {
            // Counting lowers the properties anew, so it is asked for `deadlock_free` instead.
            Some(_) => self.properties.last().cloned().into_iter().collect(),
            None => stated.iter().map(trivial).collect(),
        };
        let probe = Model { properties, design: None, ..self.clone() };
        limits.timeout.get_or_insert(EXPORT_SEARCH);
        Ok(probe.check(&CheckOptions { limits, ..CheckOptions::default() })?.is_complete())
    }
}

fn audit_program(text: &str, budget: &Budget) -> Result<Audit, Diagnostic> {
    let is_correct = Model::from_skel(text).map_or(Ok(false), |program| {
        budget.during(Phase::Auditing, || check::is_correct(&program, budget))
    });
    Audit::of(is_correct, "the program that it wrote has every property")
}

/// Runs `work` on a deep stack, and makes an error of a limit that stops it.
fn within<T: Send>(
    budget: &Budget,
    work: impl FnOnce() -> Result<T, Diagnostic> + Send,
) -> Result<T, Diagnostic> {
    on_deep_stack(|| budget.enforce(work)).map_err(OverBudget::diagnostic)?
}

fn read_program(source: &Source, constants: &[(&str, &str)]) -> Result<Program, Diagnostic> {
    let mut program = skel::parse_program(source.text())?;
    constants.iter().try_for_each(|(name, value)| program.define(name, value))?;
    Ok(program)
}
