//! Tries strategies from the least memory to the most, until one's printed program passes `check`.

use super::game::{self, Approximation, Game, Liveness, SolvedGame};
use super::outcome::{Result, Solution};
use super::problem::Problem;
use super::specification::Specification;
use super::strategy::{
    Controller, Schedule, Strategy, StrategyBuilder, Update, Updates, in_family_order,
    unconditional_updates,
};
use super::wording::{Namer, TurnVariable};

pub enum Found {
    Program(Solution),
    Impossible,
    Nothing(&'static str),
}

const NO_STRATEGY: &str =
    "the game is won, but none of the strategies tried can be written as a correct program";
const BEYOND_BOUNDS: &str =
    "bounded synthesis found neither a program nor a proof that there is none";

impl Specification<'_> {
    /// With `for_every_size`, the full game is the last resort.
    pub fn search(&self, for_every_size: bool) -> Result<Found> {
        let general = if for_every_size { self.for_every_size()? } else { None };
        let mut found =
            general.map_or_else(|| self.solve_game(), |found| Ok(Found::Program(found)))?;
        if let Found::Program(solution) = &mut found {
            solution.warnings = self.lost_behaviours(solution);
        }
        Ok(found)
    }

    /// Plays ever finer games, until one gives a program or proves that there is none.
    fn solve_game(&self) -> Result<Found> {
        let problem = self.problem(None, true)?;
        let found = self.play(&problem)?;
        if !matches!(found, Found::Nothing(_)) {
            return Ok(found);
        }
        for approximation in problem.forms.refinements() {
            let finer = Specification { approximation, ..self.clone() };
            match (finer.play(&finer.problem(None, true)?)?, approximation) {
                (Found::Nothing(_), _) | (Found::Impossible, Approximation::Sufficient(_)) => {}
                (found, _) => return Ok(found),
            }
        }
        Ok(if problem.forms.is_approximate { Found::Nothing(BEYOND_BOUNDS) } else { found })
    }

    fn play(&self, problem: &Problem) -> Result<Found> {
        self.playing(problem, |game| {
            if self.approximation == Approximation::Coarse
                && problem.may_restrict_needlessly()
                && let Some(solution) = self.if_correct(Some(self.wide_open()))?
            {
                return Ok(Found::Program(solution));
            }
            match problem.solve(game)? {
                Some(solved) => self.by_strategies(problem, &solved),
                None => self.by_strong_fairness(problem, game),
            }
        })
    }

    fn by_strategies(&self, problem: &Problem, solved: &SolvedGame) -> Result<Found> {
        // What some path must do, a permissive program mostly does without being told.
        let mut solution = Search::new(self, problem, solved, false).with_growing_memory()?;
        if solution.is_none() && !solved.winning.demands.is_empty() {
            solution = Search::new(self, problem, solved, true).with_growing_memory()?;
        }
        Ok(solution.map_or(Found::Nothing(NO_STRATEGY), Found::Program))
    }

    /// Once weak fairness has failed. The most permissive program is much cheaper than the game.
    fn by_strong_fairness(&self, problem: &Problem, game: &Game) -> Result<Found> {
        let Some(solved) = problem.solve_if_strongly_fair(game)? else {
            return Ok(Found::Impossible);
        };
        let search = Search::new(self, problem, &solved, false);
        let strategy = search.builder.strategy(&[], Schedule::Simultaneous, false)?;
        let controller = Controller::new(&search.builder, &strategy, Updates::default())?;
        if let Some(solution) = search.written_and_checked(controller)? {
            return Ok(Found::Program(solution));
        }
        match problem.solve_for(game, Liveness::StronglyFair)? {
            Some(solved) => self.by_strategies(problem, &solved),
            None => Ok(Found::Impossible),
        }
    }
}

impl Problem {
    pub fn solve<'a>(&self, game: &'a Game<'a>) -> Result<Option<SolvedGame<'a>>> {
        self.solve_for(game, Liveness::Full)
    }

    pub fn solve_for<'a>(
        &self,
        game: &'a Game<'a>,
        liveness: Liveness,
    ) -> Result<Option<SolvedGame<'a>>> {
        Ok(game::solve(game, &*self.acceptance, liveness)?)
    }

    /// Once the game is lost: the nodes that only strong fairness could still save, if any.
    pub fn solve_if_strongly_fair<'a>(&self, game: &'a Game<'a>) -> Result<Option<SolvedGame<'a>>> {
        if self.system.compassion.is_empty() {
            return Ok(None);
        }
        self.solve_for(game, Liveness::Relaxed)
    }

    /// Whether a strategy might restrict a program that is right as it stands. It commits early to
    /// one of several temporal disjuncts, and at first makes no use of strong fairness.
    fn may_restrict_needlessly(&self) -> bool {
        self.has_temporal_disjunction()
            || self.forms.has_monitor
            || !self.system.compassion.is_empty()
    }
}

