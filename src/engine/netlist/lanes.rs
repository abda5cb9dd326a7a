//! Runs a netlist 64 times at once, one run in each bit of a machine word.

use super::cone::Netlist;
use crate::system::{Gate, Valuation, Wire};

/// So many gates are evaluated in the time of one counted step.
const GATES_PER_STEP: usize = 32;

/// The value of each gate in each of the runs.
#[derive(Clone)]
pub struct Lanes {
    values: Vec<u64>,
    next: Vec<u64>,
}

impl Lanes {
    pub const COUNT: usize = u64::BITS as usize;

    /// All runs are in the state `start`.
    pub fn new(netlist: &Netlist, start: &Valuation) -> Lanes {
        let mut lanes = Lanes { values: vec![0; netlist.circuit.len()], next: Vec::new() };
        lanes.set(Wire::TRUE, u64::MAX);
        for latch in &netlist.latches {
            let value = latch.start.unwrap_or_else(|| start.contains(latch.bit as usize));
            lanes.set(latch.now, in_all(value));
        }
        lanes
    }

    pub fn get(&self, wire: Wire) -> u64 {
        self.values[wire.gate()] ^ in_all(wire.is_negated())
    }

    pub fn set(&mut self, leaf: Wire, values: u64) {
        self.values[leaf.gate()] = values;
    }

    /// Gives all runs the same inputs.
    pub fn apply(&mut self, netlist: &Netlist, inputs: &Valuation) {
        for &(bit, input) in &netlist.inputs {
            self.set(input, in_all(inputs.contains(bit as usize)));
        }
    }

    /// Brings the gates up to date with the leaves, and tells how many steps that counts as.
    pub fn evaluate(&mut self, netlist: &Netlist) -> u64 {
        for wire in netlist.circuit.wires() {
            self.values[wire.gate()] = match netlist.circuit[wire] {
                Gate::True | Gate::Leaf(..) => continue,
                Gate::And(a, b) => self.get(a) & self.get(b),
                Gate::Xor(a, b) => self.get(a) ^ self.get(b),
                Gate::IfThenElse(test, then, otherwise) => {
                    self.get(test) & self.get(then) | self.get(!test) & self.get(otherwise)
                }
            };
        }
        (1 + (self.values.len() + 4 * netlist.inputs.len()) / GATES_PER_STEP) as u64
    }

    /// Takes a step in the runs of `moving`.
    pub fn advance(&mut self, netlist: &Netlist, moving: u64) {
        let mut next = std::mem::take(&mut self.next);
        next.extend(netlist.latches.iter().map(|latch| self.get(latch.next)));
        for (latch, next) in netlist.latches.iter().zip(next.drain(..)) {
            self.set(latch.now, next & moving | self.get(latch.now) & !moving);
        }
        self.next = next;
    }

    /// The state of one run.
    pub fn state(&self, netlist: &Netlist, lane: u32) -> Valuation {
        let set = netlist.latches.iter().filter(|latch| self.get(latch.now) >> lane & 1 == 1);
        set.map(|latch| latch.bit as usize).collect()
    }
}

fn in_all(value: bool) -> u64 {
    if value { u64::MAX } else { 0 }
}
