//! The smallest deterministic automaton of the finite runs that an LTL formula allows.

use std::collections::{BTreeMap, BTreeSet};

use crate::diagnostic::Source;
use crate::engine::tableau::Buchi;
use crate::syntax::skel::parse_program;
use crate::syntax::tree::Expression;
use crate::system::{Evaluator, Question, Vocabulary, Wire, lower};

/// Beyond this many, nobody could read the sentinel.
const MOST_STATES: usize = 256;

/// It starts in state 0.
pub struct Automaton {
    /// For each state and each letter. `None` where the formula is broken whatever follows.
    pub successors: Vec<Vec<Option<usize>>>,
}

/// The name that a formula has for the atom with that number.
pub fn atom_name(number: usize) -> String {
    format!("atom_{number}")
}

impl Automaton {
    /// Each of `letters` has a value for each atom. `None` if the automaton is too large.
    pub fn new(formula: &Expression, letters: &[Vec<bool>]) -> Option<Automaton> {
        let names = Vec::from_iter((0..letters.first()?.len()).map(atom_name));
        let atoms = String::from_iter(names.iter().map(|name| format!("VAR {name} : boolean; ")));
        let text = format!("{atoms} PROCESS P STATES s; s -> s; END LTLSPEC {formula};");
        let source = Source::new("an order", &text);
        let mut system = lower::program(&source, &parse_program(&text).ok()?).ok()?;
        let Question::Ltl(formula) = system.properties[0].question else { return None };
        let buchi = Buchi::new(&mut system.vocabulary, formula);
        let steps = letters.iter().map(|one| live_steps(&buchi, &system.vocabulary, &names, one));
        Some(Automaton::of_subsets(&Vec::from_iter(steps))?.minimal())
    }

    /// The subset construction, from the steps that each letter allows.
    fn of_subsets(steps: &[Vec<(usize, usize)>]) -> Option<Automaton> {
        let (mut subsets, mut successors) = (vec![BTreeSet::from([0])], Vec::new());
        while let Some(subset) = subsets.get(successors.len()).cloned() {
            let successor = |steps: &Vec<(usize, usize)>| {
                let taken = steps.iter().filter(|(source, _)| subset.contains(source));
                let targets = BTreeSet::from_iter(taken.map(|&(_, target)| target));
                (!targets.is_empty()).then(|| place_of(targets, &mut subsets))
            };
            successors.push(steps.iter().map(successor).collect());
            if subsets.len() > MOST_STATES {
                return None;
            }
        }
        Some(Automaton { successors })
    }

    /// Moore's refinement. Blocks are numbered in the order of their first states.
    fn minimal(self) -> Automaton {
        let mut blocks = vec![0; self.successors.len()];
        loop {
            let mut rows = Vec::new();
            let refined = Vec::from_iter(self.successors.iter().map(|row| {
                place_of(Vec::from_iter(row.iter().map(|&one| Some(blocks[one?]))), &mut rows)
            }));
            if refined == blocks {
                return Automaton { successors: rows };
            }
            blocks = refined;
        }
    }

    /// Beside each state, a shortest word that leads to it.
    pub fn shortest_words(&self) -> Vec<Vec<usize>> {
        let (mut words, mut reached, mut next) = (BTreeMap::from([(0, Vec::new())]), vec![0], 0);
        while let Some(&state) = reached.get(next) {
            for (letter, target) in self.successors[state].iter().enumerate() {
                if let Some(target) = target.filter(|target| !words.contains_key(target)) {
                    words.insert(target, [&words[&state][..], &[letter]].concat());
                    reached.push(target);
                }
            }
            next += 1;
        }
        words.into_values().collect()
    }
}

/// The place of `item` in `known`, which gets it if it is new.
pub fn place_of<T: PartialEq>(item: T, known: &mut Vec<T>) -> usize {
    known.iter().position(|other| *other == item).unwrap_or_else(|| {
        known.push(item);
        known.len() - 1
    })
}

/// The transitions that `letter` allows, and after which some run can still accept.
fn live_steps(
    buchi: &Buchi,
    vocabulary: &Vocabulary,
    names: &[String],
    letter: &[bool],
) -> Vec<(usize, usize)> {
    let mut evaluator = Evaluator::new(&vocabulary.circuit);
    let mut holds = evaluator.with(|bit, _| {
        let name = &vocabulary.variables[vocabulary.owner(bit)].name;
        Wire::constant(names.iter().zip(letter).any(|(own, &value)| value && own == name))
    });
    let taken = buchi.transitions.iter().filter(|one| holds(one.condition));
    taken.filter(|one| buchi.can_accept(one.target)).map(|one| (one.source, one.target)).collect()
}
