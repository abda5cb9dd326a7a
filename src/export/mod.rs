//! A `.skel` program in other languages.

mod aiger;
mod dot;
mod flat;
mod ltl;
mod names;
mod options;
mod promela;
mod registers;
mod rust;
mod semaphores;
mod smv;
mod smv_claim;
mod text;
mod verdicts;
mod wildcards;

pub use options::{Export, ExportOptions, Format, Selection};
pub(crate) use text::dot_escaped;

use crate::budget::Budget;
use crate::diagnostic::{ErrorKind, Result};
use crate::system::System;
use crate::typed::Notation;

/// The text is right about a program in which no run reaches a fault.
pub fn export(
    system: &System,
    notation: &Notation,
    format: Format,
    selection: &Selection,
    options: &ExportOptions,
    budget: &Budget,
) -> Result<Export> {
    if options.asynchronous && format != Format::Rust {
        let error = ErrorKind::Option.at(None, "only a Rust module can be asynchronous");
        return Err(error.help("`--async` goes with `--to rust`"));
    }
    let (Some(program), Some(skeleton)) = (notation.program(), &system.skeleton) else {
        if format == Format::Aiger {
            return aiger::export(system, selection, budget);
        }
        let text =
            format!("only a `.skel` program can be exported, and {} is SMV", system.source.name());
        return Err(ErrorKind::Unsupported.at(None, text).help("`--to aiger` also takes SMV"));
    };
    let exact = |text| Export::new(text, Vec::new());
    let module = |text: String| exact(text::printable(&text));
    match (format, notation) {
        (Format::Dot, _) => Ok(exact(dot::export(program))),
        (Format::Rust, Notation::Monitor(monitor, _)) => {
            rust::monitor::export(system, monitor, options).map(module)
        }
        (Format::Rust, Notation::Synchronizer(design, _)) => {
            rust::sentinel::export(system, program, design, options).map(module)
        }
        (Format::Rust, _) => rust::program::export(system, skeleton, program, options).map(module),
        (Format::Semaphores, Notation::Monitor(monitor, _)) => {
            semaphores::export(&system.source, monitor, selection)
        }
        (Format::Semaphores, _) => {
            Err(ErrorKind::Unsupported.at(None, "only a monitor has a form on semaphores"))
        }
        (_, Notation::Monitor(monitor, _)) if let Err(error) = monitor.require_numbers() => {
            Err(error)
        }
        (Format::Aiger, _) => aiger::export(system, selection, budget),
        (Format::Smv, _) => {
            system.require_ctl(selection.properties.iter().copied(), "SMV has no")?;
            smv::export(&system.source, program, selection)
        }
        (Format::Ltl, _) => ltl::export(system, skeleton, selection),
        (Format::Promela, _) => promela::export(&system.source, program, selection),
        (Format::Registers, _) => registers::export(system, skeleton, program, selection),
    }
}
