//! One task on one engine: from its goal to a finding, with evidence that has been replayed.

use super::Verdict;
use super::board::{Board, Finding};
use super::engine::{Engine, Failure};
use super::evidence::Evidence;
use super::faults::FaultSearch;
use super::plan::{Goal, Plan, Refutation};
use crate::bdd::Result;
use crate::model::{Property, Question};
use crate::symbolic::Fairness;

const NOT_REPLAYED: &str = "a counterexample failed its replay, which is a bug in synskel";

pub struct Solver<'e, 'a> {
    pub plan: &'a Plan<'a>,
    pub board: &'a Board,
    pub engine: &'e Engine<'a>,
    pub task: usize,
}

impl Solver<'_, '_> {
    pub fn find(&self) -> Result<Finding> {
        match &self.plan.tasks[self.task].goal {
            Goal::Faults(search) => self.search_faults(search),
            Goal::Property(property, refutations) => {
                let finding = self.decide(property, refutations);
                self.engine.labels.satisfying.borrow_mut().retain(|_, _| finding.is_err());
                finding
            }
            Goal::Count => self.engine.count(&self.plan.model.vocabulary).map(Finding::Count),
            Goal::Health => {
                let mut warnings = Vec::new();
                let examined = self.engine.examine(self.plan.model, &mut warnings);
                if !warnings.is_empty() {
                    self.board.note(self.task, Finding::Warnings(warnings.clone()));
                }
                examined.map(|()| Finding::Warnings(warnings))
            }
        }
    }

    fn search_faults(&self, search: &FaultSearch) -> Result<Finding> {
        let Some((walk, occasion)) = self.engine.find_fault(search)? else {
            return Ok(Finding::NoFault);
        };
        let evidence = Evidence::replayed(
            self.plan.model,
            self.engine.system.run(&walk)?,
            &self.engine.system.machine.variables,
        );
        let fault = evidence
            .and_then(|evidence| evidence.into_fault(self.plan.model, &search.hazards, occasion));
        Ok(fault.map_or(Finding::Undecided(NOT_REPLAYED.into()), |(diagnostic, trace)| {
            Finding::Fault(diagnostic, trace)
        }))
    }

    fn decide(&self, property: &Property, refutations: &[Refutation]) -> Result<Finding> {
        // In SMV, as in NuSMV, compassion binds LTL alone.
        let branching =
            if self.plan.model.skeleton.is_some() { Fairness::Full } else { Fairness::Justice };
        let failure = match property.question {
            Question::Invariant(holds, occasion) => {
                self.engine.refute_invariant(holds, occasion)?
            }
            Question::Ctl(formula) => self.engine.refute_branching(!formula, branching, false)?,
            Question::Ltl(_) | Question::Psl => self.engine.refute_linear(refutations)?,
            Question::LeastDelay(from, to) => {
                return Ok(
                    Verdict::Value(self.engine.paths(branching).least_delay(from, to)?).into()
                );
            }
            Question::MostDelay(from, to) => {
                return Ok(
                    Verdict::Value(self.engine.paths(branching).most_delay(from, to)?).into()
                );
            }
        };
        match failure {
            None => Ok(Verdict::Holds.into()),
            Some(_) if self.plan.options.no_traces => Ok(Verdict::Fails.into()),
            Some(failure) => self.explain(property, failure),
        }
    }

    fn explain(&self, property: &Property, failure: Failure) -> Result<Finding> {
        let fails = |trace, remark: Option<&str>| Finding::Verdict {
            verdict: Verdict::Fails,
            trace,
            remark: remark.map(Into::into),
        };
        self.board.note(
            self.task,
            fails(None, Some("a limit was reached before a counterexample was built")),
        );
        let evidence =
            Evidence::replayed(self.plan.model, failure()?, &self.engine.system.machine.variables);
        Ok(match evidence.filter(|evidence| evidence.refutes(self.plan.model, property.question)) {
            None => Finding::Undecided(NOT_REPLAYED.into()),
            Some(Evidence { trace, is_partial, .. }) => {
                fails(Some(trace), is_partial.then_some("variables that cannot affect the property are left out: they take too long to repeat"))
            }
        })
    }
}
