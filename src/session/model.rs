//! The library's entry points. Each runs its work on a deep stack, and gives errors their source.

use std::path::Path;

use super::Error;
use crate::budget::{Budget, DeepShare, Limits, OverBudget, Phase, on_deep_stack};
use crate::check::{self, CheckOptions, Report, Verifier, monitor, sentinel};
use crate::diagnostic::{Diagnostic, ErrorKind, Message, Source, WarningCode};
use crate::engine::audit::Audit;
use crate::syntax::formula::parse_formulas;
use crate::syntax::skel::{self, Program};
use crate::syntax::synchronizer::is_design;
use crate::synth::{self, SynthOptions, Synthesis};
use crate::system::{Property, System, Warning};
use crate::typed::{self, Notation};

/// A system with its properties, read and type-checked.
///
/// ```
/// use synskel::Model;
///
/// let model = Model::from_smv("MODULE main VAR on : boolean; CTLSPEC NAME lit := EF on")?;
/// assert_eq!(model.properties()[0].name.as_deref(), Some("lit"));
/// assert!(model.warnings().is_empty());
/// # Ok::<(), synskel::Error>(())
/// ```
#[derive(Clone)]
pub struct Model {
    pub(crate) system: System,
    pub(crate) notation: Notation,
    /// The `CONST`s whose values were replaced.
    pub(super) constants: Vec<(String, String)>,
    /// The `top` and the `integers` that it was read with.
    pub(super) dialect: typed::SmvOptions,
    /// Stands last, so that it is what frees the trees of the notation.
    pub(super) _trees: DeepShare,
}

/// Its trees may be too deep to print on the caller's stack.
impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let mut model = f.debug_struct("Model");
        model.field("source", &self.source().name()).field("properties", &self.properties());
        model.finish_non_exhaustive()
    }
}

impl Source {
    pub(super) fn is_program(&self) -> bool {
        match Path::new(self.name()).extension() {
            Some(extension) if extension.eq_ignore_ascii_case("skel") => true,
            Some(extension) if extension.eq_ignore_ascii_case("smv") => false,
            _ => skel::is_program(self.text()) || is_design(self.text()),
        }
    }

    /// Whether it holds formulas by themselves, or is at least neither a program nor a model.
    pub(crate) fn is_formulas(&self) -> bool {
        let extension = Path::new(self.name()).extension().unwrap_or_default();
        match extension.to_ascii_lowercase().to_str() {
            Some("ctl" | "ltl") => true,
            Some("skel" | "smv") => false,
            _ => {
                on_deep_stack(|| parse_formulas(self.text()).is_ok())
                    || !self.is_program() && !self.text().contains("MODULE")
            }
        }
    }

    /// Reads and decodes a file.
    ///
    /// ```
    /// let source = synskel::Source::read("specs/lock.skel")?;
    /// assert!(source.text().contains("CONST N := 2;"));
    /// # Ok::<(), synskel::Error>(())
    /// ```
    pub fn read(path: impl AsRef<Path>) -> Result<Source, Error> {
        let path = path.as_ref();
        Source::from_file(path)
            .map_err(|error| Error::new(error, &Source::new(path.display().to_string(), "")))
    }
}

impl Model {
    /// Reads and type-checks a file.
    ///
    /// ```
    /// let model = synskel::Model::read("models/peterson.skel")?;
    /// assert_eq!(model.source().name(), "models/peterson.skel");
    /// # Ok::<(), synskel::Error>(())
    /// ```
    pub fn read(path: impl AsRef<Path>) -> Result<Model, Error> {
        Model::parse(&Source::read(path)?)
    }

    /// Reads and type-checks SMV text.
    ///
    /// ```
    /// let model = synskel::Model::from_smv("MODULE main VAR n : 0..3; INVARSPEC n<4")?;
    /// assert_eq!(model.properties()[0].text, "n < 4");
    /// # Ok::<(), synskel::Error>(())
    /// ```
    pub fn from_smv(text: &str) -> Result<Model, Error> {
        Model::parse(&Source::new("model.smv", text))
    }

