//! PSL's regular expressions, and their translation to LTL by Antimirov's partial derivatives.
//!
//! The derivatives of a sequence are the states of an automaton. If its only cycles are loops on
//! one state, each state is an `U`: stay in the loop until a step leaves it.

use rustc_hash::FxHashMap;

use super::{Formula, Formulas, Node, Proposition};
use crate::diagnostic::ceilings::TEMPORAL_STEPS;

/// A sequence in some [`Sequences`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sequence(usize);

impl Sequence {
    /// Matches no steps at all.
    pub const EMPTY: Sequence = Sequence(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Regular {
    Empty,
    Step(Formula),
    Then(Sequence, Sequence),
    /// The second starts at the last step of the first.
    Fused(Sequence, Sequence),
    Either(Sequence, Sequence),
    SameLength(Sequence, Sequence),
    /// At least so many times, and at most, if there is a limit.
    Repeated(Sequence, u32, Option<u32>),
}

/// Why a sequence has no formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Untranslatable {
    /// LTL cannot count modulo a number.
    Cycle,
    TooLarge,
}

pub struct Sequences {
    /// Each with whether it matches the empty stretch.
    nodes: Vec<(Regular, bool)>,
    known: FxHashMap<Regular, Sequence>,
}

impl Default for Sequences {
    fn default() -> Self {
        Sequences { nodes: vec![(Regular::Empty, true)], known: FxHashMap::default() }
    }
}

/// What is asked of the matches of a sequence that start now.
#[derive(Clone, Copy)]
pub struct Demand {
    /// Holds at the last step of one of them.
    pub at_end: Formula,
    /// It also suffices that one goes on forever.
    pub is_weak: bool,
}

impl Sequences {
    pub fn add(&mut self, node: Regular) -> Sequence {
        use Regular::*;
        crate::budget::checkpoint();
        let is_nullable = match node {
            Then(Sequence::EMPTY, only) | Then(only, Sequence::EMPTY) => return only,
            Empty | Repeated(_, _, Some(0)) => return Sequence::EMPTY,
            Step(_) | Fused(..) => false,
            Then(one, other) | SameLength(one, other) => {
                self.is_nullable(one) && self.is_nullable(other)
            }
            Either(one, other) => self.is_nullable(one) || self.is_nullable(other),
            Repeated(body, least, _) => least == 0 || self.is_nullable(body),
        };
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push((node, is_nullable));
            Sequence(self.nodes.len() - 1)
        })
    }

    fn is_nullable(&self, sequence: Sequence) -> bool {
        self.nodes[sequence.0].1
    }

    /// Each condition on a first step, with what must follow it.
    fn derivatives<P: Proposition>(
        &mut self,
        sequence: Sequence,
        formulas: &mut Formulas<P>,
    ) -> Vec<(Formula, Sequence)> {
        use Regular::*;
        let mut found = Vec::new();
        match self.nodes[sequence.0].0 {
            Empty => {}
            Step(condition) => found.push((condition, Sequence::EMPTY)),
            Then(first, second) => {
                for (step, rest) in self.derivatives(first, formulas) {
                    found.push((step, self.add(Then(rest, second))));
                }
                if self.is_nullable(first) {
                    found.extend(self.derivatives(second, formulas));
                }
            }
            Fused(first, second) => {
                for (step, rest) in self.derivatives(first, formulas) {
                    found.push((step, self.add(Fused(rest, second))));
                    if self.is_nullable(rest) {
                        let shared = self.derivatives(second, formulas).into_iter();
                        found.extend(shared.map(|(also, rest)| (formulas.and(step, also), rest)));
                    }
                }
            }
            Either(one, other) => {
                found = [one, other].map(|side| self.derivatives(side, formulas)).concat();
            }
            SameLength(one, other) => {
                let others = self.derivatives(other, formulas);
                for (step, rest) in self.derivatives(one, formulas) {
                    for &(also, other) in &others {
                        found.push((formulas.and(step, also), self.add(SameLength(rest, other))));
                    }
                }
            }
            Repeated(body, least, most) => {
                let again = Repeated(body, least.saturating_sub(1), most.map(|most| most - 1));
                let again = self.add(again);
                for (step, rest) in self.derivatives(body, formulas) {
                    found.push((step, self.add(Then(rest, again))));
                }
            }
        }
        found
    }

    /// The formula which says that a match of at least one step starts now, and meets `demand`.
    pub fn formula<P: Proposition>(
        &mut self,
        sequence: Sequence,
        demand: Demand,
        formulas: &mut Formulas<P>,
    ) -> Result<Formula, Untranslatable> {
        let known = FxHashMap::default();
        let translated =
            Translation { sequences: self, formulas, demand, known }.state(sequence)?;
        Ok(translated.unwrap_or(Formula::FALSE))
    }
}

struct Translation<'a, P> {
    sequences: &'a mut Sequences,
    formulas: &'a mut Formulas<P>,
    demand: Demand,
    /// A state that is met again before it has its result lies on a cycle.
    known: FxHashMap<Sequence, Translated>,
}

/// `None` if no steps lead from the state to the end of a match.
type Translated = Result<Option<Formula>, Untranslatable>;

impl<P: Proposition> Translation<'_, P> {
    fn state(&mut self, state: Sequence) -> Translated {
        if let Some(&known) = self.known.get(&state) {
            return known;
        } else if self.known.len() > TEMPORAL_STEPS.most || crate::budget::is_stack_low() {
            return Err(Untranslatable::TooLarge);
        }
        self.known.insert(state, Err(Untranslatable::Cycle));
        let (mut stay, mut exits) = (Formula::FALSE, Vec::new());
        for (step, rest) in self.sequences.derivatives(state, self.formulas) {
            if self.sequences.is_nullable(rest) {
                exits.push(self.formulas.and(step, self.demand.at_end));
            }
            if rest == state {
                stay = self.formulas.or(stay, step);
            } else if let Some(later) = self.state(rest)? {
                let later = self.formulas.add(Node::Next(later));
                exits.push(self.formulas.and(step, later));
            }
        }
        let leave = exits.into_iter().reduce(|one, other| self.formulas.or(one, other));
        let whole = leave.map(|leave| self.formulas.until(stay, leave, !self.demand.is_weak));
        self.known.insert(state, Ok(whole));
        Ok(whole)
    }
}
