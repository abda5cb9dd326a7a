//! The path that shows why a state satisfies a CTL formula, as far as one path can.

use super::ctl::Paths;
use crate::engine::bdd::{Bdd, Direction, Result};
use crate::engine::symbolic::{Search, Walk};
use crate::system::logic::{Formula, Node};

impl Paths<'_, '_> {
    /// Extends `walk` from a fair state of `from` that satisfies `formula`. `from` lies within the
    /// walk's position.
    pub fn witness(self, walk: &mut Walk, formula: Formula, from: &Bdd) -> Result<()> {
        match self.formulas[formula] {
            Node::Or(..) => {
                self.witness(walk, self.first_met(formula, from)?.unwrap_or(Formula::TRUE), from)
            }
            Node::And(f, g) => {
                let (shown, other) = if self.has_path(f) { (f, g) } else { (g, f) };
                self.witness(walk, shown, &from.and(&self.states(other)?)?)
            }
            Node::ExistsNext(demand, f) => {
                self.system.begin(walk, &from.and(&self.states(formula)?)?);
                let target = self.fair(&self.states(f)?)?;
                self.with_steps(demand, |steps| {
                    self.system.take_step(walk, steps, demand, &target)
                })?;
                self.witness(walk, f, &self.system.position(walk)?)
            }
            Node::ExistsUntil(f, g) => {
                self.walk_to(walk, from, &self.states(f)?, &self.fair(&self.states(g)?)?)?;
                self.witness(walk, g, &self.system.position(walk)?)
            }
            Node::ExistsRelease(f, g) => {
                let hold = self.cared(g)?;
                let released = self.fair(&hold.and(&self.states(f)?)?)?;
                if released.is_false() || !self.walk_to(walk, from, &hold, &released)? {
                    return self.stay_forever(walk, from, &hold);
                }
                let shown = if self.has_path(g) { g } else { f };
                self.witness(walk, shown, &self.system.position(walk)?)
            }
            Node::ExistsPath(_) => self.show_path(walk, formula, from),
            _ => {
                self.system.begin(walk, &self.fair(&from.and(&self.states(formula)?)?)?);
                Ok(())
            }
        }
    }

    /// Whether a path can show part of why `formula` holds.
    fn has_path(self, formula: Formula) -> bool {
        let is_existential = |node: Node<_>| node.is_quantified() && !node.is_universal();
        let mut closure = self.formulas.closure([formula]).into_iter();
        !self.formulas[formula].is_universal()
            && closure.any(|part| is_existential(self.formulas[part]))
    }

    fn walk_to(self, walk: &mut Walk, from: &Bdd, hold: &Bdd, goal: &Bdd) -> Result<bool> {
        match self.checker.direction {
            Direction::Forward => self.system.walk_to(walk, Direction::Forward, from, hold, goal),
            Direction::Backward => {
                let care = &self.checker.reachable_superset;
                let (hold, goal) = (hold.and(care)?, goal.and(care)?);
                self.system.walk_to(walk, Direction::Backward, from, &hold, &goal)
            }
        }
    }

    fn stay_forever(self, walk: &mut Walk, from: &Bdd, hold: &Bdd) -> Result<()> {
        if self.system.end_in_nearby_loop(walk, from, hold, self.fairness)? {
            return Ok(());
        }
        let hull = self.system.fair_hull(hold, self.fairness)?;
        self.walk_to(walk, from, hold, &hull)?;
        self.system.close_loop(walk, &hull, self.fairness)
    }

    /// Ends `walk`, whose last state is fair, with a fair loop.
    pub fn go_on_forever(self, walk: &mut Walk) -> Result<()> {
        let here = self.system.position(walk)?;
        if self.system.is_always_fair(self.fairness) {
            return self.system.close_loop(walk, &self.system.space.constant(true), self.fairness);
        }
        let ahead = match self.checker.direction {
            Direction::Forward => Search::new(Direction::Forward, &here, &self.care()?)
                .complete(&self.system.relation)?,
            Direction::Backward => self.care()?,
        };
        self.stay_forever(walk, &here, &self.fair(&ahead)?)
    }
}
