//! The searches for warnings. Each adds one as soon as it is found, since it may be given up.

use super::board::Finding;
use super::coverage::Target;
use super::evidence::Evidence;
use super::inquiry::{Inquiry, Result};
use super::sanity::{EVERY_RUN_ENDS, dead_end, no_initial_state, unfair_state};
use super::vacuity::Suspect;
use crate::budget::Phase;
use crate::diagnostic::Span;
use crate::engine::{Goal, Outcome, Tracer};
use crate::system::{Property, Question, View, Warning, Wire};

impl Inquiry<'_> {
    /// What `search` finds stands even if it is given up.
    pub fn warnings(
        &self,
        search: impl FnOnce(&mut Vec<Warning>) -> Result<()>,
    ) -> Result<Finding> {
        let mut warnings = Vec::new();
        let ended = self.budget.during(Phase::Warnings, || search(&mut warnings));
        if !warnings.is_empty() {
            self.board.note(self.task, Finding::Warnings(warnings.clone()));
        }
        ended.map(|()| Finding::Warnings(warnings))
    }

    /// Warns where there is no initial state, a dead end or an unfair state.
    pub fn check_sanity(&self, warnings: &mut Vec<Warning>) -> Result<()> {
        let (system, machine) = (self.plan.system(), &self.plan.problem.machine);
        if self.proves(Goal::NoInitialState)? {
            let conflict = self.attempt(Goal::InitialConflict)?;
            let blamed = if let Outcome::Conflict(spans) = conflict { spans } else { Vec::new() };
            warnings.push(no_initial_state(blamed));
            return Ok(());
        }
        if !machine.total
            && !machine.is_pruned
            && let Outcome::Refuted(tracer) = self.attempt(Goal::NoDeadEnd)?
        {
            let warning = warnings.push_mut(dead_end(system));
            self.add_trace(warning, tracer)?;
            if self.proves(Goal::NoInfinitePath)? {
                warning.message.text = EVERY_RUN_ENDS.to_string();
            }
        }
        if machine.has_fairness()
            && !machine.always_fair
            && let Outcome::Refuted(tracer) = self.attempt(Goal::NoUnfairState)?
        {
            let is_everywhere = self.proves(Goal::NoFairPath { with_compassion: true })?;
            self.add_trace(warnings.push_mut(unfair_state(system, is_everywhere)), tracer)?;
        }
        Ok(())
    }

    fn add_trace(&self, warning: &mut Warning, tracer: Option<Tracer>) -> Result<()> {
        let Some(found) = tracer.map(|trace| trace()).transpose()? else { return Ok(()) };
        let system = self.plan.system();
        let evidence = Evidence::replayed(&self.plan.problem, found.run, &found.cone);
        warning.trace = evidence.map(|evidence| evidence.trace(&View::plain(system), system));
        Ok(())
    }

    /// Warns of the largest parts of a property, which holds, that do not matter.
    pub fn check_vacuity(
        &self,
        property: &Property,
        suspects: &[Suspect],
        warnings: &mut Vec<Warning>,
    ) -> Result<()> {
        let mut reported: Option<Span> = None;
        for suspect in suspects {
            if reported.is_some_and(|outer| suspect.span.end <= outer.end)
                || !self.proves(Goal::Property(suspect.query()))?
            {
                continue;
            }
            if reported.is_none() && self.has_no_runs(property.question)? {
                // Then nothing matters, and another warning says why.
                break;
            }
            reported = Some(suspect.span);
            warnings.push(suspect.warning(property));
        }
        Ok(())
    }

    fn has_no_runs(&self, question: Question) -> Result<bool> {
        self.proves(match question {
            Question::Invariant(..) => Goal::NoInitialState,
            Question::Ltl(_) => Goal::NoFairPath { with_compassion: true },
            _ => Goal::NoFairPath { with_compassion: self.plan.system().compassion_binds_ctl },
        })
    }

    /// Warns of each target that never comes about, unless that follows from another warning.
    pub fn check_coverage(&self, targets: &[Target], warnings: &mut Vec<Warning>) -> Result<()> {
        if self.proves(Goal::NoInitialState)? {
            return Ok(());
        }
        let mut is_missed = Vec::new();
        for Target { ways, after, warning } in targets {
            let is_implied = !after.is_empty() && after.iter().all(|&earlier| is_missed[earlier]);
            let is_new = !is_implied && !ways.is_empty() && self.reaches_none_of(ways)?;
            warnings.extend(is_new.then(|| warning.clone()));
            is_missed.push(is_implied || is_new);
        }
        Ok(())
    }

    fn reaches_none_of(&self, ways: &[Vec<Wire>]) -> Result<bool> {
        for way in ways {
            if !self.proves(Goal::Unreachable(way))? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
