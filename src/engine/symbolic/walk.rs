//! Concrete paths out of sets of states: the only place where states are taken one by one.

use super::encode::{Binding, is_in};
use super::rings::Rings;
use super::{Relation, SymbolicSystem};
use crate::engine::Walk;
use crate::engine::bdd::{Bdd, Direction, Result, Variable};
use crate::system::{Bit, Move, Role, Run, Time, Valuation, Wire};

impl Walk {
    pub fn state_is_in(&self, position: usize, set: &Bdd) -> bool {
        is_in(self.state(position), set)
    }
}

impl SymbolicSystem<'_> {
    /// A state of `set`, as like `near` as comes easily. An empty set is the caller's mistake,
    /// and gives a run that fails its replay.
    pub(super) fn pick(&self, set: &Bdd, near: Option<&Valuation>) -> Valuation {
        let blank = || Valuation::with_capacity(self.space.vocabulary.bit_count());
        let mut state = near.cloned().unwrap_or_else(blank);
        let values = set.pick(|variable| state.contains(variable.bit() as usize));
        for (variable, value) in values.into_iter().flatten() {
            state.set(variable.bit() as usize, value);
        }
        state
    }

    pub(super) fn singleton(&self, state: &Valuation) -> Result<Bdd> {
        self.space.singleton(&self.state_bits, state)
    }

    /// The last state of a walk, or for one that has not begun the initial states.
    pub fn position(&self, walk: &Walk) -> Result<Bdd> {
        walk.last().map_or_else(|| Ok(self.initial.clone()), |state| self.singleton(state))
    }

    /// Begins `walk` in a state of `from`, unless it has begun.
    pub fn begin(&self, walk: &mut Walk, from: &Bdd) {
        if walk.states.is_empty() {
            walk.push(self.pick(from, None), Wire::TRUE);
        }
    }

    /// Goes on with `walk` in this product: gives its last state, if it has one, the observer's bits
    /// of a state of `from`, which lies within its position.
    pub fn enter(&self, walk: &mut Walk, from: &Bdd) {
        match walk.states.last_mut() {
            Some((last, _)) => *last = self.pick(from, Some(last)),
            None => self.begin(walk, from),
        }
    }

    /// Takes one of `steps`, which are those that meet `demand`, into `target`.
    pub fn take_step(
        &self,
        walk: &mut Walk,
        steps: &Relation,
        demand: Wire,
        target: &Bdd,
    ) -> Result<()> {
        let successors = steps.step(Direction::Forward, &self.position(walk)?, target)?;
        walk.push(self.pick(&successors, walk.last()), demand);
        Ok(())
    }

    /// Extends `walk` along a path between the innermost ring and `end` in the outermost.
    pub(super) fn follow(&self, walk: &mut Walk, rings: &Rings, end: &Bdd) -> Result<()> {
        let mut path = vec![self.pick(&rings.outermost().and(end)?, walk.last())];
        let mut depth = rings.len() - 1;
        while depth > 0 {
            let neighbours;
            (depth, neighbours) = rings.inward(depth, &self.singleton(&path[path.len() - 1])?)?;
            path.push(self.pick(&neighbours, path.last()));
        }
        if rings.direction == Direction::Forward {
            path.reverse();
        }
        let already_there = walk.len().min(1);
        path.into_iter().skip(already_there).for_each(|state| walk.push(state, Wire::TRUE));
        Ok(())
    }

    /// Extends `walk` by a short path from `from`, which is within its position, through `hold`
    /// to `goal`, if there is one. The search runs in `direction`.
    pub fn walk_to(
        &self,
        walk: &mut Walk,
        direction: Direction,
        from: &Bdd,
        hold: &Bdd,
        goal: &Bdd,
    ) -> Result<bool> {
        let (source, end) =
            if direction == Direction::Forward { (from, goal) } else { (goal, from) };
        let rings = Rings::new(&self.relation, direction, source, &hold.or(goal)?, end)?;
        let arrives = rings.outermost().intersects(end)?;
        if arrives {
            self.follow(walk, &rings, end)?;
        }
        Ok(arrives)
    }

    /// Chooses the steps and inputs of a walk, and the first values outside the cone. `None` if it
    /// is no walk of the machine.
    pub fn run(&self, walk: &Walk) -> Result<Option<Run>> {
        let mut run = Run { loop_start: walk.loop_start, ..Run::default() };
        let first = self.whole_initial.and(&self.singleton(walk.state(0))?)?;
        let mut state = self.pick(&first, Some(walk.state(0)));
        for (next, demand) in &walk.states[1..] {
            let Some((number, with_inputs)) = self.step_between(&state, next, *demand)? else {
                return Ok(None);
            };
            run.states.push(with_inputs);
            run.steps.push(self.machine.moves[number].step);
            run.moves.push(number);
            state = next.clone();
        }
        run.states.extend((!walk.is_lasso()).then_some(state));
        Ok(Some(run))
    }

    /// The number of a move that leads from `state` to `next`, and `state` with its inputs.
    fn step_between(
        &self,
        state: &Valuation,
        next: &Valuation,
        demand: Wire,
    ) -> Result<Option<(usize, Valuation)>> {
        let is_own = |bit: &Bit| {
            self.state_bits.binary_search(bit).is_ok() && !self.observer.bits.contains(bit)
        };
        let changed: Vec<Bit> =
            state.symmetric_difference(next).map(|bit| bit as Bit).filter(is_own).collect();
        let writes_all =
            |(_, a_move): &(usize, &Move)| changed.iter().all(|&bit| a_move.writes(bit));
        for (number, a_move) in self.machine.moves.iter().enumerate().filter(writes_all) {
            let inputs = self.inputs_between(a_move, state, next, demand)?;
            if !inputs.is_false() {
                let mut state = self.pick(&inputs, Some(state));
                a_move.fixed.iter().for_each(|&(bit, value)| state.set(bit as usize, value));
                return Ok(Some((number, state)));
            }
        }
        Ok(None)
    }

    fn inputs_between(
        &self,
        a_move: &Move,
        state: &Valuation,
        next: &Valuation,
        demand: Wire,
    ) -> Result<Bdd> {
        let mut encoder = self.space.encoder_with(|bit, time| {
            if self.space.vocabulary.role(bit) != Role::Input {
                let values = if time == Time::Present { state } else { next };
                return Binding::Constant(values.contains(bit as usize));
            }
            a_move.fixes(bit).map_or(Binding::Variable(Variable::present(bit)), Binding::Constant)
        });
        let observed = self.observer.conjuncts.iter().copied();
        encoder.all([demand].into_iter().chain(a_move.wires()).chain(observed))
    }
}
