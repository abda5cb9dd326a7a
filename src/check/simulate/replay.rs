//! Follows a saved trace, as far as the model allows it.

use rustc_hash::FxHashMap;
use serde_json::Value as Json;

use super::simulation::{Simulation, Stop, advance};
use crate::check::answer::Refusal;
use crate::diagnostic::{ErrorKind, Result, Source};
use crate::engine::diagrams::Offer;
use crate::system::{Arrow, Evaluator, Layout, Role, Skeleton, System, Value, Wire};

/// What a trace leaves open is tried in up to so many ways at each step, and so many in all.
const MOST_OFFERS: usize = 8;
const MOST_RETURNS: usize = 10_000;

/// A trace in the Informal Trace Format. A state need not give every variable.
pub struct Script {
    source: Source,
    /// A lasso ends with the start of its loop, once more.
    states: Vec<Vec<(String, Value)>>,
    /// The step that leaves each state.
    steps: Vec<Move>,
}

/// A step, as far as the trace describes it.
struct Move {
    process: Option<String>,
    name: Option<String>,
    arguments: Option<Vec<Value>>,
}

impl Move {
    fn read(step: &Json) -> Option<Move> {
        let [process, name] = ["process", "name"].map(|key| step[key].as_str().map(String::from));
        let arguments = match &step["arguments"] {
            Json::Null => None,
            given => Some(given.as_array()?.iter().map(value).collect::<Option<_>>()?),
        };
        Some(Move { process, name, arguments })
    }

    fn may_be(&self, arrow: &Arrow, skeleton: &Skeleton) -> bool {
        let written = &skeleton.process_of(arrow.member).arcs[arrow.arc];
        self.process.iter().all(|process| *process == skeleton.members[arrow.member].name)
            && (self.name.is_none() || self.name == written.name)
            && self.arguments.iter().all(|arguments| *arguments == arrow.arguments)
    }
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
        Json::Array(held) => held.iter().map(value).collect::<Option<_>>().map(Value::Sequence),
        _ if let Some(digits) = written.get("#bigint") => {
            digits.as_str()?.parse().ok().map(Value::Integer)
        }
        _ if let Some(cells) = written.get("#map") => {
            cells.as_array()?.iter().map(cell).collect::<Option<_>>().map(Value::Map)
        }
        _ => {
            let field = |(name, of): (&String, _)| Some((name.as_str().into(), value(of)?));
            written.as_object()?.iter().map(field).collect::<Option<_>>().map(Value::Record)
        }
    }
}

fn cell(pair: &Json) -> Option<(Value, Value)> {
    let [index, held] = &pair.as_array()?[..] else { return None };
    value(index).zip(value(held))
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
        let steps = listed("steps").map(Move::read).collect::<Option<_>>();
        let steps = steps.ok_or_else(|| wrong("the arguments of a step are no list of values"))?;
        // A program that has ended stays as it is, which is no step here.
        let moves = listed("steps").position(|step| step.get("process").is_some_and(Json::is_null));
        states.truncate(moves.map_or(usize::MAX, |moves| moves + 1));
        Ok(Script { source: source.clone(), states, steps })
    }

    /// One that gives these values, and leaves the steps open.
    pub fn of_states(name: &str, states: Vec<Vec<(String, Value)>>) -> Script {
        Script { source: Source::new(name, ""), states, steps: Vec::new() }
    }

    fn refusal(&self, problem: String) -> Stop {
        let diagnostic = ErrorKind::Input.at(None, format!("{}: {problem}", self.source.name()));
        Stop::Refused(Box::new(Refusal::new(diagnostic, &self.source)))
    }

    /// Whether the trace lets `step` of the model lead to the state at `position`.
    fn allows(&self, system: &System, position: usize, step: usize) -> bool {
        let given = position.checked_sub(1).and_then(|before| self.steps.get(before));
        let (Some(given), Some(skeleton)) = (given, &system.skeleton) else { return true };
        given.may_be(&skeleton.arrows[step], skeleton)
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
        let variables = &self.system.vocabulary.variables[..];
        // A record may be given whole, or field by field.
        let scalars = variables.iter().map(|one| {
            (&one.name, (Layout::Scalar(one.domain.clone()), std::slice::from_ref(one)))
        });
        let wholes = self.system.compounds.iter();
        let wholes =
            wholes.map(|one| (&one.name, (one.layout.clone(), &variables[one.variables.clone()])));
        let by_name = FxHashMap::from_iter(scalars.chain(wholes));
        let mut demands = Vec::new();
        let mut inputs_before = None;
        for settings in &script.states {
            let (mut of_state, mut of_inputs) = (Vec::new(), Vec::new());
            for (name, value) in settings {
                let (layout, parts) = by_name
                    .get(name)
                    .ok_or_else(|| script.refusal(format!("the model has no variable `{name}`")))?;
                let bits = layout
                    .encode(value)
                    .ok_or_else(|| script.refusal(format!("`{name}` cannot be {value}")))?;
                let code = parts.iter().flat_map(|part| &part.code);
                let literals = code.zip(bits).map(|(wire, bit)| wire.negate_if(!bit));
                match parts.first().map(|part| part.role) {
                    Some(Role::Input) => of_inputs.extend(literals),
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
