//! A simulated run, and the invariants that it breaks.

use serde::Serialize;

use crate::check::simulate::Simulation;
use crate::system::{Property, Trace};

#[derive(Serialize)]
pub struct SimulationFields {
    seed: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: Option<Trace>,
    broken: Vec<BrokenInvariant>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

#[derive(Serialize)]
struct BrokenInvariant {
    number: usize,
    name: Option<String>,
    state: usize,
}

impl SimulationFields {
    /// `reason` tells why the run ended early.
    pub fn new(simulation: &Simulation, seed: u64, reason: Option<String>) -> Self {
        let broken = |(property, state): (&Property, usize)| BrokenInvariant {
            number: property.number,
            name: property.name.clone(),
            state,
        };
        let broken = simulation.broken_invariants().into_iter().map(broken).collect();
        SimulationFields { seed: seed.to_string(), trace: simulation.trace(), broken, reason }
    }
}
