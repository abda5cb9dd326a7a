//! Follows all runs of a Büchi automaton in the bits of a monitor, to tell that none accepts.

use super::meaning::Meaning;
use super::monitor::Monitor;
use crate::engine::tableau::{Buchi, Transition};
use crate::system::logic::Formula;
use crate::system::{Vocabulary, Wire};

/// The subset construction.
pub struct Runs<'a> {
    vocabulary: &'a mut Vocabulary,
    monitor: &'a mut Monitor,
    automaton: &'a Buchi,
    /// Beside each state: some run is in it.
    active: Vec<Wire>,
}

impl<'a> Runs<'a> {
    pub fn new(
        vocabulary: &'a mut Vocabulary,
        monitor: &'a mut Monitor,
        automaton: &'a Buchi,
    ) -> Self {
        let mut runs = Runs { vocabulary, monitor, automaton, active: Vec::new() };
        let is_entered = |state| automaton.transitions.iter().any(|one| one.target == state);
        runs.active = runs.registers(is_entered, Meaning::Owed);
        for (state, active) in runs.active.clone().into_iter().enumerate() {
            let first = automaton.transitions.iter().filter(|one| one.source == 0);
            let first = first.filter(|one| one.target == state).map(|one| one.condition);
            let initial = runs.vocabulary.circuit.any(first);
            let next = runs.entering(state, |runs, transition| runs.active[transition.source]);
            runs.define(active, initial, next);
        }
        runs
    }

    /// Some run accepts whatever comes. Once true, this stays true.
    pub fn has_accepted(&self) -> Wire {
        let universal = (0..self.active.len()).find(|&state| self.automaton.is_universal(state));
        universal.map_or(Wire::FALSE, |state| self.active[state])
    }

    /// Miyano and Hayashi's breakpoints: all runs that were in a recurrent state at the last one
    /// have left it. No run of a weak automaton accepts just when this holds again and again.
    pub fn breakpoint(&mut self) -> Wire {
        let overdue = self.recurrent_registers(Meaning::Overdue);
        let is_clear = !self.vocabulary.circuit.any(overdue.iter().copied());
        for (state, &register) in overdue.iter().enumerate() {
            let next = self.staying(state, |runs, &Transition { source, .. }| {
                runs.vocabulary.circuit.if_then_else(is_clear, runs.active[source], overdue[source])
            });
            self.define(register, Wire::FALSE, next);
        }
        let has_accepted = self.has_accepted();
        self.vocabulary.circuit.and(is_clear, !has_accepted)
    }

    /// Some run has taken accepting transitions in more than `bound` rounds. Once true, this stays
    /// true. If rounds end again and again and it stays false, no run accepts.
    ///
    /// The counters are in unary. An accepting transition raises an even count, and the end of a
    /// round an odd one.
    pub fn exceeds(&mut self, bound: usize, round_ends: Wire) -> Wire {
        let top = 2 * bound + 1;
        let mut below = self.active.clone();
        for count in 1..=top {
            let level = self.recurrent_registers(|owed| Meaning::PutOff(owed, count));
            for (state, &register) in level.iter().enumerate() {
                let mut next = self.staying(state, |runs, transition| {
                    let rises = match count % 2 {
                        1 => Wire::constant(transition.is_accepting),
                        _ => round_ends,
                    };
                    let raised = runs.vocabulary.circuit.and(below[transition.source], rises);
                    runs.vocabulary.circuit.or(level[transition.source], raised)
                });
                if count == top {
                    next = self.vocabulary.circuit.or(next, register);
                }
                self.define(register, Wire::FALSE, next);
            }
            below = level;
        }
        below.push(self.has_accepted());
        self.vocabulary.circuit.any(below)
    }

    fn recurrent_registers(&mut self, meaning: impl Fn(Vec<Formula>) -> Meaning) -> Vec<Wire> {
        let automaton = self.automaton;
        self.registers(|one| automaton.is_recurrent(one) && !automaton.is_universal(one), meaning)
    }

    /// Beside each state a new bit if it `needs` one, or else `FALSE`. A run is to be stopped, so
    /// what is owed is the negation of one of its obligations.
    fn registers(
        &mut self,
        needs: impl Fn(usize) -> bool,
        meaning: impl Fn(Vec<Formula>) -> Meaning,
    ) -> Vec<Wire> {
        let states = self.automaton.states.iter().enumerate();
        let registers = states.map(|(number, state)| {
            let owed = state.obligations.iter().map(|&obligation| !obligation).collect();
            match needs(number) {
                true => self.monitor.register(self.vocabulary, meaning(owed)),
                false => Wire::FALSE,
            }
        });
        registers.collect()
    }

    fn define(&mut self, register: Wire, initial: Wire, next: Wire) {
        if register != Wire::FALSE {
            self.monitor.define(&mut self.vocabulary.circuit, register, initial, next);
        }
    }

    /// The new node takes some run to `state`, by a transition that `carries` one.
    fn entering(&mut self, state: usize, carries: impl Fn(&mut Self, &Transition) -> Wire) -> Wire {
        let automaton = self.automaton;
        let mut found = Wire::FALSE;
        for transition in automaton.transitions.iter().filter(|one| one.target == state) {
            let carried = carries(self, transition);
            let is_taken = self.vocabulary.shifted([transition.condition])[0];
            let arrives = self.vocabulary.circuit.and(carried, is_taken);
            found = self.vocabulary.circuit.or(found, arrives);
        }
        found
    }

    /// The same within a strongly connected component, in one of which every run ends up.
    fn staying(&mut self, state: usize, carries: impl Fn(&mut Self, &Transition) -> Wire) -> Wire {
        self.entering(state, |runs, transition| match runs.automaton.is_on_cycle(transition) {
            true => carries(runs, transition),
            false => Wire::FALSE,
        })
    }
}
