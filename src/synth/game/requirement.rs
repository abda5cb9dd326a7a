//! Turns LTL formulas into what a game can ask for: a CTL formula and Streett pairs, both over the
//! state and a deterministic monitor.

use rustc_hash::FxHashMap;

use super::meaning::Meaning;
use super::monitor::Monitor;
use super::runs::Runs;
use crate::engine::tableau::Buchi;
use crate::system::logic::{Formula, Node};
use crate::system::{Vocabulary, Wire};

/// What is played in place of a formula for which no deterministic monitor is built.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Approximation {
    /// Only that no finite run breaks it. Nor need a path that must exist be fair.
    #[default]
    Coarse,
    /// Also that counters with this bound do not prove its negation. Who loses has no program.
    Necessary(usize),
    /// That counters with this bound prove it. Who loses may have a program all the same.
    Sufficient(usize),
}

/// If each assumption holds again and again, so does the guarantee.
#[derive(Clone)]
pub struct Pair {
    pub assumptions: Vec<Wire>,
    pub guarantee: Wire,
}

impl Pair {
    fn recurring(guarantee: Wire) -> Pair {
        Pair { assumptions: Vec::new(), guarantee }
    }

    fn persisting(holds: Wire) -> Pair {
        Pair { assumptions: vec![!holds], guarantee: Wire::FALSE }
    }
}

/// A conjunction of CTL formulas and pairs.
#[derive(Default)]
pub struct Requirement {
    pub branching: Vec<Formula>,
    pub pairs: Vec<Pair>,
    pub monitor: Monitor,
    /// Whether some LTL formula is only approximated.
    pub is_approximate: bool,
    approximation: Approximation,
    round_ends: Option<Wire>,
    /// What is known of the parts that have monitors already.
    known: FxHashMap<Formula, Vec<Pair>>,
}

impl Requirement {
    pub fn new(approximation: Approximation) -> Requirement {
        Requirement { approximation, ..Requirement::default() }
    }

    pub fn add_linear(&mut self, vocabulary: &mut Vocabulary, formula: Formula) {
        let formula = self.monitor.without_past(vocabulary, formula);
        for conjunct in conjuncts(vocabulary, formula) {
            if let Some(equivalent) = vocabulary.formulas.ctl_equivalent(conjunct) {
                self.branching.push(equivalent);
            } else if let Some(violations) = bad_prefixes(vocabulary, conjunct) {
                let is_broken = self.runs(vocabulary, &violations).has_accepted();
                self.add_invariant(vocabulary, !is_broken);
            } else if let Approximation::Sufficient(bound) = self.approximation {
                self.add_bounded(vocabulary, conjunct, bound);
            } else {
                let pairs = self.normal_form(vocabulary, conjunct);
                pairs.into_iter().for_each(|pair| self.add_pair(vocabulary, pair));
            }
        }
    }

    /// Bounded synthesis for the scheduler: counters with this `bound` must fail to refute `formula`.
    pub fn add_unrefuted(&mut self, vocabulary: &mut Vocabulary, formula: Formula, bound: usize) {
        let formula = self.monitor.without_past(vocabulary, formula);
        let models = Buchi::new(vocabulary, formula);
        let exceeds = self.runs(vocabulary, &models).exceeds(bound, Wire::TRUE);
        self.pairs.push(Pair::recurring(exceeds));
    }

    fn add_invariant(&mut self, vocabulary: &mut Vocabulary, holds: Wire) {
        let holds = vocabulary.formulas.add(Node::Atom(holds));
        self.branching.push(vocabulary.formulas.add(Node::AllRelease(Formula::FALSE, holds)));
    }

    /// `F G p & F G q` is `F G (p & q)`, and each pair less makes the game much cheaper.
    fn add_pair(&mut self, vocabulary: &mut Vocabulary, pair: Pair) {
        let is_persistence =
            |one: &Pair| one.guarantee == Wire::FALSE && one.assumptions.len() == 1;
        match self.pairs.iter_mut().find(|known| is_persistence(known) && is_persistence(&pair)) {
            Some(Pair { assumptions, .. }) => {
                assumptions[0] = vocabulary.circuit.or(assumptions[0], pair.assumptions[0]);
            }
            None => self.pairs.push(pair),
        }
    }

