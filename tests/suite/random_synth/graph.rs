//! The states and steps of a parsed program, one by one.

use std::collections::BTreeMap;

use super::parse::{Arc, Process, Program, Term};

/// The value of each variable and bound index, and under a member's name the place of its state.
pub type State = BTreeMap<String, i32>;

pub struct Member<'a> {
    pub name: String,
    pub process: &'a Process,
    index: i32,
}

/// An arc that is enabled in some state, as far as its guard is written.
pub struct Move {
    pub member: usize,
    pub is_open: bool,
    /// `None` where an assignment leaves its type.
    pub outcomes: Option<Vec<usize>>,
}

pub struct Graph<'a> {
    pub program: &'a Program,
    pub members: Vec<Member<'a>>,
    /// The initial ones come first.
    pub states: Vec<State>,
    pub initial: usize,
    pub moves: Vec<Vec<Move>>,
}

pub fn with(state: &State, name: &str, value: i32) -> State {
    let mut state = state.clone();
    state.insert(name.to_string(), value);
    state
}

fn each_with(states: &[State], name: &str, values: &[i32]) -> Vec<State> {
    states.iter().flat_map(|state| values.iter().map(|&value| with(state, name, value))).collect()
}

impl<'a> Graph<'a> {
    /// All that is reachable when every `?` is true.
    pub fn new(program: &'a Program) -> Self {
        let (members, states, moves) = Default::default();
        let mut graph = Graph { program, members, states, initial: 0, moves };
        for process in &program.processes {
            for index in process.family.as_ref().map_or(vec![0], |bounds| graph.range(bounds)) {
                let suffix =
                    process.family.as_ref().map_or(String::new(), |_| format!("[{index}]"));
                graph.members.push(Member { name: process.name.clone() + &suffix, process, index });
            }
        }
        graph.states = graph.initial_states();
        graph.initial = graph.states.len();
        while let Some(state) = graph.states.get(graph.moves.len()).cloned() {
            let moves = graph.moves_from(&state);
            graph.moves.push(moves);
        }
        graph
    }

    fn initial_states(&self) -> Vec<State> {
        let start = vec![self.members.iter().map(|member| (member.name.clone(), 0)).collect()];
        // An added variable may start at a value that depends on those of the specification.
        self.program.variables.iter().fold(start, |states, variable| {
            let extended = |state: State| {
                let values = match &variable.initial {
                    Some(initial) => self.choices(initial, &state),
                    None => self.range(&variable.bounds),
                };
                each_with(&[state], &variable.name, &values)
            };
            states.into_iter().flat_map(extended).collect()
        })
    }

    fn moves_from(&mut self, state: &State) -> Vec<Move> {
        let mut moves = Vec::new();
        for member in 0..self.members.len() {
            let Member { process, index, ref name } = self.members[member];
            let (scope, name) = (with(state, "i", index), name.clone());
            for (arc, target) in arcs_from(process, state[&name] as usize) {
                if arc.guard.as_ref().is_none_or(|guard| self.holds(guard, &scope)) {
                    let outcomes = self.outcomes(arc, &scope, with(state, &name, target as i32));
                    let outcomes =
                        outcomes.map(|all| all.into_iter().map(|next| self.number(next)).collect());
                    moves.push(Move { member, is_open: arc.is_open, outcomes });
                }
            }
        }
        moves
    }

    fn outcomes(&self, arc: &Arc, scope: &State, moved: State) -> Option<Vec<State>> {
        arc.assignments.iter().try_fold(vec![moved], |states, (name, value)| {
            let variable = self.program.variables.iter().find(|one| one.name == *name).unwrap();
            let (values, range) = (self.choices(value, scope), self.range(&variable.bounds));
            values.iter().all(|one| range.contains(one)).then(|| each_with(&states, name, &values))
        })
    }

    fn number(&mut self, state: State) -> usize {
        self.states.iter().position(|known| *known == state).unwrap_or_else(|| {
            self.states.push(state);
            self.states.len() - 1
        })
    }

    pub fn is_final(&self, state: usize) -> bool {
        let place = |member: &Member| self.states[state][&member.name] as usize;
        self.members.iter().all(|member| arcs_from(member.process, place(member)).is_empty())
    }

    pub fn range(&self, bounds: &[Term]) -> Vec<i32> {
        (self.value(&bounds[0], &State::new())..=self.value(&bounds[1], &State::new())).collect()
    }

    fn choices(&self, term: &Term, state: &State) -> Vec<i32> {
        let members = if term.0 == "{" { &term.1 } else { std::slice::from_ref(term) };
        members.iter().map(|member| self.value(member, state)).collect()
    }

    pub fn member(&self, Term(name, index): &Term, state: &State) -> usize {
        let index = index.first().map_or(0, |index| self.value(index, state));
        let is_meant = |member: &Member| member.process.name == *name && member.index == index;
        self.members.iter().position(is_meant).expect("an index within its family")
    }

    pub fn holds(&self, term: &Term, state: &State) -> bool {
        self.value(term, state) != 0
    }

    fn value(&self, Term(operator, operands): &Term, state: &State) -> i32 {
        let value = |place: usize| self.value(&operands[place], state);
        let instances = || {
            let indices = self.range(&operands[1..]).into_iter();
            indices.map(|index| self.value(&operands[3], &with(state, &operands[0].0, index)))
        };
        match operator.as_str() {
            "." => {
                let Member { name, process, .. } = &self.members[self.member(&operands[0], state)];
                (process.states[state[name] as usize] == operands[1].0).into()
            }
            "TRUE" => 1,
            "FALSE" => 0,
            "!" => 1 - value(0),
            "&" => (value(0) == 1 && value(1) == 1).into(),
            "|" => (value(0) == 1 || value(1) == 1).into(),
            "->" => (value(0) == 0 || value(1) == 1).into(),
            "?" => value(2 - value(0) as usize),
            "=" | "<->" => (value(0) == value(1)).into(),
            "!=" => (value(0) != value(1)).into(),
            "<" => (value(0) < value(1)).into(),
            "<=" => (value(0) <= value(1)).into(),
            ">" => (value(0) > value(1)).into(),
            ">=" => (value(0) >= value(1)).into(),
            "+" => value(0) + value(1),
            "-" => value(0) - value(1),
            "mod" => value(0) % value(1),
            "forall" => instances().min().unwrap_or(1),
            "exists" => instances().max().unwrap_or(0),
            "count" => instances().sum(),
            word => word.parse().unwrap_or_else(|_| state[word]),
        }
    }
}

/// The arcs that leave a state, each with its target.
pub fn arcs_from(process: &Process, source: usize) -> Vec<(&Arc, usize)> {
    let joins = |&(Arc { ends, .. }, target): &(&Arc, usize)| {
        let fits = |end: &String, place: usize| {
            *end == process.states[place] || end == "*" && source != target
        };
        fits(&ends[0], source) && fits(&ends[1], target)
    };
    let targets = |arc| (0..process.states.len()).map(move |target| (arc, target));
    process.arcs.iter().flat_map(targets).filter(joins).collect()
}
