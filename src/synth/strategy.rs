//! From the pruned tableau to a strategy: for each action, where it is allowed and which
//! obligations the next node carries.

use super::game::{Action, Game};
use crate::engine::bdd::{Bdd, Result, Variable};
use crate::engine::tableau::Pruned;

/// When each of the eventualities that need help is pursued.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pursuit {
    /// All at once.
    Together,
    /// The first that is pending.
    InOrder,
    /// The one that the pointer names.
    InTurn,
}

/// One way to take an action.
#[derive(Clone)]
pub struct Branch {
    pub action: usize,
    /// 0 for the way that owes least; else one more than the number of the demand that it serves.
    pub purpose: usize,
    /// Over a node, the pointer, the outcome and the next obligations.
    pub relation: Bdd,
}

pub struct Strategy {
    pub first: Bdd,
    pub branches: Vec<Branch>,
    /// For each action: the steps after which the pointer's eventuality needs no more pursuit.
    pub settled: Vec<Bdd>,
    /// Where the state alone determines all obligations: the node of each state. Nothing else here
    /// mentions them then.
    determined: Option<Bdd>,
}

impl Strategy {
    pub fn has_obligations(&self) -> bool {
        self.determined.is_none()
    }
}

pub struct Planner<'a> {
    pub game: &'a Game<'a>,
    pub pruned: &'a Pruned,
}

