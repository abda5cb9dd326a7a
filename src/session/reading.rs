//! The options for reading a model, and the steps from a source to a model under them.

use std::ops::RangeInclusive;

use super::model::within;
pub use super::preprocess::Preprocessor;
use super::{Error, Model};
use crate::budget::{Budget, DeepShare, Limits};
use crate::check::{monitor, sentinel};
use crate::diagnostic::{Diagnostic, ErrorKind, Source};
use crate::syntax::monitor::is_monitor;
use crate::syntax::synchronizer::is_design;
use crate::system::{System, Warning, lower};
use crate::typed::{self, Notation};

/// How [`Model::parse_as`] reads a text.
///
/// ```
/// use synskel::{Model, ReadOptions, Source};
///
/// let text = "MODULE dial VAR n : integer; ASSIGN init(n) := 0; next(n) := 1 - n;";
/// let mut options = ReadOptions::default();
/// options.top = Some("dial".into());
/// options.integers = Some(-8..=7);
/// assert!(Model::parse_as(&Source::new("dial.smv", text), &options)?.warnings().is_empty());
/// # Ok::<(), synskel::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The SMV module that stands for `main`. One with parameters is given with constants for
    /// them, as in `ring(4)`.
    pub top: Option<String>,
    /// The program that the text is run through first.
    pub preprocessor: Option<Preprocessor>,
    /// The range that stands for nuXmv's `integer`. A run that leaves it is a fault.
    pub integers: Option<RangeInclusive<i64>>,
    /// The names and the new values of a program's `CONST`s.
    pub constants: Vec<(String, String)>,
    /// At one of these, reading gives up with [`ErrorKind::OverBudget`].
    pub limits: Limits,
}

impl ReadOptions {
    /// The text to parse. One that is preprocessed already is left as it is.
    fn prepared(&self, source: &Source) -> Result<Source, Error> {
        match self.preprocessor {
            _ if source.is_expanded() => Ok(source.clone()),
            Some(preprocessor) => source.preprocessed(preprocessor, &self.limits),
            None => source.without_markdown(),
        }
    }

    /// Refuses those that only a program has a use for, and an empty range.
    fn require_fit_for_smv(&self) -> Result<(), Diagnostic> {
        let text = match (self.constants.first(), &self.integers) {
            (Some((name, _)), _) => format!("`-D {name}`: only a `.skel` program has `CONST`s"),
            (_, Some(range)) if range.is_empty() => {
                format!("`--integers`: the range {}..{} is empty", range.start(), range.end())
            }
            _ => return Ok(()),
        };
        Err(ErrorKind::Option.at(None, text))
    }

    /// Refuses those that only SMV has a use for.
    fn require_fit_for_program(&self) -> Result<(), Diagnostic> {
        let option = match self {
            ReadOptions { top: Some(_), .. } => "--top",
            ReadOptions { integers: Some(_), .. } => "--integers",
            ReadOptions { preprocessor: Some(_), .. } => "--preprocess",
            _ => return Ok(()),
        };
        Err(ErrorKind::Option.at(None, format!("`{option}` is for SMV, but this is a program")))
    }
}

impl Model {
    /// Like [`Model::parse_with`]. At one of `limits` it gives up with [`ErrorKind::OverBudget`].
    ///
    /// ```
    /// use synskel::{Limits, Model, Source};
    ///
    /// let mut limits = Limits::default();
    /// limits.memory = Some(500_000_000);
    /// let model = Model::parse_within(&Source::read("specs/lock.skel")?, &[("N", "8")], &limits)?;
    /// assert_eq!(model.properties()[0].name.as_deref(), Some("exclusion"));
    /// # Ok::<(), synskel::Error>(())
    /// ```
    pub fn parse_within(
        source: &Source,
        constants: &[(&str, &str)],
        limits: &Limits,
    ) -> Result<Model, Error> {
        let constants = constants.iter().map(|&(name, value)| (name.into(), value.into()));
        let (constants, limits) = (constants.collect(), limits.clone());
        Model::parse_as(source, &ReadOptions { constants, limits, ..ReadOptions::default() })
    }

    /// Like [`Model::parse`], with all the options that reading has.
    ///
    /// ```
    /// use synskel::{Model, ReadOptions, Source};
    ///
    /// let mut options = ReadOptions::default();
    /// options.top = Some("dial(7)".into());
    /// let source = Source::new("dial.smv", "MODULE dial(last) VAR n : 0..last; INVARSPEC n < 8");
    /// assert_eq!(Model::parse_as(&source, &options)?.properties().len(), 1);
    /// # Ok::<(), synskel::Error>(())
    /// ```
    pub fn parse_as(source: &Source, options: &ReadOptions) -> Result<Model, Error> {
        let budget = Budget::new(&options.limits);
        let source = &options.prepared(source)?;
        let dialect =
            typed::SmvOptions { top: options.top.clone(), integers: options.integers.clone() };
        let read = || {
            if source.is_program() {
                options.require_fit_for_program()?;
                return read_program(source, &options.constants);
            }
            options.require_fit_for_smv()?;
            Ok((lower::lower(&typed::smv(source, &dialect)?, source)?, Notation::Smv))
        };
        let (mut system, notation) =
            within(&budget, read).map_err(|error| Error::new(error, source))?;
        Warning::locate(&mut system.warnings, source);
        let trees = match &notation {
            Notation::Smv => Vec::new(),
            _ => vec![std::sync::Arc::new(notation.clone()) as _],
        };
        let constants = options.constants.clone();
        Ok(Model { system, notation, constants, dialect, _trees: DeepShare(trees) })
    }

    /// Reads an extension of its own source, with the options that it was read with.
    pub(crate) fn read_again(&self, source: &Source) -> Result<Model, Error> {
        let (typed::SmvOptions { top, integers }, constants) =
            (self.dialect.clone(), self.constants.clone());
        Model::parse_as(source, &ReadOptions { top, integers, constants, ..ReadOptions::default() })
    }
}

fn read_program(
    source: &Source,
    constants: &[(String, String)],
) -> Result<(System, Notation), Diagnostic> {
    let constants = &Vec::from_iter(constants.iter().map(|(name, value)| (&**name, &**value)));
    if is_monitor(source.text()) {
        monitor::read(source, constants)
    } else if is_design(source.text()) {
        sentinel::read(source, constants)
    } else {
        let (typed, program) = typed::read_program(source, constants)?;
        Ok((lower::lower(&typed, source)?, Notation::Program(program.into())))
    }
}
