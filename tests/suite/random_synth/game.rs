//! Realizability by a Muller game on listed states, solved by Zielonka's algorithm. The formula is
//! a boolean combination of `G F` and `F G` over formulas about the past.

use std::collections::{BTreeSet, HashMap};

use super::graph::{Graph, Move};
use super::parse::Term;

type Colours = u32;
type Nodes = BTreeSet<usize>;

/// A state, and the value there of each part of the formula that is about the past.
type Position = (usize, Vec<bool>);

struct Node {
    is_programs: bool,
    colours: Colours,
    successors: Vec<usize>,
}

struct Game<'a> {
    graph: &'a Graph<'a>,
    formula: &'a Term,
    /// Operands first.
    parts: Vec<&'a Term>,
    /// The operand of each `G F` and `F G`, with the value whose recurrence has its colour.
    watched: Vec<(&'a Term, bool)>,
    nodes: Vec<Node>,
    numbers: HashMap<Position, usize>,
}

pub fn is_realizable(graph: &Graph, formula: &Term) -> bool {
    let (parts, watched, nodes, numbers) = Default::default();
    let mut game = Game { graph, formula, parts, watched, nodes, numbers };
    game.collect(formula);
    let initial = Vec::from_iter((0..graph.initial).map(|state| game.position(state, None)));
    let all = Nodes::from_iter(0..game.nodes.len());
    let alive = &all - &game.attractor(&all, Nodes::new(), false);
    let colours = game.nodes.iter().fold(0, |all, node| all | node.colours);
    let winning = game.solve(alive, colours);
    initial.iter().all(|node| winning.contains(node))
}

impl<'a> Game<'a> {
    fn collect(&mut self, Term(operator, operands): &'a Term) {
        if operator == "G" || operator == "F" {
            self.watched.push((&operands[0].1[0], operator == "G"));
            self.collect_past(&operands[0].1[0]);
        } else {
            operands.iter().for_each(|operand| self.collect(operand));
        }
    }

    fn collect_past(&mut self, term: &'a Term) {
        if ["!", "&", "|", "->", "Y", "Z", "O", "H", "S"].contains(&term.0.as_str()) {
            term.1.iter().for_each(|operand| self.collect_past(operand));
        }
        self.parts.push(term);
    }

    fn place(&self, term: &Term) -> usize {
        self.parts.iter().position(|&part| part == term).unwrap()
    }

    fn values(&self, state: usize, before: Option<&[bool]>) -> Vec<bool> {
        let mut values: Vec<bool> = Vec::new();
        for &part in &self.parts {
            let now = |place: usize| values[self.place(&part.1[place])];
            let was = |term, at_first| before.map_or(at_first, |old| old[self.place(term)]);
            values.push(match part.0.as_str() {
                "!" => !now(0),
                "&" => now(0) && now(1),
                "|" => now(0) || now(1),
                "->" => !now(0) || now(1),
                "Y" => was(&part.1[0], false),
                "Z" => was(&part.1[0], true),
                "O" => now(0) || was(part, false),
                "H" => now(0) && was(part, true),
                "S" => now(1) || now(0) && was(part, false),
                _ => self.graph.holds(part, &self.graph.states[state]),
            });
        }
        values
    }

    fn add(&mut self, is_programs: bool, colours: Colours, successors: Vec<usize>) -> usize {
        self.nodes.push(Node { is_programs, colours, successors });
        self.nodes.len() - 1
    }

    /// The node at which the program picks the moves to allow.
    fn position(&mut self, state: usize, before: Option<&[bool]>) -> usize {
        let values = self.values(state, before);
        if let Some(&known) = self.numbers.get(&(state, values.clone())) {
            return known;
        }
        let seen = self.watched.iter().map(|&(term, value)| values[self.place(term)] == value);
        let colours = seen.enumerate().map(|(place, seen)| Colours::from(seen) << place).sum();
        let node = self.add(true, colours, Vec::new());
        self.numbers.insert((state, values.clone()), node);
        let moves = &self.graph.moves[state];
        for set in 0..1_usize << moves.len() {
            let is_allowed = |place: usize| set >> place & 1 == 1;
            let allowed = (0..moves.len()).filter(|&one| is_allowed(one)).map(|one| &moves[one]);
            let allowed = Vec::from_iter(allowed);
            if (0..moves.len()).all(|place| moves[place].is_open || is_allowed(place))
                && allowed.iter().all(|one| one.outcomes.is_some())
                && (set > 0 || self.graph.is_final(state))
            {
                let choice = self.choice(state, &values, &allowed);
                self.nodes[node].successors.push(choice);
            }
        }
        node
    }

