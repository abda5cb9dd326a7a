//! Makes what a search found into a model to show, but only once the explicit evaluator agrees.

use super::kripke::Kripke;
use super::problem::Problem;
use super::shrink::{shrink_kripke, shrink_lasso};
use crate::budget::{Budget, OverBudget};
use crate::diagnostic::Source;
use crate::system::lower::Theory;
use crate::system::{Evaluator, Run, System, Trace, Valuation, Value};

/// A larger model is of no use to a reader.
pub const MOST_STATES: usize = 2000;

/// Subformulas and gates, times states, that may be evaluated to make a model smaller.
const SHRINKING_EFFORT: usize = 10_000_000;

/// A model of a formula.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Witness {
    /// For LTL, and for a formula without temporal operators.
    Lasso(Trace),
    /// For CTL.
    Structure(Structure),
}

/// A Kripke structure. State 0 is the initial one, and every state has a successor.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Structure {
    /// In the order in which the formulas first name them.
    pub propositions: Vec<String>,
    /// For each state, the value of each proposition.
    pub states: Vec<Vec<bool>>,
    /// In the order of the states that they leave.
    pub transitions: Vec<Transition>,
}

/// A step between two states of a [`Structure`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transition {
    /// The index of the state that it leaves.
    pub from: usize,
    /// The index of the state that it enters.
    pub to: usize,
    /// The process that takes it, if the formulas name any.
    pub process: Option<String>,
}

/// A model that is not checked yet.
pub enum Found {
    Lasso(Run),
    Kripke(Kripke),
}

/// Why there is no model to show.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Lack {
    #[error("the model that was found has more than {MOST_STATES} states, too many to show")]
    Large,
    #[error("no model is shown: building one would take much longer than the verdict did")]
    Costly,
    #[error("no model is shown: {0}")]
    Limit(#[from] OverBudget),
    #[error("a model failed its check, which is a bug in synskel")]
    Refuted,
}

impl Found {
    pub fn states_mut(&mut self) -> &mut [Valuation] {
        match self {
            Found::Lasso(run) => &mut run.states,
            Found::Kripke(kripke) => &mut kripke.states,
        }
    }
}

impl Problem<'_> {
    /// `found`, made small and held against the formulas as they were stated.
    pub fn witness(&self, found: Found, budget: &Budget) -> Result<Witness, Lack> {
        let mut vocabulary = self.theory.vocabulary.clone();
        let formula = vocabulary.formulas.all(self.premises.iter().copied().chain([self.goal]));
        let size = vocabulary.formulas.closure([formula]).len() + vocabulary.circuit.len();
        let mut effort = SHRINKING_EFFORT;
        let mut afford = |states: usize| {
            effort = effort.checked_sub(size * (states + 16))?;
            budget.check().ok()
        };
        match found {
            Found::Lasso(run) => {
                let mut evaluator = Evaluator::new(&vocabulary.circuit);
                let mut holds =
                    |run: &Run| run.satisfies(&vocabulary.formulas, formula, &mut evaluator);
                if !holds(&run) {
                    return Err(Lack::Refuted);
                }
                let run = shrink_lasso(run, |run| afford(run.states.len()).map(|()| holds(run)));
                let model = System { vocabulary, ..System::empty(Source::new("", "")) };
                Ok(Witness::Lasso(Trace::new(&model, &run)))
            }
            Found::Kripke(kripke) => {
                let holds = |kripke: &Kripke| kripke.satisfies(&vocabulary, formula);
                if !holds(&kripke) {
                    return Err(Lack::Refuted);
                }
                let small =
                    shrink_kripke(kripke, |new| afford(new.states.len()).map(|()| holds(new)));
                Ok(Witness::Structure(Structure::new(self.theory, &small)))
            }
        }
    }
}

impl Structure {
    fn new(theory: &Theory, kripke: &Kripke) -> Structure {
        let variables =
            || theory.vocabulary.variables.iter().filter(|variable| variable.is_state());
        let values = |state: &Valuation| {
            variables().map(|variable| state.contains(variable.bits.start as usize)).collect()
        };
        let mut transitions = Vec::new();
        for (from, edges) in kripke.edges.iter().enumerate() {
            transitions.extend(edges.iter().map(|edge| {
                let process = theory.processes.iter().find(|&&(_, label)| label == edge.label);
                Transition { from, to: edge.target, process: process.map(|(name, _)| name.clone()) }
            }));
        }
        Structure {
            propositions: variables().map(|variable| variable.name.clone()).collect(),
            states: kripke.states.iter().map(values).collect(),
            transitions,
        }
    }

    /// The propositions that are true in the state with that index.
    pub fn true_in(&self, state: usize) -> impl Iterator<Item = &str> {
        let values = self.propositions.iter().zip(self.states.get(state).into_iter().flatten());
        values.filter(|&(_, &value)| value).map(|(name, _)| name.as_str())
    }
}

impl Witness {
    /// The model as a graph. In that of a lasso, each state has one successor.
    pub fn to_structure(&self) -> Structure {
        let trace = match self {
            Witness::Structure(structure) => return structure.clone(),
            Witness::Lasso(trace) => trace,
        };
        let values = |state| {
            let columns = 0..trace.variables().len();
            columns.map(|column| trace.cell(state, column) == Value::Boolean(true)).collect()
        };
        let steps = (1..trace.length()).chain(trace.loop_start()).enumerate();
        Structure {
            propositions: trace.variables().map(String::from).collect(),
            states: (0..trace.length()).map(values).collect(),
            transitions: steps.map(|(from, to)| Transition { from, to, process: None }).collect(),
        }
    }
}
