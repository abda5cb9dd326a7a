//! A run in the user's terms: named variables and their values.

use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::{Layout, Value};

/// A run of a model: finite, or a lasso that repeats its last states forever.
///
/// An input has the value of the step that leaves the state. Each cell of an array is a variable of
/// its own, and a record or a queue is one.
///
/// ```
/// use synskel::{CheckOptions, Model, Value};
///
/// let text = "MODULE main VAR on : boolean; INIT !on TRANS next(on) = !on LTLSPEC F G on";
/// let report = Model::from_smv(text)?.check(&CheckOptions::default())?;
/// let lasso = report.answers[0].trace.as_ref().unwrap();
/// assert!(lasso.variables().eq(["on"]) && lasso.loop_start().is_some());
/// assert_eq!(lasso.value(1, "on"), Some(Value::Boolean(true)));
/// assert_eq!(serde_json::to_value(lasso).unwrap()["states"][1]["on"], true);
/// # Ok::<(), synskel::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Trace {
    /// The variables, and then the definitions.
    pub(super) columns: Arc<[Column]>,
    pub(super) variable_count: usize,
    pub(super) states: Arc<[FixedBitSet]>,
    pub(super) loop_start: Option<usize>,
    pub(super) ends_in_step: bool,
    pub(super) steps: Arc<[TraceStep]>,
}

/// The arc by which a program leaves a state.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TraceStep {
    /// As in `P[2]`; `None` where no arc is enabled and the program stays as it is.
    pub process: Option<String>,
    /// As in `idle -> trying`, or for an arc with a name, `take(2)`.
    pub arc: Option<String>,
    /// The name of the arc, if it has one.
    pub name: Option<String>,
    /// The values of the parameters after the arc's `FOR`.
    pub arguments: Vec<Value>,
    /// The line of the arc.
    pub line: Option<usize>,
    /// The place of the arc among those of its process.
    pub(crate) place: Option<usize>,
}

/// How much a column matters to the property that the trace is about, the most first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Relevance {
    /// The property reads it.
    Read,
    /// It can influence what the property reads.
    InCone,
    Other,
}

#[derive(Debug)]
pub(super) struct Column {
    pub name: String,
    pub layout: Layout,
    pub is_input: bool,
    pub relevance: Relevance,
    /// Its code. The next bit tells that it has no value.
    pub bits: Range<usize>,
}

impl Trace {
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

    pub(crate) fn steps_mut(&mut self) -> &mut [TraceStep] {
        Arc::make_mut(&mut self.steps)
    }

    /// The value of a variable or a definition in the state with that index, if both exist.
    pub fn value(&self, state: usize, variable: &str) -> Option<Value> {
        let column = self.names().position(|name| name == variable)?;
        (state < self.length()).then(|| self.cell(state, column))
    }

    pub(crate) fn cell(&self, state: usize, column: usize) -> Value {
        let Column { layout, bits, .. } = &self.columns[column];
        if self.states[state].contains(bits.end) {
            return Value::Symbol("?".into());
        }
        layout.decode(&mut bits.clone().map(|bit| self.states[state].contains(bit)))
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
