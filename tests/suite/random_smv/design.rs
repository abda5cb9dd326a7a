//! The shape of a random model over a fixed handful of variables, and its meaning.

use crate::explicit::{Ctl, Edge, Kripke, Ltl, Marks};

/// A variable's name, its type, and how each of its values is written.
pub struct Declaration(pub &'static str, pub &'static str, pub &'static [&'static str]);

pub const VARIABLES: [Declaration; 4] = [
    Declaration("ready", "boolean", &["FALSE", "TRUE"]),
    Declaration("level", "-1..1", &["-1", "0", "1"]),
    Declaration("mode", "{idle, 7, busy}", &["idle", "7", "busy"]),
    Declaration("done", "boolean", &["FALSE", "TRUE"]),
];
pub const INPUT: Declaration = Declaration("key", "0..2", &["0", "1", "2"]);
pub const PROCESSES: [&str; 3] = ["main", "first", "second"];

/// For each variable, the index of its value.
pub type State = [usize; VARIABLES.len()];

/// A value is an index, taken modulo the size of its variable's type.
#[derive(Clone, Debug)]
pub enum Condition {
    Now(usize, usize),
    Next(usize, usize),
    /// The step leaves this variable as it is.
    Kept(usize),
    Input(usize),
    Not(Box<Self>),
    And(Box<Self>, Box<Self>),
    Or(Box<Self>, Box<Self>),
}

/// The right side of an assignment.
#[derive(Clone, Debug)]
pub enum Choice {
    Among(Vec<usize>),
    Keep,
    Rotate,
    Case(Condition, Box<Self>, Box<Self>),
}

#[derive(Clone, Debug)]
pub struct Process {
    pub next: [Option<Choice>; VARIABLES.len()],
    pub transition: Option<Condition>,
    pub is_fair: bool,
}

#[derive(Clone, Debug)]
pub struct Design {
    pub start: [Option<usize>; VARIABLES.len()],
    /// The last variable always equals this, in place of its other assignments.
    pub derived: Option<Condition>,
    pub initial: Option<Condition>,
    pub invariant: Option<Condition>,
    /// The first is `main`.
    pub processes: Vec<Process>,
    pub justice: Vec<Condition>,
    pub compassion: Vec<[Condition; 2]>,
}

#[derive(Clone, Debug)]
pub enum Question {
    Ctl(Ctl<Condition>),
    Ltl(Ltl<Condition>),
    Invariant(Condition),
    LeastDelay(Ctl<Condition>, Ctl<Condition>),
    MostDelay(Ctl<Condition>, Ctl<Condition>),
}

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub now: State,
    pub next: State,
    pub input: usize,
    pub process: usize,
}

/// A design written out. The structure's states and labels are indices into the two lists.
pub struct Unfolding {
    pub states: Vec<State>,
    pub steps: Vec<Step>,
    pub kripke: Kripke,
}

pub fn size(variable: usize) -> usize {
    VARIABLES[variable].2.len()
}

impl Condition {
    pub fn holds_on(&self, step: &Step) -> bool {
        match self {
            &Condition::Now(variable, value) => step.now[variable] == value % size(variable),
            &Condition::Next(variable, value) => step.next[variable] == value % size(variable),
            &Condition::Kept(variable) => step.next[variable] == step.now[variable],
            &Condition::Input(value) => step.input == value,
            Condition::Not(inner) => !inner.holds_on(step),
            Condition::And(left, right) => left.holds_on(step) && right.holds_on(step),
            Condition::Or(left, right) => left.holds_on(step) || right.holds_on(step),
        }
    }

    pub fn holds_in(&self, state: State) -> bool {
        self.holds_on(&Step { now: state, next: state, input: 0, process: 0 })
    }

    fn mentions_keeping(&self, variable: usize) -> bool {
        match self {
            Condition::Kept(kept) => *kept == variable,
            Condition::And(left, right) | Condition::Or(left, right) => {
                left.mentions_keeping(variable) || right.mentions_keeping(variable)
            }
            _ => false,
        }
    }

    pub fn is_about_steps(&self) -> bool {
        match self {
            Condition::Now(..) => false,
            Condition::Next(..) | Condition::Kept(_) | Condition::Input(_) => true,
            Condition::Not(inner) => inner.is_about_steps(),
            Condition::And(left, right) | Condition::Or(left, right) => {
                left.is_about_steps() || right.is_about_steps()
            }
        }
    }
}

