//! The system of one of a monitor's programs, with the bookkeeping left out of its traces.

use crate::diagnostic::{Result, Source};
use crate::syntax::skel::Program;
use crate::system::{System, lower};
use crate::typed::monitor::Protocol;

pub fn system_of(protocol: &Protocol, source: &Source, program: &Program) -> Result<System> {
    let mut system = lower::program(source, program)?;
    let variables = system.vocabulary.variables.iter_mut();
    variables
        .filter(|variable| [&protocol.action, &protocol.result].contains(&&variable.name))
        .for_each(|variable| variable.name.clear());
    // What the lowered claims name would crowd a trace, and the user never wrote it.
    system.properties.iter_mut().for_each(|property| property.mentions.clear());
    Ok(system)
}
