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

use std::sync::Arc;

pub use places::{Activity, Place, Protocol};
pub use programs::{arc, counter, named, one_state_process};
pub use prove::check;

use crate::diagnostic::{Result, Source};
use crate::model::Model;
use crate::syntax::build::integer;
use crate::syntax::monitor::{Monitor, ProcessType};

/// The model of a monitor. A type without a number has one member in it.
pub fn model(source: &Source, monitor: Monitor) -> Result<Model> {
    let protocol = Protocol::new(&monitor)?;
    let number = |one: &ProcessType| one.number.clone().unwrap_or(integer(1));
    let numbers: Vec<_> = monitor.types.iter().map(number).collect();
    let mut model = protocol.elaborate(source, protocol.with_members(&numbers))?;
    wellformed::require(&protocol, source, &protocol.cutoffs(source)?)?;
    protocol.describe(&mut model.properties);
    Ok(Model { monitor: Some(Arc::new(monitor)), ..model })
}
