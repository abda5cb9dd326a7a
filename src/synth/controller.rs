//! A strategy with rules for its pointer, as a closed system: what it reaches and what it starves.

use rustc_hash::FxHashMap;

use super::arcs::{ArcKey, place_in_family};
use super::game::{Condition, Game};
use super::memory::Update;
use super::strategy::{Branch, Planner, Strategy};
use crate::engine::bdd::{Bdd, Direction, Events, Result, Variable};
use crate::engine::symbolic::{Recurrence, Relation, Search, fair_hull, greatest_fixpoint};
use crate::syntax::skel::Scheduling;
use crate::system::Wire;

/// What each arc does to the pointer. One that is not listed keeps it.
pub type Updates = FxHashMap<ArcKey, Update>;

/// States that ask, each with what must answer them.
type Compassion = Vec<(Bdd, Recurrence)>;

pub struct Controller<'a> {
    pub planner: &'a Planner<'a>,
    pub strategy: &'a Strategy,
    pub branches: Vec<Branch>,
    pub updates: Updates,
    pub reachable: Bdd,
    relation: Relation,
    /// Beside each branch: its steps with the pointer's, and what they write.
    steps: Vec<(Bdd, Bdd)>,
}

impl Game<'_> {
    /// The pointer goes from each turn to the one that `next` gives.
    fn pointer_moves(&self, next: impl Fn(usize) -> usize) -> Result<Bdd> {
        let count = self.problem.pointer.as_ref().map_or(1, |(pointer, _)| pointer.turns.len());
        let moves = (0..count).map(|turn| {
            self.pointer_is(turn, Variable::present)?
                .and(&self.pointer_is(next(turn) % count, Variable::next)?)
        });
        self.space.manager.any(moves.collect::<Result<_>>()?)
    }
}

impl<'a> Controller<'a> {
    pub fn new(planner: &'a Planner<'a>, strategy: &'a Strategy, updates: Updates) -> Result<Self> {
        Controller::with_branches(planner, strategy, strategy.branches.clone(), updates)
    }

    fn with_branches(
        planner: &'a Planner<'a>,
        strategy: &'a Strategy,
        branches: Vec<Branch>,
        updates: Updates,
    ) -> Result<Self> {
        let game = planner.game;
        let pointer = game.space.present(game.problem.pointer_bits())?;
        let keep = game.pointer_moves(|turn| turn)?;
        let advance = game.pointer_moves(|turn| turn + 1)?;
        let step = |Branch { action: number, relation, .. }: &Branch| {
            let action = &game.actions[*number];
            let written = if strategy.has_obligations() {
                action.written.and(&game.obligations)?
            } else {
                action.written.clone()
            };
            let rule = game.key(*number).and_then(|key| updates.get(&key));
            let update = match rule.unwrap_or(&Update::Keep) {
                Update::Keep => return Ok((relation.clone(), written)),
                Update::Advance => advance.clone(),
                Update::AdvanceIfSettled => {
                    strategy.settled[*number].if_then_else(&advance, &keep)?
                }
                Update::Yield => {
                    let own_turn = place_in_family(&game.problem.skeleton, action.mover);
                    game.pointer_moves(|_| own_turn + 1)?
                }
            };
            Ok((relation.and(&update)?, written.and(&pointer)?))
        };
        let steps = branches.iter().map(step).collect::<Result<Vec<_>>>()?;
        let relation = union(steps.iter());
        let reachable =
            Search::new(Direction::Forward, &strategy.first, &game.space.constant(true))
                .complete(&relation)?;
        Ok(Controller { planner, strategy, branches, updates, reachable, relation, steps })
    }

    /// The nodes in which a branch is allowed.
    pub fn guard(&self, branch: &Branch) -> Result<Bdd> {
        let game = self.planner.game;
        branch.relation.exists(&game.chosen_by(&game.actions[branch.action])?)
    }

