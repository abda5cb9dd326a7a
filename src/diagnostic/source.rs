//! A named text, decoded from the bytes of a file.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::decode::{decode, normalized};
use super::{Diagnostic, ErrorKind, Result, Span, ceilings};

/// The text of a model or a formula, with the name that messages call it by.
///
/// ```
/// let source = synskel::Source::new("lamp.smv", "MODULE main\r\nVAR on : boolean;");
/// assert_eq!(source.name(), "lamp.smv");
/// assert_eq!(source.text(), "MODULE main\nVAR on : boolean;");
/// ```
#[derive(Clone, Debug)]
pub struct Source(Arc<Text>);

#[derive(Debug)]
struct Text {
    name: String,
    text: String,
    /// Where the text of the file ends, and what was added to it begins.
    own_length: usize,
    /// Where each line starts. It is made for the first message.
    lines: OnceLock<Vec<usize>>,
}

impl Source {
    /// A source that holds `text`. Every kind of line end counts as one.
    pub fn new(name: impl Into<String>, text: &str) -> Source {
        let text = normalized(text);
        Source(Arc::new(Text {
            name: name.into(),
            own_length: text.len(),
            text,
            lines: OnceLock::new(),
        }))
    }

    /// Decodes UTF-8, UTF-16 or UTF-32. Bytes that are none of these are read as Windows-1252.
    ///
    /// ```
    /// assert_eq!(synskel::Source::from_bytes("old.smv", b"-- caf\xe9").text(), "-- café");
    /// ```
    pub fn from_bytes(name: impl Into<String>, bytes: &[u8]) -> Source {
        Source::new(name, &decode(bytes))
    }

    /// Reads and decodes a stream, which need not ever end.
    pub(crate) fn from_reader(name: &str, reader: impl Read) -> Result<Source> {
        let mut bytes = Vec::new();
        let read = reader.take(ceilings::FILE_BYTES.most as u64 + 1).read_to_end(&mut bytes);
        ceilings::FILE_BYTES.admit(read.map_err(|cause| unreadable(name, &cause))?, None)?;
        Ok(Source::from_bytes(name, &bytes))
    }

    pub(crate) fn from_file(path: &Path) -> Result<Source> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|cause| unreadable(&name, &cause))?;
        ceilings::FILE_BYTES.admit(file.metadata().map_or(0, |found| found.len()), None)?;
        Source::from_reader(&name, file)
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
        Source(Arc::new(Text { name, text, own_length: self.0.own_length, lines: OnceLock::new() }))
    }

    /// Whether `span` is in such lines.
    pub(crate) fn is_added(&self, span: Span) -> bool {
        span.start as usize > self.0.own_length
    }

    /// The line and column at which `span` starts, both from 1.
    pub(crate) fn position(&self, span: Span) -> (usize, usize) {
        let (line, bytes) = self.lines_around(span);
        (line, 1 + self.text()[bytes.start..span.start as usize].chars().count())
    }

    /// The number of the first line that `span` touches, and the bytes of all that it does.
    pub(crate) fn lines_around(&self, span: Span) -> (usize, Range<usize>) {
        let ends = self.text().match_indices('\n').map(|(end, _)| end + 1);
        let starts = self.0.lines.get_or_init(|| [0].into_iter().chain(ends).collect());
        let [first, last] =
            [span.start, span.end].map(|at| starts.partition_point(|&start| start <= at as usize));
        (first, starts[first - 1]..starts.get(last).copied().unwrap_or(self.text().len()))
    }
}

fn unreadable(name: &str, cause: &std::io::Error) -> Diagnostic {
    ErrorKind::Input.at(None, format!("cannot read {name}: {cause}"))
}
