//! The runs and reasons that go with a verdict. Each run is replayed before it is shown.

use super::board::Finding;
use super::engine::{Failure, Shortfall};
use super::evidence::Evidence;
use super::explanation::{Branch, Explanation, Ground, Position, Reason};
use super::plan::Plan;
use super::query::Illustration;
use super::reasons::Reasoner;
use super::solve::{NOT_REPLAYED, Solver};
use super::{Answer, Verdict};
use crate::budget::Phase;
use crate::engine::bdd::Result;
use crate::system::logic::Formula;
use crate::system::{Question, Run, Trace, View};

/// Unless a witness is asked for, reasons may take this, and a sixteenth of the steps so far.
const LEAST_REASONING_EFFORT: u64 = 500_000;

/// A trace may take this, and so many times the steps that have gone into other work than traces.
const LEAST_TRACING_EFFORT: u64 = 25_000_000;
const TRACING_FACTOR: u64 = 16;

const NO_TRACE: &str = "the trace is left out: building it takes far longer than the verdict did";
const PARTIAL: &str =
    "variables that cannot affect the property are left out: they take too long to repeat";
const NO_REASONS: &str =
    "the reasons are left out, as they take long to find; `--witness` gives them";

impl Solver<'_, '_> {
    /// Adds to `answer`, which holds, a run on which its property comes into play.
    pub fn illustrate(&self, answer: Answer, illustration: &Illustration) -> Result<Finding> {
        self.note_unfinished(&answer, "a limit was reached before a witness was built");
        for query in &illustration.queries {
            match self.tracing(|| self.refute(query))? {
                Some(Some(failure)) => {
                    return self.show(answer, query.question, failure, &illustration.examples);
                }
                Some(None) => {}
                None => return Ok(without_trace(answer)),
            }
        }
        Ok(answer.into())
    }

    /// Adds to `answer`, which fails, its counterexample.
    pub fn explain(&self, answer: Answer, failure: Failure) -> Result<Finding> {
        self.note_unfinished(&answer, "a limit was reached before a counterexample was built");
        let refuted = answer.property.question;
        self.show(answer, refuted, failure, &[])
    }

    fn note_unfinished(&self, answer: &Answer, remark: &str) {
        self.board.note(self.task, Answer { remark: Some(remark.into()), ..answer.clone() }.into());
    }

    /// Runs `work` for a trace, or gives it up with `None`: even the shortest run may have more
    /// states than can ever be listed.
    fn tracing<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        let manager = self.engine.system.space.manager;
        let (began, spent) = (manager.steps(), self.tracing_steps.get());
        let effort = TRACING_FACTOR * (began - spent) + LEAST_TRACING_EFFORT;
        let result = manager.during(Phase::Evidence, || manager.within(effort, work));
        self.tracing_steps.set(spent + manager.steps() - began);
        result
    }

    fn show(
        &self,
        mut answer: Answer,
        refuted: Question,
        failure: Failure,
        examples: &[Formula],
    ) -> Result<Finding> {
        let Plan { model, options, .. } = *self.plan;
        let manager = self.engine.system.space.manager;
        let view =
            View::about(model, &answer.property, &self.plan.tasks[self.task].cone, options.shown);
        let Some(Shortfall { run, branching }) = self.tracing(failure)? else {
            return Ok(without_trace(answer));
        };
        let Some(evidence) = self.replayed(run, refuted) else {
            return Ok(Finding::Undecided(NOT_REPLAYED.into()));
        };
        let trace = evidence.trace(&view, model);
        answer.trace = Some(trace.clone());
        answer.remark = evidence.is_partial().then(|| PARTIAL.into());
        let outline = answer.property.outline.clone().filter(|_| options.is_users_text);
        let (Question::Ctl(_), Some(outline), Some((walk, labels))) = (refuted, outline, branching)
        else {
            return Ok(answer.into());
        };
        self.note_unfinished(&answer, "a limit was reached before the reasons were found");
        let paths = self.engine.paths(self.branching()).labelled(&labels);
        let reasoner = Reasoner::new(paths, &outline, examples, walk);
        let reasons = || self.reasons(reasoner, answer.verdict == Verdict::Holds, trace, &view);
        let effort =
            if options.witness { u64::MAX } else { manager.steps() / 16 + LEAST_REASONING_EFFORT };
        match manager.during(Phase::Evidence, || manager.within(effort, reasons))? {
            Some(None) => return Ok(Finding::Undecided(NOT_REPLAYED.into())),
            Some(explanation) => answer.explanation = explanation,
            None => answer.remark = answer.remark.or(Some(NO_REASONS.into())),
        }
        Ok(answer.into())
    }

    fn replayed(&self, run: Option<Run>, refuted: Question) -> Option<Evidence> {
        let (model, cone) = (self.plan.model, &self.engine.system.machine.variables);
        Evidence::replayed(self.plan, run, cone)
            .filter(|evidence| evidence.refutes(model, refuted, &self.plan.vocabulary))
    }

    /// `None` if a branch fails its replay.
    fn reasons(
        &self,
        mut reasoner: Reasoner,
        holds: bool,
        trace: Trace,
        view: &View,
    ) -> Result<Option<Explanation>> {
        let mut reason = reasoner.whole(holds)?;
        let mut traces = vec![trace];
        for walk in &reasoner.walks[1..] {
            let evidence =
                self.replayed(self.engine.system.run(walk)?, Question::Ctl(Formula::FALSE));
            let Some(evidence) = evidence else { return Ok(None) };
            traces.push(evidence.trace(view, self.plan.model));
        }
        let in_trace =
            |at: Position| Position { state: traces[at.run].index_after(at.state), ..at };
        relocate(&mut reason, &in_trace);
        let branch = |(&origin, trace): (&Position, &Trace)| Branch {
            origin: in_trace(origin),
            first: origin.state,
            trace: trace.clone(),
        };
        let branches = reasoner.origins.iter().zip(&traces[1..]).map(branch).collect();
        Ok(Some(Explanation { reason, branches }))
    }
}

fn without_trace(answer: Answer) -> Finding {
    Answer { remark: Some(NO_TRACE.into()), ..answer }.into()
}

fn relocate(reason: &mut Reason, moved: &impl Fn(Position) -> Position) {
    reason.at = moved(reason.at);
    if let Ground::Path(end) = &mut reason.ground {
        *end = moved(*end);
    }
    reason.parts.iter_mut().for_each(|part| relocate(part, moved));
}
