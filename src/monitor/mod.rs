//! Monitors after Griffiths and Prenner's SYNVER: lowered to programs, and proved for any number of
//! processes by counting.
//!
//! A [`Protocol`] says where a process can be and how it moves. It becomes a program with a member
//! for each process, or one that only counts the processes in each place.

mod claims;
mod cutoff;
mod moves;
mod places;
mod programs;
mod prove;
mod wellformed;

pub use places::{Activity, Place, Protocol};
pub use programs::{arc, counter, named, one_state_process};
pub use prove::check;

use crate::diagnostic::{Result, Source};
use crate::syntax::build::integer;
use crate::syntax::monitor::{ProcessType, parse_monitor};
use crate::system::System;
use crate::typed::Notation;

/// The system of a monitor. A type without a number has one member in it.
pub fn read(source: &Source, constants: &[(&str, &str)]) -> Result<(System, Notation)> {
    let mut monitor = parse_monitor(source.text())?;
    constants.iter().try_for_each(|(name, value)| monitor.define(name, value))?;
    let protocol = Protocol::new(&monitor)?;
    let number = |one: &ProcessType| one.number.clone().unwrap_or(integer(1));
    let program = protocol.with_members(&Vec::from_iter(monitor.types.iter().map(number)));
    let mut system = protocol.elaborate(source, &program)?;
    wellformed::require(&protocol, source, &protocol.cutoffs(source)?)?;
    protocol.describe(&mut system.properties);
    Ok((system, Notation::Monitor(monitor.into(), program.into())))
}
