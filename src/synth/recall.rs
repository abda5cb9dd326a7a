//! Which of a controller's obligations its program keeps in variables.

use super::controller::Controller;
use super::game::Game;
use crate::engine::bdd::{Bdd, Result, Variable};
use crate::system::Bit;

#[derive(Clone, Default)]
pub struct Recall {
    pub remembered: Vec<Bit>,
}

impl Recall {
    /// The other obligations, as a set to quantify.
    pub fn forgotten(&self, game: &Game) -> Result<Bdd> {
        let bits = game.problem.obligations().into_iter();
        game.space.present(bits.filter(|bit| !self.remembered.contains(bit)))
    }

    fn without(&self, bit: Bit) -> Recall {
        Recall { remembered: self.remembered.iter().copied().filter(|&kept| kept != bit).collect() }
    }
}

impl Controller<'_> {
    /// The obligations that tell apart reachable nodes in which the controller acts differently.
    pub fn recall(&self) -> Result<Recall> {
        if !self.strategy.has_obligations() {
            return Ok(Recall::default());
        }
        let mut recall = Recall { remembered: self.planner.game.problem.obligations() };
        loop {
            let before = recall.remembered.len();
            for bit in recall.remembered.clone() {
                if self.acts_alike(&recall.without(bit))? {
                    recall = recall.without(bit);
                }
            }
            // An obligation may have been kept only to update one that went after it.
            if recall.remembered.len() == before {
                return Ok(recall);
            }
        }
    }

    /// Whether the forgotten obligations decide neither a guard nor the update of a variable.
    fn acts_alike(&self, recall: &Recall) -> Result<bool> {
        let game = self.planner.game;
        let forgotten = recall.forgotten(game)?;
        let is_blurred = |matters: &Bdd, holds: &Bdd| {
            let yes = matters.and_exists(holds, &forgotten)?;
            yes.intersects(&matters.and_exists(&holds.not(), &forgotten)?)
        };
        let is_set = |&bit| game.space.manager.variables([Variable::next(bit)]);
        let updates = recall.remembered.iter().map(is_set).collect::<Result<Vec<_>>>()?;
        for branch in &self.branches {
            let guard = self.guard(branch)?;
            let action = &game.actions[branch.action];
            if is_blurred(&self.reachable, &guard)? {
                return Ok(false);
            }
            let taken = guard.and(&self.reachable)?;
            let step = game.chosen_by(action)?;
            let settled =
                game.problem.pointer.iter().map(|_| &self.strategy.settled[branch.action]);
            for update in updates.iter().chain(settled) {
                if is_blurred(&taken, &branch.relation.and_exists(update, &step)?)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}
