//! From the text of a monitor to its system, if the monitor is well formed.

use super::system::system_of;
use super::wellformed;
use crate::diagnostic::{Result, Source};
use crate::syntax::build::integer;
use crate::syntax::monitor::{ProcessType, parse_monitor};
use crate::system::System;
use crate::typed::Notation;
use crate::typed::monitor::{Protocol, specialized};

/// A type without a number has one member in the system.
pub fn read(source: &Source, constants: &[(&str, &str)]) -> Result<(System, Notation)> {
    let mut written = parse_monitor(source.text())?;
    constants.iter().try_for_each(|(name, value)| written.define(name, value))?;
    let monitor = specialized(&written)?;
    let protocol = Protocol::new(source, &monitor)?;
    let number = |one: &ProcessType| one.number.clone().unwrap_or(integer(1));
    let program = protocol.with_members(&Vec::from_iter(monitor.types.iter().map(number)));
    let mut system = system_of(&protocol, source, &program)?;
    wellformed::require(&protocol, source)?;
    for (property, text) in system.properties.iter_mut().zip(protocol.property_texts()) {
        property.text = text;
    }
    if let Some(span) = monitor.first_access() {
        system.adopt_exclusive_access(span);
    }
    Ok((system, Notation::Monitor(monitor.into(), program.into())))
}