    /// Bounded synthesis. A fair scheduler may take any time, so the counters count rounds, which
    /// the program ends when it likes, but again and again.
    fn add_bounded(&mut self, vocabulary: &mut Vocabulary, formula: Formula, bound: usize) {
        let round_ends = *self.round_ends.get_or_insert_with(|| {
            let round_ends = self.monitor.register(vocabulary, Meaning::RoundEnds);
            self.pairs.push(Pair::recurring(round_ends));
            round_ends
        });
        let violations = Buchi::new(vocabulary, !formula);
        let exceeds = self.runs(vocabulary, &violations).exceeds(bound, round_ends);
        self.add_invariant(vocabulary, !exceeds);
        self.is_approximate = true;
    }

    /// The conjunctive normal form over `G F` and `F G`, in which each clause is a pair.
    fn normal_form(&mut self, vocabulary: &mut Vocabulary, formula: Formula) -> Vec<Pair> {
        if let Some(pairs) = self.known.get(&formula) {
            return pairs.clone();
        }
        let pairs = match (&conjuncts(vocabulary, formula)[..], vocabulary.formulas[formula]) {
            (&[_], Node::Or(f, g)) => {
                let [left, right] = [f, g].map(|side| self.normal_form(vocabulary, side));
                let both = left.iter().flat_map(|one| right.iter().map(move |other| (one, other)));
                both.map(|(one, other)| Pair {
                    assumptions: [&one.assumptions[..], &other.assumptions].concat(),
                    guarantee: vocabulary.circuit.or(one.guarantee, other.guarantee),
                })
                .collect()
            }
            (&[only], _) => self.monitored(vocabulary, only),
            (parts, _) => parts.iter().flat_map(|&one| self.normal_form(vocabulary, one)).collect(),
        };
        self.known.insert(formula, pairs.clone());
        pairs
    }

    /// The pairs of a formula that is no conjunction or disjunction, by the simplest monitor.
    fn monitored(&mut self, vocabulary: &mut Vocabulary, formula: Formula) -> Vec<Pair> {
        if let Some(holds) = recurring_atom(vocabulary, formula) {
            return vec![Pair::recurring(holds)];
        } else if let Some(fails) = recurring_atom(vocabulary, !formula) {
            return vec![Pair::persisting(!fails)];
        } else if let Some(models) = bad_prefixes(vocabulary, !formula) {
            return vec![Pair::recurring(self.runs(vocabulary, &models).has_accepted())];
        }
        let violations = Buchi::new(vocabulary, !formula);
        if violations.is_weak() {
            return vec![Pair::recurring(self.runs(vocabulary, &violations).breakpoint())];
        }
        let models = Buchi::new(vocabulary, formula);
        if models.is_weak() {
            return vec![Pair::persisting(!self.runs(vocabulary, &models).breakpoint())];
        }
        self.is_approximate = true;
        vec![Pair::recurring(!self.runs(vocabulary, &violations).has_accepted())]
    }

    fn runs<'a>(&'a mut self, vocabulary: &'a mut Vocabulary, automaton: &'a Buchi) -> Runs<'a> {
        Runs::new(vocabulary, &mut self.monitor, automaton)
    }
}

/// The parts of a conjunction, also under `G`.
fn conjuncts(vocabulary: &mut Vocabulary, formula: Formula) -> Vec<Formula> {
    let mut found = Vec::new();
    for conjunct in vocabulary.formulas.conjuncts(formula) {
        let Node::Release(Formula::FALSE, always) = vocabulary.formulas[conjunct] else {
            found.push(conjunct);
            continue;
        };
        for part in conjuncts(vocabulary, always) {
            found.push(match vocabulary.formulas[part] {
                Node::Release(Formula::FALSE, _) => part,
                _ => vocabulary.formulas.add(Node::Release(Formula::FALSE, part)),
            });
        }
    }
    found
}

/// `p`, if `formula` is `G F p`.
fn recurring_atom(vocabulary: &Vocabulary, formula: Formula) -> Option<Wire> {
    let formulas = &vocabulary.formulas;
    let Node::Release(Formula::FALSE, always) = formulas[formula] else { return None };
    let Node::Until(Formula::TRUE, goal) = formulas[always] else { return None };
    formulas.as_atom(goal)
}

/// The automaton of the negation, if `formula` has the form of a safety formula.
fn bad_prefixes(vocabulary: &mut Vocabulary, formula: Formula) -> Option<Buchi> {
    let is_until = |&part: &Formula| matches!(vocabulary.formulas[part], Node::Until(..));
    if vocabulary.formulas.closure([formula]).iter().any(is_until) {
        return None;
    }
    Some(Buchi::new(vocabulary, !formula)).filter(Buchi::is_terminal)
}
