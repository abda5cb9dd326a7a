//! The preprocessors, and how each is called.

use std::process::Command;

use crate::diagnostic::Source;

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
    pub(super) fn name_of_input(self) -> &'static str {
        match self {
            Preprocessor::Cpp => "<stdin>",
            Preprocessor::M4 => "stdin",
        }
    }

    /// The text comes on standard input, so that no name of a file can be taken for an option.
    /// Included files are looked for beside `source`, and then in the working directory.
    pub(super) fn command(self, source: &Source) -> Command {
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
