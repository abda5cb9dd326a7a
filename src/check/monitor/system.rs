//! The system of one of a monitor's programs, with the bookkeeping left out of its traces.

use crate::diagnostic::{Result, Source};
use crate::syntax::monitor::Monitor;
use crate::syntax::skel::{Declaration, Program, parse_expression};
use crate::syntax::tree::Expression;
use crate::system::{Domain, System, lower};
use crate::typed::monitor::Protocol;

pub fn system_of(protocol: &Protocol, source: &Source, program: &Program) -> Result<System> {
    let mut system = lower::program(source, program)?;
    let bookkeeping = protocol.bookkeeping();
    // A type that is counted is a process with one state.
    let types = protocol.monitor.types.iter().map(|one| &one.name);
    let hidden = Vec::from_iter(bookkeeping.iter().map(|one| &one.name).chain(types));
    let variables = system.vocabulary.variables.iter_mut();
    variables
        .filter(|variable| hidden.iter().any(|name| name.text == variable.name))
        .for_each(|variable| variable.name.clear());
    let claims = protocol.claims();
    for (place, property) in system.properties.iter_mut().enumerate() {
        // What the lowered claims name would crowd a trace, and the user never wrote it.
        property.mentions.clear();
        property.outline.take_if(|_| !claims.get(place).is_some_and(|claim| claim.is_written));
    }
    Ok(system)
}

/// A variable that the monitor declares, or a cell of one.
pub struct OwnVariable<'a> {
    pub declaration: &'a Declaration,
    /// As in `eating[2]`.
    pub place: Expression,
    pub name: &'a str,
    pub domain: &'a Domain,
}

/// Those that are no part of a record or a queue.
pub fn own_variables<'a>(monitor: &'a Monitor, system: &'a System) -> Vec<OwnVariable<'a>> {
    let is_part = |id: &usize| system.compounds.iter().any(|one| one.variables.contains(id));
    let variables = system.vocabulary.variables.iter().enumerate().filter(|(id, _)| !is_part(id));
    let own = variables.filter_map(|(_, variable)| {
        let declaration = monitor.variables().find(|one| {
            let rest = variable.name.strip_prefix(&one.name.text);
            rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
        })?;
        let place = parse_expression(&variable.name).ok()?;
        Some(OwnVariable { declaration, place, name: &variable.name, domain: &variable.domain })
    });
    own.collect()
}
