//! Runs a text through `cpp` or `m4`, and keeps where each line of the result was written.

mod child;
mod markers;

use std::process::Command;

use super::Error;
use crate::budget::{Budget, Limits};
use crate::diagnostic::{ErrorKind, Source, Span};
use child::Finished;

/// A program that expands macros and includes files. It is looked for on the `PATH`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preprocessor {
    /// The preprocessor of C.
    Cpp,
    /// The macro processor `m4`, by which a text can also run commands.
    M4,
}

impl Preprocessor {
    /// The name of the program.
    pub fn name(self) -> &'static str {
        match self {
            Preprocessor::Cpp => "cpp",
            Preprocessor::M4 => "m4",
        }
    }

    /// What it calls its standard input.
    fn name_of_input(self) -> &'static str {
        match self {
            Preprocessor::Cpp => "<stdin>",
            Preprocessor::M4 => "stdin",
        }
    }

    /// The text comes on standard input, so that no name of a file can be taken for an option.
    /// Included files are looked for beside `source`, and then in the working directory.
    fn command(self, source: &Source) -> Command {
        let mut command = Command::new(self.name());
        match self {
            // Otherwise `linux` would be a macro, and each apostrophe in a comment a warning.
            Preprocessor::Cpp => command.args(["-undef", "-nostdinc", "-w"]),
            // Otherwise a macro that fails would expand to nothing.
            Preprocessor::M4 => command.args(["-s", "-E"]),
        };
        if source.folder().is_dir() {
            command.current_dir(source.folder());
            if let Ok(here) = std::env::current_dir() {
                command.arg("-I").arg(here);
            }
        }
        // Its complaints are parsed.
        command.arg("-").env("LC_ALL", "C");
        command
    }
}

impl Source {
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
        Ok(markers::traced(preprocessor, &source, output.text()))
    }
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
