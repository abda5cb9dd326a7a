//! Finds the assignments that a `TRANS` states as equations, as generated models do.
//!
//! An assignment cannot block a step, so its variable can be cut from a cone.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::{Bit, Circuit, Gate, Rule, System, Time, VariableId, Wire};

impl System {
    /// Makes a rule of its own of each `next(x) = f` that fixes all of `x`, where `f` speaks of the
    /// present alone and cannot leave the type of `x`.
    pub(crate) fn recognise_assignments(&mut self) {
        if self.transitions.iter().all(|rule| rule.assigns.is_some()) {
            return;
        }
        let rules = self.steps.iter().flat_map(|step| &step.rules).chain(&self.transitions);
        let mut assigned: FxHashSet<VariableId> = rules.filter_map(Rule::assigned).collect();
        let of_next = self.vocabulary.circuit.gates_of_next();
        for rule in std::mem::take(&mut self.transitions) {
            if rule.assigns.is_some() {
                self.transitions.push(rule);
            } else {
                self.separate(rule, &of_next, &mut assigned);
            }
        }
    }

    /// Adds `rule` to the transitions, its equations apart from the rest.
    fn separate(
        &mut self,
        rule: Rule,
        of_next: &FixedBitSet,
        assigned: &mut FxHashSet<VariableId>,
    ) {
        let circuit = &self.vocabulary.circuit;
        let conjuncts = circuit.conjuncts(rule.holds);
        let mut equations = BTreeMap::<VariableId, BTreeMap<Bit, (Wire, Wire)>>::new();
        for &conjunct in &conjuncts {
            if let Some((bit, value)) = circuit.next_value(conjunct)
                && !of_next[value.gate()]
            {
                let variable = self.vocabulary.owner(bit);
                equations.entry(variable).or_default().insert(bit, (conjunct, value));
            }
        }
        equations.retain(|&id, bits| self.is_free(id, bits.len()) && assigned.insert(id));
        if equations.is_empty() {
            return self.transitions.push(rule);
        }
        let circuit = &mut self.vocabulary.circuit;
        let mut used = FxHashSet::default();
        for (id, bits) in equations {
            let (parts, code): (Vec<Wire>, Vec<Wire>) = bits.into_values().unzip();
            used.extend(parts.iter().copied());
            let holds = circuit.all(parts);
            self.transitions.push(Rule { holds, assigns: Some((id, code)), ..rule });
        }
        let rest = circuit.all(conjuncts.into_iter().filter(|conjunct| !used.contains(conjunct)));
        if rest != Wire::TRUE {
            self.transitions.push(Rule { holds: rest, ..rule });
        }
    }

    /// Whether the variable has that many bits, to which every step may give any values.
    fn is_free(&self, id: VariableId, width: usize) -> bool {
        let variable = &self.vocabulary.variables[id];
        variable.bits.len() == width
            && variable.valid == Wire::TRUE
            && self.steps.iter().all(|step| step.writes.binary_search(&id).is_ok())
    }
}

impl Circuit {
    /// The bit and the wire, if `equation` says that the next value of the one is the other.
    pub fn next_value(&self, equation: Wire) -> Option<(Bit, Wire)> {
        self.next_value_among(equation, |_| true)
    }

    /// The same, for a bit that `is_meant`.
    pub fn next_value_among(
        &self,
        equation: Wire,
        is_meant: impl Fn(Bit) -> bool,
    ) -> Option<(Bit, Wire)> {
        let differs = !equation.is_negated();
        let equating = |next: Wire, value: Wire| match self[next] {
            Gate::Leaf(bit, Time::Next) if is_meant(bit) => Some((bit, value.negate_if(differs))),
            _ => None,
        };
        match self[equation] {
            Gate::Xor(a, b) => equating(a, b).or_else(|| equating(b, a)),
            _ => equating(equation, Wire::FALSE),
        }
    }
}
