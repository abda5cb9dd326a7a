//! A named text, decoded from the bytes of a file.

use std::sync::Arc;

use super::Span;

/// The text of a model or a formula, with the name that messages call it by.
#[derive(Clone, Debug)]
pub struct Source(Arc<Text>);

#[derive(Debug)]
struct Text {
    name: String,
    text: String,
    /// Where the text of the file ends, and what was added to it begins.
    own_length: usize,
}

impl Source {
    /// A source that holds `text`. Every kind of line end counts as one.
    pub fn new(name: impl Into<String>, text: &str) -> Source {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        Source(Arc::new(Text { name: name.into(), own_length: text.len(), text }))
    }

    /// Decodes UTF-8, UTF-16 with a byte-order mark, or failing those Windows-1252.
    pub fn from_bytes(name: impl Into<String>, bytes: &[u8]) -> Source {
        let is_utf8 = std::str::from_utf8(bytes).is_ok();
        let unmarked = if is_utf8 { encoding_rs::UTF_8 } else { encoding_rs::WINDOWS_1252 };
        Source::new(name, &unmarked.decode(bytes).0)
    }

    /// The name that messages use.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// The same source with `lines` after its end.
    pub(crate) fn extended(&self, lines: &str) -> Source {
        let (name, text) = (self.name().to_string(), format!("{}\n{lines}", self.text()));
        Source(Arc::new(Text { name, text, own_length: self.0.own_length }))
    }

    /// Whether `span` is in such lines.
    pub(crate) fn is_added(&self, span: Span) -> bool {
        span.start as usize > self.0.own_length
    }

    /// The line and column at which `span` starts, both from 1.
    pub(crate) fn position(&self, span: Span) -> (usize, usize) {
        let before = &self.text()[..span.start as usize];
        let line_start = before.rfind('\n').map_or(0, |end| end + 1);
        (1 + before.matches('\n').count(), 1 + before[line_start..].chars().count())
    }
}
