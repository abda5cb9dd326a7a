//! A whole machine as one latch for each bit of state, to which monitors add latches of their own.

use std::collections::BTreeMap;
use std::ops::Range;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::effect::{Effect, Effects, typed_input};
use crate::system::{
    Bit, Circuit, Gate, Machine, Role, Substitution, System, Time, Vocabulary, Wire, bits_for,
};

/// What one step of the latches stands for. Either way they reach the machine's reachable states,
/// and a move that is chosen but not enabled changes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stepping {
    /// One move.
    Interleaved,
    /// Any of the moves, each at most once and in their order, after Dubrovin, Junttila and
    /// Heljanko. Independent moves thus share a step, and so do many that enable each other.
    Serial,
}

/// Its circuit extends the vocabulary's, so a condition on states means the same in both.
pub struct Wiring<'a> {
    pub system: &'a System,
    pub vocabulary: &'a Vocabulary,
    pub machine: &'a Machine,
    pub circuit: Circuit,
    /// What the initial states meet beyond the start values of the latches.
    pub initial: Wire,
    /// Whether an interleaved step takes a move.
    pub moved: Wire,
    /// Beside each move.
    pub(super) effects: Vec<Effect>,
    /// The inputs that number the move of an interleaved step.
    pub(super) selector: Range<Bit>,
    /// Beside each move, the input that has it taken in a serial step.
    pub(super) takers: Range<Bit>,
    /// The next value of each latch after an interleaved step. Every other bit is a free input.
    next: FxHashMap<Bit, Wire>,
    serial_next: Option<FxHashMap<Bit, Wire>>,
    pub(super) start: FxHashMap<Bit, bool>,
    pub(super) bit_count: Bit,
}

impl<'a> Wiring<'a> {
    pub fn new(system: &'a System, vocabulary: &'a Vocabulary, machine: &'a Machine) -> Self {
        let mut circuit = vocabulary.circuit.clone();
        let of_next = circuit.gates_of_next();
        let mut effects = Effects { system, vocabulary, circuit: &mut circuit, of_next };
        let effects = Vec::from_iter(machine.moves.iter().map(|a_move| effects.of(a_move)));
        // The model's own bits come first, and then a proposal for each.
        let first = 2 * vocabulary.bit_count() as Bit;
        let selector = first..first + bits_for(effects.len().saturating_sub(1) as u128) as Bit;
        let takers = selector.end..selector.end + effects.len() as Bit;
        let (start, initial) = start_values(&machine.initial, &mut circuit);
        let mut wiring = Wiring {
            system,
            vocabulary,
            machine,
            circuit,
            initial,
            moved: Wire::FALSE,
            effects,
            selector,
            bit_count: takers.end,
            takers,
            next: FxHashMap::default(),
            serial_next: None,
            start,
        };
        wiring.interleave();
        wiring
    }

    fn interleave(&mut self) {
        let mut writers = FxHashMap::<Bit, BTreeMap<Wire, Vec<Wire>>>::default();
        for number in 0..self.effects.len() {
            let is_selected = self.selects(number);
            let is_taken = self.circuit.and(is_selected, self.effects[number].guard);
            self.moved = self.circuit.or(self.moved, is_taken);
            for &(bit, value) in &self.effects[number].updates {
                writers.entry(bit).or_default().entry(value).or_default().push(is_taken);
            }
        }
        for bit in self.machine.state_bits(self.vocabulary) {
            let mut next = self.leaf(bit);
            for (value, takers) in writers.remove(&bit).unwrap_or_default() {
                let is_written = self.circuit.any(takers);
                next = self.circuit.if_then_else(is_written, value, next);
            }
            self.next.insert(bit, next);
        }
    }

    /// That the inputs choose the move with that number for an interleaved step.
    pub fn selects(&mut self, number: usize) -> Wire {
        let digits = self.circuit.leaves(self.selector.clone(), Time::Present);
        let digits = digits.into_iter().enumerate().rev();
        self.circuit.all(digits.map(|(place, digit)| digit.negate_if(number >> place & 1 == 0)))
    }

    /// The value of each bit that some move writes, after all that are taken have had their turn.
    fn serialise(&mut self) -> FxHashMap<Bit, Wire> {
        let (circuit, mut values) = (&mut self.circuit, FxHashMap::default());
        for (effect, taker) in self.effects.iter().zip(self.takers.clone()) {
            let mut so_far = Substitution::new(|_: &mut Circuit, bit, _| values.get(&bit).copied());
            let (is_chosen, guard) =
                (circuit.leaf(taker, Time::Present), so_far.apply(circuit, effect.guard));
            let is_taken = circuit.and(is_chosen, guard);
            let update = |&(bit, value): &(Bit, Wire)| {
                let before = circuit.leaf(bit, Time::Present);
                let [after, before] = [value, before].map(|wire| so_far.apply(circuit, wire));
                (bit, circuit.if_then_else(is_taken, after, before))
            };
            let updates = Vec::from_iter(effect.updates.iter().map(update));
            values.extend(updates);
        }
        values
    }

