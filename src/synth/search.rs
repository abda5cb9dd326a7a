//! Tries strategies from the least memory to the most, until one's printed program passes `check`.

use super::arcs::ArcKey;
use super::controller::{Controller, Updates};
use super::game::Game;
use super::memory::{Pointer, Update};
use super::names::Namer;
use super::problem::{Problem, Specification};
use super::recall::Recall;
use super::strategy::{Planner, Pursuit, Strategy};
use super::{Result, Solution};
use crate::diagnostic::ErrorKind;
use crate::engine::bdd::{Manager, Reordering, Variable};
use crate::engine::symbolic::Space;
use crate::engine::tableau::Pruned;

pub enum Found {
    Program(Solution),
    Impossible,
    Nothing(&'static str),
}

const STRONG_FAIRNESS: &str =
    "weak fairness allows no program, and strong fairness does not help the most permissive one";
const NO_STRATEGY: &str =
    "the tableau is consistent, but none of its strategies can be written as a correct program";

impl Specification<'_> {
    /// Runs `work` on the game of `problem`.
    pub fn playing<T: Send>(
        &self,
        problem: &Problem,
        work: impl FnOnce(&Game) -> Result<T> + Send,
    ) -> Result<T> {
        Manager::with(problem.order(), Reordering::Patient, self.budget, |manager| {
            let game = Game::new(Space { manager, vocabulary: &problem.vocabulary }, problem)?;
            if game.initial.is_false() {
                let condition = problem.system.initial.iter().rfind(|rule| rule.assigns.is_none());
                let text = "no state is initial, so there is nothing to synthesize";
                return Err(ErrorKind::Type.at(condition.map(|rule| rule.span), text).into());
            }
            work(&game)
        })
    }

    pub fn search(&self) -> Result<Found> {
        let mut found = self.solve_game()?;
        if let Found::Program(solution) = &mut found {
            solution.warnings = self.lost_behaviours(solution);
        }
        Ok(found)
    }

    fn solve_game(&self) -> Result<Found> {
        let problem = self.problem(None, true)?;
        self.playing(&problem, |game| {
            if self.may_overreach(&problem)
                && let Some(solution) = self.if_correct(Some(self.wide_open()))?
            {
                return Ok(Found::Program(solution));
            }
            let Some(pruned) = game.solve(true)? else { return self.by_strong_fairness(game) };
            let planner = Planner { game, pruned: &pruned };
            // What some path must do, a permissive program mostly does without being told.
            let mut solution = self.with_growing_memory(&planner, false)?;
            if solution.is_none() && !problem.tableau.demands.is_empty() {
                solution = self.with_growing_memory(&planner, true)?;
            }
            Ok(solution.map_or(Found::Nothing(NO_STRATEGY), Found::Program))
        })
    }

    /// Whether a strategy might restrict a program that is right as it stands. It commits early to
    /// one of several temporal disjuncts, and makes no use of strong fairness.
    fn may_overreach(&self, problem: &Problem) -> bool {
        problem.has_choices || !problem.system.compassion.is_empty()
    }

    /// Rankings use only weak fairness, so losing with them proves nothing where some is strong.
    fn by_strong_fairness(&self, game: &Game) -> Result<Found> {
        let Some(pruned) = game.solve_if_strongly_fair()? else { return Ok(Found::Impossible) };
        let planner = Planner { game, pruned: &pruned };
        let strategy = planner.strategy(&[], Pursuit::Together, false)?;
        let controller = Controller::new(&planner, &strategy, Updates::default())?;
        Ok(self
            .written_and_checked(controller)?
            .map_or(Found::Nothing(STRONG_FAIRNESS), Found::Program))
    }

    /// Pursues more and more eventualities, in ever costlier ways. With `serve`, also those that
    /// only some path must fulfil.
    fn with_growing_memory(&self, planner: &Planner, serve: bool) -> Result<Option<Solution>> {
        let eventualities = &planner.game.problem.tableau.eventualities;
        let mut pursued: Vec<usize> = (0..eventualities.len())
            .filter(|&number| serve && !eventualities[number].is_universal)
            .collect();
        for pursuit in [Pursuit::Together, Pursuit::InOrder, Pursuit::InTurn] {
            while pursuit == Pursuit::Together || pursued.len() > 1 {
                let before = pursued.len();
                let solution = match pursuit {
                    Pursuit::InTurn => {
                        self.with_pointer(planner.game.problem, &mut pursued, serve)?
                    }
                    _ => self.without_pointer(planner, &mut pursued, pursuit, serve)?,
                };
                if solution.is_some() {
                    return Ok(solution);
                } else if pursued.len() == before {
                    break;
                }
            }
        }
        Ok(None)
    }

