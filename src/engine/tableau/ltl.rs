//! The tableau of an LTL formula with past, as an observer whose fair paths satisfy the formula.

use rustc_hash::{FxHashMap, FxHashSet};

use super::unfold::unfold;
use crate::engine::symbolic::Observer;
use crate::system::logic::{Formula, Node};
use crate::system::{Bit, Circuit, Substitution, Time, Vocabulary, Wire};

/// What the bit of `X f` says about the next state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Promises {
    /// It is set just when `f` will hold.
    Exact,
    /// It binds only the way that the formula needs, which leaves more nodes but simpler sets.
    Loose,
}

#[derive(Clone, Debug, Default)]
pub struct Tableau {
    pub observer: Observer,
    /// Each bit with the wire that it is about, operands first.
    pub subjects: Vec<(Bit, Wire)>,
}

impl Tableau {
    pub fn new(vocabulary: &mut Vocabulary, formula: Formula, promises: Promises) -> Tableau {
        let mut builder = Builder {
            vocabulary,
            promises,
            tableau: Tableau::default(),
            wires: FxHashMap::default(),
            bits: FxHashMap::default(),
            bound: FxHashSet::default(),
            shift: Shift::new(|circuit, bit, _| Some(circuit.leaf(bit, Time::Next))),
        };
        builder.assert(formula);
        builder.tableau
    }
}

struct Builder<'a> {
    vocabulary: &'a mut Vocabulary,
    promises: Promises,
    tableau: Tableau,
    wires: FxHashMap<Formula, Wire>,
    /// One bit serves a formula and its negation.
    bits: FxHashMap<(Memory, Formula), Bit>,
    /// The formulas whose next-time bit is bound to them.
    bound: FxHashSet<Formula>,
    /// Nested promises share their gates, which are copied to the next state only once.
    shift: Shift,
}

type Shift = Substitution<fn(&mut Circuit, Bit, Time) -> Option<Wire>>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Memory {
    Next,
    Previous,
    /// A proposition about the step that is about to be taken.
    Step,
}

