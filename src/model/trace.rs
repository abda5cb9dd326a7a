//! A run in the user's terms: named variables and their values.

use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::{Arrow, Domain, Evaluator, Model, Role, Run, Value};

/// A run of a model: finite, or a lasso that repeats its last states forever.
///
/// An input has the value of the step that leaves the state.
#[derive(Clone, Debug)]
pub struct Trace {
    columns: Arc<[Column]>,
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
}

#[derive(Debug)]
struct Column {
    name: String,
    domain: Domain,
    is_input: bool,
    bits: Range<usize>,
}

impl Trace {
    /// The values that `run` gives to those variables of `model` that `shown` accepts.
    pub(crate) fn new(model: &Model, run: &Run, shown: impl Fn(usize) -> bool) -> Trace {
        let (mut columns, mut wires) = (Vec::new(), Vec::new());
        for (_, variable) in model
            .vocabulary
            .variables
            .iter()
            .enumerate()
            .filter(|&(id, variable)| shown(id) && !variable.name.is_empty())
        {
            let bits = wires.len()..wires.len() + variable.code.len();
            wires.extend(&variable.code);
            let (name, domain) = (variable.name.clone(), variable.domain.clone());
            columns.push(Column { name, domain, is_input: variable.role == Role::Input, bits });
        }
        let mut evaluator = Evaluator::new(&model.vocabulary.circuit);
        let states = (0..run.states.len()).map(|position| {
            let mut holds = evaluator.at(run, position);
            (0..wires.len()).filter(|&place| holds(wires[place])).collect()
        });
        Trace {
            columns: columns.into(),
            states: states.collect(),
            loop_start: run.loop_start,
            ends_in_step: run.steps.len() >= run.states.len(),
            steps: steps_of(model, run),
        }
    }

    /// The names of the variables, in the order of their declaration.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = &str> {
        self.columns.iter().map(|column| column.name.as_str())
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

    /// The value of a variable in the state with that index, if both exist.
    pub fn value(&self, state: usize, variable: &str) -> Option<Value> {
        let column = self.variables().position(|name| name == variable)?;
        (state < self.length()).then(|| self.cell(state, column))
    }

    pub(crate) fn cell(&self, state: usize, column: usize) -> Value {
        let Column { domain, bits, .. } = &self.columns[column];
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
        state > 0 && self.columns[column].bits.clone().any(differs)
    }
}

fn steps_of(model: &Model, run: &Run) -> Arc<[TraceStep]> {
    let Some(skeleton) = &model.skeleton else { return Arc::new([]) };
    let processes: Vec<_> = skeleton.program.processes().collect();
    let describe = |arrow: &Arrow| {
        let member = &skeleton.members[arrow.member];
        let process = processes[member.process];
        TraceStep {
            process: Some(member.name.clone()),
            arc: arrow.caption.clone().or(Some(format!(
                "{} -> {}",
                process.states[arrow.source].text, process.states[arrow.target].text
            ))),
            line: Some(model.source.position(process.arcs[arrow.arc].source.span).0),
        }
    };
    let stay = TraceStep { process: None, arc: None, line: None };
    let steps = run.steps.iter().take(run.states.len());
    steps.map(|&step| skeleton.arrows.get(step).map_or(stay.clone(), describe)).collect()
}
