//! The error that the library's callers get.

use std::fmt;

use crate::check::Refusal;
use crate::diagnostic::Severity;
use crate::diagnostic::render;
use crate::diagnostic::{Diagnostic, ErrorKind, Source};
use crate::system::Trace;

/// Why a text cannot be read or a question cannot be asked of it.
///
/// ```
/// use synskel::{ErrorKind, Model};
///
/// let error = Model::from_smv("MODULE main VAR idle : boolean;\nINIT idel").unwrap_err();
/// assert_eq!((error.kind(), error.position()), (ErrorKind::Name, Some((2, 6))));
/// assert_eq!(error.help(), Some("did you mean `idle`?"));
/// assert!(error.excerpt().contains("INIT idel"));
/// ```
#[derive(Clone, Debug)]
pub struct Error {
    pub(crate) diagnostic: Diagnostic,
    pub(crate) source: Source,
    trace: Option<Trace>,
}

impl Error {
    pub(crate) fn new(diagnostic: Diagnostic, source: &Source) -> Error {
        Error { diagnostic, source: source.clone(), trace: None }
    }

    /// Every error that was found in the text, in its order, starting with this one.
    ///
    /// ```
    /// let error = synskel::Model::from_smv("MODULE main INIT one INIT other").unwrap_err();
    /// let messages = Vec::from_iter(error.all().map(|each| each.message().to_string()));
    /// assert_eq!(messages, ["`one` is not declared", "`other` is not declared"]);
    /// ```
    pub fn all(&self) -> impl Iterator<Item = Error> {
        let mut trace = self.trace.clone();
        self.diagnostic
            .all()
            .map(move |one| Error { trace: trace.take(), ..Error::new(one, &self.source) })
    }

    /// What sort of thing is wrong.
    pub fn kind(&self) -> ErrorKind {
        self.diagnostic.kind
    }

    /// What is wrong, in a sentence.
    pub fn message(&self) -> &str {
        &self.diagnostic.message.text
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.diagnostic.message.help.as_deref()
    }

    /// The line and the column, both from 1. Every error in a text's content has them.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.diagnostic.message.span.map(|span| self.source.position(span))
    }

    /// The name of the file that its position is in, which may be one that a preprocessor included.
    pub fn file(&self) -> String {
        let written = self.diagnostic.message.span.map(|span| self.source.written(span).source);
        written.as_ref().unwrap_or(&self.source).name().to_string()
    }

    /// For a fault, the run that reaches it.
    pub fn trace(&self) -> Option<&Trace> {
        self.trace.as_ref()
    }

    /// The message with the lines of source that it points at, without colour.
    pub fn excerpt(&self) -> String {
        anstream::adapter::strip_str(&render(
            Severity::Error,
            &self.diagnostic.message,
            &self.source,
        ))
        .to_string()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.position() {
            Some((line, column)) => {
                write!(f, "{}:{line}:{column}: {}", self.file(), self.message())
            }
            None => f.write_str(self.message()),
        }
    }
}

impl std::error::Error for Error {}

impl From<Refusal> for Error {
    fn from(Refusal { diagnostic, source, trace }: Refusal) -> Error {
        Error { diagnostic, source, trace }
    }
}
