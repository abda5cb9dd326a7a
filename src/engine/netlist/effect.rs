//! Turns the relation of one move into functions of the present state and of free inputs.
//!
//! Each step of the move results from some values of the inputs, and no other step does. Where a
//! variable may take several values, an input proposes one.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::checkpoint;
use crate::system::{
    Bit, Circuit, Gate, Move, Role, Rule, Substitution, System, Time, VariableId, Vocabulary, Wire,
};

/// What a move does.
pub struct Effect {
    /// Whether it can be taken, with the values that the inputs propose.
    pub guard: Wire,
    /// The next value of each bit that it writes.
    pub updates: Vec<(Bit, Wire)>,
}

/// What the effects of all moves are made from.
pub struct Effects<'a> {
    pub system: &'a System,
    pub vocabulary: &'a Vocabulary,
    pub circuit: &'a mut Circuit,
    /// The gates that depend on a next value.
    pub of_next: FixedBitSet,
}

/// The next value of each written bit, which may still speak of the next values of others.
type Equations = FxHashMap<Bit, Wire>;

/// The input that proposes a next value for `bit`.
pub fn proposal(bit: Bit, vocabulary: &Vocabulary) -> Bit {
    vocabulary.bit_count() as Bit + bit
}

/// An input of the model, which reads as 0 where its free bits are no value of its type.
pub fn typed_input(bit: Bit, vocabulary: &Vocabulary, circuit: &mut Circuit) -> Wire {
    let free = circuit.leaf(bit, Time::Present);
    circuit.and(free, vocabulary.variables[vocabulary.owner(bit)].valid)
}

impl Effects<'_> {
    pub fn of(&mut self, a_move: &Move) -> Effect {
        let (mut definitions, mut constraints) = (FxHashMap::<_, Vec<Wire>>::default(), Vec::new());
        for conjunct in &a_move.conjuncts {
            match conjunct.defines {
                Some(variable) => definitions.entry(variable).or_default().push(conjunct.holds),
                None => constraints.push(conjunct.holds),
            }
        }
        let rules = self.system.steps.get(a_move.step).into_iter().flat_map(|step| &step.rules);
        let rules = rules.chain(&self.system.transitions);
        let assignments: FxHashMap<_, _> =
            rules.filter_map(|rule| Some((rule.assigned()?, rule))).collect();
        let mut equations = self.forced_by(&constraints, a_move);
        let is_same_variable =
            |&a: &Bit, &b: &Bit| self.vocabulary.owner(a) == self.vocabulary.owner(b);
        for bits in Vec::from_iter(a_move.writes.chunk_by(is_same_variable)) {
            let variable = self.vocabulary.owner(bits[0]);
            let (own, assignment) = (definitions.remove(&variable), assignments.get(&variable));
            match own {
                Some(own)
                    if assignment.is_none()
                        && bits.iter().any(|bit| equations.contains_key(bit)) =>
                {
                    constraints.extend(own);
                }
                Some(own) => equations.extend(self.defined(bits, &own, assignment.copied())),
                None => {}
            }
        }
        Resolver::new(self.vocabulary, self.circuit, a_move, equations).effect(constraints)
    }

    fn proposed(&mut self, bit: Bit) -> Wire {
        self.circuit.leaf(proposal(bit, self.vocabulary), Time::Present)
    }

    /// The values that constraints such as `g -> next(x) = f` force. Elsewhere a proposal stands.
    fn forced_by(&mut self, constraints: &[Wire], a_move: &Move) -> Equations {
        let mut equations = Equations::default();
        for &constraint in constraints.iter().filter(|wire| self.of_next[wire.gate()]) {
            let parts = self.circuit.guarded_parts(constraint, &self.of_next, 1);
            for (guard, part) in parts.into_iter().flatten() {
                if let Some((bit, value)) = self.circuit.next_value(part)
                    && a_move.writes(bit)
                {
                    let proposed = proposal(bit, self.vocabulary);
                    let proposed = self.circuit.leaf(proposed, Time::Present);
                    let otherwise = equations.entry(bit).or_insert(proposed);
                    *otherwise = self.circuit.if_then_else(guard, value, *otherwise);
                }
            }
        }
        equations
    }

    /// The written `bits` of one variable, whose `definition` can always be met. A proposal that
    /// does not meet it gives way to a value that does, so the variable never blocks the step.
    fn defined(&mut self, bits: &[Bit], definition: &[Wire], rule: Option<&Rule>) -> Equations {
        let variable = self.vocabulary.owner(bits[0]);
        let stated = self.equations_among(definition, variable);
        if bits.iter().all(|bit| stated.contains_key(bit)) {
            return stated;
        }
        let first = self.vocabulary.variables[variable].bits.start;
        let fallback = self.fallback(variable, rule);
        let is_allowed = self.allows_proposal(variable, definition, rule);
        let choose = |&bit: &Bit| {
            let proposed = self.proposed(bit);
            (bit, self.circuit.if_then_else(is_allowed, proposed, fallback[(bit - first) as usize]))
        };
        bits.iter().map(choose).collect()
    }

    /// Those of `conjuncts` that equate a next bit of `variable` with a wire.
    fn equations_among(&self, conjuncts: &[Wire], variable: VariableId) -> Equations {
        let is_own = |bit: Bit| self.vocabulary.owner(bit) == variable;
        conjuncts.iter().filter_map(|&wire| self.circuit.next_value_among(wire, is_own)).collect()
    }

    /// A code of the variable's type that meets its assignment, if it has one.
    fn fallback(&mut self, variable: VariableId, rule: Option<&Rule>) -> Vec<Wire> {
        let Some(Rule { assigns: Some((_, code)), fault, .. }) = rule else {
            return vec![Wire::FALSE; self.vocabulary.variables[variable].bits.len()];
        };
        if fault.when == Wire::FALSE {
            return code.clone();
        }
        let is_typed = self.is_typed(variable, code);
        code.iter().map(|&bit| self.circuit.and(is_typed, bit)).collect()
    }

    fn allows_proposal(
        &mut self,
        id: VariableId,
        definition: &[Wire],
        rule: Option<&Rule>,
    ) -> Wire {
        let bits = self.vocabulary.variables[id].bits.clone();
        let proposed = Vec::from_iter(bits.clone().map(|bit| self.proposed(bit)));
        let is_exact = |rule: &&Rule| {
            self.equations_among(&self.circuit.conjuncts(rule.holds), id).len() == bits.len()
        };
        // An assignment of one value leaves a choice only where it faults.
        if let Some(rule) = rule.filter(is_exact) {
            let is_typed = self.is_typed(id, &proposed);
            return self.circuit.and(rule.fault.when, is_typed);
        }
        let mut propose = Substitution::new(|_: &mut Circuit, bit: Bit, time| {
            (time == Time::Next && bits.contains(&bit))
                .then(|| proposed[(bit - bits.start) as usize])
        });
        let met = Vec::from_iter(definition.iter().map(|&wire| propose.apply(self.circuit, wire)));
        self.circuit.all(met)
    }

    fn is_typed(&mut self, variable: VariableId, code: &[Wire]) -> Wire {
        let variable = &self.vocabulary.variables[variable];
        let of_code =
            |_: &mut Circuit, bit: Bit, _| Some(code[(bit - variable.bits.start) as usize]);
        Substitution::new(of_code).apply(self.circuit, variable.valid)
    }
}

