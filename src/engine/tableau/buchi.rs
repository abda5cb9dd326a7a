//! The Büchi automaton of an LTL formula, after Gerth, Peled, Vardi and Wolper. Its states are
//! listed, and its letters are not: a transition has a condition in the circuit.

use std::collections::{BTreeMap, BTreeSet};

use crate::budget::checkpoint;
use crate::system::logic::{Formula, Node};
use crate::system::{Vocabulary, Wire};

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct State {
    /// What must hold of the rest of the word.
    pub obligations: BTreeSet<Formula>,
    /// What held at the position before, of that which a past operator looks back at.
    recalled: BTreeSet<Formula>,
    /// The place of the until formula whose fulfilment acceptance waits for.
    awaited: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Transition {
    pub source: usize,
    pub target: usize,
    pub condition: Wire,
    pub is_accepting: bool,
}

/// It starts in state 0, and accepts by taking accepting transitions again and again.
pub struct Buchi {
    pub states: Vec<State>,
    pub transitions: Vec<Transition>,
    /// Beside each state, those that it can reach, itself among them.
    reachable: Vec<BTreeSet<usize>>,
}

impl Buchi {
    pub fn new(vocabulary: &mut Vocabulary, formula: Formula) -> Buchi {
        let start = State { obligations: BTreeSet::from([formula]), ..State::default() };
        let mut expander = Expander::new(vocabulary, formula);
        let mut numbers = BTreeMap::from([(start.clone(), 0)]);
        let (mut states, mut transitions, mut source) = (vec![start], Vec::new(), 0);
        while source < states.len() {
            for ((state, is_accepting), condition) in expander.successors(&states[source]) {
                let target = *numbers.entry(state.clone()).or_insert_with(|| {
                    states.push(state);
                    states.len() - 1
                });
                transitions.push(Transition { source, target, condition, is_accepting });
            }
            source += 1;
        }
        let reachable = (0..states.len()).map(|one| reachable_from(one, &transitions)).collect();
        Buchi { states, transitions, reachable }
    }

    /// Whether `state` accepts every word.
    pub fn is_universal(&self, state: usize) -> bool {
        self.states[state].obligations.is_empty()
    }

    pub fn is_on_cycle(&self, transition: &Transition) -> bool {
        self.reachable[transition.target].contains(&transition.source)
    }

    /// Whether an accepting run can come back to `state` again and again.
    pub fn is_recurrent(&self, state: usize) -> bool {
        self.cycles_through(state).any(|transition| transition.is_accepting)
    }

    /// Whether some run from `state` accepts, if every condition can be met.
    pub fn can_accept(&self, state: usize) -> bool {
        self.reachable[state].iter().any(|&other| self.is_recurrent(other))
    }

    /// Whether every run accepts that stays among the recurrent states.
    pub fn is_weak(&self) -> bool {
        let mut on_cycles = self.transitions.iter().filter(|one| self.is_on_cycle(one));
        on_cycles.all(|one| one.is_accepting || !self.is_recurrent(one.source))
    }

    /// Whether it accepts only by reaching a universal state.
    pub fn is_terminal(&self) -> bool {
        (0..self.states.len()).all(|state| self.is_universal(state) || !self.is_recurrent(state))
    }

    /// The transitions within the strongly connected component of `state`.
    fn cycles_through(&self, state: usize) -> impl Iterator<Item = &Transition> {
        self.transitions.iter().filter(move |one| {
            self.reachable[state].contains(&one.source)
                && self.reachable[one.target].contains(&state)
        })
    }
}

/// `transitions` are sorted by their sources.
fn reachable_from(state: usize, transitions: &[Transition]) -> BTreeSet<usize> {
    let (mut seen, mut pending) = (BTreeSet::from([state]), vec![state]);
    while let Some(source) = pending.pop() {
        checkpoint();
        let leaving = &transitions[transitions.partition_point(|one| one.source < source)..];
        let targets = leaving.iter().take_while(|one| one.source == source).map(|one| one.target);
        pending.extend(targets.filter(|&target| seen.insert(target)));
    }
    seen
}

/// One way to meet a state's obligations, as far as it is worked out.
#[derive(Clone)]
struct Cover {
    pending: Vec<Formula>,
    now: BTreeSet<Formula>,
    condition: Wire,
    next: BTreeSet<Formula>,
    /// The until formulas that it puts off.
    postponed: BTreeSet<Formula>,
}

struct Expander<'a> {
    vocabulary: &'a mut Vocabulary,
    untils: Vec<Formula>,
    /// The formulas that a past operator looks back at. Each position settles each of them.
    tracked: BTreeSet<Formula>,
}

