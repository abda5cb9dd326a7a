//! LTL with past, by a product with an automaton that guesses the future and recalls the past.

use std::collections::HashMap;

use super::{Edge, Kripke, Marks, States, Window};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tense {
    Future,
    Past,
}

/// Each temporal operator is named for its future form.
#[derive(Clone, Debug)]
pub enum Ltl<Atom> {
    Atom(Atom),
    Not(Box<Self>),
    And(Box<Self>, Box<Self>),
    Or(Box<Self>, Box<Self>),
    Next(Tense, Box<Self>),
    /// Also true at the first position.
    WeakYesterday(Box<Self>),
    Finally(Tense, Option<Window>, Box<Self>),
    Globally(Tense, Option<Window>, Box<Self>),
    Until(Tense, Box<Self>, Box<Self>),
    Releases(Tense, Box<Self>, Box<Self>),
}

impl Kripke {
    /// Whether some fair path from an initial state breaks `formula`. `holds` evaluates an atom on
    /// the label of the edge that leaves a position.
    pub fn violates<Atom>(
        &self,
        formula: &Ltl<Atom>,
        holds: impl Fn(&Atom, usize) -> bool,
    ) -> bool {
        let mut automaton = Automaton { atoms: Vec::new(), parts: Vec::new(), slots: Vec::new() };
        let root = automaton.translate(formula);
        let letter = |label| automaton.atoms.iter().map(|atom| holds(atom, label)).collect();
        let letters: Vec<Vec<bool>> = self.edges.iter().map(|edge| letter(edge.label)).collect();
        !self.product(&automaton, root, &letters).fair_states().is_empty()
    }

    fn product<Atom>(
        &self,
        automaton: &Automaton<Atom>,
        root: Id,
        letters: &[Vec<bool>],
    ) -> Kripke {
        let number = |(state, memory): (usize, Option<Memory>)| {
            state << (automaton.slots.len() + 1) | memory.map_or(0, |memory| memory << 1 | 1)
        };
        let mut pending: Vec<_> = self.initial.iter().map(|&state| (state, None)).collect();
        let initial: States = pending.iter().copied().map(number).collect();
        let (mut seen, mut edges, mut known) = (initial.clone(), Vec::new(), HashMap::new());
        while let Some(node @ (state, memory)) = pending.pop() {
            let leaving = self.edges.iter().zip(letters).filter(|(edge, _)| edge.from == state);
            for (edge, letter) in leaving {
                let moves = known.entry((memory, letter));
                for &mut (next, marks) in
                    moves.or_insert_with(|| automaton.moves(root, memory, letter))
                {
                    let next = (edge.to, Some(next));
                    let (from, to) = (number(node), number(next));
                    edges.push(Edge { from, to, marks: edge.marks | marks, ..*edge });
                    pending.extend(seen.insert(to).then_some(next));
                }
            }
        }
        let justice = (0..automaton.slots.len()).fold(self.justice, |all, slot| all | mark(slot));
        Kripke { initial, edges, justice, compassion: self.compassion.clone() }
    }
}

/// An index into the parts, each of which follows its operands.
type Id = usize;

/// A bit for each slot: its part's value now as promised earlier, or its value one step ago.
type Memory = usize;

enum Part {
    True,
    Atom(usize),
    Not(Id),
    And(Id, Id),
    /// The value of a slot's part one step away.
    Step(usize),
    Until {
        hold: Id,
        goal: Id,
        slot: usize,
    },
}

struct Automaton<'a, Atom> {
    atoms: Vec<&'a Atom>,
    parts: Vec<Part>,
    slots: Vec<(Tense, Id)>,
}

/// Met whenever the slot's part is no unfulfilled eventuality.
fn mark(slot: usize) -> Marks {
    1 << (Marks::BITS as usize / 2 + slot)
}

impl<'a, Atom> Automaton<'a, Atom> {
    fn translate(&mut self, formula: &'a Ltl<Atom>) -> Id {
        match formula {
            Ltl::Atom(atom) => {
                self.atoms.push(atom);
                self.add(Part::Atom(self.atoms.len() - 1))
            }
            Ltl::Not(inner) => self.negation(inner),
            Ltl::And(left, right) => {
                let both = Part::And(self.translate(left), self.translate(right));
                self.add(both)
            }
            Ltl::Or(left, right) => {
                let (left, right) = (self.translate(left), self.translate(right));
                self.or(left, right)
            }
            Ltl::Next(tense, inner) => {
                let inner = self.translate(inner);
                self.step(*tense, inner)
            }
            Ltl::Finally(tense, window, goal) => {
                let goal = self.translate(goal);
                self.finally(*tense, *window, goal)
            }
            Ltl::Until(tense, hold, goal) => {
                let (hold, goal) = (self.translate(hold), self.translate(goal));
                self.until(*tense, hold, goal)
            }
            Ltl::WeakYesterday(_) | Ltl::Globally(..) | Ltl::Releases(..) => {
                let negation = self.negation(formula);
                self.add(Part::Not(negation))
            }
        }
    }

