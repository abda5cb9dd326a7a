//! Races the strategies on each case of a problem, since none wins on every formula.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::lassos::Approach;
use super::problem::Problem;
use super::simplify::Case;
use super::strategy::{Builder, Judge, STRATEGIES, Strategy};
use super::witness::{Found, Lack};
use super::{branching, lassos, linear};
use crate::budget::{Budget, OverBudget, Share, Signal};
use crate::engine::bdd::{Manager, Result};
use crate::typed::Logic;

/// A model gets as many steps as its verdict took, and this many more.
const MODEL_EFFORT: u64 = 20_000_000;

const APPROACHES: [Approach; 2] = [Approach::Bounded, Approach::Greedy];

/// Those of the strategies on tableaux, and then of the approaches to a lasso.
const SHARES: [Share; 4] =
    [Share::steady(40), Share::steady(40), Share::fading(20, 3, 12), Share::fading(60, 3, 96)];

pub enum Finding {
    /// With a model, if one was wanted.
    Satisfiable(Option<std::result::Result<Found, Lack>>),
    Unsatisfiable(Cost),
}

/// What it took to find that there is no model.
#[derive(Clone, Copy)]
pub struct Cost {
    pub strategy: Strategy,
    pub steps: u64,
}

impl Problem<'_> {
    /// Decides one case after another. One that runs out of memory does not hide a later model.
    pub fn race(&self, wants_model: bool, budget: &Budget) -> Result<Finding> {
        let mut total = Cost { strategy: STRATEGIES[0], steps: 0 };
        let mut failure = None;
        for case in self.cases() {
            budget.check()?;
            match case.race(wants_model, budget) {
                Ok(Finding::Unsatisfiable(cost)) => {
                    total = Cost { steps: total.steps + cost.steps, ..cost }
                }
                Err(OverBudget::Memory) => failure = Some(OverBudget::Memory),
                settled => return settled,
            }
        }
        failure.map_or(Ok(Finding::Unsatisfiable(total)), Err)
    }

    /// Whether it is satisfiable, if `strategy` can tell within `effort`, which it uses up.
    pub fn attempt(&self, strategy: Strategy, effort: &mut u64, budget: &Budget) -> Option<bool> {
        for case in self.cases() {
            budget.check().ok()?;
            *effort = effort.checked_sub(case.setting_up())?;
            let has_model = case.search(strategy, budget, |manager, search| {
                let found = manager.within(*effort, || Ok(search()?.is_some()));
                *effort = effort.saturating_sub(manager.steps());
                found.ok().flatten()
            });
            if has_model? {
                return Some(true);
            }
        }
        Some(false)
    }
}

impl Case<'_> {
    fn search<T: Send>(&self, strategy: Strategy, budget: &Budget, judge: impl Judge<T>) -> T {
        match self.theory.logic {
            Logic::Ltl => linear::search(self, strategy, budget, judge),
            Logic::Ctl => branching::search(self, strategy, budget, judge),
        }
    }

    /// The work of making a tableau and a manager, in the manager's steps.
    fn setting_up(&self) -> u64 {
        20_000 + 100 * self.vocabulary.circuit.len() as u64
    }

    fn race(&self, wants_model: bool, budget: &Budget) -> Result<Finding> {
        let race = Race { case: self, wants_model, state: RaceState::default() };
        budget.race(
            &SHARES,
            || race.state.is_over.is_raised(),
            |number, budget| match STRATEGIES.get(number) {
                _ if race.state.is_over.is_raised() => {}
                Some(&strategy) => race.run_tableau(strategy, &budget),
                None => race.seek_lasso(APPROACHES[number - STRATEGIES.len()], &budget),
            },
        );
        let RaceState { finding, failure, .. } = race.state;
        finding.into_inner().ok_or_else(|| {
            budget.check().err().or(failure.into_inner()).unwrap_or(OverBudget::Memory)
        })
    }

    fn build(&self, manager: &Manager, builder: Builder) -> std::result::Result<Found, Lack> {
        let built = manager.within(manager.steps() + MODEL_EFFORT, || match builder() {
            Err(Lack::Limit(reason)) => Err(reason),
            built => Ok(built),
        });
        Ok(self.completed(built?.ok_or(Lack::Costly)??))
    }

    fn completed(&self, mut found: Found) -> Found {
        found.states_mut().iter_mut().for_each(|state| self.complete(state));
        found
    }
}

