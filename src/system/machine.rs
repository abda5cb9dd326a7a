//! A model as the engine takes it: moves that write bits, under conjuncts over the circuit.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Bit, Circuit, Fault, Gate, Role, Rule, Substitution, System, Time, VariableId, Vocabulary, Wire,
};

#[derive(Clone, Debug)]
pub struct Machine {
    /// The variables that it is about.
    pub variables: FixedBitSet,
    /// Conditions on the initial state, over all of the model's variables.
    pub initial: Vec<Wire>,
    /// Conditions that every state meets: its types and invariants.
    pub valid: Vec<Wire>,
    /// Conditions that every reachable state meets, and by which the moves have been simplified.
    pub equalities: Vec<Wire>,
    pub moves: Vec<Move>,
    pub justice: Vec<Wire>,
    /// The first of each pair is a condition on a state.
    pub compassion: Vec<[Wire; 2]>,
    /// Every state has a successor, by construction.
    pub total: bool,
    /// Every state starts a fair path, by construction.
    pub always_fair: bool,
    /// It lacks steps of the model that lead to no violation, so its dead ends are not the model's.
    pub is_pruned: bool,
}

/// Which of a machine's fairness conditions bind its paths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fairness {
    Justice,
    Full,
}

/// A step of the model, or one case of it. A bit outside `writes` keeps its value.
#[derive(Clone, Debug)]
pub struct Move {
    pub step: usize,
    /// Inputs with a known value, which the conjuncts do not mention.
    pub fixed: Vec<(Bit, bool)>,
    /// In ascending order.
    pub writes: Vec<Bit>,
    pub conjuncts: Vec<Conjunct>,
}

#[derive(Clone, Copy, Debug)]
pub struct Conjunct {
    pub holds: Wire,
    /// A variable whose next value, or input value, can always be chosen to meet it.
    pub defines: Option<VariableId>,
}

impl Machine {
    /// Lowers `model`, adding to a copy of its vocabulary. Faults outside `possible` never occur.
    pub fn new(
        system: &System,
        possible: &FxHashSet<Fault>,
        vocabulary: &mut Vocabulary,
    ) -> Machine {
        let mut lowering = Lowering { possible, vocabulary };
        let types = lowering.vocabulary.variables.iter().filter(|variable| variable.is_state());
        let mut valid: Vec<Wire> = types.map(|variable| variable.valid).collect();
        let invariants = lowering.wires(&system.invariants);
        valid.extend(&invariants);
        let mut initial = lowering.wires(&system.initial);
        initial.extend(&valid);
        let mut shared = lowering.conjuncts(&system.transitions);
        shared.extend(lowering.input_types(system));
        let mut moves: Vec<Move> =
            (0..system.steps.len()).map(|step| lowering.step(system, step, &shared)).collect();
        lowering.preserve(&invariants, &mut moves);
        let compassion = system.compassion.iter().map(|[request, response]| {
            [lowering.as_state(request.holds, &mut moves, &mut initial), response.holds]
        });
        let compassion = compassion.collect();
        let only_assigns = |a_move: &Move| a_move.conjuncts.iter().all(|one| one.defines.is_some());
        let total = system.stutters || moves.iter().any(only_assigns);
        let moves = moves.into_iter().filter_map(|a_move| a_move.tidied(vocabulary)).collect();
        let is_live = |&id: &VariableId| vocabulary.variables[id].role != Role::Derived;
        let variables = (0..vocabulary.variables.len()).filter(is_live).collect();
        let justice = system.justice.iter().map(|condition| condition.holds).collect();
        let unconditional = system.justice.is_empty() && system.compassion.is_empty();
        // What a scheduler alone is asked for, it can always do.
        let is_up_to_scheduler =
            system.skeleton.as_ref().is_some_and(|skeleton| !skeleton.has_assumptions);
        let always_fair = total && (unconditional || is_up_to_scheduler);
        let equalities = Vec::new();
        Machine {
            variables,
            initial,
            valid,
            equalities,
            moves,
            justice,
            compassion,
            total,
            always_fair,
            is_pruned: false,
        }
    }