    /// Reads and type-checks a `.skel` program.
    ///
    /// ```
    /// let program = synskel::Model::from_skel("PROCESS Lamp STATES off, on; off -> on; END")?;
    /// assert_eq!(program.properties()[0].name.as_deref(), Some("deadlock_free"));
    /// # Ok::<(), synskel::Error>(())
    /// ```
    pub fn from_skel(text: &str) -> Result<Model, Error> {
        Model::parse(&Source::new("program.skel", text))
    }

    /// Reads and type-checks a source. Its name's extension, or else its content, tells SMV from
    /// `.skel`.
    ///
    /// ```
    /// use synskel::{Model, Source};
    ///
    /// let model = Model::parse(&Source::new("buffer", "MODULE main VAR on : boolean; INVARSPEC on"))?;
    /// assert_eq!(model.properties().len(), 1);
    /// # Ok::<(), synskel::Error>(())
    /// ```
    pub fn parse(source: &Source) -> Result<Model, Error> {
        Model::parse_with(source, &[])
    }

    /// Like [`Model::parse`], with the values of these `CONST`s replaced.
    ///
    /// ```
    /// use synskel::{CheckOptions, Model, Source};
    ///
    /// let text = "CONST N := 2; PROCESS P[i : 1..N] STATES off, on; off -> on; on -> off; END";
    /// let model = Model::parse_with(&Source::new("lamps.skel", text), &[("N", "5")])?;
    /// let mut options = CheckOptions::default();
    /// options.count = true;
    /// assert_eq!(model.check(&options)?.reachable, Some(Ok(32u8.into())));
    /// # Ok::<(), synskel::Error>(())
    /// ```
    pub fn parse_with(source: &Source, constants: &[(&str, &str)]) -> Result<Model, Error> {
        Model::parse_within(source, constants, &Limits::default())
    }

    /// The text that it was read from.
    pub fn source(&self) -> &Source {
        &self.system.source
    }

    /// Its properties, one for each instance that states one.
    pub fn properties(&self) -> &[Property] {
        &self.system.properties
    }

    /// The warnings that reading it gave.
    pub fn warnings(&self) -> &[Warning] {
        &self.system.warnings
    }

    /// Refuses a specification that still has open guards.
    pub(crate) fn require_complete(&self) -> Result<(), Error> {
        if let Notation::Synchronizer(design, _) = &self.notation {
            sentinel::require_sentinel(design).map_err(|error| Error::new(error, self.source()))?;
        }
        let processes = self.notation.program().into_iter().flat_map(Program::processes);
        let Some(open) =
            processes.flat_map(|process| &process.arcs).find_map(|arc| arc.open.as_ref())
        else {
            return Ok(());
        };
        let error = ErrorKind::Unsupported.at(
            open.span,
            "this guard is open, so the file is a specification and not yet a program",
        );
        Err(Error::new(error.help("`synskel synth` completes it"), self.source()))
    }

    /// Refuses a model that has no definite runs.
    pub(crate) fn require_runnable(&self) -> Result<(), Error> {
        if let Notation::Monitor(monitor, _) = &self.notation {
            monitor.require_numbers().map_err(|error| Error::new(error, self.source()))?;
        }
        self.require_complete()
    }

    /// Completes the open guards of a `.skel` specification, or the assignments of a monitor.
    ///
    /// ```
    /// use synskel::{CheckOptions, Model, SynthOptions, Synthesis};
    ///
    /// let synthesis = Model::read("specs/lock.skel")?.synthesize(&SynthOptions::default())?;
    /// let Synthesis::Synthesized(solution) = synthesis else { panic!("a lock exists") };
    /// let report = Model::from_skel(&solution.program)?.check(&CheckOptions::default())?;
    /// assert!(report.is_complete() && !report.has_failure());
    /// # Ok::<(), synskel::Error>(())
    /// ```
    pub fn synthesize(&self, options: &SynthOptions) -> Result<Synthesis, Error> {
        let budget = Budget::new(&options.limits);
        let synthesized = || {
            self.system.require_ctl(&self.system.properties, "`synth` takes no")?;
            let mut synthesis = match &self.notation {
                Notation::Synchronizer(design, _) => {
                    synth::sentinel::synthesize(self.source(), design, options, &budget)?
                }
                Notation::Monitor(monitor, _) => {
                    let (system, constants) = (&self.system, &self.constants);
                    let mut derived =
                        synth::monitor::synthesize(system, monitor, constants, options, &budget)?;
                    derived.format();
                    return Ok(derived);
                }
                Notation::Program(program) => {
                    synth::synthesize(&self.system, program, options, &budget)?
                }
                _ => {
                    let text = "`synth` completes `.skel` specifications, but this is an SMV model";
                    return Err(ErrorKind::Unsupported.at(None, text));
                }
            };
            synthesis.format();
            if let (Synthesis::Synthesized(solution), true) = (&mut synthesis, options.audit) {
                solution.audit = Some(audit_program(&solution.program, &budget)?);
            }
            if let Synthesis::Synthesized(solution) = &mut synthesis {
                Warning::locate(&mut solution.warnings, self.source());
            }
            Ok(synthesis)
        };
        on_deep_stack(|| budget.enforce(synthesized))
            .unwrap_or_else(|reason| Ok(Synthesis::Unknown(reason.to_string())))
            .map_err(|diagnostic| Error::new(diagnostic, self.source()))
    }

