//! The tableau of a CTL formula, in the circuit. A set bit is an obligation on the next states.

use rustc_hash::FxHashMap;

use super::unfold::unfold;
use crate::system::logic::{Formula, Node};
use crate::system::{Bit, Time, Vocabulary, Wire};

/// The bit of `EX f` or `AX f`.
#[derive(Clone, Copy, Debug)]
pub struct Obligation {
    pub bit: Bit,
    /// The steps that it speaks of.
    pub label: Wire,
    /// `f`.
    pub operand: Formula,
    /// `f`, as a condition on a node.
    pub then: Wire,
}

/// An until formula, which the bit `owed` passes on and which may not be put off forever.
#[derive(Clone, Copy, Debug)]
pub struct Eventuality {
    pub formula: Formula,
    pub is_universal: bool,
    pub owed: Bit,
    pub hold: Wire,
    pub goal: Wire,
}

#[derive(Clone, Debug, Default)]
pub struct BranchingTableau {
    /// Conditions on the first node.
    pub initial: Vec<Wire>,
    /// Conditions on every node: the outermost `AG` clauses, which need no bit.
    pub invariants: Vec<Wire>,
    /// Some successor must meet each of these.
    pub demands: Vec<Obligation>,
    /// Every successor must meet each of these.
    pub promises: Vec<Obligation>,
    pub eventualities: Vec<Eventuality>,
}

impl BranchingTableau {
    pub fn new(vocabulary: &mut Vocabulary, formula: Formula) -> BranchingTableau {
        Builder::build(vocabulary, formula, None).0
    }

    /// A tableau with fewer bits: each outermost `AG (f | AX g)` becomes a condition on every
    /// step instead. These conditions come with it.
    pub fn with_step_rules(vocabulary: &mut Vocabulary, formula: Formula) -> (Self, Vec<Wire>) {
        Builder::build(vocabulary, formula, Some(Vec::new()))
    }

    /// Each bit with the wire that it is about, operands first.
    pub fn subjects(&self) -> Vec<(Bit, Wire)> {
        let obligations = self.demands.iter().chain(&self.promises);
        let mut subjects: Vec<_> =
            obligations.map(|obligation| (obligation.bit, obligation.then)).collect();
        subjects.sort_unstable();
        subjects
    }
}

struct Builder<'a> {
    vocabulary: &'a mut Vocabulary,
    tableau: BranchingTableau,
    wires: FxHashMap<Formula, Wire>,
    bits: FxHashMap<Node<Wire>, Bit>,
    /// `None` where every `AX` is to have a bit.
    step_rules: Option<Vec<Wire>>,
}

impl Builder<'_> {
    fn build(
        vocabulary: &mut Vocabulary,
        formula: Formula,
        step_rules: Option<Vec<Wire>>,
    ) -> (BranchingTableau, Vec<Wire>) {
        let (tableau, wires, bits) = Default::default();
        let mut builder = Builder { vocabulary, tableau, wires, bits, step_rules };
        builder.assert(formula, false);
        builder.tableau.eventualities.sort_by_key(|eventuality| eventuality.formula);
        (builder.tableau, builder.step_rules.unwrap_or_default())
    }

    fn assert(&mut self, formula: Formula, always: bool) {
        for conjunct in self.vocabulary.formulas.conjuncts(formula) {
            if let Node::AllRelease(Formula::FALSE, inner) = self.vocabulary.formulas[conjunct] {
                self.assert(inner, true);
            } else if always && let Some(rule) = self.step_rule(conjunct) {
                self.step_rules.get_or_insert_default().push(rule);
            } else {
                let wire = self.wire(conjunct);
                if always {
                    self.tableau.invariants.push(wire);
                } else {
                    self.tableau.initial.push(wire);
                }
            }
        }
    }

    /// A condition that all steps from a node meet just when `clause` holds there. Only one of
    /// its disjuncts can be said that way, as `AX f | AX g` is more than `AX (f | g)`.
    fn step_rule(&mut self, clause: Formula) -> Option<Wire> {
        self.step_rules.as_ref()?;
        let formulas = &self.vocabulary.formulas;
        let mut disjuncts = formulas.disjuncts(clause);
        let (place, label, then) = disjuncts.iter().enumerate().find_map(|(place, &part)| {
            let Node::AllNext(label, then) = formulas[part] else { return None };
            Some((place, label, then))
        })?;
        disjuncts.remove(place);
        let then = self.wire(then);
        let mut ways = vec![!label, self.vocabulary.shifted([then])[0]];
        ways.extend(disjuncts.into_iter().map(|part| self.wire(part)));
        Some(self.vocabulary.circuit.any(ways))
    }

    /// A condition on a node under which `formula` holds there, if all obligations are met.
    fn wire(&mut self, formula: Formula) -> Wire {
        use Node::*;
        if let Some(&wire) = self.wires.get(&formula) {
            return wire;
        }
        let node = self.vocabulary.formulas[formula];
        let operands: Vec<Wire> = node.operands().map(|operand| self.wire(operand)).collect();
        let wire = match (node, &operands[..]) {
            (Atom(proposition), _) => proposition,
            (And(..), &[f, g]) => self.vocabulary.circuit.and(f, g),
            (Or(..), &[f, g]) => self.vocabulary.circuit.or(f, g),
            (ExistsNext(..) | AllNext(..), &[then]) => self.oblige(node, |_, _| then).1,
            (ExistsUntil(..) | AllUntil(..) | ExistsRelease(..) | AllRelease(..), &[f, g]) => {
                self.fixpoint(formula, f, g)
            }
            _ => unreachable!("each operator of a CTL formula has a path quantifier"),
        };
        *self.wires.entry(formula).or_insert(wire)
    }

    /// Unfolds an until or a release once: its operands now, and itself one step on.
    fn fixpoint(&mut self, formula: Formula, f: Wire, g: Wire) -> Wire {
        let node = self.vocabulary.formulas[formula];
        let is_universal = node.is_universal();
        let is_until = matches!(node, Node::AllUntil(..) | Node::ExistsUntil(..));
        let unfolded = |vocabulary: &mut Vocabulary, later: Wire| {
            unfold(&mut vocabulary.circuit, [f, g], later, !is_until)
        };
        let next = if is_universal {
            Node::AllNext(Wire::TRUE, formula)
        } else {
            Node::ExistsNext(Wire::TRUE, formula)
        };
        let (owed, later) = self.oblige(next, unfolded);
        if is_until {
            self.tableau.eventualities.push(Eventuality {
                formula,
                is_universal,
                owed,
                hold: f,
                goal: g,
            });
        }
        unfolded(self.vocabulary, later)
    }

    /// The bit of a next-time formula, and its wire. `then` gives the operand's wire from that.
    fn oblige(
        &mut self,
        next: Node<Wire>,
        then: impl FnOnce(&mut Vocabulary, Wire) -> Wire,
    ) -> (Bit, Wire) {
        let known = self.bits.get(&next).copied();
        let bit = known.unwrap_or_else(|| self.vocabulary.auxiliary_bit());
        let is_set = self.vocabulary.circuit.leaf(bit, Time::Present);
        if self.bits.insert(next, bit).is_none() {
            let then = then(self.vocabulary, is_set);
            let (obligations, label, operand) = match next {
                Node::AllNext(label, f) => (&mut self.tableau.promises, label, f),
                Node::ExistsNext(label, f) => (&mut self.tableau.demands, label, f),
                _ => unreachable!("only a next-time formula has a bit"),
            };
            obligations.push(Obligation { bit, label, operand, then });
        }
        (bit, is_set)
    }
}
