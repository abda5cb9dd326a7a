//! From a solved game to a strategy: for each action, where it is allowed and what the memory
//! becomes.

use super::turn::Turn;
use crate::engine::bdd::{Bdd, Result, Variable};
use crate::engine::symbolic::Space;
use crate::synth::game::{Action, Demand, Game, Goal, Liveness, SolvedGame};

/// When each of the goals that need help is pursued.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Schedule {
    /// All at once.
    Simultaneous,
    /// The first that is pending.
    Priority,
    /// The one that the turn names.
    RoundRobin,
}

/// One way to take an action.
#[derive(Clone)]
pub struct Branch {
    pub(super) action: usize,
    /// 0 for the way that sets the least memory; else one more than the number of the demand
    /// that it serves.
    pub(super) purpose: usize,
    /// Over a node, the turn, the outcome and the next memory.
    pub(super) relation: Bdd,
}

impl Branch {
    /// The part of it that is among the `steps` of its action.
    pub fn within(&self, steps: &[(usize, Bdd)]) -> Result<Branch> {
        let own = steps.iter().filter(|(action, _)| *action == self.action);
        let own = self.relation.manager().any(own.map(|(_, steps)| steps.clone()).collect())?;
        Ok(Branch { relation: self.relation.and(&own)?, ..*self })
    }
}

pub struct Strategy {
    pub(super) initial: Bdd,
    pub(super) branches: Vec<Branch>,
    /// For each action: the steps after which the turn's goal needs no more pursuit.
    pub(super) settled: Vec<Bdd>,
    /// Where the state alone determines the memory: the node of each state. Nothing else here
    /// mentions the memory then.
    determined: Option<Bdd>,
}

impl Strategy {
    pub fn has_memory(&self) -> bool {
        self.determined.is_none()
    }
}

pub struct StrategyBuilder<'a> {
    pub(super) space: Space<'a>,
    pub(super) game: &'a Game<'a>,
    pub(super) goals: &'a [Goal],
    pub(super) turn: &'a Turn,
    /// Whether some ranking counts on an assumption, or on strong fairness.
    pub(super) has_nested_rankings: bool,
    demands: &'a [Demand],
    winning: &'a Bdd,
    initial: &'a Bdd,
}

impl<'a> StrategyBuilder<'a> {
    pub fn new(solved: &'a SolvedGame<'a>, turn: &'a Turn) -> Self {
        let SolvedGame { game, winning, initial, liveness } = solved;
        let (space, goals, demands) = (game.arena.space, &winning.goals, &winning.demands);
        let has_nested_rankings = *liveness == Liveness::StronglyFair
            || goals.iter().any(|goal| !goal.assumptions.is_empty());
        let winning = &winning.nodes;
        StrategyBuilder { space, game, goals, turn, has_nested_rankings, demands, winning, initial }
    }

    /// The steps of `action` that stay in the winning region.
    fn safe(&self, action: &Action) -> Result<Bdd> {
        self.game.steps_within(action, self.winning)
    }

    /// Of `options`, those from nodes in which every outcome has one, and of these the one that
    /// sets the least memory.
    fn chosen(&self, action: &Action, options: &Bdd) -> Result<Bdd> {
        let unprovided = action
            .relation
            .and_exists(&options.exists(&self.game.next_memory)?.not(), &action.outcome)?;
        self.least(options.without(&unprovided)?, Variable::next, &self.game.next_memory)
    }

    /// Keeps one valuation of the memory, each bit clear where it can be.
    fn least(&self, options: Bdd, variable: fn(u32) -> Variable, all: &Bdd) -> Result<Bdd> {
        self.game.memory.bits.iter().rev().try_fold(options, |options, &bit| {
            let is_set = self.space.manager.variables([variable(bit)])?;
            options.without(&options.and_exists(&is_set.not(), all)?.and(&is_set)?)
        })
    }

    /// The step that does nothing for any goal, wherever it is safe.
    fn safe_step(&self, action: &Action) -> Result<Bdd> {
        self.chosen(action, &self.safe(action)?)
    }