    /// The node at which the scheduler picks one of the `allowed` moves, and its outcome.
    fn choice(&mut self, state: usize, values: &[bool], allowed: &[&Move]) -> usize {
        let outcomes = allowed.iter().flat_map(|one| {
            one.outcomes.iter().flatten().map(|&target| (Some(one.member), target))
        });
        let steps = Vec::from_iter(outcomes.chain(allowed.is_empty().then_some((None, state))));
        let steps = Vec::from_iter(steps.into_iter().map(|(mover, target)| {
            let (colours, target) =
                (self.colours_of_step(allowed, mover), self.position(target, Some(values)));
            self.add(false, colours, vec![target])
        }));
        self.add(false, 0, steps)
    }

    /// The colours that say that a member is to be served, and that it is.
    fn colours_of(&self, member: usize) -> [Colours; 2] {
        [1, 2].map(|colour| colour << (self.watched.len() + 2 * member))
    }

    fn colours_of_step(&self, allowed: &[&Move], mover: Option<usize>) -> Colours {
        let of_member = |(number, member): (usize, &super::graph::Member)| {
            let [asks, served] = self.colours_of(number);
            let is_enabled = allowed.iter().any(|one| one.member == number);
            match (member.process.is_strongly_fair, is_enabled) {
                _ if !member.process.is_fair => 0,
                _ if mover == Some(number) => served,
                (true, true) => asks,
                (false, false) => served,
                _ => 0,
            }
        };
        self.graph.members.iter().enumerate().map(of_member).sum()
    }

    /// Whether the program wins a play in which just these colours recur.
    fn is_won(&self, colours: Colours) -> bool {
        let is_starved = |(number, member): (usize, &super::graph::Member)| {
            let [asks, served] = self.colours_of(number).map(|colour| colours & colour != 0);
            member.process.is_fair && !served && (asks || !member.process.is_strongly_fair)
        };
        self.graph.members.iter().enumerate().any(is_starved) || self.holds(self.formula, colours)
    }

    fn holds(&self, Term(operator, operands): &Term, colours: Colours) -> bool {
        let part = |place: usize| self.holds(&operands[place], colours);
        match operator.as_str() {
            "&" => part(0) && part(1),
            "|" => part(0) || part(1),
            "->" => !part(0) || part(1),
            _ => {
                let watched = (&operands[0].1[0], operator == "G");
                let place = self.watched.iter().position(|&one| one == watched).unwrap();
                (colours >> place & 1 == 1) == watched.1
            }
        }
    }

    /// Where the program, or else the scheduler, can force a play into `target` or a dead end.
    fn attractor(&self, nodes: &Nodes, mut target: Nodes, for_program: bool) -> Nodes {
        loop {
            let before = target.len();
            for &node in nodes {
                let Node { is_programs, successors, .. } = &self.nodes[node];
                let mut next = successors.iter().filter(|one| nodes.contains(one));
                if match *is_programs == for_program {
                    true => next.any(|one| target.contains(one)),
                    false => next.all(|one| target.contains(one)),
                } {
                    target.insert(node);
                }
            }
            if target.len() == before {
                return target;
            }
        }
    }

    /// The largest sets within `colours` that have the other winner.
    fn children(&self, colours: Colours) -> Vec<Colours> {
        let (winner, mut found) = (self.is_won(colours), Vec::<Colours>::new());
        for set in (0..colours).rev().filter(|set| set & !colours == 0) {
            if found.iter().all(|larger| set & !larger != 0) && self.is_won(set) != winner {
                found.push(set);
            }
        }
        found
    }

    /// The nodes that the program wins. All of `nodes` have their colours within `colours`.
    fn solve(&self, nodes: Nodes, colours: Colours) -> Nodes {
        if nodes.is_empty() {
            return nodes;
        }
        let (player, children, mut rest) =
            (self.is_won(colours), self.children(colours), nodes.clone());
        let lost_in = |rest: &Nodes, child: Colours| {
            let outside = rest.iter().copied().filter(|&one| self.nodes[one].colours & !child != 0);
            let inner = rest - &self.attractor(rest, outside.collect(), player);
            let won = self.solve(inner.clone(), child);
            Some(if player { &inner - &won } else { won }).filter(|lost| !lost.is_empty())
        };
        while let Some(lost) = children.iter().find_map(|&child| lost_in(&rest, child)) {
            rest = &rest - &self.attractor(&rest, lost, !player);
        }
        if player { rest } else { &nodes - &rest }
    }
}
