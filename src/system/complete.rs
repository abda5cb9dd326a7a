//! Extends a run of a cone to all variables, by executing the assignments that were cut away.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::{Bit, Evaluator, Machine, Move, Role, Run, System, Time, Valuation, VariableId, Wire};

/// The other variables may take very long to repeat; past this many bits of states, give up.
const MOST_RUN_BITS: usize = 1 << 30;
const MOST_EXTRA_STATES: usize = 1 << 17;

impl System {
    /// `run` has the right values for the variables of `cone`, and in its first state for all.
    /// Its moves are those of `machine`, which is about all variables.
    /// A lasso is gone round until the other variables repeat too; `None` if they take too long.
    pub(crate) fn complete(&self, run: &Run, machine: &Machine, cone: &FixedBitSet) -> Option<Run> {
        let variables = self.vocabulary.variables.iter().enumerate();
        let outside = variables.filter(|(id, variable)| variable.is_state() && !cone.contains(*id));
        let outside: Vec<Bit> = outside.flat_map(|(_, variable)| variable.bits.clone()).collect();
        if outside.is_empty() {
            return Some(run.clone());
        }
        let most_states =
            run.states.len() + MOST_EXTRA_STATES.min(MOST_RUN_BITS / self.vocabulary.bit_count());
        let mut executor = Executor {
            system: self,
            outside,
            evaluator: Evaluator::new(&self.vocabulary.circuit),
            codes: FxHashMap::default(),
        };
        let mut whole = Run::default();
        // Where in `whole` each state began a lap of the loop.
        let mut laps = FxHashMap::default();
        let mut position = 0;
        let mut state = run.states[0].clone();
        while whole.states.len() < most_states {
            if run.loop_start == Some(position)
                && let Some(earlier) = laps.insert(state.clone(), whole.states.len())
            {
                return Some(Run { loop_start: Some(earlier), ..whole });
            }
            let Some(&step) = run.steps.get(position) else {
                whole.states.push(state);
                return Some(whole);
            };
            let a_move = &machine.moves[run.moves[position]];
            position = run.after(position);
            let next = executor.follow(&state, a_move, run.states[position].clone());
            whole.states.push(std::mem::replace(&mut state, next));
            whole.steps.push(step);
        }
        None
    }
}

struct Executor<'a> {
    system: &'a System,
    outside: Vec<Bit>,
    evaluator: Evaluator<'a>,
    /// For each step met so far, the wire that each assigned bit takes.
    codes: FxHashMap<usize, FxHashMap<Bit, Wire>>,
}

impl Executor<'_> {
    /// Fills in the outside bits of `next`. One that is not assigned keeps its value, and so does
    /// one that the move does not write: a `TRANS` may keep a bit whose assignment has a choice.
    fn follow(&mut self, state: &Valuation, a_move: &Move, mut next: Valuation) -> Valuation {
        let Executor { system, outside, evaluator, codes } = self;
        let codes = codes.entry(a_move.step).or_insert_with(|| {
            let rules = system.steps[a_move.step].rules.iter().chain(&system.transitions);
            let assignments = rules.filter_map(|rule| rule.assigns.as_ref());
            let bits = |id: &VariableId| system.vocabulary.variables[*id].bits.clone();
            assignments.flat_map(|(id, code)| bits(id).zip(code.iter().copied())).collect()
        });
        debug_assert!(outside.iter().all(|&bit| system.vocabulary.role(bit) != Role::Input));
        let inside = next.clone();
        let leaf = |bit: Bit, time| match time {
            Time::Next if outside.binary_search(&bit).is_err() => {
                Wire::constant(inside.contains(bit as usize))
            }
            Time::Next if a_move.writes(bit) && codes.contains_key(&bit) => codes[&bit],
            _ => Wire::constant(state.contains(bit as usize)),
        };
        let mut value = evaluator.with(leaf);
        for &bit in outside.iter() {
            next.set(bit as usize, value(leaf(bit, Time::Next)));
        }
        next
    }
}