impl Builder<'_> {
    /// Requires `formula` of the first state. What holds always needs no bit to remember that.
    fn assert(&mut self, formula: Formula) {
        for conjunct in self.vocabulary.formulas.conjuncts(formula) {
            if let Node::Release(Formula::FALSE, always) = self.vocabulary.formulas[conjunct] {
                self.assert_always(always);
            } else {
                let now = self.wire(conjunct);
                self.tableau.observer.initial.push(now);
            }
        }
    }

    fn assert_always(&mut self, formula: Formula) {
        for conjunct in self.vocabulary.formulas.conjuncts(formula) {
            match self.vocabulary.formulas[conjunct] {
                Node::Release(Formula::FALSE, always) => self.assert_always(always),
                Node::Until(Formula::TRUE, recurring) => {
                    let recurring = self.wire(recurring);
                    self.tableau.observer.justice.push(recurring);
                }
                _ => {
                    let on_step = self.on_step(conjunct, &mut FxHashMap::default());
                    for part in self.vocabulary.circuit.conjuncts(on_step) {
                        self.require(part);
                    }
                }
            }
        }
    }

    fn require(&mut self, condition: Wire) {
        let observer = &mut self.tableau.observer;
        if self.vocabulary.speaks_of_step(condition) {
            observer.conjuncts.push(condition);
        } else {
            observer.initial.push(condition);
            observer.invariants.push(condition);
            observer.conjuncts.extend(self.vocabulary.shifted([condition]));
        }
    }

    /// `formula` as a condition on a step, in which an outermost `X` is simply the next state.
    fn on_step(&mut self, formula: Formula, known: &mut FxHashMap<Formula, Wire>) -> Wire {
        if let Some(&wire) = known.get(&formula) {
            return wire;
        }
        let wire = match self.vocabulary.formulas[formula] {
            Node::Atom(proposition) => proposition,
            // As one gate, it can be told that a proposition keeps its value.
            _ if let Some([now, then]) = self.vocabulary.formulas.as_step_equivalence(formula)
                && !self.vocabulary.speaks_of_step(then) =>
            {
                let then = self.vocabulary.shifted([then])[0];
                self.vocabulary.circuit.iff(now, then)
            }
            node @ (Node::And(f, g) | Node::Or(f, g)) => {
                let operands = [self.on_step(f, known), self.on_step(g, known)];
                self.connect(node, operands)
            }
            Node::Next(f) => {
                let then = self.wire(f);
                self.vocabulary.shifted([then])[0]
            }
            _ => self.wire(formula),
        };
        *known.entry(formula).or_insert(wire)
    }

    fn connect(&mut self, node: Node<Wire>, [f, g]: [Wire; 2]) -> Wire {
        let circuit = &mut self.vocabulary.circuit;
        if matches!(node, Node::And(..)) { circuit.and(f, g) } else { circuit.or(f, g) }
    }

    /// A condition on a node under which `formula` holds on every fair path from there.
    fn wire(&mut self, formula: Formula) -> Wire {
        if let Some(&wire) = self.wires.get(&formula) {
            return wire;
        }
        let wire = match self.vocabulary.formulas[formula] {
            Node::Atom(proposition) if self.vocabulary.speaks_of_step(proposition) => {
                self.prophecy(formula, proposition)
            }
            Node::Atom(proposition) => proposition,
            node @ (Node::And(f, g) | Node::Or(f, g)) => {
                let operands = [self.wire(f), self.wire(g)];
                self.connect(node, operands)
            }
            Node::Next(f) => {
                let then = self.wire(f);
                self.promise(f, then)
            }
            node @ (Node::Yesterday(f) | Node::WeakYesterday(f)) => {
                let before = self.wire(f);
                self.recall(formula, before, matches!(node, Node::WeakYesterday(_)))
            }
            node @ (Node::Until(f, g)
            | Node::Release(f, g)
            | Node::Since(f, g)
            | Node::Triggered(f, g)) => self.fixpoint(formula, node, f, g),
            _ => unreachable!("an LTL formula has no path quantifier"),
        };
        *self.wires.entry(formula).or_insert(wire)
    }

    /// Unfolds a binary operator once: its operands now, and itself one step on or back.
    fn fixpoint(&mut self, formula: Formula, node: Node<Wire>, f: Formula, g: Formula) -> Wire {
        let (f, g) = (self.wire(f), self.wire(g));
        let memory = if node.is_past() { Memory::Previous } else { Memory::Next };
        let (beyond, _) = self.bit(memory, formula);
        let weak = matches!(node, Node::Release(..) | Node::Triggered(..));
        let circuit = &mut self.vocabulary.circuit;
        let now = unfold(circuit, [f, g], beyond, weak);
        if let Node::Until(..) = node {
            self.tableau.observer.justice.push(circuit.implies(now, g));
        }
        if node.is_past() {
            self.recall(formula, now, weak);
        } else {
            self.promise(formula, now);
        }
        now
    }

    /// The present and the next value of a formula's bit.
    fn bit(&mut self, memory: Memory, formula: Formula) -> (Wire, Wire) {
        let canonical = formula.min(!formula);
        let bit = *self.bits.entry((memory, canonical)).or_insert_with(|| {
            let bit = self.vocabulary.auxiliary_bit();
            self.tableau.observer.bits.push(bit);
            bit
        });
        [Time::Present, Time::Next]
            .map(|time| self.vocabulary.circuit.leaf(bit, time).negate_if(formula != canonical))
            .into()
    }

    /// Binds the bit of `formula` by `conjunct`, once for the formula and once for its negation.
    fn bind(&mut self, memory: Memory, formula: Formula, subject: Wire, conjunct: Wire) {
        self.tableau.subjects.push((self.bits[&(memory, formula.min(!formula))], subject));
        if !self.tableau.observer.conjuncts.ends_with(&[conjunct]) {
            self.tableau.observer.conjuncts.push(conjunct);
        }
    }

    /// The bit that says that `formula`, whose wire is `then`, holds in the next state.
    fn promise(&mut self, formula: Formula, then: Wire) -> Wire {
        let (promised, _) = self.bit(Memory::Next, formula);
        if self.bound.insert(formula) {
            let circuit = &mut self.vocabulary.circuit;
            let kept = self.shift.apply(circuit, then);
            let conjunct = if self.promises == Promises::Exact {
                circuit.iff(promised, kept)
            } else {
                circuit.implies(promised, kept)
            };
            self.bind(Memory::Next, formula, then, conjunct);
        }
        promised
    }

    /// The bit that holds what `before` was in the previous state, and `at_first` where none was.
    fn recall(&mut self, formula: Formula, before: Wire, at_first: bool) -> Wire {
        // `Y f` and `f S g` are different formulas, so their bits never clash.
        let (recalled, next) = self.bit(Memory::Previous, formula);
        self.tableau.observer.initial.push(recalled.negate_if(!at_first));
        let conjunct = self.vocabulary.circuit.iff(next, before);
        self.bind(Memory::Previous, formula, before, conjunct);
        recalled
    }

    /// The bit that says that the coming step meets `proposition`.
    fn prophecy(&mut self, formula: Formula, proposition: Wire) -> Wire {
        let (foreseen, _) = self.bit(Memory::Step, formula);
        let conjunct = self.vocabulary.circuit.iff(foreseen, proposition);
        self.bind(Memory::Step, formula, proposition, conjunct);
        foreseen
    }
}
