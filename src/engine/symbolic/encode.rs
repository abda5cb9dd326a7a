//! Wires of the circuit as decision diagrams.

use rustc_hash::FxHashMap;

use crate::engine::bdd::{Bdd, Manager, Result, Variable};
use crate::system::{Bit, Gate, Time, Valuation, Vocabulary, Wire};

/// A manager whose bits are those of a vocabulary.
#[derive(Clone, Copy)]
pub struct Space<'a> {
    pub manager: &'a Manager,
    pub vocabulary: &'a Vocabulary,
}

/// What a leaf of the circuit stands for.
pub enum Binding {
    Constant(bool),
    Variable(Variable),
}

pub struct Encoder<'a> {
    space: Space<'a>,
    bind: Box<dyn Fn(Bit, Time) -> Binding + 'a>,
    /// The gates that may be asked for again.
    known: FxHashMap<Wire, Bdd>,
}

impl<'a> Space<'a> {
    pub fn encoder(self) -> Encoder<'a> {
        self.encoder_with(|bit, time| match time {
            Time::Present => Binding::Variable(Variable::present(bit)),
            Time::Next => Binding::Variable(Variable::next(bit)),
        })
    }

    /// An encoder for a step with these `fixed` inputs, in which only `writes` change.
    pub fn step_encoder(self, fixed: &'a [(Bit, bool)], writes: &'a [Bit]) -> Encoder<'a> {
        self.encoder_with(|bit, time| match fixed.iter().find(|&&(input, _)| input == bit) {
            Some(&(_, value)) => Binding::Constant(value),
            None if time == Time::Next && writes.binary_search(&bit).is_ok() => {
                Binding::Variable(Variable::next(bit))
            }
            None => Binding::Variable(Variable::present(bit)),
        })
    }

    pub fn encoder_with(self, bind: impl Fn(Bit, Time) -> Binding + 'a) -> Encoder<'a> {
        Encoder { space: self, bind: Box::new(bind), known: FxHashMap::default() }
    }

    pub fn encode(self, wire: Wire) -> Result<Bdd> {
        self.encoder().encode(wire)
    }

    pub fn constant(self, value: bool) -> Bdd {
        self.manager.constant(value)
    }

    /// The present values of `bits`, as a set to quantify.
    pub fn present(self, bits: impl IntoIterator<Item = Bit>) -> Result<Bdd> {
        self.manager.variables(bits.into_iter().map(Variable::present))
    }

    /// The set of the states that agree with `state` on `bits`.
    pub fn singleton(self, bits: &[Bit], state: &Valuation) -> Result<Bdd> {
        let literal = |&bit: &Bit| (Variable::present(bit), state.contains(bit as usize));
        self.manager.cube(bits.iter().map(literal))
    }
}

pub fn is_in(state: &Valuation, set: &Bdd) -> bool {
    set.holds_at(|variable| state.contains(variable.bit() as usize))
}

impl Encoder<'_> {
    pub fn encode(&mut self, wire: Wire) -> Result<Bdd> {
        let gate = wire.positive();
        let function = match self.known.get(&gate) {
            Some(function) => function.clone(),
            None => self.gate(gate)?,
        };
        if !self.space.vocabulary.circuit.has_one_reader(gate) {
            self.known.entry(gate).or_insert_with(|| function.clone());
        }
        Ok(if wire.is_negated() { function.not() } else { function })
    }

    pub fn each(&mut self, wires: impl IntoIterator<Item = Wire>) -> Result<Vec<Bdd>> {
        wires.into_iter().map(|wire| self.encode(wire)).collect()
    }

    /// The conjunction. It stops at the first wire that is false.
    pub fn all(&mut self, wires: impl IntoIterator<Item = Wire>) -> Result<Bdd> {
        let mut parts = Vec::new();
        for wire in wires {
            match self.encode(wire)? {
                never if never.is_false() => return Ok(never),
                part => parts.push(part),
            }
        }
        self.space.manager.all(parts)
    }

    fn gate(&mut self, gate: Wire) -> Result<Bdd> {
        match self.space.vocabulary.circuit[gate] {
            Gate::True => Ok(self.space.constant(true)),
            Gate::Leaf(bit, time) => match (self.bind)(bit, time) {
                Binding::Constant(value) => Ok(self.space.constant(value)),
                Binding::Variable(variable) => self.space.manager.variables([variable]),
            },
            Gate::And(a, b) => self.all(self.flattened(a, b)),
            Gate::Xor(a, b) => self.encode(a)?.xor(&self.encode(b)?),
            Gate::IfThenElse(test, then, otherwise) => match self.encode(test)? {
                test if test.is_true() => self.encode(then),
                test if test.is_false() => self.encode(otherwise),
                test => test.if_then_else(&self.encode(then)?, &self.encode(otherwise)?),
            },
        }
    }

    /// The operands of a long conjunction, which are better combined by level than as written.
    fn flattened(&self, a: Wire, b: Wire) -> Vec<Wire> {
        let circuit = &self.space.vocabulary.circuit;
        let (mut operands, mut pending) = (Vec::new(), vec![b, a]);
        while let Some(wire) = pending.pop() {
            match circuit[wire] {
                Gate::And(a, b) if !wire.is_negated() && circuit.has_one_reader(wire) => {
                    pending.extend([b, a])
                }
                _ => operands.push(wire),
            }
        }
        operands
    }
}
