//! The variables of a model, and the circuit and formulas over them.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;

use super::{
    Bit, Circuit, Domain, EvaluationPoint, Role, Substitution, Time, Variable, VariableId, Wire,
};
use crate::diagnostic::Span;
use crate::system::logic::Formulas;

#[derive(Clone, Debug, Default)]
pub struct Vocabulary {
    pub variables: Vec<Variable>,
    pub circuit: Circuit,
    pub formulas: Formulas<Wire>,
    /// The pairs of variables that meet in arithmetic or copying.
    pub arithmetic_pairs: BTreeSet<[VariableId; 2]>,
    /// The variables of each member together, if the text declares some of them apart from it.
    pub by_owner: Vec<VariableId>,
    /// The variable of each bit.
    owners: Vec<VariableId>,
}

impl Vocabulary {
    pub fn declare(&mut self, name: String, domain: Domain, role: Role) -> VariableId {
        let id = self.variables.len();
        let first = self.bit_count() as Bit;
        let bits = first..first + domain.width() as Bit;
        self.owners.resize(bits.end as usize, id);
        let code = self.circuit.leaves(bits.clone(), Time::Present);
        let valid = domain.last_code().map_or(Wire::TRUE, |last| self.at_most(&code, last));
        let span = Span::default();
        self.variables.push(Variable { name, domain, span, role, bits, code, valid });
        id
    }

    fn at_most(&mut self, code: &[Wire], last: u128) -> Wire {
        code.iter().enumerate().fold(Wire::TRUE, |below, (place, &bit)| {
            if last >> place & 1 == 1 {
                self.circuit.or(!bit, below)
            } else {
                self.circuit.and(!bit, below)
            }
        })
    }

    /// The condition that a variable now has that code.
    pub fn has_code(&mut self, variable: VariableId, code: usize) -> Wire {
        let bits = self.variables[variable].code.iter().enumerate();
        bits.fold(Wire::TRUE, |so_far, (place, bit)| {
            self.circuit.and(so_far, bit.negate_if(code >> place & 1 == 0))
        })
    }

    /// Adds a bit of state that is no part of the user's model.
    pub fn auxiliary_bit(&mut self) -> Bit {
        let id = self.declare(String::new(), Domain::Boolean, Role::State);
        self.variables[id].bits.start
    }

    pub fn bit_count(&self) -> usize {
        self.owners.len()
    }

    pub fn owner(&self, bit: Bit) -> VariableId {
        self.owners[bit as usize]
    }

    /// The variables that `leaves` belong to, in ascending order.
    pub fn owners_of(&self, leaves: impl IntoIterator<Item = (Bit, Time)>) -> Vec<VariableId> {
        let mut owners: Vec<_> = leaves.into_iter().map(|(bit, _)| self.owner(bit)).collect();
        owners.sort_unstable();
        owners.dedup();
        owners
    }

    /// Whether `wires` depend on no variable outside `variables`.
    pub fn reads_only(&self, wires: &[Wire], variables: &FixedBitSet) -> bool {
        let support = self.circuit.support(wires.iter().copied());
        support.into_iter().all(|(bit, _)| variables.contains(self.owner(bit)))
    }

    pub fn role(&self, bit: Bit) -> Role {
        self.variables[self.owner(bit)].role
    }

    /// Whether `wire` depends on an input or a next value.
    pub fn speaks_of_step(&self, wire: Wire) -> bool {
        let of_step = |(bit, time)| time == Time::Next || self.role(bit) == Role::Input;
        self.circuit.support([wire]).into_iter().any(of_step)
    }

    /// Where a condition on states or on steps is evaluated.
    pub fn point_of(&self, wire: Wire) -> EvaluationPoint {
        if self.speaks_of_step(wire) { EvaluationPoint::Step } else { EvaluationPoint::State }
    }

    /// Conditions on the present state, said of the next one.
    pub fn shifted(&mut self, wires: impl IntoIterator<Item = Wire>) -> Vec<Wire> {
        let mut shift =
            Substitution::new(|circuit: &mut Circuit, bit, _| Some(circuit.leaf(bit, Time::Next)));
        wires.into_iter().map(|wire| shift.apply(&mut self.circuit, wire)).collect()
    }
}
