//! Each kind of counterexample as a wire that becomes true at its end.

use fixedbitset::FixedBitSet;

use super::monitor::{Memory, Monitor};
use super::wiring::{Stepping, Wiring};
use crate::engine::FaultSearch;
use crate::system::logic::Formula;
use crate::system::{Bit, EvaluationPoint, Fairness, Wire};

/// A wire of a wiring, which can become true just if there is a counterexample.
#[derive(Clone)]
pub struct Target {
    pub wire: Wire,
    pub ending: Ending,
    /// Whether it reads latches that were added for it.
    pub has_monitor: bool,
    /// The variables whose values in a run can be relied on.
    pub cone: FixedBitSet,
}

/// What a counterexample makes of the step in which its target is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// It ends before that step.
    State,
    /// It ends with it.
    Step,
    /// It ends before that step or with it, wherever the fault is.
    StateOrStep,
    /// That step goes back to the first state in which this input was true.
    Loop { begins: Bit },
}

impl Target {
    /// The longest steps that it can be searched by.
    pub fn longest_stepping(&self, wiring: &Wiring) -> Stepping {
        let is_of_states = self.ending == Ending::State && !self.has_monitor;
        let has_choice = wiring.machine.moves.len() > 1;
        if is_of_states && has_choice { Stepping::Serial } else { Stepping::Interleaved }
    }
}

impl Wiring<'_> {
    fn finite(&self, wire: Wire, ending: Ending, has_monitor: bool) -> Target {
        Target { wire, ending, has_monitor, cone: self.machine.variables.clone() }
    }

    /// A state or a step that meets `condition`.
    pub fn meeting(&mut self, condition: Wire, point: EvaluationPoint) -> Target {
        if point != EvaluationPoint::Step {
            return self.finite(condition, Ending::State, false);
        }
        let is_met = self.on_step(condition);
        let wire = self.circuit.and(self.moved, is_met);
        self.finite(wire, Ending::Step, false)
    }

    /// A fault at any point.
    pub fn fault(&mut self, search: &FaultSearch) -> Target {
        let first = self.new_latch(true);
        self.drive_on_move(first, Wire::FALSE);
        let is_first = self.leaf(first);
        let at_start = self.circuit.and(is_first, search.at_start);
        let on_step = self.meeting(search.on_step, EvaluationPoint::Step).wire;
        let wire = self.circuit.any([at_start, search.in_state, on_step]);
        let ending = if on_step == Wire::FALSE { Ending::State } else { Ending::StateOrStep };
        self.finite(wire, ending, at_start != Wire::FALSE)
    }

    /// A finite run that satisfies `negation` however it goes on, if it can go on.
    pub fn bad_prefix(&mut self, negation: Formula) -> Target {
        let vocabulary = self.vocabulary;
        let mut atoms = vocabulary.formulas.propositions([negation]).into_iter();
        let is_of_steps = atoms.any(|atom| vocabulary.speaks_of_step(atom));
        let point = if is_of_steps { EvaluationPoint::Step } else { EvaluationPoint::State };
        if let Some(conditions) = vocabulary.formulas.as_invariant(!negation) {
            let holds = self.circuit.all(conditions);
            return self.meeting(!holds, point);
        }
        let monitor = Monitor::new(self, negation, Wire::FALSE);
        let (is_taken, ending) =
            if is_of_steps { (self.moved, Ending::Step) } else { (Wire::TRUE, Ending::State) };
        let discharged = monitor.obligations.iter().map(|obligation| !obligation.next);
        let wire = self.circuit.all(discharged.chain([monitor.is_alive, is_taken]));
        self.finite(wire, ending, true)
    }

    /// A fair lasso that satisfies `formula`, by Biere, Artho and Schuppan's liveness to safety: an
    /// input says where the loop begins, that state is saved, and a later step must return to it.
    /// Only the variables of `cone`, and those that influence them, have to repeat.
    pub fn lasso(&mut self, formula: Formula, fairness: Fairness, cone: &FixedBitSet) -> Target {
        let mut lap = Lap::new(self);
        let monitor = Monitor::new(self, formula, lap.begins);
        let mut conditions = vec![self.moved, lap.is_on, monitor.is_alive];
        for Memory { now, next, .. } in monitor.obligations {
            // With fewer obligations than at first, the same lap can be taken again.
            let at_first = lap.saved(self, now);
            conditions.push(self.circuit.implies(next, at_first));
        }
        conditions.extend(monitor.postponements.iter().map(|&wire| lap.has_met(self, !wire)));
        conditions.extend(self.fair(&mut lap, fairness));
        let atoms = self.vocabulary.formulas.propositions([formula]);
        let cone = self.influence(cone, &[atoms, lap.observed.clone()].concat());
        let history = monitor.history.iter().map(|memory| [memory.now, memory.next]);
        for [now, next] in self.latches_of(&cone).into_iter().chain(history) {
            let at_first = lap.saved(self, now);
            conditions.push(self.circuit.iff(next, at_first));
        }
        let (wire, ending) = (self.circuit.all(conditions), Ending::Loop { begins: lap.input });
        Target { wire, ending, has_monitor: true, cone }
    }

    fn fair(&mut self, lap: &mut Lap, fairness: Fairness) -> Vec<Wire> {
        let system = self.system;
        let mut conditions =
            Vec::from_iter(system.justice.iter().map(|one| lap.has_met_step(self, one.holds)));
        for pair in system.compassion.iter().filter(|_| fairness == Fairness::Full) {
            let [request, response] = pair.map(|one| lap.has_met_step(self, one.holds));
            conditions.push(self.circuit.implies(request, response));
        }
        conditions
    }

    /// The present and the next value of each bit of state.
    fn latches_of(&mut self, variables: &FixedBitSet) -> Vec<[Wire; 2]> {
        let vocabulary = self.vocabulary;
        let bits = variables.ones().flat_map(|id| vocabulary.variables[id].bits.clone());
        let latch = |bit| {
            let next = self.next(bit, Stepping::Interleaved)?;
            Some([self.leaf(bit), next])
        };
        bits.filter_map(latch).collect()
    }
}

