//! A `.skel` program in other languages.

mod dot;
mod flat;
mod imperative;
mod ltl;
mod names;
mod promela;
mod registers;
mod rust;
mod semaphores;
mod smv;
mod smv_claim;
mod text;
mod verdicts;

pub(crate) use text::dot_escaped;

use crate::budget::Limits;
use crate::diagnostic::{ErrorKind, Result};
use crate::syntax::skel::{Arc, Program};
use crate::system::{Property, System, Warning};
use crate::typed::Notation;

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
}

/// A program in another language.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// The whole file.
    pub text: String,
    /// Where it may not say what the program says, and which properties are not proved.
    pub warnings: Vec<Warning>,
}

/// The properties to export, and whether they were asked for one by one.
pub struct Selection<'a> {
    pub properties: Vec<&'a Property>,
    pub is_explicit: bool,
}

/// The text is right about a program in which no run reaches a fault.
pub fn export(
    system: &System,
    notation: &Notation,
    format: Format,
    selection: &Selection,
    limits: &Limits,
) -> Result<Export> {
    let (Some(program), Some(skeleton)) = (notation.program(), &system.skeleton) else {
        let text =
            format!("only a `.skel` program can be exported, and {} is SMV", system.source.name());
        return Err(ErrorKind::Unsupported.at(None, text));
    };
    let exact = |text| Export { text, warnings: Vec::new() };
    let module = |text: String| exact(text::printable(&text));
    match (format, notation) {
        (Format::Dot, _) => Ok(exact(dot::export(program))),
        (Format::Rust, Notation::Monitor(monitor, _)) => {
            rust::monitor::export(system, monitor, limits).map(module)
        }
        (Format::Rust, Notation::Synchronizer(design, _)) => {
            rust::sentinel::export(system, program, design, limits).map(module)
        }
        (Format::Rust, _) => rust::export(system, skeleton, program, limits).map(module),
        (Format::Semaphores, Notation::Monitor(monitor, _)) => {
            semaphores::export(&system.source, monitor, selection)
        }
        (Format::Semaphores, _) => {
            Err(ErrorKind::Unsupported.at(None, "only a monitor has a form on semaphores"))
        }
        (_, Notation::Monitor(monitor, _)) if let Err(error) = monitor.require_numbers() => {
            Err(error)
        }
        (Format::Smv, _) => smv::export(&system.source, program, selection),
        (Format::Ltl, _) => ltl::export(system, skeleton, selection),
        (Format::Promela, _) => promela::export(&system.source, program, selection),
        (Format::Registers, _) => registers::export(system, skeleton, program, selection),
    }
}

/// The program with each `*` written out.
fn definite(program: &Program) -> Program {
    let mut program = program.clone();
    for process in program.processes_mut() {
        let state = |place: usize| process.states[place].clone();
        let arcs = process.arcs.iter().flat_map(|arc| {
            let between =
                |(from, to)| Arc { source: state(from), target: state(to), ..arc.clone() };
            process.ends(arc).into_iter().map(between)
        });
        process.arcs = arcs.collect();
    }
    program
}