impl Planner<'_> {
    /// The nodes in which an eventuality is owed and not fulfilled.
    fn pending(&self, eventuality: usize) -> Result<Bdd> {
        let space = self.game.space;
        let eventuality = &self.game.problem.tableau.eventualities[eventuality];
        space.present([eventuality.owed])?.without(&space.encode(eventuality.goal)?)
    }

    /// A condition on a node, said of the one that `action` leads to.
    fn after(&self, action: &Action, nodes: &Bdd) -> Result<Bdd> {
        nodes.prime(&action.written.and(&self.game.obligations)?)
    }

    /// The steps of `action` between nodes that are left.
    fn safe(&self, action: &Action) -> Result<Bdd> {
        let arrival = self.game.promises[action.mover]
            .prime(&action.written)?
            .and(&self.after(action, &self.pruned.nodes)?)?;
        action.relation.and(&self.pruned.nodes)?.and(&arrival)
    }

    /// Of `options`, those from nodes in which every outcome has one, and of these the one that
    /// owes least.
    fn chosen(&self, action: &Action, options: &Bdd) -> Result<Bdd> {
        let unprovided = action
            .relation
            .and_exists(&options.exists(&self.game.next_obligations)?.not(), &action.outcome)?;
        self.least(options.without(&unprovided)?, Variable::next, &self.game.next_obligations)
    }

    /// Keeps one valuation of the obligations, each clear where it can be.
    fn least(&self, options: Bdd, variable: fn(u32) -> Variable, all: &Bdd) -> Result<Bdd> {
        self.game.problem.obligations().into_iter().rev().try_fold(options, |options, bit| {
            let is_set = self.game.space.manager.variables([variable(bit)])?;
            options.without(&options.and_exists(&is_set.not(), all)?.and(&is_set)?)
        })
    }

    /// The step that does nothing for any eventuality, wherever it is safe.
    fn unhurried(&self, action: &Action) -> Result<Bdd> {
        self.chosen(action, &self.safe(action)?)
    }

    /// The steps of `action` that go where the first ring of their node says.
    fn closer(&self, action: &Action, eventuality: usize) -> Result<Bdd> {
        self.pruned.rings[eventuality].iter().rev().try_fold(
            self.game.space.constant(false),
            |farther, ring| {
                let aim = self
                    .game
                    .aiming(&ring.target, Some(action.mover), |nodes| self.after(action, nodes))?;
                ring.nodes.and(&action.enabled)?.if_then_else(&aim, &farther)
            },
        )
    }

    /// For each of `pursued`, the nodes in which it is pursued.
    fn focus(&self, pursued: &[usize], pursuit: Pursuit) -> Result<Vec<Bdd>> {
        let mut unclaimed = self.game.space.constant(true);
        let focus = |(turn, &eventuality): (usize, &usize)| {
            let pending = self.pending(eventuality)?;
            let own = match pursuit {
                Pursuit::Together => pending.clone(),
                Pursuit::InOrder => pending.and(&unclaimed)?,
                Pursuit::InTurn => pending.and(&self.game.pointer_is(turn, Variable::present)?)?,
            };
            unclaimed = unclaimed.without(&pending)?;
            Ok(own)
        };
        pursued.iter().enumerate().map(focus).collect()
    }

    /// The safe steps of `action` that put off no universal eventuality in its `focus`, and the
    /// steps that are part of some pursuit.
    fn options(&self, action: &Action, pursued: &[usize], focus: &[Bdd]) -> Result<(Bdd, Bdd)> {
        let mut options = self.safe(action)?;
        let mut pursuing = self.game.space.constant(false);
        for (&eventuality, focus) in pursued.iter().zip(focus) {
            let closer = focus.and(&self.closer(action, eventuality)?)?;
            if self.game.problem.tableau.eventualities[eventuality].is_universal {
                options = options.and(&closer.or(&focus.not())?)?;
                pursuing = pursuing.or(focus)?;
            } else {
                pursuing = pursuing.or(&closer)?;
            }
        }
        Ok((options, pursuing))
    }

    /// With `serve`, a demand that no step meets by itself gets steps that carry it on.
    pub fn strategy(&self, pursued: &[usize], pursuit: Pursuit, serve: bool) -> Result<Strategy> {
        let game = self.game;
        let focus = self.focus(pursued, pursuit)?;
        let first = self.least(
            game.first_nodes(&self.pruned.nodes)?,
            Variable::present,
            &game.obligations,
        )?;
        let mut strategy =
            Strategy { first, branches: Vec::new(), settled: Vec::new(), determined: None };
        let mut all_options = Vec::new();
        for (number, action) in game.actions.iter().enumerate() {
            let (options, pursuing) = self.options(action, pursued, &focus)?;
            let relation = self.chosen(action, &options)?;
            strategy.branches.push(Branch { action: number, purpose: 0, relation });
            strategy.settled.push(pursuing.not());
            all_options.push(options);
        }
        for demand in (0..game.problem.tableau.demands.len()).filter(|_| serve) {
            let is_own = |&(&eventuality, _): &(&usize, &Bdd)| {
                game.problem.tableau.eventualities[eventuality].owed
                    == game.problem.tableau.demands[demand].bit
            };
            let own = pursued.iter().zip(&focus).find(is_own);
            self.serve(demand, own, &all_options, &mut strategy.branches)?;
        }
        self.forget_obligations(&mut strategy)?;
        for Branch { action, relation, .. } in &mut strategy.branches {
            *relation =
                self.localized(&game.actions[*action], relation, strategy.determined.as_ref())?;
        }
        Ok(strategy)
    }

    /// Drops the obligations if the strategy never owes more than a state must.
    fn forget_obligations(&self, strategy: &mut Strategy) -> Result<()> {
        let game = self.game;
        let least = self.least(self.pruned.nodes.clone(), Variable::present, &game.obligations)?;
        let mut stays = strategy.first.implies(&least)?;
        for Branch { action, relation, .. } in &strategy.branches {
            stays = stays
                && relation.and(&least)?.implies(&self.after(&game.actions[*action], &least)?)?;
        }
        for action in game.actions.iter().filter(|action| action.is_open) {
            stays = stays
                && self.unhurried(action)?.and(&least)?.implies(&self.after(action, &least)?)?;
        }
        if stays {
            strategy.first = strategy.first.exists(&game.obligations)?;
            for (settled, action) in strategy.settled.iter_mut().zip(&game.actions) {
                *settled = least
                    .and(&self.after(action, &least)?)?
                    .and_exists(settled, &game.obligations.and(&game.next_obligations)?)?;
            }
            strategy.determined = Some(least);
        }
        Ok(())
    }

    /// The same steps from the nodes that are left, said of as few variables as comes easily, since
    /// only local steps saturate well.
    fn localized(&self, action: &Action, steps: &Bdd, determined: Option<&Bdd>) -> Result<Bdd> {
        let Some(nodes) = determined else { return Ok(steps.clone()) };
        let game = self.game;
        let guard = nodes.and_exists(
            steps,
            &game.obligations.and(&game.next_obligations)?.and(&action.outcome)?,
        )?;
        let matters = nodes.and_exists(&action.enabled, &game.obligations)?;
        match guard {
            never if never.is_false() => Ok(never),
            guard => guard.restrict(&matters)?.and(&action.relation),
        }
    }

    /// Every safe step of `action`, in the terms of `strategy`.
    pub fn any_safe(&self, action: &Action, strategy: &Strategy) -> Result<Bdd> {
        self.localized(action, &self.unhurried(action)?, strategy.determined.as_ref())
    }

    /// Where an eventuality is pending, in the terms of `strategy`.
    pub fn pending_under(&self, eventuality: usize, strategy: &Strategy) -> Result<Bdd> {
        let pending = self.pending(eventuality)?;
        strategy
            .determined
            .as_ref()
            .map_or(Ok(pending.clone()), |nodes| nodes.and_exists(&pending, &self.game.obligations))
    }

    /// Adds branches for the nodes in which no branch meets `demand`, nor brings it closer if it
    /// is that of an eventuality in `focus`.
    fn serve(
        &self,
        demand: usize,
        focus: Option<(&usize, &Bdd)>,
        options: &[Bdd],
        branches: &mut Vec<Branch>,
    ) -> Result<()> {
        let game = self.game;
        let obligation = self.game.problem.tableau.demands[demand];
        let wanted = |action: &Action| {
            let met = self.after(action, &game.space.encode(obligation.then)?)?;
            match focus {
                _ if !game.labels(obligation.label, action.mover) => Ok(game.space.constant(false)),
                Some((&eventuality, focus)) => {
                    focus.if_then_else(&self.closer(action, eventuality)?, &met)
                }
                None => Ok(met),
            }
        };
        let wanted = game.actions.iter().map(wanted).collect::<Result<Vec<_>>>()?;

        let mut unserved = game.space.present([obligation.bit])?;
        for Branch { action, relation, .. } in branches.iter() {
            unserved = unserved.without(
                &relation.and_exists(&wanted[*action], &game.chosen_by(&game.actions[*action])?)?,
            )?;
        }
        for (number, action) in game.actions.iter().enumerate() {
            let serving = options[number].and(&wanted[number])?.and(&unserved)?;
            // The outcomes that cannot serve it go on as they would anyway.
            let either =
                serving.exists(&game.next_obligations)?.if_then_else(&serving, &options[number])?;
            let relation =
                self.chosen(action, &either.and(&serving.exists(&game.chosen_by(action)?)?)?)?;
            if !relation.is_false() {
                branches.push(Branch { action: number, purpose: demand + 1, relation });
            }
        }
        Ok(())
    }
}

impl Game<'_> {
    /// The pointer, now or next, names the eventuality at that place.
    pub fn pointer_is(&self, turn: usize, variable: fn(u32) -> Variable) -> Result<Bdd> {
        let bits = self.problem.pointer_bits().into_iter().zip(0..);
        self.space.manager.cube(bits.map(|(bit, place)| (variable(bit), turn >> place & 1 == 1)))
    }
}