    /// Whether it reaches a node with no step, or one in which it would forbid an arc without `?`.
    pub fn is_stuck(&self) -> Result<bool> {
        for branch in self.branches.iter().filter(|branch| branch.purpose == 0) {
            let action = &self.planner.game.actions[branch.action];
            if !action.is_open
                && action.enabled.without(&self.guard(branch)?)?.intersects(&self.reachable)?
            {
                return Ok(true);
            }
        }
        Ok(self.relation.enabled(&self.reachable)? != self.reachable)
    }

    /// The conditions that the scheduler meets, now that the guards are known.
    fn fairness(&self) -> Result<(Vec<Recurrence>, Compassion)> {
        let game = self.planner.game;
        let mut justice = Vec::new();
        let mut compassion = Vec::new();
        for condition in &game.conditions {
            let member = match condition {
                Condition::Scheduled(member) => *member,
                Condition::Justice(met) => {
                    justice.push(Recurrence { states: met.clone(), steps: None });
                    continue;
                }
            };
            let own = self
                .branches
                .iter()
                .zip(&self.steps)
                .filter(|(branch, _)| game.actions[branch.action].mover == member);
            let moves = union(own.map(|(_, steps)| steps));
            let enabled = moves.enabled(&self.reachable)?;
            let steps = Some((Wire::TRUE, moves));
            match game.problem.skeleton.process_of(member).scheduling {
                Scheduling::StronglyFair => compassion
                    .push((enabled, Recurrence { states: game.space.constant(false), steps })),
                _ => justice.push(Recurrence { states: enabled.not(), steps }),
            }
        }
        Ok((justice, compassion))
    }

    /// For each universal eventuality, nodes that include all fair cycles that leave it pending.
    pub fn starving(&self) -> Result<impl Iterator<Item = Result<(usize, Bdd)>>> {
        let (justice, compassion) = self.fairness()?;
        let eventualities = self.planner.game.problem.tableau.eventualities.iter().enumerate();
        Ok(eventualities.filter(|(_, eventuality)| eventuality.is_universal).map(
            move |(number, _)| {
                let pending =
                    self.planner.pending_under(number, self.strategy)?.and(&self.reachable)?;
                Ok((number, fair_hull(&self.relation, &justice, &compassion, &pending)?))
            },
        ))
    }

    pub fn starves_any(&self) -> Result<bool> {
        for found in self.starving()? {
            let (_, nodes) = found?;
            if !nodes.is_false() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Also allows the safe steps that pursuit forbids, wherever they close no starving cycle.
    pub fn widened(self) -> Result<Self> {
        let planner = self.planner;
        let mut branches = self.branches.clone();
        for branch in &mut branches {
            let action = &planner.game.actions[branch.action];
            if branch.purpose == 0 && action.is_open {
                let more =
                    planner.any_safe(action, self.strategy)?.without(&self.guard(branch)?)?;
                branch.relation = branch.relation.or(&more)?;
            }
        }
        let widest = Controller::with_branches(
            planner,
            self.strategy,
            branches.clone(),
            self.updates.clone(),
        )?;
        for found in widest.starving()? {
            let cycles = greatest_fixpoint(&found?.1, |nodes| {
                widest.relation.step(Direction::Forward, nodes, nodes)
            })?;
            for ((branch, narrow), steps) in
                branches.iter_mut().zip(&self.branches).zip(&widest.steps)
            {
                if branch.relation != narrow.relation {
                    let on_cycle = union([steps].into_iter()).preimage(&cycles, &cycles)?;
                    branch.relation = on_cycle.if_then_else(&narrow.relation, &branch.relation)?;
                }
            }
        }
        Controller::with_branches(planner, self.strategy, branches, self.updates)
    }
}

fn union<'a>(steps: impl Iterator<Item = &'a (Bdd, Bdd)>) -> Relation {
    let mut events = Events::default();
    steps.for_each(|(relation, written)| events.add(relation.clone(), written.clone()));
    Relation::local(events)
}
