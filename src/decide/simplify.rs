//! Splits a problem into cases, and makes each smaller while keeping whether it has a model.

use rustc_hash::{FxHashMap, FxHashSet};

use super::problem::Problem;
use crate::system::logic::{Formula, Formulas, Node};
use crate::system::lower::Theory;
use crate::system::{Bit, Circuit, Gate, Substitution, Valuation, Vocabulary, Wire};

/// Each round reads the whole formula, and later ones seldom find much.
const MOST_ROUNDS: usize = 16;

/// A formula whose models, once completed, are models of the problem.
pub struct Case<'a> {
    pub theory: &'a Theory,
    pub vocabulary: Vocabulary,
    pub formula: Formula,
    /// The propositions that have been replaced by `TRUE`.
    granted: Vec<Bit>,
}

impl Problem<'_> {
    /// The problem has a model just when one of these has. The smallest come first.
    pub fn cases(&self) -> impl Iterator<Item = Case<'_>> {
        let mut vocabulary = self.theory.vocabulary.clone();
        let formulas = &mut vocabulary.formulas;
        let premises = formulas.all(self.premises.iter().copied());
        let mut cases = Vec::new();
        for goal in formulas.disjuncts(self.goal) {
            let both = formulas.and(premises, goal);
            cases.extend(formulas.disjuncts(both));
        }
        cases.sort_by_cached_key(|&case| formulas.closure([case]).len());
        cases.into_iter().map(move |formula| Case::new(self.theory, vocabulary.clone(), formula))
    }
}

impl<'a> Case<'a> {
    /// The conjunction of all the formulas, with nothing simplified away.
    pub fn as_stated(theory: &'a Theory) -> Self {
        let mut vocabulary = theory.vocabulary.clone();
        let conjuncts = theory.texts.iter().flatten().map(|conjunct| conjunct.formula);
        let formula = vocabulary.formulas.all(conjuncts);
        Case { theory, vocabulary, formula, granted: Vec::new() }
    }

    fn new(theory: &'a Theory, vocabulary: Vocabulary, formula: Formula) -> Self {
        let mut case = Case { theory, vocabulary, formula, granted: Vec::new() };
        for _ in 0..MOST_ROUNDS {
            if !case.fix_pure_propositions() {
                break;
            }
        }
        case.formula = join_persistences(&mut case.vocabulary.formulas, case.formula);
        case
    }

    /// Every operator is monotone, so a proposition that occurs with only one sign may as well
    /// have that value everywhere. Tells whether there was one.
    fn fix_pure_propositions(&mut self) -> bool {
        let Vocabulary { circuit, formulas, .. } = &mut self.vocabulary;
        let atoms = formulas.closure([self.formula]).into_iter();
        let literals = literals(circuit, atoms.filter_map(|part| formulas.as_atom(part)).collect());
        let is_pure = |&(bit, sign): &(Bit, bool)| !literals.contains(&(bit, !sign));
        let pure: FxHashMap<Bit, bool> = literals.iter().copied().filter(is_pure).collect();
        self.granted.extend(pure.iter().filter_map(|(&bit, &sign)| sign.then_some(bit)));
        let mut fix = Substitution::new(|_: &mut Circuit, bit, _| {
            pure.get(&bit).copied().map(Wire::constant)
        });
        self.formula = formulas.with_atoms(self.formula, |atom| fix.apply(circuit, atom));
        !pure.is_empty()
    }

    /// The propositions that are left.
    pub fn propositions(&self) -> Vec<Bit> {
        let Vocabulary { circuit, formulas, .. } = &self.vocabulary;
        let parts = formulas.closure([self.formula]).into_iter();
        let support = circuit.support(parts.filter_map(|part| formulas.as_atom(part)));
        support.into_iter().map(|(bit, _)| bit).collect()
    }

    /// Makes a tableau node into a state over the theory's own propositions.
    pub fn complete(&self, node: &mut Valuation) {
        let own = self.theory.vocabulary.bit_count();
        let mut state = Valuation::with_capacity(own);
        state.extend(node.ones().filter(|&bit| bit < own));
        state.extend(self.granted.iter().map(|&bit| bit as usize));
        *node = state;
    }
}

/// Each bit behind `pending` with the values that can help to make one of them true.
fn literals(circuit: &Circuit, mut pending: Vec<Wire>) -> FxHashSet<(Bit, bool)> {
    let (mut seen, mut literals) = (FxHashSet::default(), FxHashSet::default());
    while let Some(wire) = pending.pop() {
        match circuit[wire] {
            _ if !seen.insert(wire) => {}
            Gate::Leaf(bit, _) => _ = literals.insert((bit, !wire.is_negated())),
            Gate::And(a, b) => {
                pending.extend([a, b].map(|input| input.negate_if(wire.is_negated())))
            }
            gate => pending.extend(gate.inputs().flat_map(|input| [input, !input])),
        }
    }
    literals
}

/// Outermost, `F G f & F G g` becomes `F G (f & g)`, which saves two bits and an eventuality.
fn join_persistences(formulas: &mut Formulas<Wire>, formula: Formula) -> Formula {
    let (mut lasting, mut others) = (Vec::new(), Vec::new());
    for conjunct in formulas.conjuncts(formula) {
        if let Node::Until(Formula::TRUE, later) = formulas[conjunct]
            && let Node::Release(Formula::FALSE, always) = formulas[later]
        {
            lasting.push(always);
        } else {
            others.push(conjunct);
        }
    }
    let all = formulas.all(lasting);
    let always = formulas.add(Node::Release(Formula::FALSE, all));
    others.push(formulas.add(Node::Until(Formula::TRUE, always)));
    formulas.all(others)
}
