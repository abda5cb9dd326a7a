//! What an error or a warning says, and the places that it points at.

use super::span::Span;

/// A message about a source, with the places that explain it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    pub text: String,
    pub span: Option<Span>,
    pub help: Option<String>,
    pub notes: Vec<(Span, String)>,
}

impl Message {
    pub fn new(span: impl Into<Option<Span>>, text: impl Into<String>) -> Self {
        Message { text: text.into(), span: span.into(), help: None, notes: Vec::new() }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Message { help: Some(help.into()), ..self }
    }

    pub fn note(mut self, span: Span, note: impl Into<String>) -> Self {
        self.notes.push((span, note.into()));
        self
    }
}
