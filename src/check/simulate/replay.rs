//! Follows a saved trace, as far as the model allows it.

use rustc_hash::FxHashMap;
use serde_json::Value as Json;

use super::simulation::{Simulation, Stop, advance};
use crate::check::answer::Refusal;
use crate::diagnostic::{ErrorKind, Result, Source};
use crate::engine::diagrams::Offer;
use crate::system::{Evaluator, Role, System, Value, Wire};

/// What a trace leaves open is tried in up to so many ways at each step, and so many in all.
const MOST_OFFERS: usize = 8;
const MOST_RETURNS: usize = 10_000;

/// A trace in the Informal Trace Format. A state need not give every variable.
pub struct Script {
    source: Source,
    /// A lasso ends with the start of its loop, once more.
    states: Vec<Vec<(String, Value)>>,
    /// Who leaves each state, where the trace says.
    movers: Vec<Option<String>>,
}

/// The first trace in a document, which may be the output of any command.
fn first_trace(document: &Json) -> Option<&Json> {
    match document {
        Json::Object(fields) if fields.get("states").is_some_and(Json::is_array) => Some(document),
        Json::Object(fields) => fields.values().find_map(first_trace),
        Json::Array(items) => items.iter().find_map(first_trace),
        _ => None,
    }
}

fn value(written: &Json) -> Option<Value> {
    match written {
        Json::Bool(truth) => Some(Value::Boolean(*truth)),
        Json::String(symbol) => Some(Value::Symbol(symbol.as_str().into())),
        Json::Number(number) => number.to_string().parse().ok().map(Value::Integer),
        _ => written.get("#bigint")?.as_str()?.parse().ok().map(Value::Integer),
    }
}

impl Script {
    pub fn read(source: &Source) -> Result<Script> {
        let wrong =
            |problem: &str| ErrorKind::Input.at(None, format!("{}: {problem}", source.name()));
        let document: Json =
            serde_json::from_str(source.text()).map_err(|error| wrong(&error.to_string()))?;
        let trace = first_trace(&document).ok_or_else(|| {
            wrong("it holds no trace").help("`check --json` and `simulate --json` write one")
        })?;
        let listed = |key: &str| trace[key].as_array().into_iter().flatten();
        let state = |state: &Json| {
            let settings = state.as_object()?.iter().filter(|(name, _)| !name.starts_with('#'));
            settings.map(|(name, written)| Some((name.clone(), value(written)?))).collect()
        };
        let mut states: Vec<Vec<_>> = listed("states")
            .map(state)
            .collect::<Option<_>>()
            .ok_or_else(|| wrong("a state is not a list of plain values"))?;
        states.extend(trace["loop"].as_u64().and_then(|start| states.get(start as usize).cloned()));
        let movers =
            listed("steps").map(|step| step["process"].as_str().map(String::from)).collect();
        // A program that has ended stays as it is, which is no step here.
        let moves = listed("steps").position(|step| step.get("process").is_some_and(Json::is_null));
        states.truncate(moves.map_or(usize::MAX, |moves| moves + 1));
        Ok(Script { source: source.clone(), states, movers })
    }

    fn refusal(&self, problem: String) -> Stop {
        let diagnostic = ErrorKind::Input.at(None, format!("{}: {problem}", self.source.name()));
        Stop::Refused(Box::new(Refusal::new(diagnostic, &self.source)))
    }

    /// Whether the trace lets `step` of the model lead to the state at `position`.
    fn allows(&self, system: &System, position: usize, step: usize) -> bool {
        let mover = position.checked_sub(1).and_then(|before| self.movers.get(before)?.as_ref());
        let (Some(mover), Some(skeleton)) = (mover, &system.skeleton) else { return true };
        *mover == skeleton.members[skeleton.arrows[step].member].name
    }

    pub fn length(&self) -> usize {
        self.states.len()
    }
}

impl Simulation {
    /// Starts anew, and goes as far along `script` as it can.
    pub fn replay(&mut self, script: &Script) -> std::result::Result<(), Stop> {
        let demands = self.demands(script)?;
        self.truncate(0);
        self.solving(|system, successors, run| {
            let mut evaluator = Evaluator::new(&successors.vocabulary().circuit);
            // Beside each state of the run, the offers that could stand in its place.
            let mut untried = Vec::<Vec<Offer>>::new();
            let mut longest = run.clone();
            let mut returns = 0;
            while let Some(&demand) = demands.get(run.states.len()) {
                let is_movers = |step| script.allows(system, run.states.len(), step);
                let mut offers =
                    successors.offers(run.states.last(), demand, is_movers, MOST_OFFERS)?;
                offers.reverse();
                if offers.is_empty() && run.states.len() > longest.states.len() {
                    longest = run.clone();
                }
                untried.push(offers);
                while untried.pop_if(|offers| offers.is_empty()).is_some() {
                    run.states.pop();
                    run.steps.pop();
                    returns += 1;
                }
                match untried.last_mut().and_then(Vec::pop).filter(|_| returns <= MOST_RETURNS) {
                    Some(offer) => advance(system, &mut evaluator, run, offer)?,
                    None => {
                        *run = longest;
                        break;
                    }
                }
            }
            Ok(())
        })
    }

    /// What `script` asks of the first state, and of each step.
    fn demands(&mut self, script: &Script) -> std::result::Result<Vec<Wire>, Stop> {
        let variables = self.system.vocabulary.variables.iter();
        let by_name: FxHashMap<_, _> =
            variables.map(|variable| (&variable.name, variable)).collect();
        let mut demands = Vec::new();
        let mut inputs_before = None;
        for settings in &script.states {
            let (mut of_state, mut of_inputs) = (Vec::new(), Vec::new());
            for (name, value) in settings {
                let variable = by_name
                    .get(name)
                    .ok_or_else(|| script.refusal(format!("the model has no variable `{name}`")))?;
                let bits = variable
                    .domain
                    .encode(value)
                    .ok_or_else(|| script.refusal(format!("`{name}` cannot be {value}")))?;
                let literals =
                    variable.code.iter().zip(bits).map(|(wire, bit)| wire.negate_if(!bit));
                match variable.role {
                    Role::Input => of_inputs.extend(literals),
                    _ => of_state.extend(literals),
                }
            }
            let literals = match inputs_before.replace(of_inputs) {
                None => of_state,
                Some(inputs) => [inputs, self.stepper.vocabulary.shifted(of_state)].concat(),
            };
            demands.push(self.stepper.vocabulary.circuit.all(literals));
        }
        Ok(demands)
    }
}
