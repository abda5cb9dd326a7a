//! A netlist copied once for each step, in one solver.

use crate::engine::netlist::{Netlist, Stimulus};
use crate::engine::sat::{Encoding, Literal, Meter, Result, Sat};
use crate::system::{Valuation, Wire};

/// An unrolling stops growing at this many variables, or where it would take an eighth of the
/// memory. The other engines need that more.
const MOST_VARIABLES: usize = 4_000_000;
const BYTES_PER_VARIABLE: usize = 300;
const GATES_PER_VARIABLE: usize = 32;

pub const TOO_DEEP: &str = "the unrolled circuit has outgrown its share of the memory";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    InitialState,
    /// Any state that meets the netlist's invariants, as all later ones must.
    AnyState,
}

pub struct Unrolling {
    pub sat: Sat,
    meter: Meter,
    origin: Origin,
    frames: Vec<Encoding>,
    /// Beside each frame: every step before it takes a move.
    arrivals: Vec<Literal>,
    latches: usize,
}

impl Unrolling {
    pub fn new(netlist: &Netlist, origin: Origin, meter: &Meter) -> Unrolling {
        let (mut sat, mut first) = (Sat::new(meter), Encoding::default());
        for latch in &netlist.latches {
            let start = latch.start.filter(|_| origin == Origin::InitialState);
            let literal = start.map(|value| sat.constant(value));
            first.bind(latch.now, literal.unwrap_or_else(|| sat.fresh()));
        }
        if origin == Origin::InitialState {
            first.assert(&mut sat, &netlist.circuit, netlist.initial);
        }
        let (arrivals, latches) = (vec![sat.constant(true)], netlist.latches.len());
        let mut unrolling =
            Unrolling { sat, meter: meter.clone(), origin, frames: vec![first], arrivals, latches };
        unrolling.assume_invariants(netlist);
        unrolling
    }

    /// Whether `netlist` has gained no latch since.
    pub fn fits(&self, netlist: &Netlist) -> bool {
        self.latches == netlist.latches.len()
    }

    /// Adds frames up to that after `depth` steps, and tells whether there was room.
    pub fn reach(&mut self, netlist: &Netlist, depth: usize) -> Result<bool> {
        let room = MOST_VARIABLES.min(self.meter.memory_cap() / 8 / BYTES_PER_VARIABLE);
        let per_frame = 1 + netlist.circuit.len() / GATES_PER_VARIABLE;
        while self.frames.len() <= depth {
            if self.sat.variables() + self.frames.len() * per_frame > room {
                return Ok(false);
            }
            self.add_frame(netlist);
            self.sat.pay(netlist.circuit.len() as u64 / 4 + 1)?;
        }
        Ok(true)
    }

    fn add_frame(&mut self, netlist: &Netlist) {
        let (last, mut frame) = (self.frames.len() - 1, Encoding::default());
        let moved = self.at(netlist, last, netlist.moved);
        let arrival = if netlist.is_total && self.origin == Origin::InitialState {
            self.sat.add([moved]);
            self.arrivals[last]
        } else {
            self.sat.all(vec![self.arrivals[last], moved])
        };
        for latch in &netlist.latches {
            frame.bind(latch.now, self.at(netlist, last, latch.next));
        }
        self.frames.push(frame);
        self.arrivals.push(arrival);
        self.assume_invariants(netlist);
    }

    fn assume_invariants(&mut self, netlist: &Netlist) {
        if let (Origin::AnyState, Some(frame)) = (self.origin, self.frames.last_mut()) {
            for &invariant in &netlist.invariants {
                frame.assert(&mut self.sat, &netlist.circuit, invariant);
            }
        }
    }

    /// The value of `wire` after `depth` steps.
    pub fn at(&mut self, netlist: &Netlist, depth: usize, wire: Wire) -> Literal {
        self.frames[depth].encode(&mut self.sat, &netlist.circuit, wire)
    }

    /// That `wire` is true after `depth` steps, each of which takes a move.
    pub fn arrives(&mut self, netlist: &Netlist, depth: usize, wire: Wire) -> Literal {
        let is_true = self.at(netlist, depth, wire);
        self.sat.all(vec![self.arrivals[depth], is_true])
    }

    /// The state after `depth` steps in the latest model.
    pub fn state(&self, netlist: &Netlist, depth: usize) -> Valuation {
        let latches = netlist.latches.iter().map(|latch| (latch.bit, latch.now));
        self.frames[depth].valuation(&self.sat, latches)
    }

    /// The first `depth` steps of the latest model.
    pub fn stimulus(&self, netlist: &Netlist, depth: usize) -> Stimulus {
        let inputs = |frame: &Encoding| frame.valuation(&self.sat, netlist.inputs.iter().copied());
        let inputs = self.frames[..=depth].iter().map(inputs).collect();
        Stimulus { start: self.state(netlist, 0), inputs }
    }
}