impl<'a> Expander<'a> {
    fn new(vocabulary: &'a mut Vocabulary, formula: Formula) -> Self {
        let formulas = &vocabulary.formulas;
        let looked_back_at = |part: Formula| match formulas[part] {
            Node::Yesterday(f) | Node::WeakYesterday(f) => Some([f, !f]),
            Node::Since(..) | Node::Triggered(..) => Some([part, !part]),
            _ => None,
        };
        let closure = formulas.closure([formula]).into_iter();
        let tracked = BTreeSet::from_iter(closure.filter_map(looked_back_at).flatten());
        let mut untils = formulas.closure(tracked.iter().copied().chain([formula]));
        untils.retain(|&part| matches!(formulas[part], Node::Until(..)));
        Expander { vocabulary, untils, tracked }
    }

    /// The condition of each transition from `state`, by its target and whether it accepts.
    fn successors(&mut self, state: &State) -> BTreeMap<(State, bool), Wire> {
        let mut successors = BTreeMap::new();
        for cover in self.covers(state) {
            let arrival = self.arrival(state, &cover);
            let condition = successors.entry(arrival).or_insert(Wire::FALSE);
            *condition = self.vocabulary.circuit.or(*condition, cover.condition);
        }
        successors
    }

    /// Acceptance waits for each until formula in turn not to be postponed.
    fn arrival(&self, source: &State, cover: &Cover) -> (State, bool) {
        if cover.next.is_empty() {
            return (State::default(), true);
        }
        let postponed_from = |first: usize| {
            (first..self.untils.len()).find(|&place| cover.postponed.contains(&self.untils[place]))
        };
        let unfulfilled = postponed_from(source.awaited);
        let target = State {
            obligations: cover.next.clone(),
            recalled: &self.tracked & &cover.now,
            awaited: unfulfilled.or(postponed_from(0)).unwrap_or(0),
        };
        (target, unfulfilled.is_none())
    }

    fn covers(&mut self, state: &State) -> Vec<Cover> {
        let (now, next, postponed) = Default::default();
        let pending = state.obligations.iter().copied().collect();
        let mut open = vec![Cover { pending, now, condition: Wire::TRUE, next, postponed }];
        let mut covers = Vec::new();
        while let Some(mut cover) = open.pop() {
            checkpoint();
            match cover.pending.pop() {
                Some(formula) if cover.now.contains(&!formula) => {}
                Some(formula) if !cover.now.insert(formula) => open.push(cover),
                Some(formula) => open.extend(self.expand(formula, cover, &state.recalled)),
                None => match self.unsettled(&cover) {
                    Some(formula) => open.extend([formula, !formula].map(|one| cover.with(&[one]))),
                    None => covers.push(cover),
                },
            }
        }
        covers
    }

    fn unsettled(&self, cover: &Cover) -> Option<Formula> {
        let is_open = |one: &Formula| !cover.now.contains(one) && !cover.now.contains(&!*one);
        self.tracked.iter().copied().find(is_open).filter(|_| !cover.next.is_empty())
    }

    /// The ways in which `cover` can meet `formula`, by the expansion laws.
    fn expand(
        &mut self,
        formula: Formula,
        mut cover: Cover,
        recalled: &BTreeSet<Formula>,
    ) -> Vec<Cover> {
        let formulas = &self.vocabulary.formulas;
        // Ways that exclude each other make for fewer runs, and cost nothing where an atom decides.
        let unless = |f: Formula| if formulas.is_atom(f) { !f } else { Formula::TRUE };
        match formulas[formula] {
            Node::Atom(holds) => {
                cover.condition = self.vocabulary.circuit.and(cover.condition, holds);
                Vec::from_iter((cover.condition != Wire::FALSE).then_some(cover))
            }
            Node::And(f, g) => vec![cover.with(&[f, g])],
            Node::Or(f, g) => vec![cover.with(&[f, unless(g)]), cover.with(&[g, unless(f)])]
                .into_iter()
                .chain((formulas.is_atom(f) && formulas.is_atom(g)).then(|| cover.with(&[f, g])))
                .collect(),
            Node::Next(f) => vec![cover.then(f)],
            Node::Until(f, g) => {
                let mut later = cover.with(&[f, unless(g)]).then(formula);
                later.postponed.insert(formula);
                vec![cover.with(&[g]), later]
            }
            Node::Release(f, g) => {
                vec![cover.with(&[f, g]), cover.with(&[g, unless(f)]).then(formula)]
            }
            Node::Yesterday(f) => Vec::from_iter(recalled.contains(&f).then_some(cover)),
            Node::WeakYesterday(f) => Vec::from_iter((!recalled.contains(&!f)).then_some(cover)),
            Node::Since(f, g) if recalled.contains(&formula) => {
                vec![cover.with(&[g]), cover.with(&[f])]
            }
            Node::Triggered(f, g) if recalled.contains(&!formula) => vec![cover.with(&[f, g])],
            Node::Since(_, g) | Node::Triggered(_, g) => vec![cover.with(&[g])],
            _ => unreachable!("an LTL formula has no path quantifier"),
        }
    }
}

impl Cover {
    fn with(&self, formulas: &[Formula]) -> Cover {
        let mut cover = self.clone();
        cover.pending.extend(formulas);
        cover
    }

    fn then(mut self, formula: Formula) -> Cover {
        self.next.insert(formula);
        self
    }
}