    /// The next value of `bit`, or `None` if it is an input.
    pub(super) fn next(&mut self, bit: Bit, stepping: Stepping) -> Option<Wire> {
        let interleaved = self.next.get(&bit).copied()?;
        if stepping == Stepping::Interleaved {
            return Some(interleaved);
        }
        let serial = self.serial_next.take().unwrap_or_else(|| self.serialise());
        Some(self.serial_next.insert(serial).get(&bit).copied().unwrap_or(interleaved))
    }

    pub fn leaf(&mut self, bit: Bit) -> Wire {
        self.circuit.leaf(bit, Time::Present)
    }

    pub(super) fn new_input(&mut self) -> Bit {
        self.bit_count += 1;
        self.bit_count - 1
    }

    /// It keeps its value until it is [driven](Wiring::drive).
    pub(super) fn new_latch(&mut self, start: bool) -> Bit {
        let bit = self.new_input();
        let kept = self.leaf(bit);
        self.start.insert(bit, start);
        self.drive(bit, kept);
        bit
    }

    pub(super) fn drive(&mut self, latch: Bit, next: Wire) {
        self.next.insert(latch, next);
    }

    /// A condition on steps of the model, said of the interleaved step that the inputs choose.
    pub fn on_step(&mut self, condition: Wire) -> Wire {
        let mut values = FxHashMap::default();
        for (bit, time) in self.circuit.support([condition]) {
            let value = match time {
                Time::Next => self.next.get(&bit).copied(),
                Time::Present => {
                    (self.vocabulary.role(bit) == Role::Input).then(|| self.input(bit))
                }
            };
            values.extend(value.map(|value| ((bit, time), value)));
        }
        let value = |_: &mut Circuit, bit, time| values.get(&(bit, time)).copied();
        Substitution::new(value).apply(&mut self.circuit, condition)
    }

    /// The value of an input of the model, which the selected move may fix.
    fn input(&mut self, bit: Bit) -> Wire {
        let mut value = typed_input(bit, self.vocabulary, &mut self.circuit);
        for (number, a_move) in self.machine.moves.iter().enumerate() {
            if let Some(fixed) = a_move.fixes(bit) {
                let is_selected = self.selects(number);
                value = self.circuit.if_then_else(is_selected, Wire::constant(fixed), value);
            }
        }
        value
    }

    /// The model's variables that can influence `wires`, `variables`, or whether a move is taken.
    pub(super) fn influence(&self, variables: &FixedBitSet, wires: &[Wire]) -> FixedBitSet {
        let declared = &self.system.vocabulary;
        let mut cone = FixedBitSet::with_capacity(declared.variables.len());
        let (mut seen, mut roots) = (FxHashSet::default(), [wires, &[self.moved]].concat());
        let mut found =
            Vec::from_iter(variables.ones().filter(|&id| id < declared.variables.len()));
        while !roots.is_empty() {
            let read = self.circuit.new_support(roots, &mut seen).into_iter();
            let own = read.filter(|&(bit, _)| (bit as usize) < declared.bit_count());
            found.extend(own.map(|(bit, _)| declared.owner(bit)));
            let news = found.drain(..).filter(|&id| !cone.put(id));
            let bits = news.flat_map(|id| declared.variables[id].bits.clone());
            roots = bits.filter_map(|bit| self.next.get(&bit).copied()).collect();
        }
        cone
    }
}

/// The bits that `conditions` fix, and what they say of the others.
fn start_values(conditions: &[Wire], circuit: &mut Circuit) -> (FxHashMap<Bit, bool>, Wire) {
    let literal = |wire: Wire| match circuit[wire] {
        Gate::Leaf(bit, _) => Some((bit, !wire.is_negated())),
        _ => None,
    };
    let parts = conditions.iter().flat_map(|&wire| circuit.conjuncts(wire));
    let start: FxHashMap<Bit, bool> = parts.filter_map(literal).collect();
    let mut fix =
        Substitution::new(|_: &mut Circuit, bit, _| start.get(&bit).copied().map(Wire::constant));
    let rest = Vec::from_iter(conditions.iter().map(|&wire| fix.apply(circuit, wire)));
    let rest = circuit.all(rest);
    (start, rest)
}
