//! A solver for one step of a netlist, and the questions that IC3 puts to it.

use super::cube::Cube;
use crate::engine::netlist::Netlist;
use crate::engine::sat::{Encoding, Literal, Meter, Result, Sat};
use crate::system::{Valuation, Wire};

/// Each query with a clause of its own leaves a variable behind, and gates that the next may not
/// need. A solver is replaced after so many.
const MOST_TEMPORARY_CLAUSES: usize = 500;

/// It holds only the gates that its queries have needed.
pub struct StepSolver {
    sat: Sat,
    encoding: Encoding,
    temporary_clauses: usize,
    /// How many of the netlist's invariants it knows.
    invariants: usize,
}

impl StepSolver {
    pub fn new(netlist: &Netlist, meter: &Meter) -> StepSolver {
        let (mut sat, mut encoding) = (Sat::new(meter), Encoding::default());
        // Among many small moves a query has few conflicts, and ranking gates would be most of its cost.
        sat.decides_gates = !netlist.has_many_moves;
        for &invariant in &netlist.invariants {
            encoding.assert(&mut sat, &netlist.circuit, invariant);
        }
        StepSolver { sat, encoding, temporary_clauses: 0, invariants: netlist.invariants.len() }
    }

    /// One whose steps leave the initial states.
    pub fn initial(netlist: &Netlist, meter: &Meter) -> StepSolver {
        let mut solver = StepSolver::new(netlist, meter);
        for condition in netlist.start() {
            solver.encoding.assert(&mut solver.sat, &netlist.circuit, condition);
        }
        solver
    }

    pub fn is_stale(&self, netlist: &Netlist) -> bool {
        self.temporary_clauses > MOST_TEMPORARY_CLAUSES
            || self.invariants < netlist.invariants.len()
    }

    fn literals(&mut self, netlist: &Netlist, wires: impl Iterator<Item = Wire>) -> Vec<Literal> {
        wires.map(|wire| self.encoding.encode(&mut self.sat, &netlist.circuit, wire)).collect()
    }

    /// Rules out the states of `cube` for good.
    pub fn block(&mut self, netlist: &Netlist, cube: &Cube) {
        let clause = self.literals(netlist, cube.literals().iter().map(|&literal| !literal));
        self.sat.add(clause);
    }

    /// Whether `all` can be true, in this order of preference for a core.
    pub fn allows(&mut self, netlist: &Netlist, all: impl Iterator<Item = Wire>) -> Result<bool> {
        let assumptions = self.literals(netlist, all);
        self.sat.solve(&assumptions)
    }

    /// Whether `all` can be true while some of `not_all` is false.
    pub fn allows_but(
        &mut self,
        netlist: &Netlist,
        all: impl Iterator<Item = Wire>,
        not_all: impl Iterator<Item = Wire>,
    ) -> Result<bool> {
        let clause = self.literals(netlist, not_all.map(|wire| !wire));
        let is_active = self.sat.fresh();
        self.sat.add(clause.into_iter().chain([!is_active]));
        let assumptions = [vec![is_active], self.literals(netlist, all)].concat();
        let outcome = self.sat.solve(&assumptions);
        self.sat.add([!is_active]);
        self.temporary_clauses += 1;
        outcome
    }

    /// Whether the latest query, which had no model, needed `wire` to be true.
    pub fn needed(&self, wire: Wire) -> bool {
        self.encoding.get(wire).is_some_and(|literal| self.sat.needed(literal))
    }

    pub fn knows(&self, wire: Wire) -> bool {
        self.encoding.get(wire).is_some()
    }

    /// `leaf` or its negation, whichever the latest model has.
    fn as_found(&self, leaf: Wire) -> Option<Wire> {
        Some(leaf.negate_if(!self.encoding.value(&self.sat, leaf)?))
    }

    /// The latest model, as far as the solver knows its latches and inputs.
    pub fn model(&self, netlist: &Netlist) -> Model {
        let state = netlist.latches.iter().filter_map(|latch| self.as_found(latch.now)).collect();
        let inputs = netlist.inputs.iter().filter_map(|&(_, input)| self.as_found(input)).collect();
        Model { state, inputs }
    }

    pub fn state(&self, netlist: &Netlist) -> Valuation {
        self.encoding.valuation(&self.sat, netlist.latches.iter().map(|one| (one.bit, one.now)))
    }

    /// Encodes `wires`, so that it knows what they read.
    pub fn load(&mut self, netlist: &Netlist, wires: impl Iterator<Item = Wire>) {
        self.literals(netlist, wires);
    }
}

/// A state and the inputs of a step from it.
pub struct Model {
    pub state: Cube,
    pub inputs: Vec<Wire>,
}