/// One round of a loop.
struct Lap {
    input: Bit,
    /// It begins in the present state.
    begins: Wire,
    /// It has begun, now or before.
    is_on: Wire,
    /// The model's conditions that it was asked about.
    observed: Vec<Wire>,
}

impl Lap {
    fn new(wiring: &mut Wiring) -> Lap {
        let (input, latch) = (wiring.new_input(), wiring.new_latch(false));
        let [is_chosen, was_on] = [input, latch].map(|bit| wiring.leaf(bit));
        let is_on = wiring.circuit.or(was_on, is_chosen);
        wiring.drive_on_move(latch, is_on);
        Lap { input, begins: wiring.circuit.and(is_chosen, !was_on), is_on, observed: Vec::new() }
    }

    /// What `wire` was when the lap began.
    fn saved(&self, wiring: &mut Wiring, wire: Wire) -> Wire {
        let latch = wiring.new_latch(false);
        let kept = wiring.leaf(latch);
        let saved = wiring.circuit.if_then_else(self.begins, wire, kept);
        wiring.drive_on_move(latch, saved);
        saved
    }

    /// Whether `wire` has been true in the lap, the present state included.
    fn has_met(&self, wiring: &mut Wiring, wire: Wire) -> Wire {
        let latch = wiring.new_latch(false);
        let (before, now) = (wiring.leaf(latch), wiring.circuit.and(self.is_on, wire));
        let has_met = wiring.circuit.or(before, now);
        wiring.drive_on_move(latch, has_met);
        has_met
    }

    fn has_met_step(&mut self, wiring: &mut Wiring, condition: Wire) -> Wire {
        self.observed.push(condition);
        let is_met = wiring.on_step(condition);
        self.has_met(wiring, is_met)
    }
}