    /// Where eventualities starve, they are added to `pursued`.
    fn without_pointer(
        &self,
        planner: &Planner,
        pursued: &mut Vec<usize>,
        pursuit: Pursuit,
        serve: bool,
    ) -> Result<Option<Solution>> {
        let strategy = planner.strategy(pursued, pursuit, serve)?;
        let controller = Controller::new(planner, &strategy, Updates::default())?;
        if controller.is_stuck()? || add_starved(&controller, pursued)? {
            return Ok(None);
        }
        let is_final = pursued.is_empty() || serve;
        self.written_and_checked(if is_final { controller } else { controller.widened()? })
    }

    fn with_pointer(
        &self,
        plain: &Problem,
        pursued: &mut Vec<usize>,
        serve: bool,
    ) -> Result<Option<Solution>> {
        let name = Namer::new(self.system).fresh("turn");
        let pointer = Pointer::new(name, pursued, plain);
        let turns = pointer.turns.clone();
        let problem = self.problem(Some(pointer), true)?;
        self.playing(&problem, |game| {
            let Some(pruned) = game.solve(true)? else { return Ok(None) };
            let planner = Planner { game, pruned: &pruned };
            let mut strategy = planner.strategy(&turns, Pursuit::InTurn, serve)?;
            strategy.first = strategy.first.and(&game.pointer_is(0, Variable::present)?)?;
            self.with_simplest_updates(&planner, &strategy, pursued, serve)
        })
    }

    fn with_simplest_updates(
        &self,
        planner: &Planner,
        strategy: &Strategy,
        pursued: &mut Vec<usize>,
        serve: bool,
    ) -> Result<Option<Solution>> {
        let controller = |updates: Updates| Controller::new(planner, strategy, updates);
        let finish = |controller: Controller| {
            self.written_and_checked(if serve { controller } else { controller.widened()? })
        };
        let arcs = planner.game.arcs();
        let mut updates: Updates =
            arcs.iter().map(|&(arc, _)| (arc, Update::AdvanceIfSettled)).collect();
        for simple in simple_updates(planner.game, &arcs) {
            let simple = controller(simple)?;
            if !simple.starves_any()?
                && let Some(solution) = finish(simple)?
            {
                return Ok(Some(solution));
            }
        }
        if add_starved(&controller(updates.clone())?, pursued)? {
            return Ok(None);
        }
        // Only `check` can tell whether a thinner set of updates still serves the demands.
        for (arc, _) in arcs.iter().filter(|_| !serve) {
            updates.remove(arc);
            if controller(updates.clone())?.starves_any()? {
                updates.insert(*arc, Update::AdvanceIfSettled);
            }
        }
        finish(controller(updates)?)
    }

    /// A program that forgets all obligations allows more than its controller, and is often right.
    fn written_and_checked(&self, controller: Controller) -> Result<Option<Solution>> {
        let recall = controller.recall()?;
        if !recall.remembered.is_empty()
            && let Some(solution) =
                self.if_correct(self.assemble(&controller, &Recall::default())?)?
        {
            return Ok(Some(solution));
        }
        let solution = self.assemble(&controller, &recall)?;
        drop(controller);
        self.if_correct(solution)
    }
}

/// Adds the eventualities that starve to `pursued`, and tells whether there are any.
fn add_starved(controller: &Controller, pursued: &mut Vec<usize>) -> Result<bool> {
    let mut starves = false;
    for found in controller.starving()? {
        let (eventuality, nodes) = found?;
        if !nodes.is_false() {
            starves = true;
            pursued.push(eventuality);
        }
    }
    pursued.sort_unstable();
    pursued.dedup();
    Ok(starves)
}

/// Rules without a condition, on one arc or on the open ones. They read best, but may starve.
fn simple_updates(game: &Game, arcs: &[(ArcKey, bool)]) -> Vec<Updates> {
    let runs = game.problem.pointer.iter().flat_map(|(pointer, _)| &pointer.runs);
    let indexed: Vec<usize> = runs.filter(|run| run.is_whole).map(|run| run.process).collect();
    let moving = || arcs.iter().map(|&(arc, _)| arc).filter(|arc| arc.source != arc.target);
    let yielding = moving()
        .filter(|arc| indexed.contains(&arc.process))
        .map(|arc| Updates::from_iter([(arc, Update::Yield)]));
    let when_open = arcs
        .iter()
        .filter(|&&(_, is_open)| is_open)
        .map(|&(arc, _)| (arc, Update::Advance))
        .collect();
    let advancing = moving().map(|arc| Updates::from_iter([(arc, Update::Advance)]));
    yielding.chain([when_open]).chain(advancing).collect()
}

impl Game<'_> {
    /// The arcs in the order of the text, each with whether it is open.
    fn arcs(&self) -> Vec<(ArcKey, bool)> {
        let mut arcs: Vec<_> = (0..self.actions.len())
            .filter_map(|action| Some((self.key(action)?, self.actions[action].is_open)))
            .collect();
        arcs.sort_unstable();
        arcs.dedup();
        arcs
    }

    /// Once the game is lost: the nodes that only strong fairness could still save, if any.
    pub fn solve_if_strongly_fair(&self) -> Result<Option<Pruned>> {
        Ok(if self.problem.system.compassion.is_empty() { None } else { self.solve(false)? })
    }
}
