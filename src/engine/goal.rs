//! What an engine can be asked.

use rustc_hash::FxHashSet;

use super::query::Query;
use crate::system::{EvaluationPoint, Fault, Rule, RuntimeCheck, System, Time, Vocabulary, Wire};

/// A claim to prove or refute, or a value to compute.
#[derive(Clone, Copy)]
pub enum Goal<'g> {
    /// No run reaches a fault.
    NoFault(&'g FaultSearch),
    /// A property holds. For a `COMPUTE`, its value.
    Property(&'g Query),
    /// No reachable state meets all of these conditions.
    Unreachable(&'g [Wire]),
    /// Every reachable state has a successor.
    NoDeadEnd,
    /// Every reachable state starts a fair path.
    NoUnfairState,
    NoInitialState,
    /// No initial state starts a path that goes on forever.
    NoInfinitePath,
    /// No initial state starts a fair path.
    NoFairPath {
        with_compassion: bool,
    },
    /// The number of reachable states.
    Count,
    /// Where no state is initial, a minimal set of the conditions that are to blame.
    InitialConflict,
}

/// The possible runtime checks, and the condition under which one occurs on each point.
pub struct FaultSearch {
    pub runtime_checks: Vec<RuntimeCheck>,
    pub at_start: Wire,
    pub in_state: Wire,
    pub on_step: Wire,
    /// The variables whose assignments may fault. A run must not leave these to be executed later.
    assigned: Vec<Wire>,
}

impl FaultSearch {
    pub fn new(
        system: &System,
        runtime_checks: &[RuntimeCheck],
        possible: &FxHashSet<Fault>,
        vocabulary: &mut Vocabulary,
    ) -> Option<FaultSearch> {
        let runtime_checks: Vec<RuntimeCheck> = runtime_checks
            .iter()
            .copied()
            .filter(|runtime_check| possible.contains(&runtime_check.fault))
            .collect();
        if runtime_checks.is_empty() {
            return None;
        }
        let mut occurs_on = |point| {
            let at_point =
                runtime_checks.iter().filter(|runtime_check| runtime_check.point == point);
            vocabulary.circuit.any(at_point.map(|runtime_check| runtime_check.fault.when))
        };
        let at_start = occurs_on(EvaluationPoint::Start);
        let in_state = occurs_on(EvaluationPoint::State);
        let on_step = occurs_on(EvaluationPoint::Step);
        let risky = system.rules().filter(|rule| possible.contains(&rule.fault));
        let bits = risky
            .filter_map(Rule::assigned)
            .flat_map(|id| system.vocabulary.variables[id].bits.clone());
        let assigned = vocabulary.circuit.leaves(bits, Time::Present);
        Some(FaultSearch { runtime_checks, at_start, in_state, on_step, assigned })
    }

    pub fn wires(&self) -> Vec<Wire> {
        [&[self.at_start, self.in_state, self.on_step], &self.assigned[..]].concat()
    }
}
