//! A deterministic monitor: bits beside the state, each with its first value and its next one. It
//! evaluates the past operators, and follows all runs of an automaton at once.

use rustc_hash::FxHashMap;

use super::meaning::Meaning;
use crate::engine::bdd::{Bdd, Result, Variable};
use crate::engine::symbolic::{Binding, Space};
use crate::system::logic::{Formula, Node};
use crate::system::{Bit, Circuit, Substitution, Time, Vocabulary, Wire};

#[derive(Default)]
pub struct Monitor {
    pub registers: Vec<Register>,
    /// Conditions on the first node.
    pub initial: Vec<Wire>,
    /// For each proposition that it has made, the formula that this stands for.
    pub originals: FxHashMap<Formula, Formula>,
    rewritten: FxHashMap<Formula, Formula>,
    previous: FxHashMap<Wire, Wire>,
}

pub struct Register {
    pub bit: Bit,
    pub meaning: Meaning,
    is_set: Wire,
    /// Over the old registers, the new ones and the new state. `None` where the program chooses.
    pub next: Option<Wire>,
}

impl Monitor {
    /// A new bit. Until it is defined, the program chooses its value.
    pub fn register(&mut self, vocabulary: &mut Vocabulary, meaning: Meaning) -> Wire {
        let bit = vocabulary.auxiliary_bit();
        let is_set = vocabulary.circuit.leaf(bit, Time::Present);
        self.registers.push(Register { bit, meaning, is_set, next: None });
        is_set
    }

    pub fn define(&mut self, circuit: &mut Circuit, is_set: Wire, initial: Wire, next: Wire) {
        self.initial.push(circuit.iff(is_set, initial));
        if let Some(register) = self.registers.iter_mut().rfind(|one| one.is_set == is_set) {
            register.next = Some(next);
        }
    }

    /// The old registers, the new state as present variables, and the new registers.
    pub fn update(&self, space: Space) -> Result<Bdd> {
        let mut encoder = space.encoder_with(|bit, time| {
            let is_new = time == Time::Next && self.registers.iter().any(|one| one.bit == bit);
            Binding::Variable(if is_new { Variable::next(bit) } else { Variable::present(bit) })
        });
        let mut parts = Vec::new();
        for register in &self.registers {
            let Some(next) = register.next else { continue };
            let is_set = space.manager.variables([Variable::next(register.bit)])?;
            parts.push(is_set.xor(&encoder.encode(!next)?)?);
        }
        space.manager.all(parts)
    }

    /// `formula` with a proposition for each part that speaks only of the past, and with none that
    /// speaks of a step.
    pub fn without_past(&mut self, vocabulary: &mut Vocabulary, formula: Formula) -> Formula {
        for part in vocabulary.formulas.closure([formula]) {
            if !self.rewritten.contains_key(&part) {
                let new = self.rewrite(vocabulary, part);
                self.rewritten.extend([(part, new), (!part, !new)]);
                if new != part && !new.is_constant() && !self.rewritten.contains_key(&new) {
                    self.originals.extend([(new, part), (!new, !part)]);
                }
            }
        }
        self.rewritten[&formula]
    }

    /// Its operands are rewritten already.
    fn rewrite(&mut self, vocabulary: &mut Vocabulary, part: Formula) -> Formula {
        let written = vocabulary.formulas[part];
        let node = written.with_operands(|operand| self.rewritten[&operand]);
        let atoms: Option<Vec<_>> =
            node.operands().map(|f| vocabulary.formulas.as_atom(f)).collect();
        let holds = match (written, atoms.as_deref()) {
            (Node::Atom(step), _) if vocabulary.speaks_of_step(step) => {
                let afterwards = self.afterwards(vocabulary, step);
                let afterwards = vocabulary.formulas.add(Node::Atom(afterwards));
                return vocabulary.formulas.add(Node::Next(afterwards));
            }
            (Node::And(..), Some(&[f, g])) => vocabulary.circuit.and(f, g),
            (Node::Or(..), Some(&[f, g])) => vocabulary.circuit.or(f, g),
            (Node::Yesterday(f), Some(&[now])) => self.yesterday(vocabulary, now, f),
            (Node::WeakYesterday(f), Some(&[now])) => !self.yesterday(vocabulary, !now, !f),
            (Node::Since(..), Some(&[f, g])) => self.since(vocabulary, [f, g], part),
            (Node::Triggered(..), Some(&[f, g])) => !self.since(vocabulary, [!f, !g], !part),
            _ => return vocabulary.formulas.add(node),
        };
        vocabulary.formulas.add(Node::Atom(holds))
    }

    fn since(&mut self, vocabulary: &mut Vocabulary, [f, g]: [Wire; 2], whole: Formula) -> Wire {
        let holds = self.register(vocabulary, Meaning::Holds(whole));
        let new = vocabulary.shifted([f, g]);
        let goes_on = vocabulary.circuit.and(holds, new[0]);
        let next = vocabulary.circuit.or(new[1], goes_on);
        self.define(&mut vocabulary.circuit, holds, g, next);
        holds
    }

    fn yesterday(&mut self, vocabulary: &mut Vocabulary, now: Wire, formula: Formula) -> Wire {
        self.delayed(vocabulary, now, [Meaning::Holds(formula), Meaning::Held(formula)])
    }

    /// What `now` was in the state before. An update cannot read that state, so it takes two bits;
    /// a program can, and keeps only the second.
    fn delayed(&mut self, vocabulary: &mut Vocabulary, now: Wire, meanings: [Meaning; 2]) -> Wire {
        if let Some(&held) = self.previous.get(&now) {
            return held;
        }
        let [holds, held] = meanings.map(|meaning| self.register(vocabulary, meaning));
        let next = vocabulary.shifted([now])[0];
        self.define(&mut vocabulary.circuit, holds, now, next);
        self.define(&mut vocabulary.circuit, held, Wire::FALSE, holds);
        *self.previous.entry(now).or_insert(held)
    }

    /// A condition on a step, as one on the node that it leads to.
    fn afterwards(&mut self, vocabulary: &mut Vocabulary, step: Wire) -> Wire {
        let mut leaves = FxHashMap::default();
        for (bit, time) in vocabulary.circuit.support([step]) {
            let now = vocabulary.circuit.leaf(bit, Time::Present);
            let value = match time {
                Time::Next => now,
                Time::Present => self.delayed(vocabulary, now, [bit; 2].map(Meaning::Copy)),
            };
            leaves.insert((bit, time == Time::Next), value);
        }
        let replace = |_: &mut Circuit, bit, time| leaves.get(&(bit, time == Time::Next)).copied();
        Substitution::new(replace).apply(&mut vocabulary.circuit, step)
    }
}
