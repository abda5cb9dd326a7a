//! The part of a wiring that can influence some wires, in a circuit of its own.

use rustc_hash::FxHashMap;

use super::wiring::{Stepping, Wiring};
use crate::system::{Bit, Circuit, Gate, Time, Wire};

/// Latches and gates. Its bits have the numbers that they have in the wiring.
pub struct Netlist {
    pub circuit: Circuit,
    pub latches: Vec<Latch>,
    pub inputs: Vec<(Bit, Wire)>,
    /// What the initial states meet beyond the start values of the latches.
    pub initial: Wire,
    /// A step in which this is false changes nothing, and a search may leave it out.
    pub moved: Wire,
    /// Whether some inputs make `moved` true in every reachable state.
    pub is_total: bool,
    /// Whether its machine chooses among moves, as a protocol does and hardware does not.
    pub has_many_moves: bool,
    /// Conditions that are known to hold in every reachable state.
    pub invariants: Vec<Wire>,
    pub stepping: Stepping,
    /// Beside each gate that is a latch, its place in `latches`.
    places: Vec<u32>,
    copies: FxHashMap<Wire, Wire>,
}

#[derive(Clone, Copy)]
pub struct Latch {
    pub bit: Bit,
    pub now: Wire,
    pub next: Wire,
    pub start: Option<bool>,
}

impl Netlist {
    pub fn new(wiring: &mut Wiring, stepping: Stepping) -> Netlist {
        let mut netlist = Netlist {
            circuit: Circuit::default(),
            latches: Vec::new(),
            inputs: Vec::new(),
            initial: Wire::TRUE,
            moved: Wire::TRUE,
            is_total: wiring.machine.total,
            has_many_moves: wiring.machine.moves.len() > 1,
            invariants: Vec::new(),
            stepping,
            places: Vec::new(),
            copies: FxHashMap::default(),
        };
        netlist.initial = netlist.include(wiring, wiring.initial);
        if stepping == Stepping::Interleaved {
            netlist.moved = netlist.include(wiring, wiring.moved);
        }
        netlist
    }

    /// Copies `wire` with all that can influence it.
    pub fn include(&mut self, wiring: &mut Wiring, wire: Wire) -> Wire {
        let mut place = self.latches.len();
        let copy = self.copy(wiring, wire);
        while let Some(&Latch { next, .. }) = self.latches.get(place) {
            self.latches[place].next = self.copy(wiring, next);
            place += 1;
        }
        copy
    }

    /// Adds a condition on states to the invariants, if it speaks of no other latches than these.
    pub fn assume(&mut self, wiring: &mut Wiring, invariant: Wire) {
        let support = wiring.circuit.support([invariant]);
        let is_included = |&(bit, _): &(Bit, Time)| self.copies.contains_key(&wiring.leaf(bit));
        if invariant != Wire::TRUE && support.iter().all(is_included) {
            let copy = self.copy(wiring, invariant);
            self.invariants.push(copy);
        }
    }

    /// A new latch still has the wiring's wire as its next value.
    fn copy(&mut self, wiring: &mut Wiring, wire: Wire) -> Wire {
        let positive = wire.positive();
        let copy = self.copies.get(&positive).copied().unwrap_or_else(|| {
            let gate = wiring.circuit[positive].with_inputs(|input| self.copy(wiring, input));
            let copy = self.circuit.build(gate);
            if let Gate::Leaf(bit, _) = gate {
                self.add_leaf(wiring, bit, copy);
            }
            self.copies.insert(positive, copy);
            copy
        });
        copy.negate_if(wire.is_negated())
    }

    fn add_leaf(&mut self, wiring: &mut Wiring, bit: Bit, now: Wire) {
        let Some(next) = wiring.next(bit, self.stepping) else {
            return self.inputs.push((bit, now));
        };
        self.places.resize(now.gate(), u32::MAX);
        self.places.push(self.latches.len() as u32);
        self.latches.push(Latch { bit, now, next, start: wiring.start.get(&bit).copied() });
    }

    /// The latch that `literal` is, or is the negation of.
    pub fn latch(&self, literal: Wire) -> &Latch {
        &self.latches[self.places[literal.gate()] as usize]
    }

    /// What `literal`, which is a latch or its negation, will be after a step.
    pub fn primed(&self, literal: Wire) -> Wire {
        self.latch(literal).next.negate_if(literal.is_negated())
    }

    /// Whether the start value of its latch makes `literal` false.
    pub fn is_false_at_start(&self, literal: Wire) -> bool {
        self.latch(literal).start == Some(literal.is_negated())
    }

    /// What every initial state meets.
    pub fn start(&self) -> impl Iterator<Item = Wire> {
        let literal = |latch: &Latch| Some(latch.now.negate_if(!latch.start?));
        self.latches.iter().filter_map(literal).chain([self.initial])
    }
}
