//! Synchronizers and sentinels, after Ramamritham and Keller (1981): their meaning as a core
//! program, what a sentinel holds back, and the synthesis of one.

mod clients;
mod conditions;
mod conflict;
mod control;
mod held_back;
mod layout;
mod linear;
mod looks;
mod lower;
mod statements;
mod synthesis;
mod translate;
mod write;

pub use clients::{FIRST_TERMINATION, REQUEST};
pub use held_back::held_back;
pub use layout::Layout;
pub use synthesis::synthesize;

use crate::diagnostic::{ErrorKind, Result, Source};
use crate::syntax::synchronizer::{Design, parse_design};
use crate::system::System;
use crate::typed::Notation;

/// The model of a file with a synchronizer, with the values of these `CONST`s replaced.
pub fn read(source: &Source, constants: &[(&str, &str)]) -> Result<(System, Notation)> {
    let mut design = parse_design(source.text())?;
    constants.iter().try_for_each(|(name, value)| design.surroundings.define(name, value))?;
    let (system, program) = Layout::new(source, &design)?.system()?;
    Ok((system, Notation::Synchronizer(design.into(), program.into())))
}

/// Refuses a synchronizer that stands alone.
pub fn require_sentinel(design: &Design) -> Result<()> {
    if design.sentinel.is_some() {
        return Ok(());
    }
    let name = &design.synchronizer.name;
    let error = ErrorKind::Unsupported.at(name.span, format!("`{}` has no sentinel", name.text));
    Err(error.help("write a `SENTINEL` after it, or let `synskel synth` write one"))
}