impl Choice {
    fn allows(&self, variable: usize, step: &Step) -> bool {
        let (now, next) = (step.now[variable], step.next[variable]);
        match self {
            Choice::Among(values) => values.iter().any(|value| value % size(variable) == next),
            Choice::Keep => next == now,
            Choice::Rotate => next == (now + 1) % size(variable),
            Choice::Case(guard, then, _) if guard.holds_on(step) => then.allows(variable, step),
            Choice::Case(_, _, otherwise) => otherwise.allows(variable, step),
        }
    }
}

impl Design {
    /// The variables that `init` and `next` may assign.
    pub fn assignable(&self) -> std::ops::Range<usize> {
        0..VARIABLES.len() - usize::from(self.derived.is_some())
    }

    pub fn has_processes(&self) -> bool {
        self.processes.len() > 1
    }

    /// Whether a `TRANS` may keep a variable that is also assigned.
    pub fn keeps_an_assigned_variable(&self) -> bool {
        let rules = || self.processes.iter().flat_map(|process| &process.transition);
        self.assignable().any(|variable| {
            self.processes.iter().any(|process| process.next[variable].is_some())
                && rules().any(|rule| rule.mentions_keeping(variable))
        })
    }

    pub fn unfold(&self) -> Unfolding {
        let states: Vec<State> = all_states().filter(|&state| self.is_state(state)).collect();
        let initial = (0..states.len()).filter(|&state| self.is_initial(states[state])).collect();
        let (mut steps, mut edges) = (Vec::new(), Vec::new());
        for (from, to) in pairs(states.len(), states.len()) {
            for (input, process) in pairs(INPUT.2.len(), self.processes.len()) {
                let step = Step { now: states[from], next: states[to], input, process };
                if self.allows(&step) {
                    edges.push(Edge { from, to, label: steps.len(), marks: self.marks(&step) });
                    steps.push(step);
                }
            }
        }
        let (justice, compassion) = self.fairness();
        Unfolding { states, steps, kripke: Kripke { initial, edges, justice, compassion } }
    }

    fn is_state(&self, state: State) -> bool {
        let last = state[VARIABLES.len() - 1] == 1;
        self.invariant.iter().all(|invariant| invariant.holds_in(state))
            && self.derived.iter().all(|derived| derived.holds_in(state) == last)
    }

    fn is_initial(&self, state: State) -> bool {
        let starts_right = |variable: usize| {
            self.start[variable].is_none_or(|value| value % size(variable) == state[variable])
        };
        self.assignable().all(starts_right)
            && self.initial.iter().all(|initial| initial.holds_in(state))
    }

    /// A `TRANS` binds whichever process runs. A variable that only others assign keeps its value.
    fn allows(&self, step: &Step) -> bool {
        let moves_right = |variable: usize| match &self.processes[step.process].next[variable] {
            Some(choice) => choice.allows(variable, step),
            None if self.processes.iter().all(|other| other.next[variable].is_none()) => true,
            None => step.next[variable] == step.now[variable],
        };
        let mut transitions = self.processes.iter().flat_map(|process| &process.transition);
        self.assignable().all(moves_right) && transitions.all(|rule| rule.holds_on(step))
    }

    /// One mark for each process, then each compassion's two, then one for each justice.
    fn marks(&self, step: &Step) -> Marks {
        let conditions = self.compassion.iter().flatten().chain(&self.justice);
        let met = conditions.zip(PROCESSES.len()..).filter(|(wish, _)| wish.holds_on(step));
        met.fold(1 << step.process, |marks, (_, place)| marks | 1 << place)
    }

    fn fairness(&self) -> (Marks, Vec<[Marks; 2]>) {
        let is_fair = |&process: &usize| self.has_processes() && self.processes[process].is_fair;
        let first_justice = PROCESSES.len() + 2 * self.compassion.len();
        let justice = (0..self.processes.len())
            .filter(is_fair)
            .chain(first_justice..first_justice + self.justice.len());
        let requests = (PROCESSES.len()..first_justice).step_by(2);
        let compassion = requests.map(|place| [1 << place, 2 << place]);
        (justice.map(|place| 1 << place).sum(), compassion.collect())
    }
}

fn pairs(rows: usize, columns: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..rows * columns).map(move |cell| (cell / columns, cell % columns))
}

fn all_states() -> impl Iterator<Item = State> {
    let stride = |variable| (0..variable).map(size).product::<usize>();
    (0..stride(VARIABLES.len()))
        .map(move |code| std::array::from_fn(|variable| code / stride(variable) % size(variable)))
}