/// Puts the equations of a move into each other, until no next value is left.
struct Resolver<'a> {
    vocabulary: &'a Vocabulary,
    circuit: &'a mut Circuit,
    a_move: &'a Move,
    equations: Equations,
    resolved: FxHashMap<Wire, Wire>,
    /// The bits whose equations are being resolved.
    pending: FxHashSet<Bit>,
    /// The bits whose equations lead back to themselves. Such a bit takes what is proposed, and
    /// its equation joins the guard.
    circular: FxHashSet<Bit>,
    conditions: Vec<Wire>,
}

impl<'a> Resolver<'a> {
    fn new(
        vocabulary: &'a Vocabulary,
        circuit: &'a mut Circuit,
        a_move: &'a Move,
        equations: Equations,
    ) -> Self {
        let (resolved, pending, circular, conditions) = Default::default();
        Resolver { vocabulary, circuit, a_move, equations, resolved, pending, circular, conditions }
    }

    fn effect(mut self, constraints: Vec<Wire>) -> Effect {
        let writes = &self.a_move.writes;
        let update = |&bit: &Bit| {
            let next = self.circuit.leaf(bit, Time::Next);
            (bit, self.resolve(next))
        };
        let updates = writes.iter().map(update).collect();
        let met = Vec::from_iter(constraints.into_iter().map(|wire| self.resolve(wire)));
        Effect { guard: self.circuit.all(met.into_iter().chain(self.conditions)), updates }
    }

    fn resolve(&mut self, wire: Wire) -> Wire {
        checkpoint();
        let positive = wire.positive();
        let value = self.resolved.get(&positive).copied().unwrap_or_else(|| {
            let value = match self.circuit[positive] {
                Gate::Leaf(bit, Time::Next) => self.next(bit),
                Gate::Leaf(bit, Time::Present) => self.present(bit).unwrap_or(positive),
                gate => {
                    let gate = gate.with_inputs(|input| self.resolve(input));
                    self.circuit.build(gate)
                }
            };
            *self.resolved.entry(positive).or_insert(value)
        });
        value.negate_if(wire.is_negated())
    }

    /// The value of `bit`, if it is an input of the model.
    fn present(&mut self, bit: Bit) -> Option<Wire> {
        let is_own = (bit as usize) < self.vocabulary.bit_count();
        (is_own && self.vocabulary.role(bit) == Role::Input).then(|| {
            let fixed = self.a_move.fixes(bit).map(Wire::constant);
            fixed.unwrap_or_else(|| typed_input(bit, self.vocabulary, self.circuit))
        })
    }

    fn next(&mut self, bit: Bit) -> Wire {
        if !self.a_move.writes(bit) {
            return self.circuit.leaf(bit, Time::Present);
        }
        let proposed = self.circuit.leaf(proposal(bit, self.vocabulary), Time::Present);
        let Some(&equation) = self.equations.get(&bit) else { return proposed };
        if !self.pending.insert(bit) {
            self.circular.insert(bit);
            return proposed;
        }
        let value = self.resolve(equation);
        self.pending.remove(&bit);
        if !self.circular.contains(&bit) {
            return value;
        }
        self.conditions.push(self.circuit.iff(proposed, value));
        proposed
    }
}
