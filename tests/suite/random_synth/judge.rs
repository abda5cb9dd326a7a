//! Decides properties under a choice of guards with the explicit checker, and lists those choices.

use std::collections::{BTreeMap, BTreeSet};

use super::graph::{Graph, Move, State, with};
use super::parse::Term;
use crate::explicit::{Ctl, Edge, Kripke, Ltl, Marks, Quantifier, States, Tense};

const MOST_PROGRAMS: usize = 512;

/// Whether each open move, by its state and its place there, is allowed.
pub type Guards = BTreeMap<(usize, usize), bool>;

/// A program without faults. The label of an edge is its own place.
pub struct Run<'a> {
    graph: &'a Graph<'a>,
    pub kripke: Kripke,
    /// Beside each edge; `None` for staying.
    movers: Vec<Option<usize>>,
}

enum Explored<'a> {
    Complete(Run<'a>),
    Undecided((usize, usize)),
    Fault,
}

/// The marks of a member: it is served, it is enabled, it moves.
fn marks_of(member: usize) -> [Marks; 3] {
    [1, 2, 4].map(|mark| mark << (3 * member + 1))
}

impl Graph<'_> {
    /// The programs without memory or faults, the more permissive first. With none of its guards
    /// open, a program is the only one. The search is exhaustive up to `MOST_PROGRAMS`.
    pub fn completions(&self) -> impl Iterator<Item = Run<'_>> {
        let mut pending = vec![Guards::new()];
        let programs = std::iter::from_fn(move || {
            loop {
                let guards = pending.pop()?;
                match self.explore(&guards) {
                    Explored::Complete(run) => return Some(Some(run)),
                    Explored::Fault => return Some(None),
                    Explored::Undecided(open) => pending.extend([false, true].map(|is_allowed| {
                        guards.clone().into_iter().chain([(open, is_allowed)]).collect()
                    })),
                }
            }
        });
        programs.take(MOST_PROGRAMS).flatten()
    }

    fn explore(&self, guards: &Guards) -> Explored<'_> {
        let mut run = Run { graph: self, kripke: self.without_edges(), movers: Vec::new() };
        let (mut seen, mut pending) = (run.kripke.initial.clone(), Vec::from_iter(0..self.initial));
        while let Some(from) = pending.pop() {
            let mut steps = Vec::new();
            for (place, Move { member, is_open, outcomes }) in self.moves[from].iter().enumerate() {
                match (guards.get(&(from, place)), outcomes) {
                    (_, None) if *is_open => {}
                    (None, _) if *is_open => return Explored::Undecided((from, place)),
                    (Some(false), _) => {}
                    (_, None) => return Explored::Fault,
                    (_, Some(all)) => steps.extend(all.iter().map(|&to| (Some(*member), to))),
                }
            }
            pending.extend(steps.iter().map(|&(_, to)| to).filter(|&to| seen.insert(to)));
            run.add_edges(from, if steps.is_empty() { vec![(None, from)] } else { steps });
        }
        Explored::Complete(run)
    }

    fn without_edges(&self) -> Kripke {
        let mut kripke =
            Kripke { initial: (0..self.initial).collect(), justice: 1, ..Kripke::default() };
        for (number, member) in self.members.iter().enumerate() {
            let [served, enabled, moves] = marks_of(number);
            kripke.justice |= if member.process.is_fair { served } else { 0 };
            kripke.compassion.extend(member.process.is_strongly_fair.then_some([enabled, moves]));
        }
        kripke
    }
}

