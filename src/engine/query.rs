//! A question in the form in which an engine refutes it.

use std::sync::Arc;

use crate::engine::tableau::{PathTableau, Promises, Tableau, path_tableaux};
use crate::system::logic::Formula;
use crate::system::{Bit, Question, Vocabulary, Wire};

pub struct Query {
    pub question: Question,
    /// For LTL, each conjunct with its own.
    pub refutations: Vec<(Formula, Refutation)>,
    /// For LTL, and for CTL that has an LTL equivalent.
    pub linear: Option<Linear>,
    /// For each `E [ f ]` in CTL whose `f` is a linear formula.
    pub paths: Vec<(Formula, Arc<PathTableau>)>,
}

/// A question that is about each path by itself, so that one run refutes it.
#[derive(Clone, Copy)]
pub struct Linear {
    pub formula: Formula,
    /// Whether a finite run shows each violation.
    pub is_safety: bool,
}

impl Linear {
    pub fn of(question: Question, vocabulary: &mut Vocabulary) -> Option<Linear> {
        let formula = match question {
            Question::Ltl(formula) => formula,
            Question::Ctl(formula) => vocabulary.formulas.ltl_equivalent(formula)?,
            _ => return None,
        };
        Some(Linear { formula, is_safety: vocabulary.formulas.is_safety(formula) })
    }
}

/// A way to search for a path that breaks an LTL formula.
pub enum Refutation {
    /// By a CTL formula that holds where such a path starts.
    Branching(Formula),
    Product(Tableau),
}

impl Query {
    pub fn new(question: Question, vocabulary: &mut Vocabulary) -> Query {
        let conjuncts = linear_conjuncts(question, vocabulary).into_iter();
        let refutations = conjuncts.map(|conjunct| {
            let refutation = branching(conjunct, vocabulary).unwrap_or_else(|| {
                Refutation::Product(Tableau::new(vocabulary, !conjunct, Promises::Exact))
            });
            (conjunct, refutation)
        });
        let refutations = refutations.collect();
        let paths = question.branching_formulas().into_iter();
        let paths = paths.flat_map(|formula| path_tableaux(vocabulary, formula));
        let paths = paths.map(|(exists, tableau)| (exists, Arc::new(tableau))).collect();
        Query { question, refutations, linear: Linear::of(question, vocabulary), paths }
    }

    /// `None` if it needs a tableau, whose bits would weigh on the other questions.
    pub fn without_tableau(question: Question, vocabulary: &mut Vocabulary) -> Option<Query> {
        if question.has_path_formula(&vocabulary.formulas) {
            return None;
        }
        let conjuncts = linear_conjuncts(question, vocabulary).into_iter();
        let refutations =
            conjuncts.map(|conjunct| Some((conjunct, branching(conjunct, vocabulary)?)));
        let refutations = refutations.collect::<Option<_>>()?;
        Some(Query { question, refutations, linear: None, paths: Vec::new() })
    }

    /// Each bit of its tableaux, with the wire that it is about.
    pub fn tableau_bits(&self) -> impl Iterator<Item = (Bit, Wire)> {
        self.tableaux().flat_map(|tableau| tableau.subjects.iter().copied())
    }

    fn tableaux(&self) -> impl Iterator<Item = &Tableau> {
        let products = self.refutations.iter().filter_map(|(_, refutation)| match refutation {
            Refutation::Product(tableau) => Some(tableau),
            Refutation::Branching(_) => None,
        });
        products.chain(self.paths.iter().map(|(_, path)| &path.tableau))
    }
}

fn linear_conjuncts(question: Question, vocabulary: &Vocabulary) -> Vec<Formula> {
    if let Question::Ltl(formula) = question {
        vocabulary.formulas.conjuncts(formula)
    } else {
        Vec::new()
    }
}

fn branching(formula: Formula, vocabulary: &mut Vocabulary) -> Option<Refutation> {
    let atoms = vocabulary.formulas.propositions([formula]);
    let of_states = atoms.iter().all(|&atom| !vocabulary.speaks_of_step(atom));
    if !of_states {
        return None;
    }
    Some(Refutation::Branching(!vocabulary.formulas.ctl_equivalent(formula)?))
}

impl Question {
    /// The same kind of question about another formula, if it is about one.
    pub fn about(self, formula: Formula, vocabulary: &Vocabulary) -> Option<Question> {
        match self {
            Question::Ctl(_) => Some(Question::Ctl(formula)),
            Question::Ltl(_) => Some(Question::Ltl(formula)),
            Question::Invariant(_, point) => {
                Some(Question::Invariant(vocabulary.formulas.as_atom(formula)?, point))
            }
            _ => None,
        }
    }
}
