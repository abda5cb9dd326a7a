//! Latches that follow a path, and tell whether it still fits an LTL formula.
//!
//! A subformula is demanded where the formula needs it to hold. What a demand leaves to the next
//! state is an obligation, and has a latch. Where the present state does not settle a choice between
//! subformulas, an input guesses it.

use rustc_hash::FxHashMap;

use super::wiring::Wiring;
use crate::engine::tableau::unfold;
use crate::system::logic::{Formula, Node};
use crate::system::{Bit, Wire};

/// A latch of a monitor, as the formula reads it, and its next value.
#[derive(Clone, Copy)]
pub struct Memory {
    pub now: Wire,
    pub next: Wire,
    pub start: bool,
}

pub struct Monitor {
    /// No demand has been broken, up to and with the present state.
    pub is_alive: Wire,
    pub obligations: Vec<Memory>,
    /// What the past operators remember.
    pub history: Vec<Memory>,
    /// For each `U`, that its goal is put off once more.
    pub postponements: Vec<Wire>,
}

impl Monitor {
    /// Where `loop_begins` is true it may take on more obligations than it has, so that a loop
    /// need not be gone round twice for them to repeat.
    pub fn new(wiring: &mut Wiring, formula: Formula, loop_begins: Wire) -> Monitor {
        let monitor = Monitor {
            is_alive: Wire::TRUE,
            obligations: Vec::new(),
            history: Vec::new(),
            postponements: Vec::new(),
        };
        let (demands, values) = Default::default();
        Builder { wiring, loop_begins, demands, values, monitor }.build(formula)
    }
}

struct Builder<'w, 'a> {
    wiring: &'w mut Wiring<'a>,
    loop_begins: Wire,
    demands: FxHashMap<Formula, Wire>,
    /// For a subformula that needs no look ahead of its own, a wire that is true only where it holds.
    values: FxHashMap<Formula, Wire>,
    monitor: Monitor,
}

impl Builder<'_, '_> {
    fn build(mut self, formula: Formula) -> Monitor {
        let formulas = &self.wiring.vocabulary.formulas;
        let closure = formulas.closure([formula]);
        for &part in &closure {
            let value = self.value(formulas[part]);
            self.values.extend(value.map(|value| (part, value)));
        }
        let (first, is_first) = self.latch(true);
        self.wiring.drive_on_move(first, Wire::FALSE);
        self.monitor.obligations.push(Memory { now: is_first, next: Wire::FALSE, start: true });
        self.demand(formula, is_first);
        for &part in closure.iter().rev() {
            if let Some(demand) = self.demands.remove(&part) {
                self.meet(part, demand);
            }
        }
        let (alive, was_alive) = self.latch(true);
        let is_alive = self.wiring.circuit.and(was_alive, self.monitor.is_alive);
        self.wiring.drive_on_move(alive, is_alive);
        Monitor { is_alive, ..self.monitor }
    }

    fn latch(&mut self, start: bool) -> (Bit, Wire) {
        let latch = self.wiring.new_latch(start);
        (latch, self.wiring.leaf(latch))
    }

    fn guess(&mut self) -> Wire {
        let input = self.wiring.new_input();
        self.wiring.leaf(input)
    }

    fn value(&mut self, node: Node<Wire>) -> Option<Wire> {
        let is_weak = matches!(node, Node::WeakYesterday(_) | Node::Triggered(..));
        Some(match node {
            Node::Atom(proposition) => self.wiring.on_step(proposition),
            Node::And(f, g) => {
                self.wiring.circuit.and(*self.values.get(&f)?, *self.values.get(&g)?)
            }
            Node::Or(f, g) => self.wiring.circuit.or(*self.values.get(&f)?, *self.values.get(&g)?),
            Node::Yesterday(f) | Node::WeakYesterday(f) => {
                let (memory, f) = (self.latch(is_weak), self.offer(f, Wire::TRUE));
                self.remember(memory, f).now
            }
            Node::Since(f, g) | Node::Triggered(f, g) => {
                let memory @ (_, before) = self.latch(is_weak);
                let [f, g] = [f, g].map(|operand| self.offer(operand, Wire::TRUE));
                let now = unfold(&mut self.wiring.circuit, [f, g], before, is_weak);
                self.remember(memory, now).next
            }
            _ => return None,
        })
    }

    fn remember(&mut self, (latch, now): (Bit, Wire), next: Wire) -> Memory {
        self.wiring.drive_on_move(latch, next);
        *self.monitor.history.push_mut(Memory { now, next, start: self.wiring.start[&latch] })
    }

    fn demand(&mut self, formula: Formula, when: Wire) {
        let demand = self.demands.entry(formula).or_insert(Wire::FALSE);
        *demand = self.wiring.circuit.or(*demand, when);
    }

    /// A wire that is true only where `when` is and `formula` holds, and can be true wherever they do.
    fn offer(&mut self, formula: Formula, when: Wire) -> Wire {
        if let Some(&value) = self.values.get(&formula) {
            return self.wiring.circuit.and(when, value);
        }
        let guess = self.guess();
        let is_taken = self.wiring.circuit.and(when, guess);
        self.demand(formula, is_taken);
        is_taken
    }

    /// Where `when` holds but `formula` is not taken up.
    fn unless(&mut self, formula: Formula, when: Wire) -> Wire {
        let is_taken = self.offer(formula, when);
        self.wiring.circuit.and(when, !is_taken)
    }

    /// Passes a demand on to the operands, and to the next state.
    fn meet(&mut self, formula: Formula, demand: Wire) {
        if let Some(&value) = self.values.get(&formula) {
            let is_met = self.wiring.circuit.implies(demand, value);
            self.monitor.is_alive = self.wiring.circuit.and(self.monitor.is_alive, is_met);
            return;
        }
        match self.wiring.vocabulary.formulas[formula] {
            Node::And(f, g) => [f, g].into_iter().for_each(|operand| self.demand(operand, demand)),
            Node::Or(f, g) => {
                let (f, g) = if self.values.contains_key(&g) { (g, f) } else { (f, g) };
                let rest = self.unless(f, demand);
                self.demand(g, rest);
            }
            Node::Next(f) => self.oblige(|this, owed| {
                this.demand(f, owed);
                demand
            }),
            Node::Until(f, g) => self.oblige(|this, owed| {
                let active = this.wiring.circuit.or(demand, owed);
                let postponed = this.unless(g, active);
                this.demand(f, postponed);
                *this.monitor.postponements.push_mut(postponed)
            }),
            Node::Release(f, g) => self.oblige(|this, owed| {
                let active = this.wiring.circuit.or(demand, owed);
                this.demand(g, active);
                this.unless(f, active)
            }),
            _ => unreachable!("an LTL formula has no path quantifier"),
        }
    }

    /// Adds an obligation. `next` gets whether it is owed now, and gives whether it will be.
    fn oblige(&mut self, next: impl FnOnce(&mut Self, Wire) -> Wire) {
        let ((latch, owed), guess) = (self.latch(false), self.guess());
        let taken_on = self.wiring.circuit.and(self.loop_begins, guess);
        let now = self.wiring.circuit.or(owed, taken_on);
        let next = next(self, now);
        self.wiring.drive_on_move(latch, next);
        self.monitor.obligations.push(Memory { now, next, start: false });
    }
}

impl Wiring<'_> {
    /// A step that takes no move is no part of a path, so the latch sleeps through it.
    pub(super) fn drive_on_move(&mut self, latch: Bit, next: Wire) {
        let kept = self.leaf(latch);
        let next = self.circuit.if_then_else(self.moved, next, kept);
        self.drive(latch, next);
    }
}
