//! A reader and interpreter of the small programs here. It shares no code with `synskel`.

use std::collections::{BTreeMap, BTreeSet};

use crate::explicit::{Edge, Kripke};

/// The value of each variable and the state of each process, as they are written.
pub type State = BTreeMap<String, String>;

struct Arc {
    process: usize,
    source: String,
    target: String,
    guard: String,
    assignments: Vec<(String, String)>,
}

#[derive(Default)]
pub struct Program {
    initial: Vec<State>,
    /// Its name, whether it is fair, and its states.
    processes: Vec<(String, bool, Vec<String>)>,
    arcs: Vec<Arc>,
}

fn region(state: &str) -> &str {
    state.split('#').next().unwrap()
}

/// The two sides of the first `sign` outside parentheses.
fn split<'t>(text: &'t str, sign: &str) -> Option<(&'t str, &'t str)> {
    let is_outside = |at: usize| text[..at].matches('(').count() == text[..at].matches(')').count();
    let (at, _) = text.match_indices(sign).find(|&(at, _)| is_outside(at))?;
    Some((&text[..at], &text[at + sign.len()..]))
}

fn value(text: &str, state: &State) -> String {
    let text = text.trim();
    let truth = if let Some((left, right)) = split(text, "|") {
        holds(left, state) || holds(right, state)
    } else if let Some((left, right)) = split(text, "&") {
        holds(left, state) && holds(right, state)
    } else if let Some((left, right)) = split(text, "!=") {
        value(left, state) != value(right, state)
    } else if let Some((left, right)) = split(text, "=") {
        value(left, state) == value(right, state)
    } else if let Some(inner) = text.strip_prefix('!') {
        !holds(inner, state)
    } else if let Some(inner) = text.strip_prefix('(') {
        return value(inner.strip_suffix(')').unwrap(), state);
    } else if let Some((process, name)) = text.split_once('.') {
        region(&state[process]) == name
    } else {
        assert!(!text.contains(' '), "`{text}` is beyond this interpreter");
        return state.get(text).map_or(text, String::as_str).to_string();
    };
    truth.to_string().to_uppercase()
}

pub fn holds(text: &str, state: &State) -> bool {
    value(text, state).to_lowercase().parse().unwrap()
}

impl Program {
    pub fn read(text: &str) -> Program {
        let mut program = Program { initial: vec![State::new()], ..Program::default() };
        for statement in text.split(';').take_while(|statement| !statement.contains("CTLSPEC")) {
            if let Some((heading, states)) = statement.split_once("STATES") {
                let name = heading.split_whitespace().last().unwrap();
                let states: Vec<_> = states.split(',').map(|one| one.trim().to_string()).collect();
                program.start(name, &[&states[0]]);
                program.processes.push((name.to_string(), heading.contains("FAIR"), states));
            } else if let Some((source, rest)) = statement.split_once("->") {
                program.add_arc(source, rest);
            } else {
                let (name, of) = statement.split_once(':').unwrap();
                let values =
                    of.split_once(":=").map_or(vec!["FALSE", "TRUE"], |(_, one)| vec![one]);
                program.start(name.split_whitespace().last().unwrap(), &values);
            }
        }
        program
    }

    fn start(&mut self, name: &str, values: &[&str]) {
        let with = |state: &State, text: &str| {
            state.clone().into_iter().chain([(name.into(), value(text, state))]).collect()
        };
        let pairs =
            self.initial.iter().flat_map(|state| values.iter().map(move |one| (state, one)));
        self.initial = pairs.map(|(state, text)| with(state, text)).collect();
    }

    fn add_arc(&mut self, source: &str, rest: &str) {
        let (rest, effect) = rest.split_once("DO").unwrap_or((rest, ""));
        let (target, guard) = rest.split_once("WHEN").unwrap_or((rest, "TRUE"));
        let assignments = effect.split(',').filter_map(|one| one.split_once(":="));
        self.arcs.push(Arc {
            process: self.processes.len() - 1,
            source: source.trim().into(),
            target: target.trim().into(),
            guard: guard.trim().into(),
            assignments: assignments.map(|(name, to)| (name.trim().into(), to.into())).collect(),
        });
    }

    fn names_in(&self, text: &str) -> usize {
        let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
        words.filter(|word| self.initial[0].contains_key(*word)).collect::<BTreeSet<_>>().len()
    }

    pub fn is_read_write(&self) -> bool {
        self.arcs.iter().all(|arc| {
            let own = format!("{}.", self.processes[arc.process].0);
            let reads = |text: &str| self.names_in(&text.replace(&own, ""));
            let moves = region(&arc.source) != region(&arc.target);
            arc.assignments.len() + usize::from(moves) + usize::from(arc.guard != "TRUE") <= 1
                && arc.guard.split('|').all(|disjunct| reads(disjunct) <= 1)
                && arc.assignments.iter().all(|(_, value)| reads(value) == 0)
        })
    }

    fn is_final(&self, process: usize, state: &str) -> bool {
        !self.arcs.iter().any(|arc| arc.process == process && arc.source == state)
    }

    pub fn final_regions(&self) -> Vec<(usize, &str)> {
        let states = self.processes.iter().enumerate().flat_map(|(number, (_, _, states))| {
            states.iter().map(move |state| (number, state.as_str()))
        });
        let last = states.filter(|&(process, state)| self.is_final(process, state));
        last.map(|(process, state)| (process, region(state))).collect()
    }

    /// Each with the process that moves.
    fn successors(&self, state: &State) -> Vec<(usize, State)> {
        let step = |arc: &Arc| {
            let (name, mut next) = (&self.processes[arc.process].0, state.clone());
            next.insert(name.clone(), arc.target.clone());
            next.extend(arc.assignments.iter().map(|(name, to)| (name.clone(), value(to, state))));
            (state[name] == arc.source && holds(&arc.guard, state)).then_some((arc.process, next))
        };
        self.arcs.iter().filter_map(step).collect()
    }

    pub fn is_deadlocked(&self, state: &State) -> bool {
        let mut processes = self.processes.iter().enumerate();
        self.successors(state).is_empty()
            && !processes.all(|(number, (name, ..))| self.is_final(number, &state[name]))
    }

    /// A step is fair to a process that takes it or is not enabled.
    pub fn explore(&self) -> (Kripke, Vec<State>) {
        let mut states = self.initial.clone();
        let fair = self.processes.iter().zip(0..);
        let justice = fair.map(|((_, is_fair, _), place)| u64::from(*is_fair) << place).sum();
        let mut kripke =
            Kripke { initial: (0..states.len()).collect(), justice, ..Kripke::default() };
        let mut from = 0;
        while from < states.len() {
            let steps = self.successors(&states[from]);
            let waiting = steps.iter().fold(justice, |marks, (process, _)| marks & !(1 << process));
            kripke.edges.extend(steps.is_empty().then_some(Edge {
                from,
                to: from,
                label: 0,
                marks: justice,
            }));
            for (process, next) in steps {
                let to = states.iter().position(|known| *known == next).unwrap_or(states.len());
                states.extend((to == states.len()).then_some(next));
                kripke.edges.push(Edge { from, to, label: 0, marks: waiting | 1 << process });
            }
            from += 1;
        }
        (kripke, states)
    }
}
