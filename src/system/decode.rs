//! Turns a run over bits into a trace in the user's terms.

use std::sync::Arc;

use super::trace::Column;
use super::{Arrow, Evaluator, Role, Run, System, Trace, TraceStep, View, Wire};

impl Trace {
    /// The values that `run` gives to the variables of `system`.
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
