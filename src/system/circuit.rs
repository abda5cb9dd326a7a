//! A hash-consed Boolean circuit over the present and next values of bits.

use std::ops::{Index, Not};

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::checkpoint;
use crate::system::logic::Proposition;

pub type Bit = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Time {
    Present,
    Next,
}

/// The output of a gate, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Wire(u32);

impl Wire {
    pub const TRUE: Wire = Wire(0);
    pub const FALSE: Wire = Wire(1);

    pub fn constant(value: bool) -> Wire {
        Wire::TRUE.negate_if(!value)
    }

    pub fn as_constant(self) -> Option<bool> {
        (self.gate() == 0).then_some(self == Wire::TRUE)
    }

    pub fn gate(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    pub fn positive(self) -> Wire {
        Wire(self.0 & !1)
    }

    pub fn negate_if(self, condition: bool) -> Wire {
        Wire(self.0 ^ u32::from(condition))
    }
}

impl Not for Wire {
    type Output = Wire;

    fn not(self) -> Wire {
        self.negate_if(true)
    }
}

impl Proposition for Wire {
    const TRUE: Wire = Wire::TRUE;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    True,
    Leaf(Bit, Time),
    And(Wire, Wire),
    Xor(Wire, Wire),
    IfThenElse(Wire, Wire, Wire),
}

impl Gate {
    pub fn inputs(self) -> impl DoubleEndedIterator<Item = Wire> {
        let (inputs, count) = match self {
            Gate::True | Gate::Leaf(..) => ([Wire::TRUE; 3], 0),
            Gate::And(a, b) | Gate::Xor(a, b) => ([a, b, b], 2),
            Gate::IfThenElse(test, then, otherwise) => ([test, then, otherwise], 3),
        };
        inputs.into_iter().take(count)
    }

    /// The same kind of gate on other wires.
    pub fn with_inputs(self, mut new: impl FnMut(Wire) -> Wire) -> Gate {
        match self {
            Gate::True | Gate::Leaf(..) => self,
            Gate::And(a, b) => Gate::And(new(a), new(b)),
            Gate::Xor(a, b) => Gate::Xor(new(a), new(b)),
            Gate::IfThenElse(test, then, otherwise) => {
                Gate::IfThenElse(new(test), new(then), new(otherwise))
            }
        }
    }
}

#[derive(Clone, Debug)]
pub struct Circuit {
    gates: Vec<Gate>,
    known: FxHashMap<Gate, Wire>,
    /// How many gates read each gate, counted up to 255.
    readers: Vec<u8>,
}

impl Default for Circuit {
    fn default() -> Self {
        Circuit { gates: vec![Gate::True], known: FxHashMap::default(), readers: vec![0] }
    }
}

impl Index<Wire> for Circuit {
    type Output = Gate;

    fn index(&self, wire: Wire) -> &Gate {
        &self.gates[wire.gate()]
    }
}

impl Circuit {
    pub fn len(&self) -> usize {
        self.gates.len()
    }

    /// The output of each gate, after those of its inputs.
    pub fn wires(&self) -> impl DoubleEndedIterator<Item = Wire> + use<> {
        (0..self.len() as u32).map(|gate| Wire(2 * gate))
    }

    pub fn has_one_reader(&self, wire: Wire) -> bool {
        self.readers[wire.gate()] == 1
    }

    fn add(&mut self, gate: Gate) -> Wire {
        checkpoint();
        *self.known.entry(gate).or_insert_with(|| {
            for input in gate.inputs() {
                self.readers[input.gate()] = self.readers[input.gate()].saturating_add(1);
            }
            self.gates.push(gate);
            self.readers.push(0);
            Wire(2 * (self.gates.len() as u32 - 1))
        })
    }

    /// The output of `gate`, or of a simpler one that does the same.
    pub fn build(&mut self, gate: Gate) -> Wire {
        match gate {
            Gate::True => Wire::TRUE,
            Gate::Leaf(bit, time) => self.leaf(bit, time),
            Gate::And(a, b) => self.and(a, b),
            Gate::Xor(a, b) => self.xor(a, b),
            Gate::IfThenElse(test, then, otherwise) => self.if_then_else(test, then, otherwise),
        }
    }

    pub fn leaf(&mut self, bit: Bit, time: Time) -> Wire {
        self.add(Gate::Leaf(bit, time))
    }

    pub fn leaves(&mut self, bits: impl IntoIterator<Item = Bit>, time: Time) -> Vec<Wire> {
        bits.into_iter().map(|bit| self.leaf(bit, time)).collect()
    }

    pub fn and(&mut self, a: Wire, b: Wire) -> Wire {
        checkpoint();
        match (a.min(b), a.max(b)) {
            (a, b) if a == Wire::FALSE || a == !b => Wire::FALSE,
            (a, b) if a == Wire::TRUE || a == b => b,
            (a, b) => self.add(Gate::And(a, b)),
        }
    }

    pub fn or(&mut self, a: Wire, b: Wire) -> Wire {
        !self.and(!a, !b)
    }

    pub fn implies(&mut self, a: Wire, b: Wire) -> Wire {
        self.or(!a, b)
    }

    pub fn xor(&mut self, a: Wire, b: Wire) -> Wire {
        let odd = a.is_negated() != b.is_negated();
        let even = match (a.positive().min(b.positive()), a.positive().max(b.positive())) {
            (a, b) if a == b => Wire::FALSE,
            (Wire::TRUE, b) => !b,
            (a, b) => self.add(Gate::Xor(a, b)),
        };
        even.negate_if(odd)
    }

