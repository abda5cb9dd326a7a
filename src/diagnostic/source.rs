//! A named text, decoded from the bytes of a file.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::decode::{decode, normalized};
use super::origin::{Origin, counterpart};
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
    /// That of its file, where the files that it includes are looked for.
    folder: PathBuf,
    expansion: Option<Arc<Expansion>>,
}

/// What a preprocessor made a text from.
#[derive(Debug)]
struct Expansion {
    /// The file that it was given, and then those that it included.
    files: Vec<Source>,
    /// Beside each line of the text.
    origins: Vec<Origin>,
}

/// A place in a text as its author wrote it.
pub(crate) struct Written {
    pub source: Source,
    pub span: Span,
    /// Whether that is a file which the preprocessor included.
    pub is_included: bool,
}

impl Source {
    /// A source that holds `text`. Every kind of line end counts as one.
    pub fn new(name: impl Into<String>, text: &str) -> Source {
        let (name, text) = (name.into(), normalized(text));
        let (folder, own_length) = (folder_of(Path::new(&name)), text.len());
        let (lines, expansion) = Default::default();
        Source(Arc::new(Text { name, text, own_length, lines, folder, expansion }))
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
        let mut source = Source::from_reader(&name, file)?;
        // The name of a path that is not UTF-8 leads nowhere.
        Arc::get_mut(&mut source.0).into_iter().for_each(|text| text.folder = folder_of(path));
        Ok(source)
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
        let text = format!("{}\n{lines}", self.text());
        self.with_text(text, self.0.own_length, self.0.expansion.clone())
    }

    /// Its text without such lines.
    pub(crate) fn own_text(&self) -> &str {
        &self.text()[..self.0.own_length]
    }

    /// The same source with another text before such lines, whose lines have the same numbers.
    pub(crate) fn with_own_text(&self, text: &str) -> Source {
        self.with_text([text, self.added_text()].concat(), text.len(), self.0.expansion.clone())
    }

    /// What a preprocessor made of the first of `files`, with the origin of each line.
    pub(crate) fn expanded(text: &str, files: Vec<Source>, origins: Vec<Origin>) -> Source {
        let (given, expansion) = (files[0].clone(), Arc::new(Expansion { files, origins }));
        given.with_text([text, given.added_text()].concat(), text.len(), Some(expansion))
    }

    fn added_text(&self) -> &str {
        &self.text()[self.0.own_length..]
    }

    fn with_text(
        &self,
        text: String,
        own_length: usize,
        expansion: Option<Arc<Expansion>>,
    ) -> Self {
        let (name, folder, lines) = (self.0.name.clone(), self.0.folder.clone(), OnceLock::new());
        Source(Arc::new(Text { name, text, own_length, lines, folder, expansion }))
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.0.folder
    }

    pub(crate) fn is_expanded(&self) -> bool {
        self.0.expansion.is_some()
    }

    /// The files that a preprocessor read to make it, the given one first.
    pub(crate) fn made_from(&self) -> &[Source] {
        self.0.expansion.as_ref().map_or(&[], |expansion| &expansion.files)
    }

    pub(crate) fn is_same(&self, other: &Source) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// Where the text at `span` was written. Of an expanded text, only the first line is traced.
    pub(crate) fn written(&self, span: Span) -> Written {
        let itself = || Written { source: self.clone(), span, is_included: false };
        let expansion = self.0.expansion.as_ref().filter(|_| !self.is_added(span));
        let Some(Expansion { files, origins }) = expansion.map(Arc::as_ref) else {
            return itself();
        };
        let number = self.lines_around(span).0;
        let Some(&Origin { file, line }) = origins.get(number - 1) else { return itself() };
        let ((start, expanded), (own_start, own)) = (self.line(number), files[file].line(line));
        let marked = span.start as usize - start..span.end as usize - start;
        let marked = counterpart(expanded, marked, own);
        let written =
            files[file].written(Span::new(own_start + marked.start, own_start + marked.end));
        Written { is_included: written.is_included || file > 0, ..written }
    }

    /// The start and the text of the line with that number, or else of the nearest.
    pub(crate) fn line(&self, number: usize) -> (usize, &str) {
        let starts = self.line_starts();
        let start = starts[number.clamp(1, starts.len()) - 1];
        (start, self.text()[start..].split('\n').next().unwrap_or_default())
    }

    fn line_starts(&self) -> &[usize] {
        let ends = self.text().match_indices('\n').map(|(end, _)| end + 1);
        self.0.lines.get_or_init(|| [0].into_iter().chain(ends).collect())
    }

    /// Whether `span` is in such lines.
    pub(crate) fn is_added(&self, span: Span) -> bool {
        span.start as usize > self.0.own_length
    }

    /// The line and column at which `span` starts where it was [written](Self::written), both from 1.
    pub(crate) fn position(&self, span: Span) -> (usize, usize) {
        let Written { source, span, .. } = self.written(span);
        let (line, bytes) = source.lines_around(span);
        (line, 1 + source.text()[bytes.start..span.start as usize].chars().count())
    }

    /// The number of the first line that `span` touches, and the bytes of all that it does.
    pub(crate) fn lines_around(&self, span: Span) -> (usize, Range<usize>) {
        let starts = self.line_starts();
        let [first, last] =
            [span.start, span.end].map(|at| starts.partition_point(|&start| start <= at as usize));
        (first, starts[first - 1]..starts.get(last).copied().unwrap_or(self.text().len()))
    }
}

fn folder_of(file: &Path) -> PathBuf {
    file.parent().map(Path::to_path_buf).unwrap_or_default()
}

fn unreadable(name: &str, cause: &std::io::Error) -> Diagnostic {
    ErrorKind::Input.at(None, format!("cannot read {name}: {cause}"))
}
