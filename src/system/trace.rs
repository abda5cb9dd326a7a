//! A run in the user's terms: named variables and their values.

use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::{Arrow, Domain, Evaluator, Relevance, Role, Run, System, Value, View, Wire};

/// A run of a model: finite, or a lasso that repeats its last states forever.
///
/// An input has the value of the step that leaves the state.
#[derive(Clone, Debug)]
pub struct Trace {
    /// The variables, and then the definitions.
    columns: Arc<[Column]>,
    variable_count: usize,
    states: Arc<[FixedBitSet]>,
    loop_start: Option<usize>,
    ends_in_step: bool,
    steps: Arc<[TraceStep]>,
}

/// The arc by which a program leaves a state.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TraceStep {
    /// As in `P[2]`; `None` where no arc is enabled and the program stays as it is.
    pub process: Option<String>,
    /// As in `idle -> trying`.
    pub arc: Option<String>,
    /// The line of the arc.
    pub line: Option<usize>,
    /// The place of the arc among those of its process.
    pub(crate) place: Option<usize>,
}

#[derive(Debug)]
struct Column {
    name: String,
    domain: Domain,
    is_input: bool,
    relevance: Relevance,
    /// Its code. The next bit tells that it has no value.
    bits: Range<usize>,
}

impl Trace {
    /// The values that `run` gives to the variables of `model`.
    pub(crate) fn new(system: &System, run: &Run) -> Trace {
        Trace::showing(&View::plain(system), system, run)
    }

    pub(crate) fn showing(view: &View, system: &System, run: &Run) -> Trace {
        let (mut columns, mut wires) = (Vec::new(), Vec::new());
        let mut place = |code: &[Wire], faults| {
            let bits = wires.len()..wires.len() + code.len();
            wires.extend(code.iter().copied().chain([faults]));
            bits
        };
        for (variable, &relevance) in system.vocabulary.variables.iter().zip(&view.variables) {
            let Some(relevance) = relevance.filter(|_| !variable.name.is_empty()) else { continue };
            columns.push(Column {
                name: variable.name.clone(),
                domain: variable.domain.clone(),
                is_input: variable.role == Role::Input,
                relevance,
                bits: place(&variable.code, Wire::FALSE),
            });
        }
        let variable_count = columns.len();
        for &(definition, relevance) in &view.definitions {
            columns.push(Column {
                name: definition.name.clone(),
                domain: definition.domain.clone(),
                is_input: definition.reads_input,
                relevance,
                bits: place(&definition.code, definition.faults),
            });
        }
        let mut evaluator = Evaluator::new(&system.vocabulary.circuit);
        let states = (0..run.states.len()).map(|position| {
            let mut holds = evaluator.at(run, position);
            (0..wires.len()).filter(|&place| holds(wires[place])).collect()
        });
        Trace {
            columns: columns.into(),
            variable_count,
            states: states.collect(),
            loop_start: run.loop_start,
            ends_in_step: run.steps.len() >= run.states.len(),
            steps: steps_of(system, run),
        }
    }

    /// The names of the variables, in the order of their declaration.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = &str> {
        self.names().take(self.variable_count)
    }

    /// The names of the definitions that it shows.
    pub fn definitions(&self) -> impl ExactSizeIterator<Item = &str> {
        self.names().skip(self.variable_count)
    }

    /// The name of each column: the variables, and then the definitions.
    pub(crate) fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.columns.iter().map(|column| column.name.as_str())
    }

    pub(crate) fn relevance(&self, column: usize) -> Relevance {
        self.columns[column].relevance
    }

    /// The index of the state that is reached after so many steps, round the loop if need be.
    pub(crate) fn index_after(&self, steps: usize) -> usize {
        let start = self.loop_start.filter(|&start| steps > start);
        start.map_or(steps, |start| start + (steps - start) % (self.length() - start))
    }

    /// The number of states, which is at least one.
    pub fn length(&self) -> usize {
        self.states.len()
    }

    /// For a lasso, the index of the state that follows the last.
    pub fn loop_start(&self) -> Option<usize> {
        self.loop_start
    }

    /// For a `.skel` program, the step that leaves each state. The end of a finite run has none.
    pub fn steps(&self) -> &[TraceStep] {
        &self.steps
    }

    /// The value of a variable or a definition in the state with that index, if both exist.
    pub fn value(&self, state: usize, variable: &str) -> Option<Value> {
        let column = self.names().position(|name| name == variable)?;
        (state < self.length()).then(|| self.cell(state, column))
    }

    pub(crate) fn cell(&self, state: usize, column: usize) -> Value {
        let Column { domain, bits, .. } = &self.columns[column];
        if self.states[state].contains(bits.end) {
            return Value::Symbol("?".into());
        }
        domain.decode(bits.clone().map(|bit| self.states[state].contains(bit)))
    }

    /// Whether a step leaves the last state too, so that its inputs mean something.
    pub(crate) fn ends_in_step(&self) -> bool {
        self.ends_in_step
    }

    pub(crate) fn is_input(&self, column: usize) -> bool {
        self.columns[column].is_input
    }

    /// Whether a variable differs from what it was one state earlier.
    pub(crate) fn changes(&self, state: usize, column: usize) -> bool {
        let differs =
            |bit| self.states[state].contains(bit) != self.states[state - 1].contains(bit);
        let bits = &self.columns[column].bits;
        state > 0 && (bits.start..=bits.end).any(differs)
    }
}

fn steps_of(system: &System, run: &Run) -> Arc<[TraceStep]> {
    let Some(skeleton) = &system.skeleton else { return Arc::new([]) };
    let describe = |arrow: &Arrow| {
        let member = &skeleton.members[arrow.member];
        let process = skeleton.process_of(arrow.member);
        let [source, target] = [arrow.source, arrow.target].map(|at| &process.states[at].text);
        TraceStep {
            process: Some(member.name.clone()),
            arc: Some(arrow.caption.clone().unwrap_or_else(|| format!("{source} -> {target}"))),
            line: Some(system.source.position(process.arcs[arrow.arc].source).0),
            place: Some(arrow.arc),
        }
    };
    let stay = TraceStep { process: None, arc: None, line: None, place: None };
    let steps = run.steps.iter().take(run.states.len());
    steps.map(|&step| skeleton.arrows.get(step).map_or(stay.clone(), describe)).collect()
}