    pub fn has_fairness(&self) -> bool {
        !self.justice.is_empty() || !self.compassion.is_empty()
    }

    /// Whether every state starts a fair path, by construction.
    pub fn is_always_fair(&self, fairness: Fairness) -> bool {
        let is_unbound = self.justice.is_empty() && fairness == Fairness::Justice;
        self.always_fair || self.total && (is_unbound || !self.has_fairness())
    }

    pub fn fairness(&self) -> impl Iterator<Item = Wire> {
        self.justice.iter().chain(self.compassion.iter().flatten()).copied()
    }

    pub fn state_bits(&self, vocabulary: &Vocabulary) -> Vec<Bit> {
        let variables = self.variables.ones().map(|id| &vocabulary.variables[id]);
        variables
            .filter(|variable| variable.is_state())
            .flat_map(|variable| variable.bits.clone())
            .collect()
    }
}

impl Move {
    pub fn writes(&self, bit: Bit) -> bool {
        self.writes.binary_search(&bit).is_ok()
    }

    /// What its conjuncts say.
    pub fn wires(&self) -> impl Iterator<Item = Wire> {
        self.conjuncts.iter().map(|conjunct| conjunct.holds)
    }

    /// The value of an input that it fixes.
    pub fn fixes(&self, bit: Bit) -> Option<bool> {
        self.fixed.iter().find(|&&(input, _)| input == bit).map(|&(_, value)| value)
    }

    /// The same move with its fixed inputs and kept bits put into the conjuncts, these split, and
    /// the bits that it only copies taken out of `writes`. `None` if it can never be taken.
    pub fn tidied(mut self, vocabulary: &mut Vocabulary) -> Option<Move> {
        let mut pinned = FxHashSet::default();
        loop {
            let circuit = &mut vocabulary.circuit;
            let fixed: FxHashMap<Bit, bool> = self.fixed.iter().copied().collect();
            let mut known = Substitution::new(|circuit: &mut Circuit, bit, time| match time {
                Time::Present => fixed.get(&bit).map(|&value| Wire::constant(value)),
                Time::Next => (!self.writes(bit)).then(|| circuit.leaf(bit, Time::Present)),
            });
            let (mut conjuncts, mut kept) = (Vec::new(), Vec::new());
            for &Conjunct { holds, defines } in &self.conjuncts {
                let holds = known.apply(circuit, holds);
                for holds in circuit.conjuncts(holds) {
                    match frame_of(circuit, holds) {
                        _ if holds == Wire::FALSE => return None,
                        Some(bit) => kept.push((bit, defines)),
                        None => conjuncts.push(Conjunct { holds, defines }),
                    }
                }
            }
            self.conjuncts = conjuncts;
            if kept.is_empty() {
                self.unbind(&pinned, vocabulary);
                return Some(self);
            }
            kept.sort_unstable();
            self.writes.retain(|bit| kept.binary_search_by_key(bit, |&(bit, _)| bit).is_err());
            for (bit, defines) in kept {
                let owner = vocabulary.owner(bit);
                if defines != Some(owner) {
                    pinned.insert(owner);
                }
            }
        }
    }

    /// A variable that a constraint pins down is not free to meet the conjuncts that defined
    /// it. Its type it meets already.
    fn unbind(&mut self, pinned: &FxHashSet<VariableId>, vocabulary: &Vocabulary) {
        self.conjuncts.retain_mut(|conjunct| {
            let Some(id) = conjunct.defines.take_if(|id| pinned.contains(id)) else { return true };
            let of_type = vocabulary.circuit.conjuncts(vocabulary.variables[id].valid);
            !of_type.contains(&conjunct.holds)
        });
    }
}

/// The bit, if `wire` says no more than that it keeps its value.
pub(super) fn frame_of(circuit: &Circuit, wire: Wire) -> Option<Bit> {
    let Gate::Xor(a, b) = circuit[wire] else { return None };
    match (circuit[a], circuit[b]) {
        (Gate::Leaf(bit, _), Gate::Leaf(other, _)) if bit == other && wire.is_negated() => {
            Some(bit)
        }
        _ => None,
    }
}

