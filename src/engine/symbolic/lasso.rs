//! Lassos: walks that end in a fair loop, and in a short one where that is quickly found.

use super::rings::Rings;
use super::{Fairness, Recurrence, Relation, SymbolicSystem, Walk, greatest_fixpoint};
use crate::engine::bdd::{Bdd, Direction, Result};
use crate::system::Wire;

/// A search near some states may take this, and a sixteenth of the steps so far.
const LEAST_NEARBY_EFFORT: u64 = 300_000;

impl SymbolicSystem<'_> {
    /// What `look` first finds among the states within 1, 2, 4, ... steps of `from` inside `hold`.
    /// `None` also if that takes long.
    pub fn find_nearby<T>(
        &self,
        from: &Bdd,
        hold: &Bdd,
        look: impl Fn(&Bdd) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let widen = || {
            let mut nearby = from.and(hold)?;
            let mut frontier = nearby.clone();
            let mut radius = 0u64;
            while !frontier.is_false() {
                frontier =
                    self.relation.step(Direction::Forward, &frontier, hold)?.without(&nearby)?;
                nearby = nearby.or(&frontier)?;
                radius += 1;
                if (radius.is_power_of_two() || frontier.is_false())
                    && let Some(found) = look(&nearby)?
                {
                    return Ok(Some(found));
                }
            }
            Ok(None)
        };
        let manager = self.space.manager;
        Ok(manager.within(manager.steps() / 16 + LEAST_NEARBY_EFFORT, widen)?.flatten())
    }

    /// Ends `walk` with a fair lasso in `hold` that stays near `from`, if one is quickly found.
    /// `from` lies within the walk's position.
    pub fn end_in_nearby_loop(
        &self,
        walk: &mut Walk,
        from: &Bdd,
        hold: &Bdd,
        fairness: Fairness,
    ) -> Result<bool> {
        let found = self.find_nearby(from, hold, |nearby| {
            let hull = self.fair_hull(nearby, fairness)?;
            // A loop cannot begin in a state that only leads up to the cycles.
            let hull =
                greatest_fixpoint(&hull, |set| self.relation.step(Direction::Forward, set, set))?;
            Ok((!hull.is_false()).then(|| (nearby.clone(), hull)))
        })?;
        let Some((nearby, hull)) = found else { return Ok(false) };
        self.walk_to(walk, Direction::Forward, from, &nearby, &hull)?;
        self.go_round(walk, &hull, fairness)?;
        Ok(true)
    }

    /// Ends `walk`, which has arrived in `hull`, with a fair loop inside it.
    pub fn close_loop(&self, walk: &mut Walk, hull: &Bdd, fairness: Fairness) -> Result<()> {
        if !self.end_in_nearby_loop(walk, &self.position(walk)?, hull, fairness)? {
            self.go_round(walk, hull, fairness)?;
        }
        Ok(())
    }

    /// Meets each fairness condition in turn and returns, or else starts anew deeper in `hull`.
    fn go_round(&self, walk: &mut Walk, hull: &Bdd, fairness: Fairness) -> Result<()> {
        loop {
            let start = walk.len() - 1;
            let responses = self.compassion(fairness).iter().map(|(_, response)| response);
            for condition in self.justice.iter().chain(responses) {
                self.visit(walk, start, condition, hull)?;
            }
            if walk.len() - 1 == start {
                self.step_back_or_on(walk, &self.relation, Wire::TRUE, start, hull)?;
            }
            let home = self.singleton(walk.state(start))?;
            let here = self.position(walk)?;
            let rings = Rings::new(&self.relation, Direction::Forward, &here, hull, &home)?;
            let farthest = rings.outermost().clone();
            let is_home = farthest.intersects(&home)?;
            // With no way home, the farthest state is in a later component. A terminal one is fair.
            self.follow(walk, &rings, if is_home { &home } else { &farthest })?;
            if is_home {
                walk.loop_to(start);
                return Ok(());
            }
        }
    }

    /// Extends `walk` so that it meets `condition` after `start`. A response that is out of reach
    /// is left: then no request lies on a loop through here.
    fn visit(
        &self,
        walk: &mut Walk,
        start: usize,
        condition: &Recurrence,
        hull: &Bdd,
    ) -> Result<()> {
        let is_met = |walk: &Walk| {
            (start..walk.len()).any(|position| walk.state_is_in(position, &condition.states))
        };
        if is_met(walk) {
            return Ok(());
        }
        let here = self.position(walk)?;
        let arrived =
            self.walk_to(walk, Direction::Forward, &here, hull, &condition.met_in(hull)?)?;
        match &condition.steps {
            Some((demand, steps)) if arrived && !is_met(walk) => {
                self.step_back_or_on(walk, steps, *demand, start, hull)
            }
            _ => Ok(()),
        }
    }

    /// Takes a step inside `hull`, if it can to the state at `start`.
    fn step_back_or_on(
        &self,
        walk: &mut Walk,
        steps: &Relation,
        demand: Wire,
        start: usize,
        hull: &Bdd,
    ) -> Result<()> {
        let successors = steps.step(Direction::Forward, &self.position(walk)?, hull)?;
        let next = self.pick(&successors, Some(walk.state(start)));
        walk.push(next, demand);
        Ok(())
    }
}
