//! Finds the bits of the game's memory that a program must keep in variables.

use super::builder::Branch;
use super::controller::Controller;
use crate::engine::bdd::{Bdd, Result, Variable};
use crate::system::Bit;

impl Controller<'_> {
    /// The bits that tell apart reachable nodes in which the controller acts differently.
    pub fn essential_memory(&self) -> Result<Vec<Bit>> {
        if !self.strategy.has_memory() {
            return Ok(Vec::new());
        }
        let mut kept = self.builder.game.memory.bits.clone();
        loop {
            let before = kept.len();
            for bit in kept.clone() {
                let fewer = Vec::from_iter(kept.iter().copied().filter(|&other| other != bit));
                if self.acts_alike(&fewer)? {
                    kept = fewer;
                }
            }
            // A bit may have been kept only to update one that went after it.
            if kept.len() == before {
                return Ok(kept);
            }
        }
    }

    /// The bits of the memory that are not `kept`, as a set to quantify.
    pub fn forgotten(&self, kept: &[Bit]) -> Result<Bdd> {
        let bits = self.builder.game.memory.bits.iter().copied();
        self.builder.space.present(bits.filter(|bit| !kept.contains(bit)))
    }

    /// Whether the bits that are not `kept` decide neither a guard nor the update of a variable.
    fn acts_alike(&self, kept: &[Bit]) -> Result<bool> {
        let game = self.builder.game;
        let forgotten = self.forgotten(kept)?;
        for branch in &self.branches {
            let guard = self.guard(branch)?;
            if is_ambiguous(&self.reachable, &guard, &forgotten)? {
                return Ok(false);
            }
            // An update may tell the outcomes of a step apart, so those are not quantified.
            let taken = branch.relation.exists(&game.next_memory)?.and(&self.reachable)?;
            for update in self.updates_of(branch, kept)? {
                let holds = branch.relation.and_exists(&update, &game.next_memory)?;
                if is_ambiguous(&taken, &holds, &forgotten)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Whether what one of `branches` does to the turn or a `kept` bit depends on its outcome.
    pub fn depends_on_outcome(&self, branches: &[&Branch], kept: &[Bit]) -> Result<bool> {
        let game = self.builder.game;
        for branch in branches {
            let action = &game.arena.actions[branch.action];
            let updates = self.updates_of(branch, kept)?;
            if updates.is_empty() || action.is_deterministic()? {
                continue;
            }
            let (taken, step) = (branch.relation.and(&self.reachable)?, game.chosen_by(action)?);
            for update in updates {
                if is_ambiguous(&taken, &update, &step)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The conditions on a step that give the `kept` bits and the turn their new values.
    fn updates_of(&self, branch: &Branch, kept: &[Bit]) -> Result<Vec<Bdd>> {
        let is_set = |&bit| self.builder.space.manager.variables([Variable::next(bit)]);
        let settled =
            (self.builder.turn.values > 1).then(|| self.strategy.settled[branch.action].clone());
        kept.iter().map(is_set).chain(settled.map(Ok)).collect()
    }
}

/// Whether, where it `matters`, only the `hidden` variables tell if something `holds`.
fn is_ambiguous(matters: &Bdd, holds: &Bdd, hidden: &Bdd) -> Result<bool> {
    matters.and_exists(holds, hidden)?.intersects(&matters.and_exists(&holds.not(), hidden)?)
}
