//! One task on one engine: from its goal to a finding.

use std::cell::Cell;

use super::board::{Board, Finding};
use super::engine::{Engine, Failure};
use super::evidence::Evidence;
use super::faults::FaultSearch;
use super::plan::{Goal, Plan};
use super::query::{Illustration, Query};
use super::{Answer, Verdict};
use crate::budget::Phase;
use crate::engine::bdd::Result;
use crate::engine::symbolic::Fairness;
use crate::system::{Property, Question, Warning};

pub const NOT_REPLAYED: &str = "a run failed its replay, which is a bug in synskel";

pub struct Solver<'e, 'a> {
    pub plan: &'a Plan<'a>,
    pub board: &'a Board<'a>,
    pub engine: &'e Engine<'a>,
    pub task: usize,
    /// The steps that this strategy has spent on building traces.
    pub tracing_steps: &'e Cell<u64>,
}

impl Solver<'_, '_> {
    pub fn find(&self) -> Result<Finding> {
        let finding = match &self.plan.tasks[self.task].goal {
            Goal::Faults(search) => self.search_faults(search),
            Goal::Property { property, query, illustration } => {
                self.decide(property, query, illustration.as_ref())
            }
            Goal::Count => self.engine.count(&self.plan.model.vocabulary).map(Finding::Count),
            Goal::Health => self.warnings(|found| self.engine.examine(self.plan, found)),
            Goal::Vacuity { property, suspects, .. } => {
                self.warnings(|found| self.doubt(property, suspects, found))
            }
            Goal::Coverage(targets) => self.warnings(|found| self.engine.cover(targets, found)),
        };
        // Work that ran out of effort goes on from its labels.
        if finding.is_ok() {
            self.engine.labels.satisfying.borrow_mut().clear();
        }
        finding
    }

    /// What `search` finds stands even if it is given up.
    fn warnings(&self, search: impl FnOnce(&mut Vec<Warning>) -> Result<()>) -> Result<Finding> {
        let mut warnings = Vec::new();
        let ended =
            self.engine.system.space.manager.during(Phase::Warnings, || search(&mut warnings));
        if !warnings.is_empty() {
            self.board.note(self.task, Finding::Warnings(warnings.clone()));
        }
        ended.map(|()| Finding::Warnings(warnings))
    }

    fn search_faults(&self, search: &FaultSearch) -> Result<Finding> {
        let Some((walk, point)) = self.engine.find_fault(search)? else {
            return Ok(Finding::NoFault);
        };
        let (model, system) = (self.plan.model, &self.engine.system);
        let evidence = Evidence::replayed(self.plan, system.run(&walk)?, &system.machine.variables);
        let fault =
            evidence.and_then(|evidence| evidence.into_fault(model, &search.runtime_checks, point));
        Ok(match fault {
            Some((diagnostic, trace)) => Finding::Fault(diagnostic, trace),
            None => Finding::Undecided(NOT_REPLAYED.into()),
        })
    }

    /// What binds the paths of CTL.
    pub fn branching(&self) -> Fairness {
        if self.plan.model.compassion_binds_ctl { Fairness::Full } else { Fairness::Justice }
    }

    fn decide(
        &self,
        property: &Property,
        query: &Query,
        illustration: Option<&Illustration>,
    ) -> Result<Finding> {
        let answer = |verdict| Answer::new(property, verdict);
        let paths = self.engine.paths(self.branching());
        let verdict = match (query.question, self.refute(query)?, illustration) {
            (Question::LeastDelay(from, to), ..) => Verdict::Value(paths.least_delay(from, to)?),
            (Question::MostDelay(from, to), ..) => Verdict::Value(paths.most_delay(from, to)?),
            (_, None, None) => Verdict::Holds,
            (_, None, Some(illustration)) => {
                return self.illustrate(answer(Verdict::Holds), illustration);
            }
            (_, Some(_), _) if self.plan.options.no_traces => Verdict::Fails,
            (_, Some(failure), _) => return self.explain(answer(Verdict::Fails), failure),
        };
        Ok(answer(verdict).into())
    }

    pub fn refute(&self, query: &Query) -> Result<Option<Failure<'_>>> {
        match query.question {
            Question::Invariant(holds, point) => self.engine.refute_invariant(holds, point),
            Question::Ctl(formula) => {
                self.engine.refute_branching(!formula, self.branching(), false)
            }
            _ => self.engine.refute_linear(&query.refutations),
        }
    }
}
