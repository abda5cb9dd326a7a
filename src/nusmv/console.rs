//! Where results, warnings and errors go, in the forms that callers of NuSMV look for.

use std::fs::File;
use std::io::{self, IsTerminal, Write};

use anstream::adapter::strip_str;
use rustc_hash::FxHashSet;

use super::failure::{Failure, Result};
use crate::report::text;
use crate::{Error, Source, Warning, WarningCode};

/// Some callers read standard output alone, and take the lack of a trace there for a proof.
pub const FAILED: &str = "*** error: synskel could not do all that was asked\n";

#[derive(Default)]
pub struct Console {
    /// The file that stands for standard output, if one does.
    pub output: Option<File>,
    /// The same for standard error.
    pub errors: Option<File>,
    pub has_failed: bool,
    warned: FxHashSet<String>,
}

pub fn create(path: &str) -> Result<File> {
    File::create(path).map_err(Failure::of_file("write", path))
}

/// The next line of standard input, decoded as a file is, or `None` at its end.
pub fn read_line() -> Result<Option<String>> {
    let mut line = Vec::new();
    let count = io::BufRead::read_until(&mut io::stdin().lock(), b'\n', &mut line)
        .map_err(Failure::of_file("read", "standard input"))?;
    Ok((count > 0).then(|| Source::from_bytes("", &line).text().into()))
}

fn put(file: Option<&mut File>, mut standard: impl Write, text: &str) -> io::Result<()> {
    match file {
        Some(file) => file.write_all(text.as_bytes()),
        None => standard.write_all(text.as_bytes()).and_then(|()| standard.flush()),
    }
}

impl Console {
    /// Writes to standard output at once, since a caller may be waiting for a prompt.
    pub fn print(&mut self, text: &str) -> Result {
        match put(self.output.as_mut(), io::stdout(), text) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            written => written.map_err(Failure::of_file("write", "the result")),
        }
    }

    pub fn line(&mut self, text: impl std::fmt::Display) -> Result {
        self.print(&format!("{text}\n"))
    }

    /// Writes to standard error. Where even that fails, the exit code still tells.
    pub fn note(&mut self, text: &str) {
        let _ = put(self.errors.as_mut(), io::stderr(), text);
    }

    /// Shows each warning that bears on the verdicts, once, and inside NuSMV's banner.
    pub fn warn(&mut self, warnings: &[Warning]) {
        for warning in warnings.iter().filter(|warning| bears_on_verdicts(warning)) {
            let text = warning.message();
            if self.warned.insert(text.into()) {
                self.note(&format!(
                    "\n********   WARNING   ********\n{text}\n******** END WARNING ********\n"
                ));
            }
        }
    }

    pub fn forget_warnings(&mut self) {
        self.warned.clear();
    }

    pub fn fail(&mut self, failure: &Failure) {
        self.has_failed = true;
        self.note(&match failure {
            Failure::Model(error) => error.all().map(|one| described(&one)).collect(),
            _ => format!("error: {failure}\n"),
        });
        if self.output.is_some() || self.errors.is_some() || !io::stdout().is_terminal() {
            let _ = self.print(FAILED);
        }
    }
}

/// Callers may give up on any standard error, so advice that NuSMV would not give is left out.
fn bears_on_verdicts(warning: &Warning) -> bool {
    use WarningCode::*;
    warning.leaves_no_path()
        || matches!(warning.code, CompassionIgnored | FaultsNotRuledOut | UnknownInOrder)
}

fn described(error: &Error) -> String {
    let place = error
        .position()
        .map_or_else(String::new, |(line, _)| format!("file {}: line {line}: ", error.file()));
    let mut run = Vec::new();
    if let Some(trace) = error.trace() {
        // Writing to memory does not fail.
        let _ = write!(run, "this run reaches it:").and_then(|()| text::trace(&mut run, trace));
    }
    format!("{place}{}{}", error.excerpt(), strip_str(&String::from_utf8_lossy(&run)))
}