    /// The steps of `action` that go where the first ring of their node says.
    fn closer(&self, action: &Action, goal: usize) -> Result<Bdd> {
        self.goals[goal].ranking.iter().rev().try_fold(
            self.space.constant(false),
            |farther, ring| {
                let aim = self.game.on_target(&ring.target, Some(action.mover), |nodes| {
                    self.game.after(action, nodes)
                })?;
                ring.nodes.and(&action.enabled)?.if_then_else(&aim, &farther)
            },
        )
    }

    /// For each of `pursued`, the nodes in which it is pursued.
    fn focus(&self, pursued: &[usize], schedule: Schedule) -> Result<Vec<Bdd>> {
        let mut unclaimed = self.space.constant(true);
        let focus = |(turn, &goal): (usize, &usize)| {
            let pending = &self.goals[goal].pending;
            if self.goals[goal].is_standing {
                return Ok(pending.clone());
            }
            let own = match schedule {
                Schedule::Simultaneous => pending.clone(),
                Schedule::Priority => pending.and(&unclaimed)?,
                Schedule::RoundRobin => {
                    pending.and(&self.turn.is(self.space, turn, Variable::present)?)?
                }
            };
            unclaimed = unclaimed.without(pending)?;
            Ok(own)
        };
        pursued.iter().enumerate().map(focus).collect()
    }

    /// The safe steps of `action` that put off no universal goal in its `focus`, and the
    /// steps that are part of some pursuit.
    fn options(&self, action: &Action, pursued: &[usize], focus: &[Bdd]) -> Result<(Bdd, Bdd)> {
        let mut options = self.safe(action)?;
        let mut pursuing = self.space.constant(false);
        for (&goal, focus) in pursued.iter().zip(focus) {
            let closer = focus.and(&self.closer(action, goal)?)?;
            if self.goals[goal].is_universal {
                options = options.and(&closer.or(&focus.not())?)?;
                if !self.goals[goal].is_standing {
                    pursuing = pursuing.or(focus)?;
                }
            } else {
                pursuing = pursuing.or(&closer)?;
            }
        }
        Ok((options, pursuing))
    }

    /// With `serve`, a demand that no step meets by itself gets steps that carry it on.
    pub fn strategy(&self, pursued: &[usize], schedule: Schedule, serve: bool) -> Result<Strategy> {
        let game = self.game;
        let focus = self.focus(pursued, schedule)?;
        let initial = self.least(self.initial.clone(), Variable::present, &game.present_memory)?;
        let mut strategy =
            Strategy { initial, branches: Vec::new(), settled: Vec::new(), determined: None };
        let mut all_options = Vec::new();
        for (number, action) in game.arena.actions.iter().enumerate() {
            let (options, pursuing) = self.options(action, pursued, &focus)?;
            let relation = self.chosen(action, &options)?;
            strategy.branches.push(Branch { action: number, purpose: 0, relation });
            strategy.settled.push(pursuing.not());
            all_options.push(options);
        }
        for (number, demand) in self.demands.iter().enumerate().filter(|_| serve) {
            let own = pursued.iter().zip(&focus).find(|&(&goal, _)| Some(goal) == demand.goal);
            self.serve(number, own, &all_options, &mut strategy.branches)?;
        }
        self.drop_determined_memory(&mut strategy)?;
        for Branch { action, relation, .. } in &mut strategy.branches {
            *relation = self.localized(
                &game.arena.actions[*action],
                relation,
                strategy.determined.as_ref(),
            )?;
        }
        if schedule == Schedule::RoundRobin {
            strategy.initial =
                strategy.initial.and(&self.turn.is(self.space, 0, Variable::present)?)?;
        }
        Ok(strategy)
    }

