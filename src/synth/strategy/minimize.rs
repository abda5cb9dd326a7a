//! Finds the bits of the game's memory that a program must keep in variables.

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
        let is_ambiguous = |matters: &Bdd, holds: &Bdd| {
            let yes = matters.and_exists(holds, &forgotten)?;
            yes.intersects(&matters.and_exists(&holds.not(), &forgotten)?)
        };
        let is_set = |&bit| game.arena.space.manager.variables([Variable::next(bit)]);
        let updates = kept.iter().map(is_set).collect::<Result<Vec<_>>>()?;
        for branch in &self.branches {
            let guard = self.guard(branch)?;
            let action = &game.arena.actions[branch.action];
            if is_ambiguous(&self.reachable, &guard)? {
                return Ok(false);
            }
            let taken = guard.and(&self.reachable)?;
            let step = game.chosen_by(action)?;
            let settled =
                (self.builder.turn.values > 1).then(|| &self.strategy.settled[branch.action]);
            for update in updates.iter().chain(settled) {
                if is_ambiguous(&taken, &branch.relation.and_exists(update, &step)?)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}
