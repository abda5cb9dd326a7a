//! Attie and Emerson's refinement of a program until each step reads or writes one variable.
//!
//! Phase 1 is synthesis itself, and phase 2 decomposes its arcs. Where the paper leaves a choice
//! of what to delete, the decomposed program has a variable that never changes. Phases 3 and 4 are
//! fixpoints over states and choices together, which leave the set of all correct refinements, and
//! phase 5 extracts one.

mod attempt;
mod choose;
mod decompose;
mod delete;
mod extract;
mod graph;
mod guards;
mod steps;
mod survey;
mod template;
mod weaken;
mod writes;

use super::outcome::{Result, Solution, Stop, Synthesis};
use super::search::Found;
use super::specification::Specification;
use crate::check::Verdict;
use crate::diagnostic::WarningCode;
use crate::syntax::skel::parse_program;
use crate::system::Property;
use attempt::Attempt;
use decompose::Freedom;

impl Specification<'_> {
    pub fn refine(&self) -> Result<Synthesis> {
        let outcome = match self.first_program()? {
            Ok(first) => {
                let refined = self.with_growing_freedom(&first)?;
                refined.map(|solution| Solution { warnings: first.warnings, ..solution })
            }
            Err(obstacle) => Err(obstacle),
        };
        Ok(outcome.map_or_else(Synthesis::NotFound, Synthesis::Synthesized))
    }

    fn is_complete(&self) -> bool {
        self.program.processes().flat_map(|process| &process.arcs).all(|arc| arc.open.is_none())
    }

    /// Phase 1.
    fn first_program(&self) -> Attempt<Solution> {
        if self.is_complete()
            && let Some(outcome) = self.as_it_stands()?
        {
            return Ok(outcome);
        }
        Ok(match self.search()? {
            Found::Program(first) => Ok(first),
            Found::Nothing(reason) => Err(reason.to_string()),
            Found::Impossible => {
                let names: Vec<_> =
                    self.conflict()?.properties.iter().map(Property::title).collect();
                let obstacle =
                    if names.is_empty() { "a fault".to_string() } else { names.join(" with ") };
                Err(format!("{obstacle} rules out even a program whose arcs are atomic"))
            }
        })
    }

    /// A complete program needs only checking, so its properties need no CTL equivalent. `None`
    /// where it has no start or no fair run, which synthesis explains.
    fn as_it_stands(&self) -> Result<Option<Result<Solution, String>>> {
        let program = format!("{}{}", self.heading(), self.program);
        let Ok(report) = self.checked(&program, &self.required, false) else {
            return Ok(Some(Err("the program reaches a fault even with atomic arcs".to_string())));
        };
        if let Some(answer) = report.answers.iter().find(|one| one.verdict == Verdict::Fails) {
            let obstacle = format!("{} fails even with atomic arcs", answer.property.title());
            return Ok(Some(Err(obstacle)));
        } else if !report.is_complete() {
            return Err(Stop::exhausted(self.budget));
        }
        let is_empty = report.warnings.iter().any(|warning| {
            matches!(warning.code, WarningCode::NoInitialState | WarningCode::UnfairStates)
        });
        Ok((!is_empty).then_some(Ok(Solution { program, ..Solution::default() })))
    }

    /// Each choice makes the diagrams larger, so the decomposition with the fewest comes first.
    fn with_growing_freedom(&self, first: &Solution) -> Attempt<Solution> {
        let given = parse_program(&first.program)?;
        let (own, turn) = self.with_turn();
        let attempt = |program, freedom| match self.refined(first, program, freedom) {
            // Such an error is in a text of our own making, where the user could not look it up.
            Err(Stop::Input(error)) => Ok(Err(format!("the split arcs are in error: {error}"))),
            outcome => outcome,
        };
        let plain = attempt(&given, Freedom::Orders)?;
        if plain.is_ok() || self.is_complete() {
            return Ok(plain);
        }
        let obstacle = match (attempt(&given, Freedom::Terms)?, plain) {
            (Err(later), Err(earlier)) if later != earlier => {
                format!("{earlier}; with terms deleted from the guards, {later}")
            }
            (Err(obstacle), _) => obstacle,
            (solution, _) => return Ok(solution),
        };
        Ok(attempt(&own, Freedom::Memory(&turn))?.map_err(|other| match other == obstacle {
            true => obstacle,
            false => format!("{obstacle}; with the auxiliary writes chosen freely, {other}"),
        }))
    }
}
