//! The audit as an engine. It reads only the system, and none of the reductions of a problem.

use super::kripke::Kripke;
use super::result::{Result, Unfinished};
use crate::budget::{Budget, OverBudget};
use crate::engine::{Delay, Engine, Goal, Job, Jobs, Outcome, Solver};
use crate::system::Question;

pub struct Auditor;

impl Engine for Auditor {
    fn supports(&self, goal: Goal) -> bool {
        match goal {
            Goal::Property(query) => !matches!(query.question, Question::Unsupported(_)),
            _ => matches!(goal, Goal::Count),
        }
    }

    fn serve(&self, jobs: &mut Jobs) {
        for Job { problem, budget, pursue } in jobs {
            let mut pursue = Some(pursue);
            let mut lend = |solver: &dyn Solver| pursue.take().map(|pursue| pursue(solver));
            let explored =
                Kripke::with(&problem.system, &budget, |kripke| lend(&Explored(Ok(kripke))));
            if let Err(reason) = explored {
                lend(&Explored(Err(reason)));
            }
        }
    }
}

/// The whole state space, or why there is none.
struct Explored<'k, 'a>(Result<&'k Kripke<'a>>);

impl Solver for Explored<'_, '_> {
    fn attempt(&self, _task: usize, goal: Goal) -> std::result::Result<Outcome<'_>, OverBudget> {
        let outcome = self.0.and_then(|kripke| match goal {
            Goal::Property(query) => decide(kripke, query.question),
            Goal::Count => {
                Ok(Outcome::Count(kripke.count().parse().expect("a count is in decimal")))
            }
            _ => unreachable!("the audit supports no other goal"),
        });
        match outcome {
            Ok(outcome) => Ok(outcome),
            Err(Unfinished::Over(reason)) => Err(reason),
            Err(reason) => Ok(Outcome::Unknown(reason.to_string())),
        }
    }

    /// It counts no steps, so only the budget of its job stops it.
    fn limited(
        &self,
        _budget: &Budget,
        _effort: u64,
        work: &mut dyn FnMut() -> std::result::Result<(), OverBudget>,
    ) -> std::result::Result<Option<()>, OverBudget> {
        work().map(Some)
    }

    fn steps(&self) -> u64 {
        0
    }
}

fn decide<'e>(kripke: &Kripke, question: Question) -> Result<Outcome<'e>> {
    let delay = |steps: Option<u64>| Outcome::Delay(steps.map_or(Delay::Infinity, Delay::Steps));
    Ok(match question {
        Question::Ctl(formula) => Outcome::of(kripke.satisfies_ctl(formula)?),
        Question::Ltl(formula) => Outcome::of(kripke.satisfies_ltl(formula)?),
        Question::Invariant(condition, point) => Outcome::of(kripke.always(condition, point)?),
        Question::LeastDelay(from, to) => delay(kripke.least_delay(from, to)?),
        Question::MostDelay(from, to) if kripke.is_ever(from)? && kripke.is_ever(to)? => {
            delay(kripke.most_delay(from, to)?)
        }
        Question::MostDelay(..) => Outcome::Delay(Delay::Undefined),
        Question::Unsupported(_) => unreachable!("the audit does not take it"),
    })
}
