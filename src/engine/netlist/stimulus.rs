//! The inputs that drive latches to a target, and the run of the model that they stand for.

use super::effect::Effect;
use super::target::Ending;
use super::wiring::Wiring;
use crate::system::{Bit, Evaluator, Role, Run, Valuation, Wire};

/// A way to a wire. Bits that it does not name are false.
#[derive(Clone, Default)]
pub struct Stimulus {
    /// The latches that have no start value.
    pub start: Valuation,
    /// The inputs in each state. In the last, they make the wire true.
    pub inputs: Vec<Valuation>,
}

impl Stimulus {
    /// The steps before the wire is true.
    pub fn depth(&self) -> usize {
        self.inputs.len() - 1
    }
}

impl Wiring<'_> {
    /// The interleaved steps that do what the `serial` ones do.
    pub fn interleaved(&self, serial: &Stimulus) -> Stimulus {
        let mut executor = Executor::new(self, &serial.start);
        let mut inputs = Vec::new();
        for shared in &serial.inputs[..serial.depth()] {
            let takers = self.takers.clone().enumerate();
            for (number, _) in takers.filter(|&(_, taker)| shared.contains(taker as usize)) {
                if executor.take(&self.effects[number], shared) {
                    inputs.push(self.selecting(number, shared));
                }
            }
        }
        inputs.push(Valuation::new());
        Stimulus { start: serial.start.clone(), inputs }
    }

    fn selecting(&self, number: usize, inputs: &Valuation) -> Valuation {
        let mut inputs = inputs.clone();
        inputs.grow(self.selector.end as usize);
        for (place, bit) in self.selector.clone().enumerate() {
            inputs.set(bit as usize, number >> place & 1 == 1);
        }
        inputs
    }

    fn selected(&self, inputs: &Valuation) -> usize {
        let digits = self.selector.clone().rev().map(|bit| inputs.contains(bit as usize));
        digits.fold(0, |number, digit| 2 * number + usize::from(digit))
    }

    /// The run of the machine under an interleaved stimulus, without the steps that take no move.
    pub fn run(&self, stimulus: &Stimulus, ending: Ending) -> Run {
        let mut executor = Executor::new(self, &stimulus.start);
        let mut run = Run::default();
        let steps = stimulus.depth() + usize::from(ending != Ending::State);
        for inputs in &stimulus.inputs[..steps] {
            let number = self.selected(inputs);
            let Some(effect) = self.effects.get(number) else { continue };
            let state = executor.with_inputs(inputs, &self.machine.moves[number].fixed);
            if !executor.take(effect, inputs) {
                continue;
            }
            if matches!(ending, Ending::Loop { begins } if inputs.contains(begins as usize)) {
                run.loop_start.get_or_insert(run.states.len());
            }
            run.states.push(state);
            run.steps.push(self.machine.moves[number].step);
            run.moves.push(number);
        }
        run.states.extend(run.loop_start.is_none().then_some(executor.state));
        run
    }
}

/// Takes one move at a time, on one state of the machine.
struct Executor<'w> {
    wiring: &'w Wiring<'w>,
    evaluator: Evaluator<'w>,
    state: Valuation,
}

impl<'w> Executor<'w> {
    fn new(wiring: &'w Wiring<'w>, start: &Valuation) -> Self {
        let mut state = Valuation::with_capacity(wiring.vocabulary.bit_count());
        for bit in wiring.machine.state_bits(wiring.vocabulary) {
            let fixed = wiring.start.get(&bit).copied();
            state.set(bit as usize, fixed.unwrap_or_else(|| start.contains(bit as usize)));
        }
        Executor { wiring, evaluator: Evaluator::new(&wiring.circuit), state }
    }

    /// Whether the move was enabled.
    fn take(&mut self, effect: &Effect, inputs: &Valuation) -> bool {
        let state = &self.state;
        let is_set = |bit: Bit| state.contains(bit as usize) || inputs.contains(bit as usize);
        let mut holds = self.evaluator.with(|bit, _| Wire::constant(is_set(bit)));
        if !holds(effect.guard) {
            return false;
        }
        let mut next = state.clone();
        effect.updates.iter().for_each(|&(bit, value)| next.set(bit as usize, holds(value)));
        drop(holds);
        self.state = next;
        true
    }

    /// The state with the model's own inputs, as a run has it.
    fn with_inputs(&mut self, inputs: &Valuation, fixed: &[(Bit, bool)]) -> Valuation {
        let mut state = self.state.clone();
        let mut holds = self.evaluator.with(|bit, _| Wire::constant(inputs.contains(bit as usize)));
        let variables = self.wiring.vocabulary.variables.iter();
        for input in variables.filter(|one| one.role == Role::Input && holds(one.valid)) {
            state.extend(input.bits.clone().map(|bit| bit as usize).filter(|&bit| inputs[bit]));
        }
        fixed.iter().for_each(|&(bit, value)| state.set(bit as usize, value));
        state
    }
}
