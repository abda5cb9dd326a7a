//! `COMPUTE`: the least and the most steps between two sets, among reachable fair states.

use super::ctl::Paths;
use crate::engine::Delay;
use crate::engine::bdd::{Bdd, Direction, Result};
use crate::system::logic::Formula;

impl Paths<'_, '_> {
    /// The reachable fair states that satisfy `from`, those that satisfy `to`, and all of them.
    fn ends(self, from: Formula, to: Formula) -> Result<[Bdd; 3]> {
        let live = self.fair(&self.checker.focus()?)?;
        Ok([live.and(&self.states(from)?)?, live.and(&self.states(to)?)?, live])
    }

    pub fn least_delay(self, from: Formula, to: Formula) -> Result<Delay> {
        let [mut ring, goal, mut unseen] = self.ends(from, to)?;
        let mut steps = 0;
        while !ring.is_false() && !goal.is_false() {
            if ring.intersects(&goal)? {
                return Ok(Delay::Steps(steps));
            }
            unseen = unseen.without(&ring)?;
            ring = self.system.relation.step(Direction::Forward, &ring, &unseen)?;
            steps += 1;
        }
        Ok(Delay::Infinity)
    }

    pub fn most_delay(self, from: Formula, to: Formula) -> Result<Delay> {
        let [start, goal, live] = self.ends(from, to)?;
        if start.is_false() || goal.is_false() {
            return Ok(Delay::Undefined);
        }
        // The states from which some path avoids the goal for more than `steps` steps.
        let mut avoiding = live.without(&goal)?;
        let mut steps = 0;
        while avoiding.intersects(&start)? {
            let longer = self.system.relation.preimage(&avoiding, &avoiding)?;
            if longer == avoiding {
                return Ok(Delay::Infinity);
            }
            avoiding = longer;
            steps += 1;
        }
        Ok(Delay::Steps(steps))
    }
}