    /// Drops the memory if the strategy never sets more of its bits than a state requires.
    fn drop_determined_memory(&self, strategy: &mut Strategy) -> Result<()> {
        let game = self.game;
        let least = self.least(self.winning.clone(), Variable::present, &game.present_memory)?;
        let mut stays = strategy.initial.implies(&least)?;
        for Branch { action, relation, .. } in &strategy.branches {
            stays = stays
                && relation
                    .and(&least)?
                    .implies(&self.game.after(&game.arena.actions[*action], &least)?)?;
        }
        for action in game.arena.actions.iter().filter(|action| action.is_open) {
            stays = stays
                && self
                    .safe_step(action)?
                    .and(&least)?
                    .implies(&self.game.after(action, &least)?)?;
        }
        if stays {
            strategy.initial = strategy.initial.exists(&game.present_memory)?;
            for (settled, action) in strategy.settled.iter_mut().zip(&game.arena.actions) {
                *settled = least
                    .and(&self.game.after(action, &least)?)?
                    .and_exists(settled, &game.present_memory.and(&game.next_memory)?)?;
            }
            strategy.determined = Some(least);
        }
        Ok(())
    }

    /// The same steps from the winning nodes, said of as few variables as comes easily, since
    /// only local steps saturate well.
    fn localized(&self, action: &Action, steps: &Bdd, determined: Option<&Bdd>) -> Result<Bdd> {
        let Some(nodes) = determined else { return Ok(steps.clone()) };
        let game = self.game;
        let guard = nodes.and_exists(
            steps,
            &game.present_memory.and(&game.next_memory)?.and(&action.outcome)?,
        )?;
        let matters = nodes.and_exists(&action.enabled, &game.present_memory)?;
        match guard {
            never if never.is_false() => Ok(never),
            guard => guard.restrict(&matters)?.and(&action.relation),
        }
    }

    /// Every safe step of `action`, in the terms of `strategy`.
    pub fn any_safe(&self, action: &Action, strategy: &Strategy) -> Result<Bdd> {
        self.localized(action, &self.safe_step(action)?, strategy.determined.as_ref())
    }

    /// A set of nodes, in the terms of `strategy`.
    pub(super) fn under(&self, strategy: &Strategy, set: &Bdd) -> Result<Bdd> {
        let Some(nodes) = &strategy.determined else { return Ok(set.clone()) };
        nodes.and_exists(set, &self.game.present_memory)
    }

    /// Adds branches for the nodes in which no branch meets `demand`, nor brings it closer if it
    /// is that of a goal in `focus`.
    fn serve(
        &self,
        demand: usize,
        focus: Option<(&usize, &Bdd)>,
        options: &[Bdd],
        branches: &mut Vec<Branch>,
    ) -> Result<()> {
        let game = self.game;
        let Demand { nodes, label, successors, .. } = &self.demands[demand];
        let wanted = |action: &Action| {
            let met = self.game.after(action, successors)?;
            match focus {
                _ if !game.arena.meets_label(action.mover, *label) => {
                    Ok(self.space.constant(false))
                }
                Some((&goal, focus)) => focus.if_then_else(&self.closer(action, goal)?, &met),
                None => Ok(met),
            }
        };
        let wanted = game.arena.actions.iter().map(wanted).collect::<Result<Vec<_>>>()?;

        let mut unserved = nodes.clone();
        for Branch { action, relation, .. } in branches.iter() {
            unserved = unserved.without(
                &relation
                    .and_exists(&wanted[*action], &game.chosen_by(&game.arena.actions[*action])?)?,
            )?;
        }
        for (number, action) in game.arena.actions.iter().enumerate() {
            let serving = options[number].and(&wanted[number])?.and(&unserved)?;
            // The outcomes that cannot serve it go on as they would anyway.
            let either =
                serving.exists(&game.next_memory)?.if_then_else(&serving, &options[number])?;
            let relation =
                self.chosen(action, &either.and(&serving.exists(&game.chosen_by(action)?)?)?)?;
            if !relation.is_false() {
                branches.push(Branch { action: number, purpose: demand + 1, relation });
            }
        }
        Ok(())
    }
}
