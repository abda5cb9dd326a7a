//! One copy of a circuit in a solver, by Tseitin's encoding. Gates are added when first asked for.

use super::solver::{Literal, Sat};
use crate::system::{Bit, Circuit, Gate, Valuation, Wire};

/// The literal of each gate that has one. A leaf that is not bound gets a new variable.
#[derive(Default)]
pub struct Encoding(Vec<Option<Literal>>);

impl Encoding {
    pub fn get(&self, wire: Wire) -> Option<Literal> {
        Some((*self.0.get(wire.gate())?)? ^ wire.is_negated())
    }

    pub fn bind(&mut self, wire: Wire, literal: Literal) {
        if self.0.len() <= wire.gate() {
            self.0.resize(wire.gate() + 1, None);
        }
        self.0[wire.gate()] = Some(literal ^ wire.is_negated());
    }

    pub fn encode(&mut self, sat: &mut Sat, circuit: &Circuit, wire: Wire) -> Literal {
        if let Some(literal) = self.get(wire) {
            return literal;
        }
        let literal = match circuit[wire] {
            Gate::True => sat.constant(true),
            Gate::Leaf(..) => sat.fresh(),
            Gate::And(..) => self.conjunction(sat, circuit, wire.positive()),
            Gate::Xor(a, b) => {
                let [a, b] = [a, b].map(|input| self.encode(sat, circuit, input));
                sat.xor(a, b)
            }
            Gate::IfThenElse(test, then, otherwise) => match self.encode(sat, circuit, test) {
                test if test == sat.constant(true) => self.encode(sat, circuit, then),
                test if test == sat.constant(false) => self.encode(sat, circuit, otherwise),
                test => {
                    let [then, otherwise] =
                        [then, otherwise].map(|one| self.encode(sat, circuit, one));
                    sat.if_then_else(test, then, otherwise)
                }
            },
        };
        self.bind(wire.positive(), literal);
        literal ^ wire.is_negated()
    }

    fn conjunction(&mut self, sat: &mut Sat, circuit: &Circuit, wire: Wire) -> Literal {
        let mut literals = Vec::new();
        for operand in self.operands(circuit, wire) {
            match self.encode(sat, circuit, operand) {
                literal if literal == sat.constant(false) => return literal,
                literal => literals.push(literal),
            }
        }
        sat.all(literals)
    }

    /// Those of a conjunction. An inner one that nothing else reads needs no variable of its own.
    fn operands(&self, circuit: &Circuit, conjunction: Wire) -> Vec<Wire> {
        let (mut operands, mut pending) =
            (Vec::new(), Vec::from_iter(circuit[conjunction].inputs()));
        while let Some(wire) = pending.pop() {
            let is_inner = !wire.is_negated() && circuit.has_one_reader(wire);
            match circuit[wire] {
                Gate::And(a, b) if is_inner && self.get(wire).is_none() => pending.extend([a, b]),
                _ => operands.push(wire),
            }
        }
        operands
    }

    /// Makes `wire` true for good.
    pub fn assert(&mut self, sat: &mut Sat, circuit: &Circuit, wire: Wire) {
        for conjunct in circuit.conjuncts(wire) {
            let disjuncts = circuit.disjuncts(conjunct).into_iter();
            let clause = Vec::from_iter(disjuncts.map(|wire| self.encode(sat, circuit, wire)));
            sat.add(clause);
        }
    }

    /// The value of `wire` in the latest model, if it is encoded.
    pub fn value(&self, sat: &Sat, wire: Wire) -> Option<bool> {
        self.get(wire).map(|literal| sat.value(literal))
    }

    /// Those of these bits whose wires are encoded, and true in the latest model.
    pub fn valuation(&self, sat: &Sat, leaves: impl Iterator<Item = (Bit, Wire)>) -> Valuation {
        let set = leaves.filter(|&(_, wire)| self.value(sat, wire) == Some(true));
        set.map(|(bit, _)| bit as usize).collect()
    }
}
