//! What an export is asked with, and what it gives.

use crate::budget::Limits;
use crate::system::{Property, Warning};

/// A language that a program can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A model that NuSMV and synskel read.
    Smv,
    /// One LTL formula, which is valid just if the properties hold.
    Ltl,
    /// A picture of each process's skeleton, for Graphviz.
    Dot,
    /// A model for SPIN, with the safety properties as assertions.
    Promela,
    /// A `.skel` program that polls one register at a time, from one in read/write form.
    Registers,
    /// A Rust module with a handle for each process.
    Rust,
    /// A `.skel` program that does the work of a monitor with P and V.
    Semaphores,
    /// An and-inverter graph for hardware checkers, also from an SMV model.
    Aiger,
}

impl Format {
    /// Whether the export is code to rely on, and not a question for another checker or a picture.
    pub(crate) fn is_implementation(self) -> bool {
        matches!(self, Format::Rust | Format::Registers | Format::Semaphores)
    }

    /// What starts a comment that runs to the end of its line.
    pub(crate) fn comment(self) -> &'static str {
        match self {
            Format::Smv | Format::Ltl | Format::Registers | Format::Semaphores => "--",
            Format::Dot | Format::Promela | Format::Rust => "//",
            Format::Aiger => "c",
        }
    }
}

/// What to export, and what may be spent on it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ExportOptions {
    /// The names or numbers of the properties to keep; none means all.
    pub properties: Vec<String>,
    /// For the search for faults and the check of the properties. Each has ten seconds unless a
    /// timeout is given.
    pub limits: Limits,
    /// Gives a Rust module futures in place of calls that block. Any other format is an error.
    pub asynchronous: bool,
}

/// A program in another language.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// The whole file.
    pub text: String,
    /// The same in binary, for a format that has such a form. Most tools read only that of AIGER.
    pub binary: Option<Vec<u8>>,
    /// Where it may not say what the program says, and which properties are not proved.
    pub warnings: Vec<Warning>,
}

impl Export {
    pub(super) fn new(text: String, warnings: Vec<Warning>) -> Export {
        Export { text, binary: None, warnings }
    }
}

/// The properties to export, and whether they were asked for one by one.
pub struct Selection<'a> {
    pub properties: Vec<&'a Property>,
    pub is_explicit: bool,
}
