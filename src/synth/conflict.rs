//! Why no program exists: a minimal set of properties that conflict, and a run that shows it.

use super::game::{Approximation, Liveness};
use super::outcome::{Conflict, Defeat, Result, Stop, SynthOptions};
use super::problem::Problem;
use super::search::Found;
use super::specification::Specification;
use crate::budget::{Budget, Phase};
use crate::engine::audit::{self, Audit};
use crate::syntax::skel::Program;
use crate::system::System;

const BEYOND_THE_AUDIT: &str =
    "the second engine plays no game with a monitor, with strong fairness or with fair paths";

/// A conflict among the properties with these numbers, if the game proves one. If it
/// `is_branching`, it ignores those that have no CTL equivalent.
pub fn conflict_among(
    system: &System,
    program: &Program,
    properties: &[usize],
    is_branching: bool,
    options: &SynthOptions,
    budget: &Budget,
) -> Result<Option<Conflict>> {
    let mut specification = Specification::new(system, program, options, budget);
    let mut vocabulary = system.vocabulary.clone();
    let has_equivalent = |&number: &usize| {
        !is_branching
            || specification.as_ctl(&system.properties[number - 1], &mut vocabulary).is_ok()
    };
    specification.required = properties.iter().copied().filter(has_equivalent).collect();
    let is_lost = specification.is_winnable()? == Some(false);
    is_lost.then(|| specification.minimal_conflict()).transpose()
}

impl Specification<'_> {
    pub fn conflict(&self) -> Result<Conflict> {
        let conflict = self.minimal_conflict()?;
        let needed: Vec<_> = conflict.properties.iter().map(|property| property.number).collect();
        Ok(Conflict { defeat: self.defeat(&needed), ..conflict })
    }

    /// Leaves out one property after another, and keeps each without which a program might exist.
    fn minimal_conflict(&self) -> Result<Conflict> {
        let mut needed = self.required.clone();
        let mut is_minimal = true;
        for &property in &self.required {
            let fewer = self.without(&needed, property);
            match fewer.is_winnable() {
                Ok(Some(false)) => needed = fewer.required,
                Ok(Some(true)) => {}
                Ok(None) | Err(Stop::Over(_)) => is_minimal = false,
                Err(error) => return Err(error),
            }
        }
        let properties =
            needed.iter().map(|number| self.system.properties[number - 1].clone()).collect();
        let conflicting = Specification { required: needed, ..self.clone() };
        let audit = self.is_audited.then(|| conflicting.audit_as_lost()).transpose()?;
        Ok(Conflict { properties, is_minimal, defeat: None, audit })
    }

    fn audit_as_lost(&self) -> Result<Audit> {
        let problem = &self.problem(None, false)?;
        let Problem { system, vocabulary, requirement, may_deadlock, forms, .. } = problem;
        let liveness =
            if system.compassion.is_empty() { Liveness::Full } else { Liveness::Relaxed };
        let is_tableau_won =
            || self.playing(problem, |game| Ok(problem.solve_for(game, liveness)?.is_some()));
        let may_need_more = forms.has_unfair_paths || liveness == Liveness::Relaxed;
        if forms.has_monitor || may_need_more && is_tableau_won()? {
            return Ok(Audit::Unaudited(BEYOND_THE_AUDIT.to_string()));
        }
        let is_won = self.budget.during(Phase::Auditing, || {
            audit::is_realizable(
                system,
                system.program_skeleton(),
                (vocabulary, *requirement),
                *may_deadlock,
                self.budget,
            )
        });
        Ok(Audit::of(is_won.map(|is_won| !is_won), "no program exists")?)
    }

    fn without(&self, properties: &[usize], dropped: usize) -> Self {
        Specification {
            required: properties.iter().copied().filter(|&number| number != dropped).collect(),
            ..self.clone()
        }
    }

    /// `None` where no approximation decides it.
    fn is_winnable(&self) -> Result<Option<bool>> {
        let problem = self.problem(None, false)?;
        let forms = problem.forms;
        if !self.wins(&problem)? {
            return Ok(Some(false));
        } else if !forms.is_approximate && !forms.has_unfair_paths {
            return Ok(Some(true));
        }
        for approximation in forms.refinements() {
            let finer = Specification { approximation, ..self.clone() };
            let is_sufficient = matches!(approximation, Approximation::Sufficient(_));
            let is_won = finer.wins(&finer.problem(None, false)?)?;
            if is_won == is_sufficient || !forms.is_approximate && !is_sufficient {
                return Ok(Some(is_won));
            }
        }
        Ok(None)
    }

    fn wins(&self, problem: &Problem) -> Result<bool> {
        self.playing(problem, |game| {
            Ok(problem.solve(game)?.is_some()
                || problem.solve_if_strongly_fair(game)?.is_some()
                    && problem.solve_for(game, Liveness::StronglyFair)?.is_some())
        })
    }

    /// Synthesizes a program without the last of the stated properties, and checks that one on it.
    fn defeat(&self, conflict: &[usize]) -> Option<Defeat> {
        let deadlock_free = self.system.properties.len();
        let dropped = conflict
            .iter()
            .copied()
            .rfind(|&number| number != deadlock_free)
            .unwrap_or(deadlock_free);
        let others = self.without(&[conflict, &[deadlock_free]].concat(), dropped);
        let program = match (dropped != deadlock_free).then(|| others.search(false)) {
            Some(Ok(Found::Program(solution))) => solution.program,
            _ => self.wide_open().program,
        };
        let broken = if conflict.is_empty() { Vec::new() } else { vec![dropped] };
        match self.checked(&program, &broken, true) {
            Ok(mut report) => Some(Defeat {
                property: Some(self.system.properties[dropped - 1].clone()),
                trace: report.answers.pop()?.trace?,
            }),
            Err(refusal) => Some(Defeat { property: None, trace: refusal?.trace? }),
        }
    }
}
