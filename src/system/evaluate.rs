//! Concrete states and runs, and the values of wires on them.

use fixedbitset::FixedBitSet;

use super::{Bit, Circuit, Gate, Time, Wire};

/// The bits that are true: those of a state, and of the inputs of the step that leaves it.
pub type Valuation = FixedBitSet;

/// A finite run, or a lasso.
#[derive(Clone, Debug, Default)]
pub struct Run {
    pub states: Vec<Valuation>,
    /// The step of the model that leaves each state. The end of a finite run has none.
    pub steps: Vec<usize>,
    /// For a run that was found in a machine, the move behind each step.
    pub moves: Vec<usize>,
    /// The state that follows the last.
    pub loop_start: Option<usize>,
}

impl Run {
    /// The position after `position`, or itself at the end of a finite run.
    pub fn after(&self, position: usize) -> usize {
        if position + 1 < self.states.len() {
            position + 1
        } else {
            self.loop_start.unwrap_or(position)
        }
    }

    /// This finite run, and then `rest`, which starts in its last state.
    pub fn followed_by(mut self, rest: Run) -> Run {
        self.states.pop();
        self.loop_start = rest.loop_start.map(|start| self.states.len() + start);
        self.states.extend(rest.states);
        self.steps.extend(rest.steps);
        self.moves.extend(rest.moves);
        self
    }
}

pub struct Evaluator<'a> {
    circuit: &'a Circuit,
    /// For each gate, twice the round in which it was evaluated, plus its value.
    known: Vec<u32>,
    round: u32,
}

impl<'a> Evaluator<'a> {
    pub fn new(circuit: &'a Circuit) -> Self {
        Evaluator { circuit, known: vec![0; circuit.len()], round: 0 }
    }

    /// The values of wires, where each leaf has the value of the wire that `leaf` gives for it.
    pub fn with(&mut self, leaf: impl Fn(Bit, Time) -> Wire) -> impl FnMut(Wire) -> bool {
        self.round += 1;
        move |wire| self.value(wire, &leaf)
    }

    /// The values of wires at one position of a run.
    pub fn at(&mut self, run: &Run, position: usize) -> impl FnMut(Wire) -> bool {
        let (present, next) = (&run.states[position], &run.states[run.after(position)]);
        self.with(move |bit, time| {
            let state = if time == Time::Present { present } else { next };
            Wire::constant(state.contains(bit as usize))
        })
    }

    fn value(&mut self, wire: Wire, leaf: &impl Fn(Bit, Time) -> Wire) -> bool {
        if self.known[wire.gate()] / 2 != self.round {
            let value = match self.circuit[wire] {
                Gate::True => true,
                Gate::Leaf(bit, time) => self.value(leaf(bit, time), leaf),
                Gate::And(a, b) => self.value(a, leaf) && self.value(b, leaf),
                Gate::Xor(a, b) => self.value(a, leaf) != self.value(b, leaf),
                Gate::IfThenElse(test, then, otherwise) => {
                    let chosen = if self.value(test, leaf) { then } else { otherwise };
                    self.value(chosen, leaf)
                }
            };
            self.known[wire.gate()] = 2 * self.round + u32::from(value);
        }
        (self.known[wire.gate()] % 2 == 1) != wire.is_negated()
    }
}