/// The search among the strategies of one solved game. Where goals starve, they are added to the
/// list `pursued` that its functions pass on.
struct Search<'a> {
    specification: &'a Specification<'a>,
    problem: &'a Problem,
    solved: &'a SolvedGame<'a>,
    builder: StrategyBuilder<'a>,
    /// Whether to serve the demands, and pursue the goals that only some path must reach.
    serves_demands: bool,
}

impl<'a> Search<'a> {
    fn new(
        specification: &'a Specification<'a>,
        problem: &'a Problem,
        solved: &'a SolvedGame<'a>,
        serves_demands: bool,
    ) -> Self {
        let builder = StrategyBuilder::new(solved, &problem.turn);
        Search { specification, problem, solved, builder, serves_demands }
    }

    /// Pursues more and more goals, in ever costlier ways.
    fn with_growing_memory(&self) -> Result<Option<Solution>> {
        let goals = &self.solved.winning.goals;
        let mut pursued: Vec<usize> = (0..goals.len())
            .filter(|&goal| self.serves_demands && !goals[goal].is_universal)
            .collect();
        for schedule in [Schedule::Simultaneous, Schedule::Priority, Schedule::RoundRobin] {
            while schedule == Schedule::Simultaneous || pursued.len() > 1 {
                let before = pursued.len();
                let solution = match schedule {
                    Schedule::RoundRobin => self.with_turn(&mut pursued)?,
                    _ => self.without_turn(&mut pursued, schedule)?,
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

    fn without_turn(
        &self,
        pursued: &mut Vec<usize>,
        schedule: Schedule,
    ) -> Result<Option<Solution>> {
        let strategy = self.builder.strategy(pursued, schedule, self.serves_demands)?;
        let controller = Controller::new(&self.builder, &strategy, Updates::default())?;
        if controller.is_stuck()? || controller.add_starved(pursued)? {
            return Ok(None);
        }
        if pursued.is_empty() {
            self.written_and_checked(controller)
        } else {
            self.finish(controller)
        }
    }

    /// Declares a turn over the pursued goals, and plays the game again with that variable.
    fn with_turn(&self, pursued: &mut Vec<usize>) -> Result<Option<Solution>> {
        let &Search { specification, serves_demands, .. } = self;
        let Specification { system, program, .. } = specification;
        let goals = &self.solved.winning.goals;
        let order = in_family_order(pursued, goals);
        let owners = Vec::from_iter(order.iter().map(|&goal| goals[goal].member));
        let name = Namer::new(system).fresh("turn");
        let variable = TurnVariable::new(name, &owners, program, system.program_skeleton());
        let (problem, liveness) =
            (specification.problem(Some(variable), true)?, self.solved.liveness);
        specification.playing(&problem, |game| {
            let Some(solved) = problem.solve_for(game, liveness)? else { return Ok(None) };
            let search = Search::new(specification, &problem, &solved, serves_demands);
            let strategy = search.builder.strategy(&order, Schedule::RoundRobin, serves_demands)?;
            search.with_simplest_updates(&strategy, pursued)
        })
    }

    fn with_simplest_updates(
        &self,
        strategy: &Strategy,
        pursued: &mut Vec<usize>,
    ) -> Result<Option<Solution>> {
        let controller = |updates: Updates| Controller::new(&self.builder, strategy, updates);
        let arcs = self.solved.game.arena.arcs();
        let family = self.problem.turn_variable.as_ref().and_then(TurnVariable::family);
        for simple in unconditional_updates(&arcs, family) {
            let simple = controller(simple)?;
            if !simple.starves_any()?
                && let Some(solution) = self.finish(simple)?
            {
                return Ok(Some(solution));
            }
        }
        let mut updates: Updates =
            arcs.iter().map(|&(arc, _)| (arc, Update::AdvanceIfSettled)).collect();
        if controller(updates.clone())?.add_starved(pursued)? {
            return Ok(None);
        }
        // Only `check` can tell whether a thinner set of updates still serves the demands.
        for (arc, _) in arcs.iter().filter(|_| !self.serves_demands) {
            updates.remove(arc);
            if controller(updates.clone())?.starves_any()? {
                updates.insert(*arc, Update::AdvanceIfSettled);
            }
        }
        self.finish(controller(updates)?)
    }

    fn finish(&self, controller: Controller) -> Result<Option<Solution>> {
        let controller =
            if self.serves_demands { controller } else { controller.more_permissive()? };
        self.written_and_checked(controller)
    }

    /// A program without the game's memory allows more than its controller, and is often right.
    fn written_and_checked(&self, controller: Controller) -> Result<Option<Solution>> {
        let &Search { specification, problem, .. } = self;
        let kept = controller.essential_memory()?;
        if !kept.is_empty()
            && let Some(solution) =
                specification.if_correct(specification.assemble(problem, &controller, &[])?)?
        {
            return Ok(Some(solution));
        }
        let solution = specification.assemble(problem, &controller, &kept)?;
        drop(controller);
        specification.if_correct(solution)
    }
}