    /// Decides its properties. A fault that some run reaches is an error, whatever the verdicts.
    ///
    /// ```
    /// use synskel::{CheckOptions, Model, Verdict};
    ///
    /// let model = Model::from_smv("MODULE main VAR on : boolean; CTLSPEC EF on LTLSPEC F on")?;
    /// let report = model.check(&CheckOptions::default())?;
    /// assert_eq!(report.answers[0].verdict, Verdict::Holds);
    /// assert_eq!(report.answers[1].verdict, Verdict::Fails);
    /// # Ok::<(), synskel::Error>(())
    /// ```
    pub fn check(&self, options: &CheckOptions) -> Result<Report, Error> {
        self.check_by(None, options)
    }

    /// Like [`Model::check`]. A `verifier` brings what it has learnt in earlier checks.
    pub(super) fn check_by(
        &self,
        verifier: Option<&mut Verifier>,
        options: &CheckOptions,
    ) -> Result<Report, Error> {
        self.require_complete()?;
        let budget = Budget::new(&options.limits);
        let mut report = self.check_system(&self.system, verifier, options, &budget)?;
        if let (Notation::Synchronizer(design, _), []) = (&self.notation, &options.properties[..]) {
            let held_back = || sentinel::held_back(self.source(), design, options, &budget);
            match on_deep_stack(|| budget.enforce(held_back)) {
                Ok(found) => report.warnings.extend(found),
                Err(reason) => report.warnings.push(Warning::new(
                    WarningCode::Unexplored,
                    Message::new(None, format!("{reason} before needless waiting was ruled out")),
                )),
            }
        }
        Warning::locate(&mut report.warnings, self.source());
        Ok(report)
    }

    /// Checks its own system, or one that differs in its properties.
    pub(super) fn check_system(
        &self,
        system: &System,
        verifier: Option<&mut Verifier>,
        options: &CheckOptions,
        budget: &Budget,
    ) -> Result<Report, Error> {
        let of_user = &CheckOptions { is_users_text: true, ..options.clone() };
        let checked = || match (&self.notation, verifier) {
            (Notation::Monitor(monitor, _), _) => monitor::check(system, monitor, options, budget),
            (Notation::Synchronizer(design, _), _) => {
                sentinel::check(system, design, of_user, budget)
            }
            (_, Some(verifier)) => verifier.check(system, of_user, budget),
            (_, None) => check::check(system, of_user, budget),
        };
        let stopped = |reason| Ok(check::unplanned(system, options, reason));
        Ok(on_deep_stack(|| budget.enforce(checked)).unwrap_or_else(stopped)?)
    }
}

pub(super) fn audit_program(text: &str, budget: &Budget) -> Result<Audit, Diagnostic> {
    let is_correct = Model::from_skel(text).map_or(Ok(false), |program| {
        budget.during(Phase::Auditing, || check::is_correct(&program.system, budget))
    });
    Audit::of(is_correct, "the program that it wrote has every property")
}

/// Runs `work` on a deep stack, and makes an error of a limit that stops it.
pub(super) fn within<T: Send>(
    budget: &Budget,
    work: impl FnOnce() -> Result<T, Diagnostic> + Send,
) -> Result<T, Diagnostic> {
    on_deep_stack(|| budget.enforce(work)).map_err(OverBudget::diagnostic)?
}