impl Run<'_> {
    fn add_edges(&mut self, from: usize, steps: Vec<(Option<usize>, usize)>) {
        let graph = self.graph;
        assert!(graph.program.justice.len() <= 1, "one mark stands for `JUSTICE`");
        let is_just = graph.program.justice.iter().all(|one| graph.holds(one, &graph.states[from]));
        for &(mover, to) in &steps {
            let marks = (0..graph.members.len()).fold(Marks::from(is_just), |marks, member| {
                let [served, enabled, moves] = marks_of(member);
                match steps.iter().any(|&(other, _)| other == Some(member)) {
                    true if mover == Some(member) => marks | served | enabled | moves,
                    true => marks | enabled,
                    false => marks | served,
                }
            });
            self.kripke.edges.push(Edge { from, to, label: self.movers.len(), marks });
            self.movers.push(mover);
        }
    }

    /// Each move of a process, as its source, its mover and its target.
    pub fn steps(&self) -> BTreeSet<(State, usize, State)> {
        let state = |number: usize| self.graph.states[number].clone();
        let step = |edge: &Edge| Some((state(edge.from), self.movers[edge.label]?, state(edge.to)));
        self.kripke.edges.iter().filter_map(step).collect()
    }

    /// Whether it has the properties with these numbers, and not for want of fair runs. The number
    /// after the last stands for `deadlock_free`.
    pub fn meets(&self, properties: &[Term], numbers: &[usize]) -> bool {
        let has = |&number: &usize| match properties.get(number - 1) {
            Some(property) => self.has(property),
            None => self.is_deadlock_free(),
        };
        numbers.iter().rev().all(has) && self.kripke.fair_states() == self.kripke.reachable()
    }

    fn is_deadlock_free(&self) -> bool {
        let mut staying = self.kripke.edges.iter().filter(|edge| self.movers[edge.label].is_none());
        staying.all(|edge| self.graph.is_final(edge.from))
    }

    fn has(&self, Term(keyword, claim): &Term) -> bool {
        let holds = |term: &Term, state: usize| self.graph.holds(term, &self.graph.states[state]);
        match keyword.as_str() {
            "INVARSPEC" => self.kripke.reachable().iter().all(|&state| holds(&claim[0], state)),
            "CTLSPEC" => self.kripke.initial.is_subset(&self.satisfying(&claim[0], &State::new())),
            _ => !self.kripke.violates(&linear(&claim[0]), |atom, label| {
                holds(atom, self.kripke.edges[label].from)
            }),
        }
    }

    fn satisfying(&self, term @ Term(operator, operands): &Term, bound: &State) -> States {
        let atom = |term| Box::new(Ctl::Atom(self.satisfying(term, bound)));
        let not = |formula| Box::new(Ctl::Not(formula));
        let (all, exists) = (Quantifier::All, Quantifier::Exists);
        let path = if operator.starts_with('A') { all } else { exists };
        let formula = match (operator.as_str(), &operands[..]) {
            ("!", [f]) => Ctl::Not(atom(f)),
            ("&", [f, g]) => Ctl::And(atom(f), atom(g)),
            ("|", [f, g]) => Ctl::Or(atom(f), atom(g)),
            ("->", [f, g]) => Ctl::Or(not(atom(f)), atom(g)),
            ("AX" | "EX", [f]) => Ctl::Next(path, atom(f)),
            ("AF" | "EF", [f]) => Ctl::Finally(path, None, atom(f)),
            ("AG" | "EG", [f]) => Ctl::Globally(path, None, atom(f)),
            ("A" | "E", [Term(_, both)]) => Ctl::Until(path, None, atom(&both[0]), atom(&both[1])),
            ("EX", [f, mover]) => Ctl::Atom(self.before(mover, bound, *atom(f))),
            ("AX", [f, mover]) => *not(Ctl::Atom(self.before(mover, bound, *not(atom(f)))).into()),
            ("forall", [Term(name, _), .., f]) => {
                let indices = self.graph.range(&operands[1..]).into_iter();
                let each = indices.map(|index| self.satisfying(f, &with(bound, name, index)));
                Ctl::Atom(each.fold(self.kripke.reachable(), |all, one| &all & &one))
            }
            _ => Ctl::Atom(self.where_true(term, bound)),
        };
        self.labelled(&formula)
    }

    fn labelled(&self, formula: &Ctl<States>) -> States {
        self.kripke.satisfying(formula, |states, state| states.contains(&state))
    }

    fn where_true(&self, term: &Term, bound: &State) -> States {
        let scope =
            |state: usize| self.graph.states[state].clone().into_iter().chain(bound.clone());
        let states = self.kripke.reachable().into_iter();
        states.filter(|&state| self.graph.holds(term, &scope(state).collect())).collect()
    }

    /// The states from which some move of `mover` leads to `target`.
    fn before(&self, mover: &Term, bound: &State, target: Ctl<States>) -> States {
        let (mover, target) = (Some(self.graph.member(mover, bound)), self.labelled(&target));
        let own = self.kripke.edges.iter().filter(|edge| self.movers[edge.label] == mover);
        own.filter(|edge| target.contains(&edge.to)).map(|edge| edge.from).collect()
    }
}

fn linear(term @ Term(operator, operands): &Term) -> Ltl<Term> {
    let part = |place: usize| Box::new(linear(&operands[place]));
    let always = || Ltl::Globally(Tense::Future, None, part(0));
    let until = || Ltl::Until(Tense::Future, part(0), part(1));
    match operator.as_str() {
        "&" => Ltl::And(part(0), part(1)),
        "->" => Ltl::Or(Ltl::Not(part(0)).into(), part(1)),
        "X" => Ltl::Next(Tense::Future, part(0)),
        "F" => Ltl::Finally(Tense::Future, None, part(0)),
        "G" => always(),
        "U" => until(),
        "W" => Ltl::Or(until().into(), always().into()),
        _ => Ltl::Atom(term.clone()),
    }
}
