//! Runs a text through `cpp` or `m4`, and keeps where each line of the result was written.

mod child;
mod markers;
mod program;

use std::path::Path;

use super::Error;
use crate::budget::{Budget, Limits};
use crate::diagnostic::{ErrorKind, Source, Span};
use crate::syntax::fence::unfenced;
use child::Finished;
pub use program::Preprocessor;

impl Source {
    /// The model that it holds between Markdown fences, or else itself.
    pub(super) fn without_markdown(&self) -> Result<Source, Error> {
        let extension = Path::new(self.name()).extension().unwrap_or_default();
        let is_document = ["md", "markdown"].iter().any(|it| extension.eq_ignore_ascii_case(it));
        let model = unfenced(self.own_text(), is_document).map_err(|it| Error::new(it, self))?;
        Ok(model.map_or_else(|| self.clone(), |text| self.with_own_text(&text)))
    }

    /// What `preprocessor` makes of it. Messages about that point into the files as they were
    /// written. The result may be preprocessed again.
    ///
    /// ```no_run
    /// use synskel::{Limits, Model, Preprocessor, Source};
    ///
    /// let source = Source::read("ring.smv")?.preprocessed(Preprocessor::M4, &Limits::default())?;
    /// let model = Model::parse(&source.preprocessed(Preprocessor::Cpp, &Limits::default())?)?;
    /// # Ok::<(), synskel::Error>(())
    /// ```
    pub fn preprocessed(
        &self,
        preprocessor: Preprocessor,
        limits: &Limits,
    ) -> Result<Source, Error> {
        let source = self.without_markdown()?;
        let input = format!("{}\n", source.own_text());
        let finished = child::run(preprocessor.command(&source), input, &Budget::new(limits));
        let finished = finished.map_err(|error| Error::new(error, &source))?;
        if !finished.status.success() {
            return Err(failure(preprocessor, &source, &finished));
        }
        let output = Source::from_bytes(source.name(), &finished.output);
        Ok(match preprocessor {
            Preprocessor::Cpp => {
                markers::traced(preprocessor, &source, &with_letters(output.text()))
            }
            Preprocessor::M4 => markers::traced(preprocessor, &source, output.text()),
        })
    }
}

/// `cpp` writes a letter outside ASCII as `\U000000e9`.
fn with_letters(output: &str) -> String {
    let mut pieces = output.split("\\U");
    let first = pieces.next().unwrap_or_default().to_string();
    let letter = |piece: &str| char::from_u32(u32::from_str_radix(piece.get(..8)?, 16).ok()?);
    pieces.fold(first, |text, piece| match letter(piece).filter(|letter| !letter.is_ascii()) {
        Some(letter) => text + letter.encode_utf8(&mut [0; 4]) + &piece[8..],
        None => text + "\\U" + piece,
    })
}

/// The first complaint that names a line, at that line, or else the first of any kind.
fn failure(preprocessor: Preprocessor, source: &Source, finished: &Finished) -> Error {
    let (name, complaints) = (preprocessor.name(), String::from_utf8_lossy(&finished.complaints));
    let placed = complaints.lines().find_map(|line| placed_complaint(preprocessor, line));
    let first = complaints.lines().find(|line| !line.trim().is_empty());
    let said = placed.map(|(.., said)| said).or(first).map(String::from);
    let text = format!("`{name}` failed: {}", said.unwrap_or_else(|| finished.status.to_string()));
    match placed.and_then(|(file, line, _)| markers::excerpt(preprocessor, source, file, line)) {
        Some(line) => {
            Error::new(ErrorKind::Input.at(Span::new(0, line.own_text().len()), text), &line)
        }
        None => Error::new(ErrorKind::Input.at(None, text), source),
    }
}

/// The file, the line and the words of `file:3:7: error: words` or `m4:file:3: words`.
fn placed_complaint(preprocessor: Preprocessor, complaint: &str) -> Option<(&str, usize, &str)> {
    let (place, said) = match preprocessor {
        Preprocessor::Cpp => {
            let split = |kind| complaint.split_once(kind);
            split(": fatal error: ").or_else(|| split(": error: "))?
        }
        Preprocessor::M4 => complaint.split_once(':')?.1.split_once(": ")?,
    };
    let without_number = |place| {
        let (rest, number) = str::rsplit_once(place, ':')?;
        Some((rest, number.parse().ok()?))
    };
    let (rest, last) = without_number(place)?;
    let (file, line) = without_number(rest).unwrap_or((rest, last));
    Some((file, line, said))
}
