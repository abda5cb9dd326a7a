//! The options for reading a model, and the text that they make of a source.

use std::ops::RangeInclusive;
use std::path::Path;

use super::Error;
pub use super::preprocess::Preprocessor;
use crate::budget::Limits;
use crate::diagnostic::{ErrorKind, Result, Source};
use crate::syntax::fence::unfenced;

/// How [`Model::parse_as`](crate::Model::parse_as) reads a text.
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
    pub(super) fn prepared(&self, source: &Source) -> std::result::Result<Source, Error> {
        match self.preprocessor {
            _ if source.is_expanded() => Ok(source.clone()),
            Some(preprocessor) => source.preprocessed(preprocessor, &self.limits),
            None => source.without_markdown(),
        }
    }

    /// Refuses those that only a program has a use for, and an empty range.
    pub(super) fn require_fit_for_smv(&self) -> Result<()> {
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
    pub(super) fn require_fit_for_program(&self) -> Result<()> {
        let option = match self {
            ReadOptions { top: Some(_), .. } => "--top",
            ReadOptions { integers: Some(_), .. } => "--integers",
            ReadOptions { preprocessor: Some(_), .. } => "--preprocess",
            _ => return Ok(()),
        };
        Err(ErrorKind::Option.at(None, format!("`{option}` is for SMV, but this is a program")))
    }
}

impl Source {
    /// The model that it holds between Markdown fences, or else itself.
    pub(super) fn without_markdown(&self) -> std::result::Result<Source, Error> {
        let extension = Path::new(self.name()).extension().unwrap_or_default();
        let is_document = ["md", "markdown"].iter().any(|it| extension.eq_ignore_ascii_case(it));
        let model = unfenced(self.own_text(), is_document).map_err(|it| Error::new(it, self))?;
        Ok(model.map_or_else(|| self.clone(), |text| self.with_own_text(&text)))
    }
}