    pub fn iff(&mut self, a: Wire, b: Wire) -> Wire {
        !self.xor(a, b)
    }

    pub fn if_then_else(&mut self, test: Wire, then: Wire, otherwise: Wire) -> Wire {
        match () {
            () if test.is_negated() => self.if_then_else(!test, otherwise, then),
            () if test == Wire::TRUE || then == otherwise => then,
            () if then == Wire::TRUE || then == test => self.or(test, otherwise),
            () if then == Wire::FALSE || then == !test => self.and(!test, otherwise),
            () if otherwise == Wire::TRUE || otherwise == !test => self.or(!test, then),
            () if otherwise == Wire::FALSE || otherwise == test => self.and(test, then),
            () if then == !otherwise => self.iff(test, then),
            () if then.is_negated() => !self.if_then_else(test, !then, !otherwise),
            () => self.add(Gate::IfThenElse(test, then, otherwise)),
        }
    }

    pub fn all(&mut self, wires: impl IntoIterator<Item = Wire>) -> Wire {
        wires.into_iter().fold(Wire::TRUE, |all, wire| self.and(all, wire))
    }

    pub fn any(&mut self, wires: impl IntoIterator<Item = Wire>) -> Wire {
        !self.all(wires.into_iter().map(Not::not))
    }

    /// The parts of a disjunction, each once; none for `FALSE`.
    pub fn disjuncts(&self, wire: Wire) -> Vec<Wire> {
        self.conjuncts(!wire).into_iter().map(Not::not).collect()
    }

    /// The parts of a conjunction, each once; none for `TRUE`.
    pub fn conjuncts(&self, wire: Wire) -> Vec<Wire> {
        let (mut seen, mut conjuncts, mut pending) = (FxHashSet::default(), Vec::new(), vec![wire]);
        while let Some(wire) = pending.pop() {
            checkpoint();
            match self[wire] {
                // A gate with one reader is met only as often as that is.
                _ if wire == Wire::TRUE || !self.has_one_reader(wire) && !seen.insert(wire) => {}
                Gate::And(a, b) if !wire.is_negated() => pending.extend([b, a]),
                _ => conjuncts.push(wire),
            }
        }
        conjuncts
    }

    /// The number of gates on the longest way from a leaf.
    pub fn depth(&self) -> usize {
        let mut depths = Vec::<u32>::with_capacity(self.len());
        for gate in &self.gates {
            depths.push(gate.inputs().map(|input| depths[input.gate()] + 1).max().unwrap_or(0));
        }
        depths.into_iter().max().unwrap_or(0) as usize
    }

    /// The gates that depend on a next value.
    pub fn gates_of_next(&self) -> FixedBitSet {
        let mut found = FixedBitSet::with_capacity(self.len());
        for (number, gate) in self.gates.iter().enumerate() {
            let is_next = matches!(gate, Gate::Leaf(_, Time::Next));
            found.set(number, is_next || gate.inputs().any(|input| found[input.gate()]));
        }
        found
    }

    /// The leaves that `roots` depend on, in the order that a depth-first walk meets them.
    pub fn support(&self, roots: impl IntoIterator<Item = Wire>) -> Vec<(Bit, Time)> {
        self.new_support(roots, &mut FxHashSet::default())
    }

    /// The part of the support that lies behind no gate in `seen`, which grows.
    pub fn new_support(
        &self,
        roots: impl IntoIterator<Item = Wire>,
        seen: &mut FxHashSet<Wire>,
    ) -> Vec<(Bit, Time)> {
        let (mut support, mut pending) = (Vec::new(), Vec::from_iter(roots));
        pending.reverse();
        while let Some(wire) = pending.pop() {
            checkpoint();
            match self[wire] {
                _ if !seen.insert(wire.positive()) => {}
                Gate::Leaf(bit, time) => support.push((bit, time)),
                gate => pending.extend(gate.inputs().rev()),
            }
        }
        support
    }
}

/// Copies parts of a circuit with some leaves replaced.
pub struct Substitution<F> {
    replace: F,
    copies: FxHashMap<Wire, Wire>,
}

impl<F: FnMut(&mut Circuit, Bit, Time) -> Option<Wire>> Substitution<F> {
    pub fn new(replace: F) -> Self {
        Substitution { replace, copies: FxHashMap::default() }
    }

    pub fn apply(&mut self, circuit: &mut Circuit, wire: Wire) -> Wire {
        checkpoint();
        let positive = wire.positive();
        let copy = self.copies.get(&positive).copied().unwrap_or_else(|| {
            let copy = self.copy(circuit, positive);
            self.copies.insert(positive, copy);
            copy
        });
        copy.negate_if(wire.is_negated())
    }

    fn copy(&mut self, circuit: &mut Circuit, wire: Wire) -> Wire {
        let gate = circuit[wire];
        match gate {
            Gate::True => wire,
            Gate::Leaf(bit, time) => (self.replace)(circuit, bit, time).unwrap_or(wire),
            Gate::And(a, _) if self.apply(circuit, a) == Wire::FALSE => Wire::FALSE,
            Gate::IfThenElse(test, then, otherwise)
                if let Some(holds) = self.apply(circuit, test).as_constant() =>
            {
                self.apply(circuit, if holds { then } else { otherwise })
            }
            _ => match gate.with_inputs(|input| self.apply(circuit, input)) {
                same if same == gate => wire,
                copy => circuit.build(copy),
            },
        }
    }
}