    fn negation(&mut self, formula: &'a Ltl<Atom>) -> Id {
        match formula {
            Ltl::WeakYesterday(inner) => {
                let inner = self.negation(inner);
                self.step(Tense::Past, inner)
            }
            Ltl::Globally(tense, window, hold) => {
                let broken = self.negation(hold);
                self.finally(*tense, *window, broken)
            }
            Ltl::Releases(tense, release, hold) => {
                let (unreleased, broken) = (self.negation(release), self.negation(hold));
                self.until(*tense, unreleased, broken)
            }
            _ => {
                let positive = self.translate(formula);
                self.add(Part::Not(positive))
            }
        }
    }

    fn add(&mut self, part: Part) -> Id {
        self.parts.push(part);
        self.parts.len() - 1
    }

    fn or(&mut self, left: Id, right: Id) -> Id {
        let neither = Part::And(self.add(Part::Not(left)), self.add(Part::Not(right)));
        let neither = self.add(neither);
        self.add(Part::Not(neither))
    }

    fn step(&mut self, tense: Tense, inner: Id) -> Id {
        self.slots.push((tense, inner));
        self.add(Part::Step(self.slots.len() - 1))
    }

    fn until(&mut self, tense: Tense, hold: Id, goal: Id) -> Id {
        self.slots.push((tense, self.parts.len()));
        self.add(Part::Until { hold, goal, slot: self.slots.len() - 1 })
    }

    fn finally(&mut self, tense: Tense, window: Option<Window>, goal: Id) -> Id {
        let Some((low, high)) = window else {
            let always = self.add(Part::True);
            return self.until(tense, always, goal);
        };
        let mut shifted = vec![goal];
        (0..high as usize).for_each(|steps| shifted.push(self.step(tense, shifted[steps])));
        shifted.drain(low as usize..).reduce(|left, right| self.or(left, right)).unwrap()
    }

    /// The ways to read `letter`. Without a memory this is the first position, where `root` fails.
    fn moves(&self, root: Id, memory: Option<Memory>, letter: &[bool]) -> Vec<(Memory, Marks)> {
        let is_future = |slot: &usize| self.slots[*slot].0 == Tense::Future;
        let future: Memory = (0..self.slots.len()).filter(is_future).map(|slot| 1 << slot).sum();
        let guesses = (0..=future).filter(|guess| guess & !future == 0);
        let attempt = |guess: Memory| {
            let values = self.values(letter, guess | memory.unwrap_or(0) & !future);
            let slots = self.slots.iter().enumerate();
            let now: Memory =
                slots.map(|(slot, &(_, part))| usize::from(values[part]) << slot).sum();
            let is_kept = memory.map_or(!values[root], |memory| memory & future == now & future);
            is_kept.then(|| (guess | now & !future, self.marks(&values)))
        };
        guesses.filter_map(attempt).collect()
    }

    /// The value of every part, given that of each slot one step away.
    fn values(&self, letter: &[bool], beside: Memory) -> Vec<bool> {
        let mut values: Vec<bool> = Vec::with_capacity(self.parts.len());
        for part in &self.parts {
            values.push(match *part {
                Part::True => true,
                Part::Atom(atom) => letter[atom],
                Part::Not(inner) => !values[inner],
                Part::And(left, right) => values[left] && values[right],
                Part::Step(slot) => beside >> slot & 1 == 1,
                Part::Until { hold, goal, slot } => {
                    values[goal] || values[hold] && beside >> slot & 1 == 1
                }
            });
        }
        values
    }

    fn marks(&self, values: &[bool]) -> Marks {
        let is_owed = |slot: usize| match (self.slots[slot], &self.parts[self.slots[slot].1]) {
            ((Tense::Future, part), &Part::Until { goal, slot: own, .. }) => {
                own == slot && values[part] && !values[goal]
            }
            _ => false,
        };
        (0..self.slots.len()).filter(|&slot| !is_owed(slot)).map(mark).sum()
    }
}