struct Race<'a> {
    case: &'a Case<'a>,
    wants_model: bool,
    state: RaceState,
}

#[derive(Default)]
struct RaceState {
    has_winner: AtomicBool,
    /// The strategies on tableaux that have left.
    departures: AtomicUsize,
    /// There is a winner, or only a search for a lasso is left, which may never end.
    is_over: Signal,
    finding: OnceLock<Finding>,
    failure: OnceLock<OverBudget>,
}

impl Race<'_> {
    /// Whether the caller is the first with a verdict.
    fn wins(&self) -> bool {
        self.state.is_over.raise();
        !self.state.has_winner.swap(true, Relaxed)
    }

    fn run_tableau(&self, strategy: Strategy, budget: &Budget) {
        let Race { case, wants_model, state } = self;
        let until_over = budget.until(&state.is_over);
        let search = || {
            case.search(strategy, &until_over, |manager, search| match search() {
                Ok(builder) if self.wins() => {
                    let cost = Cost { strategy, steps: manager.steps() + case.setting_up() };
                    let found = builder.map_or(Finding::Unsatisfiable(cost), |builder| {
                        let build =
                            || manager.under(budget.clone(), || case.build(manager, builder));
                        Finding::Satisfiable(wants_model.then(build))
                    });
                    state.finding.get_or_init(|| found);
                }
                Ok(_) => {}
                Err(reason) => _ = state.failure.set(reason),
            })
        };
        let _overrun = budget.enforce(search);
        if state.departures.fetch_add(1, Relaxed) + 1 == STRATEGIES.len() {
            state.is_over.raise();
        }
    }

    fn seek_lasso(&self, approach: Approach, budget: &Budget) {
        let found = lassos::search(self.case, approach, &budget.until(&self.state.is_over));
        if let Some(found) = found.filter(|_| self.wins()) {
            let model = self.wants_model.then(|| Ok(self.case.completed(found)));
            self.state.finding.get_or_init(|| Finding::Satisfiable(model));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::Limits;
    use crate::syntax::formula::parse_formulas;
    use crate::system::logic::Formula;
    use crate::system::lower::theory;

    /// In a race, the first strategy decides all small formulas.
    #[test]
    fn each_strategy_decides_alone_and_builds_a_model() {
        let formulas = [
            ("G F p & G F !p & G (p -> Y (q S !p)) & F !q", true),
            ("!p & G (!p -> X !p) & (q U p) & F !q", false),
            ("AG (EF p & EF !p) & AG (p -> AX{P} q) & AG AF !q & EX{Q} p", true),
            ("p & AG (p -> EX{P} p) & AF !p", false),
        ];
        let budget = Budget::new(&Limits::default());
        for (text, expected) in formulas {
            let theory =
                theory(crate::typed::formulas(&[parse_formulas(text).unwrap()]).unwrap()).unwrap();
            let premises = theory.texts[0].iter().map(|conjunct| conjunct.formula).collect();
            let problem = Problem { theory: &theory, premises, goal: Formula::TRUE };
            let case = problem.cases().next().unwrap();
            for strategy in STRATEGIES {
                let found = case.search(strategy, &budget, |manager, search| {
                    search().unwrap().map(|builder| case.build(manager, builder).unwrap())
                });
                let is_shown = found.map(|found| problem.witness(found, &budget).is_ok());
                assert_eq!(is_shown, expected.then_some(true), "{text}");
            }
        }
    }
}