struct Lowering<'a> {
    possible: &'a FxHashSet<Fault>,
    vocabulary: &'a mut Vocabulary,
}

impl Lowering<'_> {
    fn wires(&mut self, rules: &[Rule]) -> Vec<Wire> {
        rules.iter().flat_map(|rule| self.excused(rule)).collect()
    }

    /// The conjuncts of `rule`, each of which also holds where the rule faults.
    fn excused(&mut self, rule: &Rule) -> Vec<Wire> {
        let circuit = &mut self.vocabulary.circuit;
        let excuse =
            if self.possible.contains(&rule.fault) { rule.fault.when } else { Wire::FALSE };
        circuit.conjuncts(rule.holds).into_iter().map(|part| circuit.or(part, excuse)).collect()
    }

    fn conjuncts(&mut self, rules: &[Rule]) -> Vec<Conjunct> {
        let mut conjuncts = Vec::new();
        for rule in rules {
            let defines = rule.assigned();
            let parts = self.excused(rule).into_iter();
            conjuncts.extend(parts.map(|holds| Conjunct { holds, defines }));
            if let Some(variable) = defines.filter(|_| self.possible.contains(&rule.fault)) {
                conjuncts.push(self.next_type(variable));
            }
        }
        conjuncts
    }

    fn next_type(&mut self, variable: VariableId) -> Conjunct {
        let holds = self.vocabulary.shifted([self.vocabulary.variables[variable].valid])[0];
        Conjunct { holds, defines: Some(variable) }
    }

    fn input_types(&self, system: &System) -> Vec<Conjunct> {
        let variables = system.vocabulary.variables.iter().enumerate();
        let inputs = variables.filter(|(_, variable)| variable.role == Role::Input);
        inputs.map(|(id, input)| Conjunct { holds: input.valid, defines: Some(id) }).collect()
    }

    fn step(&mut self, system: &System, number: usize, shared: &[Conjunct]) -> Move {
        let step = &system.steps[number];
        let mut conjuncts = self.conjuncts(&step.rules);
        conjuncts.extend(shared);
        let rules = step.rules.iter().chain(&system.transitions);
        let assigned: FxHashSet<_> = rules.filter_map(Rule::assigned).collect();
        let free = step.writes.iter().filter(|variable| !assigned.contains(variable));
        conjuncts.extend(free.map(|&variable| self.next_type(variable)));
        let bits = step.writes.iter().flat_map(|&id| self.vocabulary.variables[id].bits.clone());
        let mut writes: Vec<Bit> = bits.collect();
        writes.sort_unstable();
        Move { step: number, fixed: step.chosen_by.clone(), writes, conjuncts }
    }

    /// Makes each move keep the invariants that it could break.
    fn preserve(&mut self, invariants: &[Wire], moves: &mut [Move]) {
        let shifted = self.vocabulary.shifted(invariants.iter().copied());
        for (&invariant, holds) in invariants.iter().zip(shifted) {
            let support = self.vocabulary.circuit.support([invariant]);
            for a_move in moves.iter_mut() {
                if support.iter().any(|&(bit, _)| a_move.writes(bit)) {
                    a_move.conjuncts.push(Conjunct { holds, defines: None });
                }
            }
        }
    }

    /// A condition on states that is met again and again just when `condition` is.
    fn as_state(&mut self, condition: Wire, moves: &mut [Move], initial: &mut Vec<Wire>) -> Wire {
        if !self.vocabulary.speaks_of_step(condition) {
            return condition;
        }
        let memory = self.vocabulary.auxiliary_bit();
        let defines = Some(self.vocabulary.owner(memory));
        let circuit = &mut self.vocabulary.circuit;
        let present = circuit.leaf(memory, Time::Present);
        let next = circuit.leaf(memory, Time::Next);
        for a_move in moves {
            a_move.writes.push(memory);
            a_move.conjuncts.push(Conjunct { holds: circuit.iff(next, condition), defines });
        }
        initial.push(!present);
        present
    }
}
