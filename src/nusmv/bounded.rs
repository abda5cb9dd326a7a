//! The commands of bounded model checking.

use std::time::Duration;

use super::failure::{Failure, Result};
use super::options::Options;
use super::verdicts::Search;
use super::workspace::{Workspace, no_model};
use crate::system::Question;
use crate::{Answer, CheckOptions, PropertyKind, Verdict};

/// A caller that gives a bound expects an end, so a proof beyond the bound gets only this long.
const TIME_FOR_PROOF: Duration = Duration::from_secs(10);

#[derive(Clone, Copy)]
pub struct Request {
    pub bound: u32,
    /// Whether a line is printed for the greatest bound alone.
    pub is_single: bool,
    /// Whether a proof is wanted where there is no counterexample. An invariant always wants one.
    pub wants_proof: bool,
}

pub fn check(
    workspace: &mut Workspace,
    options: &Options,
    kind: PropertyKind,
    is_single: bool,
) -> Result {
    let mut request = workspace.default_request();
    request.bound = options.number('k')?.unwrap_or(request.bound);
    (request.is_single, request.wants_proof) = (is_single || options.has('1'), options.has('c'));
    let chosen = workspace.chosen(options, Some(kind))?;
    workspace.redirected(options.value('o'), |workspace| workspace.search_all(&chosen, request))
}

impl Workspace {
    pub fn default_request(&self) -> Request {
        let bound = self.settings.number("bmc_length") as u32;
        Request { bound, is_single: false, wants_proof: false }
    }

    pub fn search_all(&mut self, indices: &[usize], request: Request) -> Result {
        indices.iter().try_for_each(|&index| self.search(index, request))
    }

    fn search(&mut self, index: usize, request: Request) -> Result {
        let is_invariant = self.work.properties[index].kind == PropertyKind::Invariant;
        let failure = self.earliest_failure(index, request.bound)?;
        let cleared =
            failure.as_ref().map_or(u64::from(request.bound) + 1, |(bound, _)| (*bound).into());
        let answer = match failure {
            Some((_, answer)) => Some(answer),
            None if is_invariant || request.wants_proof => Some(self.attempt_proof(index)?),
            None => None,
        };
        let is_proved = answer.as_ref().is_some_and(|answer| answer.verdict == Verdict::Holds);
        let sought = if is_invariant { "proof or counterexample" } else { "counterexample" };
        let first = if request.is_single { request.bound.into() } else { 0 };
        for bound in (first..cleared).filter(|_| !(is_invariant && is_proved)) {
            self.console.line(format!("-- no {sought} found with bound {bound}"))?;
        }
        let Some(answer) = answer else { return Ok(()) };
        if is_invariant && matches!(answer.verdict, Verdict::Unknown(_)) {
            // NuSMV's line goes on with "is true or false", in which callers would find "is true".
            self.console.line(format!("-- cannot prove the invariant {}", self.title(index)))?;
        }
        self.announce(&self.model()?.clone(), index, &answer, Search::Bounded)
    }

    /// The least bound up to `most` at which the property is seen to fail, found by bisection.
    /// `None` only if there surely is no counterexample within `most`.
    fn earliest_failure(&mut self, index: usize, most: u32) -> Result<Option<(u32, Answer)>> {
        let mut answer = self.search_within(index, most)?;
        if matches!(answer.verdict, Verdict::Unknown(_)) && answer.depth < Some(most.into()) {
            // A short run may break the property, and yet have no fair loop within the bound.
            answer = self.attempt_proof(index)?;
            if let Verdict::Unknown(reason) = answer.verdict {
                let formula = self.work.properties[index].formula();
                return Err(Failure::Undecided { formula, reason });
            }
        }
        if answer.verdict != Verdict::Fails {
            return Ok(None);
        }
        let (mut low, mut high) = (0, most);
        while low < high {
            let middle = low.midpoint(high);
            match self.search_within(index, middle)? {
                earlier if earlier.verdict == Verdict::Fails => (high, answer) = (middle, earlier),
                _ => low = middle + 1,
            }
        }
        Ok(Some((high, answer)))
    }

    fn search_within(&mut self, index: usize, bound: u32) -> Result<Answer> {
        let depth = Some(u64::from(bound).saturating_mul(self.laps(index)?));
        self.ask(index, CheckOptions { depth, ..self.check_options(&[index])? })
    }

    /// How often the search must go round a loop before the past operators repeat too.
    fn laps(&self, index: usize) -> Result<u64> {
        let system = &self.model()?.system;
        Ok(match system.properties[self.work.properties[index].number - 1].question {
            Question::Ltl(formula) => system.vocabulary.formulas.past_depth(formula) as u64 + 1,
            _ => 1,
        })
    }

    fn attempt_proof(&mut self, index: usize) -> Result<Answer> {
        let mut options = self.check_options(&[index])?;
        let left = options.limits.timeout.unwrap_or(Duration::MAX);
        options.limits.timeout = Some(left.min(TIME_FOR_PROOF));
        self.ask(index, options)
    }

    fn ask(&mut self, index: usize, options: CheckOptions) -> Result<Answer> {
        let mut report = self.work.session.as_mut().ok_or_else(no_model)?.check(&options)?;
        self.console.warn(&report.warnings);
        report.answers.pop().ok_or_else(|| Failure::Undecided {
            formula: self.work.properties[index].formula(),
            reason: "it was not checked".into(),
        })
    }
}
